"""Why a segment has its level, as rich text."""

from __future__ import annotations

from html import escape

from ..core.base.wording import figure
from ..core.data.fields import describe, zones_in
from ..core.data.layer import Layer, label_of
from ..core.methods.index import IndexMethod
from ..core.methods.model import Model
from ..core.methods.network import rows_by_tree
from ..core.pipe.attributes import ATTRIBUTES
from ..core.pipe.reading import percent
from ..core.risk.event_tree import Branch
from ..processing.styles.symbols import level_colours
from .explain_pipe import LayerPipe, threats_table
from .rich_text import headline, table

_MOST_DRIVERS = 5


def explain(segment: Layer, model: Model, pipe: LayerPipe | None) -> str:
    """The score, doubts, threats, pipe, drivers, people and event tree of a layer's one row."""
    row = {name: column.tolist()[0] for name, column in segment.columns.items()}
    level, labels = label_of(row["risk_level"]), model.method.levels.labels
    colour = level_colours(len(labels))[int(level) - 1] if level else "#cccccc"
    place = f", {row['from_m'] / 1000:,.3f} to {row['to_m'] / 1000:,.3f} km" if label_of(row.get("from_m")) else ""
    parts = [
        headline(str(row["risk_label"]), colour),
        f"<p>Route {escape(label_of(row.get('route_id')))}{place}<br>{escape(model.method.SCORE)}: "
        f"<b>{figure(row['risk_score'])}</b> "
        f"({figure(row['score_lo'])} to {figure(row['score_hi'])})<br>Rank {label_of(row['risk_rank']) or '–'}. "
        f"Main driver: <b>{escape(label_of(row['driver']) or '–')}</b></p>",
        f"<p>{'<br>'.join(_doubts(row, model))}</p>",
    ]
    trees = [tree for tree, rows in rows_by_tree(segment, model) if len(rows)]  # none for an unknown product
    if pipe is not None and trees and trees[0].likelihood is not None:
        parts.append(pipe.table(segment.feature_ids[0], trees[0].product, trees[0].likelihood))
    parts.append(threats_table(row))
    parts.append(table("Drivers", *_drivers(segment, row, model)) if level else "")
    zones = [[f"{r} m", *(figure(row.get(f"{kind}_{r}")) for kind in ("pop", "den", "bld"))] for r in zones_in(segment)]
    parts.append(table("People", ["Within", "People", "Per km²", "Buildings"], zones))
    for tree in trees:
        parts.append(table("Event tree", ["Branch", "Probability", "Per km-year"], _tree_rows(tree.branches, row, 0)))
    return "".join(parts)


def _doubts(row: dict, model: Model) -> list[str]:
    """What is not known, and what that does to the level: for the people and for the pipe apart, where it can."""

    def span(low: str, high: str) -> str:
        ends = [label_of(row.get(name)) for name in (low, high)]
        if not all(ends) or ends[0] == ends[1]:
            return ""
        lowest, highest = (escape(model.method.levels.labels[int(end) - 1]) for end in ends)
        return f" What is missing leaves the level between {lowest} and {highest}."

    if "pipe_cover" not in row:
        known = f"{percent(row['data_cover'])} of the data that this model reads is known."
        return [known + span("level_lo", "level_hi")]
    people = "there is no count of the ground that has data"
    if label_of(row.get("pop_cover")):
        people = f"the data covers {percent(row['pop_cover'])} of the widest zone"
    return [
        f"<b>People:</b> {people}.{span('level_lo', 'level_hi')}",
        f"<b>Pipe:</b> {_of_pipe(row)}.{span('plevel_lo', 'plevel_hi')}",
    ]


def _of_pipe(row: dict) -> str:
    if not label_of(row["pipe_cover"]):
        return "without a score, its doubt is not worked out"
    if label_of(row.get("leak_freq")):
        return "its failure rate is given as leak_freq, and its attributes only share that out"
    known = round(row["pipe_cover"] * len(ATTRIBUTES))
    rest = ", and the typical value is assumed for the rest" if known < len(ATTRIBUTES) else ""
    return f"{known} of its {len(ATTRIBUTES)} attributes are given{rest}"


def _drivers(segment: Layer, row: dict, model: Model) -> tuple[list[str], list[list[str]]]:
    if isinstance(model.method, IndexMethod):
        found = model.method.drivers(segment, model.tree.product)[:_MOST_DRIVERS]
        return ["Indicator", "Value", "Gain at its best"], [
            [escape(name), figure(value), figure(gain)] for name, value, gain in found
        ]
    names = ("hazard_m", "deaths_max", "exposed", "eq_deaths", "eq_injury", "eq_money", "eq_sea")
    return [], [[field.alias, figure(row[name])] for name in names if name in row and (field := describe(name))]


def _frequency(branch: Branch, row: dict) -> float:
    return sum(_frequency(child, row) for child in branch.children) if branch.children else row[f"p_{branch.scenario}"]


def _tree_rows(branches: list[Branch], row: dict, depth: int) -> list[list[str]]:
    rows, whole = [], sum(_frequency(branch, row) for branch in branches)
    for branch in branches:
        own = _frequency(branch, row)
        rows.append(["&nbsp;" * 4 * depth + escape(branch.name), figure(own / whole if whole else None), figure(own)])
        rows += _tree_rows(branch.children, row, depth + 1) if own else []
    return rows
