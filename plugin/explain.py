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
from ..core.risk.event_tree import Branch, EventTree
from ..processing.styles.symbols import NO_DATA, level_colours
from .explain_pipe import LayerPipe, SegmentPipe, threats_table
from .guess import guess_field
from .rich_text import headline, table
from .standing import Standing

_MOST_DRIVERS = 5


def colour_of(segment: Layer, model: Model) -> str:
    """The colour of a layer's one row on the map."""
    level = label_of(segment["risk_level"].tolist()[0])
    return level_colours(len(model.method.levels.labels))[int(level) - 1] if level else NO_DATA


def explain(segment: Layer, model: Model, pipe: LayerPipe | None, standing: Standing) -> str:
    """The place, score, reasons, doubts, pipe, threats, people and event tree of a layer's one row."""
    row = {name: column.tolist()[0] for name, column in segment.columns.items()}
    trees = [tree for tree, rows in rows_by_tree(segment, model) if len(rows)]  # none for an unknown product
    own = pipe.of(segment) if pipe else None
    scored = bool(label_of(row["risk_level"]))
    zones = [[f"{r} m", *(figure(row.get(f"{kind}_{r}")) for kind in ("pop", "den", "bld"))] for r in zones_in(segment)]
    parts = [
        headline(str(row["risk_label"]), colour_of(segment, model)),
        _paragraph(_place(row), own.summary() if own else ""),
        _paragraph(_score(row, model), standing.rank_of(row)) if scored else _paragraph(_why_no_score(row, own, trees)),
        _paragraph(_why(segment, row, model, standing)) if scored else "",
        _paragraph(*_doubts(row, model, own)),
        own.table(trees[0].likelihood if trees else None) if own else "",
        threats_table(row),
        table("People", ["Within", "People", "Per km²", "Buildings"], zones),
        table("Drivers", *_drivers(segment, row, model)) if scored else "",
    ]
    for tree in trees:
        parts.append(table("Event tree", ["Branch", "Probability", "Per km-year"], _tree_rows(tree.branches, row, 0)))
    return "".join(parts)


def _paragraph(*lines: str) -> str:
    return f"<p>{'<br>'.join(filter(None, lines))}</p>"


def _place(row: dict) -> str:
    """The line's name, its route and the chainage."""
    route, name = label_of(row.get("route_id")), label_of(row.get(guess_field("LINE_NAME", list(row))))
    line = (
        f"<b>{escape(name)}</b>, route {escape(route)}" if name and name != route else f"Route <b>{escape(route)}</b>"
    )
    if not label_of(row.get("from_m")):
        return line
    return f"{line}, {row['from_m'] / 1000:,.3f} to {row['to_m'] / 1000:,.3f} km"


def _score(row: dict, model: Model) -> str:
    low, high = figure(row["score_lo"]), figure(row["score_hi"])
    return f"{escape(model.method.SCORE)}: <b>{figure(row['risk_score'])}</b>" + f" ({low} to {high})" * (low != high)


def _why(segment: Layer, row: dict, model: Model, standing: Standing) -> str:
    sentences = [standing.against_mean(row) if model.method_name == "qra" else ""]
    counted = [radius for radius in zones_in(segment) if label_of(row.get(f"pop_{radius}"))]
    if counted:
        radius = next((radius for radius in counted if radius >= (row.get("hazard_m") or 0)), counted[-1])
        sentences.append(f"{row[f'pop_{radius}']:,.0f} people are counted within {radius} m.")
    sentences.append(f"Main driver: <b>{escape(label_of(row['driver']) or '–')}</b>.")
    return f"<b>Why:</b> {' '.join(filter(None, sentences))}"


def _why_no_score(row: dict, own: SegmentPipe | None, trees: list[EventTree]) -> str:
    if not trees:
        cause = "its product is not known"
    elif own and not label_of(row.get("hazard_m")):
        cause = "its size is not known"
    elif "pop_cover" in row and not (row["pop_cover"] or 0) >= 1:
        cause = "the population does not cover the ground around it"
    else:
        cause = "data that the model needs is missing"
    return f"It has no score, since {cause}. <b>That is not low risk.</b>"


def _doubts(row: dict, model: Model, own: SegmentPipe | None) -> list[str]:
    """What is not known, and what that does to the level: for the people, the size and the pipe apart."""

    def span(low: str, high: str) -> str:
        ends = [label_of(row.get(name)) for name in (low, high)]
        if not all(ends) or ends[0] == ends[1]:
            return ""
        lowest, highest = (escape(model.method.levels.labels[int(end) - 1]) for end in ends)
        return f" What is missing leaves the level between {lowest} and {highest}."

    fixed = own.doubt() if own else "the layer has no run record that says where its size came from"
    size = f"<b>Size:</b> {fixed}." if fixed else ""
    if isinstance(model.method, IndexMethod):
        known = f"<b>Indicators:</b> {percent(row['data_cover'])} of their weight has a value."
        return [known + span("level_lo", "level_hi"), size]
    people = "there is no count of the ground that has data"
    if label_of(row.get("pop_cover")):
        people = f"the data covers {percent(row['pop_cover'])} of the widest zone"
        if row["pop_cover"] >= 1 and span("level_lo", "level_hi"):
            people += ", but harm can reach further than people were counted"
    return [
        f"<b>People:</b> {people}.{span('level_lo', 'level_hi')}",
        size,
        f"<b>Pipe:</b> {_of_pipe(row)}.{span('plevel_lo', 'plevel_hi')}",
    ]


def _of_pipe(row: dict) -> str:
    own_rate = bool(label_of(row.get("leak_freq")))
    if "pipe_cover" not in row:
        return "its failure rate is given as leak_freq" if own_rate else "the model's failure rate is assumed"
    if not label_of(row["pipe_cover"]):
        return "without a score, its doubt is not worked out"
    if own_rate:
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
