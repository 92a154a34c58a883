"""The chainage table that carries an inspection into the failure rates."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, expand, join_columns, lowest_per, run_starts
from ..data.layer import Columns, Layer, constant
from ..likelihood.inspected import CREDIT, FOUND, UNINSPECTED, WORST, read_field
from ..route.events import ChainageTable
from .condition import Condition
from .track import Track

STEP_M = 100.0
_SHORTEST_M = 1.0
#: Steps with less chance of failure a year are joined into one row. It is a ten-thousandth of a usual step's.
_SLIGHT = 2e-10


def corrosion_table(
    track: Track,
    span: Array,
    distance: Array,
    depth: Array,
    internal: Array,
    condition: Condition,
    credit: float,
    doubtful: Array,
) -> tuple[Layer, Columns]:
    """Rows of up to `STEP_M` over the `span` of a track, with the failures per km-year of the features in each.

    Rate × length adds up to the features' chances. A step that holds a `doubtful` distance earns no credit.
    With the table come the fields that say where each feature's row lies, which a repair needs.
    """
    edges = _edges(track, *np.sort(span))

    def step_of(distances: Array) -> Array:
        return np.searchsorted(edges[1:-1], distances, "right")

    chance, step, count = condition.leak + condition.rupture, step_of(distance), len(edges) - 1
    credits = np.where(np.bincount(step_of(doubtful), minlength=count) > 0, 1.0, credit)
    notable = np.bincount(step, chance, count) > _SLIGHT
    from_m, to_m = track.chainage(edges[:-1]), track.chainage(edges[1:], "left")
    first = run_starts(credits, notable) | notable | (np.abs(from_m - np.roll(to_m, 1)) > 0.01)
    step_row, last = first.cumsum() - 1, np.roll(first, -1)
    row, km = step_row[step], np.bincount(step_row, np.diff(edges)) / 1000

    columns = {"route_id": constant(track.name, len(km)), "from_m": from_m[first], "to_m": to_m[last]}
    columns[CREDIT] = credits[first]
    for names, side in zip(FOUND.values(), (~internal, internal)):
        for name, chances in zip(names, (condition.leak, condition.rupture)):
            columns[name] = np.bincount(row, chances * side, len(km)) / km
    worst = lowest_per(row, -chance)
    worst = worst[notable[step[worst]]]
    columns[WORST] = constant(None, len(km))
    columns[WORST][row[worst]] = [
        f"metal loss {share:.0%} deep at {at:,.0f} m"
        for share, at in zip(depth[worst], track.chainage(distance[worst]))
    ]
    steps = {"step_from": columns["from_m"][row], "step_to": columns["to_m"][row], "step_m": 1000 * km[row]}
    return Layer("Corrosion rates", columns), steps


def _edges(track: Track, start: float, end: float) -> Array:
    """The ends of the steps. None is so short that cutting the route would pass it over."""
    if end - start < _SHORTEST_M:
        start, end = max(start - _SHORTEST_M, 0), min(end + _SHORTEST_M, track.length)
    marks = track.marks(STEP_M)
    marks = marks[np.diff(marks, append=np.inf) > _SHORTEST_M / 10]
    return np.concatenate([[start], marks[(marks > start + _SHORTEST_M) & (marks < end - _SHORTEST_M)], [end]])


def mean_over(events: ChainageTable, route_ids: Array, start: Array, end: Array) -> Layer:
    """A corrosion table's means over segments that were cut without it, so that no feature falls between them.

    A segment that the table does not reach has no values.
    """
    parts = [(np.zeros(0, np.intp), np.zeros(0, np.intp))]
    for name, rows in events.rows.items():
        here = np.flatnonzero(route_ids == name)
        first = np.searchsorted(np.maximum.accumulate(events.end[rows]), start[here], "right")
        own, rank = expand(np.maximum(np.searchsorted(events.start[rows], end[here]) - first, 0))
        parts.append((here[own], rows[first[own] + rank]))
    segment, row = join_columns(parts)
    shared = np.minimum(events.end[row], end[segment]) - np.maximum(events.start[row], start[segment])
    share, count = np.maximum(shared, 0) / np.maximum(end - start, 1e-9)[segment], len(start)
    covered, found = np.bincount(segment, share, count), np.zeros(len(row))
    columns = {}
    for name, otherwise in UNINSPECTED.items():
        values = read_field(events.values, name)[row] * share
        # Rows that overlap add their features, but not their credit.
        mean = np.bincount(segment, values, count) + otherwise * np.maximum(1 - covered, 0)
        columns[name] = np.where(covered > 0, np.minimum(mean, 1) if name == CREDIT else mean, np.nan)
        found += 0 if name == CREDIT else values
    if events.values.find(WORST):
        worst = lowest_per(segment, -found)
        columns[WORST] = constant(None, count)
        columns[WORST][segment[worst]] = events.values[WORST][row[worst]]
    return Layer(events.table.name, columns)
