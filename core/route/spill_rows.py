"""The segments that `spill` gave, read back as a chainage table."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, factorize, members, ranges, run_starts
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..reading.numbers import Bounded, read_column
from .events import ChainageTable, attach

SEA = "coastal"
_PLACE = ("route_id", "from_m", "to_m")
_FIELDS = (*_PLACE, "spill_m3", "affects", "n_affected", "traced", SEA)
#: Stretches that share less than this only touch.
_TOUCH_M = 0.02


def is_spill(table: Layer) -> bool:
    """Whether a table is the OUTPUT of `spill`."""
    return all(map(table.find, _FIELDS))


def require_spill(table: Layer) -> Layer:
    """The table, if it is that."""
    if missing := next((name for name in _FIELDS if not table.find(name)), None):
        raise InputError(f'Layer "{table.name}" has no field "{missing}". For SPILL, choose the segments of "spill".')
    return table


def places(layer: Layer) -> tuple[Array, Array, Array]:
    """The route, start and end of each row."""
    return layer.labels("route_id"), read_column(layer, "from_m"), read_column(layer, "to_m")


def joined_up(route: Array, start: Array, end: Array, key: Array) -> tuple[Array, Array]:
    """The first and the last row of each unbroken run of rows with one key, in route and chainage order."""
    code = factorize(route)[0]
    order = np.lexsort((start, code))
    first = run_starts(code[order], key[order])
    first[1:] |= ~(np.abs(start[order][1:] - end[order][:-1]) <= _TOUCH_M)
    return order[first], order[np.roll(first, -1)]


def sea_table(spill: Layer) -> Layer:
    """Runs of one `coastal`. The other fields are left out: copies of the line's own would overwrite newer values."""
    (route, start, end), sea = places(spill), read_column(spill, SEA, Bounded(0, 1))
    first, last = joined_up(route, start, end, np.nan_to_num(sea, nan=-1))
    columns = {"route_id": route[first], "from_m": start[first], "to_m": end[last], SEA: sea[first]}
    ids = spill.feature_ids[first]
    return Layer(spill.name, {"seg_id": ids, **columns}, ids=ids)


def highest_over(segments: Layer, spill: Layer, values: Array) -> tuple[Array, Array]:
    """For each segment: the highest of the values of the rows that it overlaps, and whether all of it has a value."""
    (route, start, end), (own_route, first, last) = places(segments), places(spill)
    highest, covered = np.full(len(segments), np.nan), np.zeros(len(segments))
    known = np.flatnonzero(~np.isnan(values + first + last))
    on_route = {own_route[known[rows[0]]]: known[rows] for rows in members(factorize(own_route[known])[0]) if len(rows)}
    for here in members(factorize(route)[0]):
        if (rows := on_route.get(route[here[0]])) is None:
            continue
        rows, slack = rows[np.argsort(first[rows])], np.minimum(_TOUCH_M, (end[here] - start[here]) / 4)
        reached = np.maximum.accumulate(last[rows])
        low = np.searchsorted(reached, start[here] + slack)
        counts = np.maximum(np.searchsorted(first[rows], end[here] - slack, "right") - low, 0)
        segment, rank = here.repeat(counts), ranges(low, counts)
        np.fmax.at(highest, segment, values[rows[rank]])
        fresh = np.maximum(first[rows], np.append(-np.inf, reached[:-1]))  # rows that overlap count once
        np.add.at(covered, segment, (np.minimum(reached[rank], end[segment]) - np.maximum(fresh[rank], start[segment])))
    return highest, ~np.isnan(highest) & (covered >= end - start - 2 * _TOUCH_M)


def with_sea(segments: Layer, spill: Layer, issues: Issues) -> Layer:
    """Segments that are cut already, each with the highest `coastal` along it. It is low only if all of it is known."""
    if missing := next((name for name in _PLACE if not segments.find(name)), None):
        raise InputError(
            f'Layer "{segments.name}" has no field "{missing}", so the spills of "{spill.name}" cannot be placed. '
            'Run "Segment" first.'
        )
    table = ChainageTable(sea_table(spill), segments.labels("route_id"), None, "m", issues).table
    highest, whole = highest_over(segments, table, table[SEA])
    sea = Layer(spill.name, {SEA: np.where(whole | (highest == 1), highest, np.nan)})
    return attach(segments, sea, np.arange(len(segments)), issues)
