"""The segments that `spill` gave, read back as a chainage table, and whether such rows lie where they say."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, blanked, factorize, members, ranges, run_starts
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.ground import to_space
from ..reading.geometry import read_lines
from ..reading.numbers import Bounded, read_column
from .events import ChainageTable, attach
from .routes import Routes

SEA = "coastal"
_PLACE = ("route_id", "from_m", "to_m")
_FIELDS = (*_PLACE, "spill_m3", "affects", "n_affected", "traced", SEA)
#: Stretches that share less than this only touch.
_TOUCH_M = 0.02
#: A row that lies further than this from its chainage is of another line or another chainage.
_MISPLACED_M = 5.0
_WHOLE_RUN = (
    'Run "Follow a liquid spill" on the same lines, with the same route field and chainage, and for no one place.'
)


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


@dataclass
class SeaTable(Layer):
    """A table of `coastal`, with the spills that it was made from."""

    spill: Layer | None = None


def sea_table(spill: Layer) -> Layer:
    """Runs of one `coastal`. The other fields are left out: copies of the line's own would overwrite newer values."""
    (route, start, end), sea = places(spill), read_column(spill, SEA, Bounded(0, 1))
    first, last = joined_up(route, start, end, np.nan_to_num(sea, nan=-1))
    columns = {"route_id": route[first], "from_m": start[first], "to_m": end[last], SEA: sea[first]}
    ids = spill.feature_ids[first]
    return SeaTable(spill.name, {"seg_id": ids, **columns}, ids=ids, spill=spill)


def _overlaps(ours: tuple[Array, ...], theirs: tuple[Array, ...]) -> tuple[Array, Array, Array]:
    """The pairs of our and their `places` that may share chainage, and the metres that no earlier pair has."""
    (route, start, end), (own_route, first, last) = ours, theirs
    known = np.flatnonzero(~np.isnan(first + last))
    on_route = {own_route[known[rows[0]]]: known[rows] for rows in members(factorize(own_route[known])[0]) if len(rows)}
    pairs = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
    for here in filter(len, members(factorize(route)[0])):
        if (rows := on_route.get(route[here[0]])) is None:
            continue
        rows, slack = rows[np.argsort(first[rows])], np.minimum(_TOUCH_M, (end[here] - start[here]) / 4)
        reached = np.maximum.accumulate(last[rows])
        low = np.searchsorted(reached, start[here] + slack)
        counts = np.maximum(np.searchsorted(first[rows], end[here] - slack, "right") - low, 0)
        segment, rank = here.repeat(counts), ranges(low, counts)
        fresh = np.maximum(first[rows], np.append(-np.inf, reached[:-1]))  # rows that overlap count once
        metres = np.minimum(reached[rank], end[segment]) - np.maximum(fresh[rank], start[segment])
        pairs.append((segment, rows[rank], metres))
    segment, row, metres = map(np.concatenate, zip(*pairs))
    return segment, row, metres


def highest_over(segments: Layer, spill: Layer, values: Array) -> tuple[Array, Array]:
    """For each segment: the highest of the values of the rows that it overlaps, and whether all of it has a value."""
    (route, start, end), (own_route, first, last) = places(segments), places(spill)
    segment, row, metres = _overlaps((route, start, end), (own_route, blanked(first, np.isnan(values)), last))
    highest = np.full(len(segments), np.nan)
    np.fmax.at(highest, segment, values[row])
    covered = np.bincount(segment, metres, len(segments))
    return highest, ~np.isnan(highest) & (covered >= end - start - 2 * _TOUCH_M)


def _on_ground(layer: Layer, rows: Array, chainage: Array) -> tuple[Array, Array]:
    """Where some rows draw a chainage, in geocentric space, and by how much an uneven chainage could move that.

    It is NaN for a row that is not one line or one point.
    """
    parts, (_, start, end) = read_lines(layer, Issues(), points=True), places(layer)
    line = np.zeros(len(layer), np.intp)
    line[parts.rows] = np.arange(len(parts.rows))
    lengths = parts.lines.lengths[line[rows]]
    share = np.clip((chainage - start[rows]) / (end - start)[rows], 0, 1)
    xyz = to_space(*parts.lines.points(line[rows], share * lengths))
    xyz[np.bincount(parts.rows, minlength=len(layer))[rows] != 1] = np.nan
    return xyz, lengths if layer.find("along_from") else np.abs(lengths - (end - start)[rows])


def check_places(segments: Layer, layer: Layer, cure: str) -> None:
    """Refuse rows whose route and chainage stand for other ground among the segments. A point has `at_m`."""
    if layer.find("at_m") and not layer.find("from_m"):
        at = read_column(layer, "at_m")
        layer = layer.adding({"from_m": at - _TOUCH_M, "to_m": at + _TOUCH_M})
    if not all(each.wkb is not None and each.crs and all(map(each.find, _PLACE)) for each in (segments, layer)):
        return
    ours, theirs = places(layer), places(segments)
    row, segment, _ = _overlaps(ours, theirs)
    low, high = np.maximum(ours[1][row], theirs[1][segment]), np.minimum(ours[2][row], theirs[2][segment])
    row, segment, low, high = (each[high > low] for each in (row, segment, low, high))
    if not len(row):
        return
    here, slack = _on_ground(layer, row, (low + high) / 2)
    there, more_slack = _on_ground(segments, segment, (low + high) / 2)
    apart = np.linalg.norm(here - there, axis=1)
    far = apart > _MISPLACED_M + slack + more_slack
    # A chainage that jumps back stands for two places, and one of them is enough.
    wrong = far & ~np.isin(row, row[~far])
    if wrong.any():
        raise InputError(
            f"{layer.where(row[wrong.argmax()])} lies {apart[wrong.argmax()]:,.0f} m from its route and chainage in "
            f'layer "{segments.name}". {cure}'
        )


def check_spill_places(segments: Layer, spill: Layer) -> None:
    """Refuse the spills of other lines, and the one spill of a run with POINT, which is not its segment's worst."""
    check_places(segments, spill, _WHOLE_RUN)
    if len(spill) == 1 and all(map(segments.find, _PLACE)):
        (route, start, end), (own_route, first, last) = places(segments), places(spill)
        if (end - start)[route == own_route[0]].sum() > last[0] - first[0] + _MISPLACED_M:
            raise one_spill_error(spill)


def check_sea_table(routes: Routes, table: Layer) -> None:
    """`check_spill_places` for a table that is to be laid on routes. Any other table passes."""
    if isinstance(table, SeaTable) and table.spill is not None:
        run, start, end = routes.run_chain, routes.run_start, routes.run_start + routes.run_length
        check_spill_places(routes.stretches(routes.layer.name, run, start, end), table.spill)


def one_spill_error(spill: Layer) -> InputError:
    """The refusal of a run with POINT."""
    return InputError(f'Layer "{spill.name}" holds the spill at one place, and not those of the line. {_WHOLE_RUN}')


def with_sea(segments: Layer, spill: Layer, issues: Issues) -> Layer:
    """Segments that are cut already, each with the highest `coastal` along it. It is low only if all of it is known."""
    if missing := next((name for name in _PLACE if not segments.find(name)), None):
        raise InputError(
            f'Layer "{segments.name}" has no field "{missing}", so the spills of "{spill.name}" cannot be placed. '
            'Run "Segment" first.'
        )
    check_spill_places(segments, spill)
    table = ChainageTable(sea_table(spill), segments.labels("route_id"), None, "m", issues).table
    highest, whole = highest_over(segments, table, table[SEA])
    sea = Layer(spill.name, {SEA: np.where(whole | (highest == 1), highest, np.nan)})
    return attach(segments, sea, np.arange(len(segments)), issues)
