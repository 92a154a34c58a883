"""Why a segment has its level, as rich text."""

from __future__ import annotations

from html import escape

from ..core.base.wording import figure
from ..core.data.fields import describe, zones_in
from ..core.data.layer import Layer, label_of
from ..core.methods.index import IndexMethod
from ..core.methods.model import Model
from ..core.risk.event_tree import Branch
from ..processing.styles.symbols import level_colours

_MOST_DRIVERS = 5


def _table(title: str, header: list[str], rows: list[list[str]]) -> str:
    def line(cells: list[str], tag: str) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} align="{"right" if i else "left"}">{cell}</{tag}>' for i, cell in enumerate(cells))
            + "</tr>"
        )

    return (
        f"<p><b>{title}</b></p><table "
        f'width="100%">{line(header, "th") if header else ""}{"".join(line(r, "td") for r in rows)}</table>'
        if rows
        else ""
    )


def explain(segment: Layer, model: Model) -> str:
    """The score, drivers, people and event tree of a layer's one row."""
    row = {name: column.tolist()[0] for name, column in segment.columns.items()}
    level, labels = label_of(row["risk_level"]), model.method.levels.labels
    colour = level_colours(len(labels))[int(level) - 1] if level else "#cccccc"
    place = f", {row['from_m'] / 1000:,.3f} to {row['to_m'] / 1000:,.3f} km" if label_of(row.get("from_m")) else ""
    parts = [
        f'<h3><span style="background:{colour}">&nbsp;&nbsp;&nbsp;&nbsp;</span> {escape(str(row["risk_label"]))}</h3>',
        f"<p>Route {escape(label_of(row.get('route_id')))}{place}<br>{escape(model.method.SCORE)}: "
        f"<b>{figure(row['risk_score'])}</b> "
        f"({figure(row['score_lo'])} to {figure(row['score_hi'])})<br>Rank {label_of(row['risk_rank']) or '–'}; "
        f"{row['data_cover']:.0%} of the data is known.<br>Main driver: "
        f"<b>{escape(label_of(row['driver']) or '–')}</b></p>",
    ]
    if level and row["level_lo"] != row["level_hi"]:
        parts.append(
            f"<p>Missing data leaves the level between {label_of(row['level_lo'])} and {label_of(row['level_hi'])}.</p>"
        )
    parts.append(_table("Drivers", *_drivers(segment, row, model)) if level else "")
    zones = [[f"{r} m", *(figure(row.get(f"{kind}_{r}")) for kind in ("pop", "den", "bld"))] for r in zones_in(segment)]
    parts.append(_table("People", ["Within", "People", "Per km²", "Buildings"], zones))
    parts.append(
        _table("Event tree", ["Branch", "Probability", "Per km-year"], _tree_rows(model.tree.branches, row, 0))
    )
    return "".join(parts)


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
