"""Which pipe of an earlier run is which pipe of a later one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..base.arrays import Array, distinct_rows, factorize, lowest_per
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer, constant
from ..geo.alongside import Edges, paired_points, shared_stretches
from ..geo.ground import WGS84, to_space, transform
from ..geo.intervals import Intervals, merged_by
from ..geo.lines import Lines
from ..reading.geometry import LineParts, read_lines
from ..reading.numbers import read_column

#: Lines this close are the same line, and an overlap this short comes from rounding.
_SAME_M = 0.05
_FURTHEST_M = 1000


@dataclass(frozen=True)
class Side:
    """One layer's part in a match. The shares of a row, in pairs and alone, add up to 1."""

    #: For each pair: its row, and the share of that row which it takes.
    rows: Array
    shares: Array
    #: For each stretch that has no partner: the same, and its WKB in the earlier layer's CRS.
    lone_rows: Array
    lone_shares: Array
    lone_wkb: Array

    @classmethod
    def whole(cls, rows: Array) -> Side:
        """Rows that each have one partner."""
        return cls(rows, np.ones(len(rows)), np.empty(0, np.intp), np.empty(0), np.empty(0, object))


@dataclass(frozen=True)
class Match:
    """Pairs of an earlier and a later row that share ground."""

    earlier: Side
    later: Side


def match(earlier: Layer, later: Layer, tolerance: float, issues: Issues) -> Match:
    """Match two layers by place, whatever their cuts, directions, names and CRS."""
    if not 0 <= tolerance <= _FURTHEST_M:
        raise InputError(f"The match tolerance must be from 0 to {_FURTHEST_M:,} m, not {tolerance:g}.")
    order = _same_chainage(earlier, later)
    alike = None if order is None else Match(Side.whole(np.arange(len(earlier))), Side.whole(order))
    if alike and not all(layer.wkb is not None and layer.crs for layer in (earlier, later)):
        issues.assume("A layer has no place on the map, so its rows are matched by route and chainage.")
        return alike
    a, b = (read_lines(layer, issues, points=True) for layer in (earlier, later))
    if alike and _same_places(a, b, alike.later.rows):
        return alike
    found = _by_place(earlier, later, a, b, max(tolerance, _SAME_M))
    if not len(found.earlier.rows):
        raise InputError(
            f'Layers "{earlier.name}" and "{later.name}" have no ground in common: nothing of one lies along the '
            f"other within {tolerance:g} m. Choose two runs of the same pipeline, check the CRS of each, "
            "or raise the match tolerance."
        )
    if len(found.earlier.rows) > len(earlier) or len(found.later.rows) > len(later):
        issues.assume(
            "The runs are cut differently, so a segment's later score is the mean along it. A difference that the "
            'cuts alone could make is marked "within cut", and may hide a small change. The totals are not affected.'
        )
    return found


def _same_chainage(earlier: Layer, later: Layer) -> Array | None:
    """The later row with each earlier row's route and chainage, if all have one."""

    def keys(of: Layer) -> list[tuple[object, ...]]:
        if not all(of.find(name) for name in ("route_id", "from_m", "to_m")):
            return [(i,) for i in of.feature_ids.tolist()]
        ends = (np.round(read_column(of, name) + 1e-6, 1).tolist() for name in ("from_m", "to_m"))
        return list(zip(of.labels("route_id"), *ends))

    if len(earlier) != len(later):
        return None
    rows: dict[tuple[object, ...], list[int]] = {}
    for row, key in enumerate(keys(later)):
        rows.setdefault(key, []).append(row)
    order = [rows[key].pop(0) if rows.get(key) else -1 for key in keys(earlier)]
    return None if -1 in order else np.array(order)


def _landmarks(lines: Lines, line: Array, stretches: Intervals) -> Array:
    """The start, middle and end of some stretches in geocentric space, as (3, stretch, 3)."""
    return np.array([to_space(*lines.points(line, at)) for at in (stretches.start, stretches.middles, stretches.end)])


def _same_places(a: LineParts, b: LineParts, order: Array) -> bool:
    """Whether the later rows, in an order, lie on the earlier ones."""
    earlier_row = np.argsort(order)[b.rows]
    parts = np.argsort(earlier_row, kind="stable")
    if not np.array_equal(a.rows, earlier_row[parts]):
        return False
    ours, theirs = (
        _landmarks(lines, line, Intervals(np.zeros(len(line)), lines.lengths[line]))
        for lines, line in ((a.lines, np.arange(len(parts))), (b.lines, parts))
    )
    return bool((np.linalg.norm(ours - theirs, axis=2) <= _SAME_M).all())


def _by_place(earlier: Layer, later: Layer, a: LineParts, b: LineParts, tolerance: float) -> Match:
    routes = [of.labels("route_id") if of.find("route_id") else constant("", len(of)) for of in (earlier, later)]
    codes = factorize(np.concatenate(routes))[0]
    names_a, names_b = codes[a.rows], codes[len(earlier) + b.rows]
    crs = str(earlier.crs)
    if not a.lines.lengths.any() or not b.lines.lengths.any():
        sites_a, sites_b = (parts.lines.xyz[parts.lines.offsets[:-1]] for parts in (a, b))
        i, j = paired_points(sites_a, sites_b, names_a, names_b, tolerance)
        return Match(_side_of_sites(earlier, a, i, crs), _side_of_sites(later, b, j, crs))

    edges_a, edges_b = Edges.of(a.lines), Edges.of(b.lines)
    shared = shared_stretches(edges_a, edges_b, names_a, names_b, tolerance)
    on_a = Intervals(shared.start_a, shared.end_a)
    on_b = Intervals(np.minimum(shared.start_b, shared.end_b), np.maximum(shared.start_b, shared.end_b))
    pair = distinct_rows(a.rows[shared.line_a], b.rows[shared.line_b])[1]
    overlap = np.minimum(np.bincount(pair, on_a.lengths), np.bincount(pair, on_b.lengths))[pair]
    # Where moved parallel lines end or bend, a few metres of one can lie abreast of its neighbour alone.
    usual = _with_main_route(shared.line_a, names_b[shared.line_b], on_a.lengths)
    usual |= _with_main_route(shared.line_b, names_a[shared.line_a], on_b.lengths)
    real = overlap > np.where(usual, _SAME_M, tolerance)
    pair = np.unique(pair[real], return_inverse=True)[1]
    return Match(
        _side(len(earlier), a, shared.line_a[real], on_a.take(real), pair, edges_b, tolerance, crs),
        _side(len(later), b, shared.line_b[real], on_b.take(real), pair, edges_a, tolerance, crs),
    )


def _with_main_route(line: Array, route: Array, metres: Array) -> Array:
    """Which stretches pair a line with the route that most of it is paired with."""
    first, group = distinct_rows(line, route)
    main = lowest_per(line[first], -np.bincount(group, metres))
    return np.isin(group, main)


def _gaps(lines: Lines, line: Array, covered: Intervals) -> tuple[Array, Intervals]:
    """The stretches of some lines that others leave uncovered, with the line of each."""
    every = np.arange(len(lines))
    ends = np.concatenate([np.zeros(len(lines)), lines.lengths])
    marks = Intervals(np.concatenate([covered.start, ends]), np.concatenate([covered.end, ends]))
    line, merged = merged_by(np.concatenate([line, every, every]), marks)
    within = line[1:] == line[:-1]
    return line[1:][within], Intervals(merged.end[:-1][within], merged.start[1:][within])


def _side(
    count: int, parts: LineParts, line: Array, covered: Intervals, pair: Array, other: Edges, tolerance: float, crs: str
) -> Side:
    """The shares of a layer's rows, from the stretches of its lines that each pair covers."""
    rows = np.zeros(int(pair.max(initial=-1)) + 1, np.intp)
    rows[pair] = parts.rows[line]
    metres = np.bincount(pair, covered.lengths)
    paired = np.bincount(rows, metres, count)

    # A move leaves short gaps at ends and bends. They are no new pipe, and go with the rest of their row.
    gap_line, gaps = _gaps(parts.lines, line, covered)
    matched_ends = (gaps.start > 0).astype(int) + (gaps.end < parts.lines.lengths[gap_line])
    moved = (paired[parts.rows[gap_line]] > 0) & (gaps.lengths <= tolerance * np.maximum(matched_ends, 1))
    if moved.any():
        points = _landmarks(parts.lines, gap_line[moved], gaps.take(moved))
        moved[moved] = other.reaches(points.reshape(-1, 3), tolerance + _SAME_M).reshape(3, -1).all(axis=0)
    gap_line, gaps = gap_line[~moved], gaps.take(~moved)

    gap_rows = parts.rows[gap_line]
    gap_shares = gaps.lengths / np.bincount(parts.rows, parts.lines.lengths, count)[gap_rows]
    rest = 1 - np.bincount(gap_rows, gap_shares, count)
    drawn = parts.lines.cut(gap_line, *gaps).to_wkb(crs) if len(gap_line) else np.empty(0, object)
    shapeless = np.setdiff1d(np.arange(count), np.concatenate([rows, gap_rows]))
    return Side(
        rows,
        metres / paired[rows] * rest[rows],
        np.concatenate([gap_rows, shapeless]),
        np.concatenate([gap_shares, np.ones(len(shapeless))]),
        np.concatenate([drawn, constant(None, len(shapeless))]),
    )


def _side_of_sites(layer: Layer, parts: LineParts, paired: Array, crs: str) -> Side:
    rows = parts.rows[paired]
    lone = np.setdiff1d(np.arange(len(layer)), rows)
    first, drawn = parts.lines.offsets[:-1], constant(None, len(layer))
    x, y = transform(WGS84, crs, parts.lines.lon[first], parts.lines.lat[first])
    drawn[parts.rows] = shapely.to_wkb(shapely.points(x, y))
    return Side(rows, 1 / np.bincount(rows)[rows], lone, np.ones(len(lone)), drawn[lone])
