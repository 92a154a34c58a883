"""The pack's tables, as headings and rows of text."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Array
from ...core.base.wording import figure
from ...core.data.fields import ALL
from ...core.data.layer import Layer, label_of
from ...core.reading.numbers import read_column
from ...core.studies.conclusions.risk import in_words
from ...core.studies.plain_words import in_plain_words
from ...core.studies.stretches import lengths_by
from .items import Heading, fitted
from .pack import Pack, TreeInUse

#: Longer lists are whole in the workbook.
MOST_ROWS = 30


class TextTable(NamedTuple):
    title: str
    headings: list[Heading]
    rows: list[list[str]]


def _first(title: str, layer: Layer) -> tuple[str, Layer]:
    if len(layer) <= MOST_ROWS:
        return title, layer
    return f"{title} (the first {MOST_ROWS} of {len(layer):,}; the workbook has all)", layer.take(np.arange(MOST_ROWS))


def _rows(layer: Layer, *names: str) -> Iterator[tuple]:
    return zip(*(layer[name].tolist() for name in names))


def levels(pack: Pack) -> TextTable:
    units, table = pack.units, pack.levels
    amount = table["km"] if pack.has_length else table["segments"]
    rows = [
        [f"{label_of(level)} {label}".strip(), f"{count:,}", units.far(km * 1000), f"{share:.1%}"]
        for (level, label, count, km), share in zip(
            _rows(table, "risk_level", "risk_label", "segments", "km"), amount / amount.sum()
        )
    ]
    total = ["All", f"{len(pack.scored):,}", units.far(table["km"].sum() * 1000), "100.0%"]
    if not pack.has_length:
        headings = [("Level", 2.2, False), ("Sites", 1.2, True), ("Share", 1, True)]
        return TextTable("Sites at each level", headings, [row[:2] + row[3:] for row in (*rows[::-1], total)])
    headings = [
        ("Level", 2.2, False),
        ("Segments", 1.2, True),
        (f"Length ({units.long})", 1.2, True),
        ("Share", 1, True),
    ]
    return TextTable("Length at each level", headings, [*rows[::-1], total])


def lines_of(pack: Pack, rows: Array) -> str:
    """The name of the line that most of one route's segments lie on; empty if the route's id says as much."""
    routes = set(pack.scored.take(rows[:1]).labels("route_id"))
    counts = Counter(name for name in pack.spots.line_names[rows] if not {name, name.removeprefix("Route ")} & routes)
    return counts.most_common(1)[0][0] + " and others" * (len(counts) > 1) if counts else ""


def routes(pack: Pack) -> TextTable:
    summary, unit = pack.summary, pack.units.long
    sign = 1 if pack.model.method.levels.safer_up else -1
    title, table = _first(
        "Routes" if pack.has_length else "Sites", summary.take(np.argsort(sign * summary["mean_score"][:-1]))
    )
    if len(table) > 1:
        table = summary.take(np.append(len(summary) - 1, np.argsort(sign * summary["mean_score"][:-1])[:MOST_ROWS]))
    names, labels, far = table.labels("route_id"), ["No data", *pack.model.method.levels.labels], pack.units.far
    columns = {
        "Route" if pack.has_length else "Site": ["All" if name == ALL else name for name in names],
        "Highest level": [labels[int(level)] for level in np.nan_to_num(table["max_level"])],
        "Mean score": [figure(score * pack.score_scale) for score in table["mean_score"]],
    }
    if pack.has_length:
        columns[f"Length ({unit})"] = [far(metres) for metres in table["length_m"]]
        columns[f"Without a score ({unit})"] = [far(1000 * km) for km in table["km_nodata"]]
        if "deaths_yr" in table.columns:
            columns["Expected deaths a year"] = [figure(deaths) for deaths in table["deaths_yr"]]
    own = pack.scored.labels("route_id")
    if any(lines := [lines_of(pack, np.flatnonzero(own == name)) for name in names]):
        first = next(iter(columns))
        columns = {first: columns.pop(first), "Name": lines, **columns}
    headings = [(name, 1.0, name not in ("Route", "Site", "Name", "Highest level")) for name in columns]
    rows = [list(row) for row in zip(*columns.values())]
    return TextTable(f"{title}. Score: {pack.score_name}", fitted(headings, rows), rows)


def scenarios(pack: Pack, used: TreeInUse) -> TextTable:
    km, units = used.km, pack.units
    rows = [
        [str(i), in_words(s.path), *map(figure, (f / used.frequencies.sum(), f * units.long_m / 1000, f * km))]
        for i, (s, f) in enumerate(zip(used.tree.scenarios, used.frequencies), 1)
    ]
    numbers = ["Given a leak", f"Per {units.long}-year", *["Per year"] * pack.has_length]
    headings = [("No.", 0.7, True), ("Scenario", 5.6, False), *zip(numbers, (1.95, 1.95, 1.4), [True] * 3)]
    return TextTable("Scenarios", headings, [row[: len(headings)] for row in rows])


def _said(pack: Pack, text: str | None) -> str:
    """A rule or a reason, in plain words and the pack's units."""
    return in_plain_words(text or "–", {}, pack.units)


def breaches(pack: Pack, layer: Layer) -> TextTable:
    units = pack.units
    title, table = _first(
        "Setback breaches, the largest shortfall first",
        layer.take(np.argsort(-read_column(layer, "short_m"), kind="stable")),
    )
    rows = [
        [label_of(feature), label_of(route), units.far(at, 3), *map(units.near, metres), _said(pack, rule)]
        for feature, route, at, rule, *metres in _rows(
            table, "src_fid", "route_id", "at_m", "rule", "dist_m", "need_m", "short_m"
        )
    ]
    numbers = [
        f"Chainage ({units.long})",
        *(f"{name} ({units.short})" for name in ("Distance", "Required", "Shortfall")),
    ]
    return TextTable(
        title,
        [("Feature", 0.8, True), ("Route", 1.6, False), *((name, 1.1, True) for name in numbers), ("Rule", 3.5, False)],
        rows,
    )


def areas(pack: Pack, layer: Layer) -> TextTable:
    far, unit = pack.units.far, pack.units.long
    layer = layer.take(np.flatnonzero(layer.labels("kind") != "none"))
    totals = ", ".join(f"{kind} {far(length)} {unit}" for kind, length in lengths_by(layer, "kind").items())
    title, table = _first(f"Consequence areas: {totals or 'none'}", layer)
    rows = [
        [kind or "unknown", label_of(route), *(far(value, 3) for value in metres)]
        + [_said(pack, reason), _said(pack, rule)]
        for kind, route, reason, rule, *metres in _rows(
            table, "kind", "route_id", "reason", "rule", "from_m", "to_m", "length_m"
        )
    ]
    numbers = ((f"{name} ({unit})", 0.95, True) for name in ("From", "To", "Length"))
    return TextTable(
        title,
        [("Kind", 0.7, False), ("Route", 1.4, False), *numbers, ("Reason", 3.3, False), ("Rule", 3.6, False)],
        rows,
    )


def _once(rows: list[list[str]]) -> list[list[str]]:
    """What several steps say alike is listed once. Only sentences are theirs: the other rows are sums."""
    steps: dict[tuple[str, str], list[str]] = {}
    for item, text in rows:
        steps.setdefault((text, "" if text.endswith(".") else item), []).append(item)
    return [[items[0] if len(set(items)) == 1 else "Several steps", text] for (text, _), items in steps.items()]


def _abreast(pairs: list[list[str]], count: int) -> list[list[str]]:
    """Short rows of two cells, in several columns that are read downwards."""
    each = math.ceil(len(pairs) / count)
    columns = (pairs[i * each : (i + 1) * each] for i in range(count))
    return [[cell for pair in row for cell in pair] for row in zip_longest(*columns, fillvalue=["", ""])]


def notes(pack: Pack) -> Iterator[TextTable]:
    """What a reader should doubt comes first."""
    found = list(_rows(pack.notes, "topic", "item", "text"))
    for topic, first in (
        ("Data gaps", "Kind or step"),
        ("Assumptions", "Step"),
        ("Unchecked defaults", "Status"),
        ("Checked sources", "Status"),
    ):
        rows = [[item, text] for own, item, text in found if own == topic]
        if topic in ("Data gaps", "Assumptions"):
            yield TextTable(topic, [(first, 1, False), ("Detail", 5, False)], _once(rows))
        else:
            yield TextTable(topic, [(first, 1, False), ("Detail", 2.6, False)] * 2, _abreast(rows, 2))
    model, *inputs = ([item, text] for own, item, text in found if own == "Inputs")
    starts = [i for i, (item, _) in enumerate(inputs) if item == "Step"]
    for start, end in zip(starts, [*starts[1:], len(inputs)]):
        given = [*[model] * (start == 0), *inputs[start + 1 : end]]
        headings = [("Input", 1.0, False), ("Value", 1.3, False)] * 3
        yield TextTable(f"Inputs of {inputs[start][1]}", headings, _abreast(given, 3))
