"""Which stretch of one set of lines is which stretch of another, by place alone.

Every edge of the first set is cut wherever a vertex of a line beside it passes. Across each such *slice* lie some
lines of both sets. They are paired so that the sum of their squared moves is least, which keeps parallel lines in
their order even when all have moved further than they lie apart. A shift that the whole set shares is not counted.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, batches, expand, members
from .ground import Plane
from .lines import Lines

#: Edges that differ by more than 45° cross each other.
_LEAST_COSINE = np.sqrt(0.5)
_LONGEST_EDGE_M = 200.0
#: Cuts are rounded to this, and a line this close has not moved.
_GRAIN_M, _UNMOVED_M = 1e-4, 0.1
#: How many lines of each set are paired across one slice: the nearest ones.
_MOST_ABREAST = 6


class Shared(NamedTuple):
    """Stretches that two sets of lines share, in metres along a line of each. Those of `b` may run backwards."""

    line_a: Array
    start_a: Array
    end_a: Array
    line_b: Array
    start_b: Array
    end_b: Array


class Edges(NamedTuple):
    """Straight pieces of lines, in geocentric space."""

    line: Array
    #: Metres along the line at which the piece starts.
    at: Array
    head: Array
    tail: Array

    @classmethod
    def of(cls, lines: Lines) -> Edges:
        pieces, line, at = lines.straight_pieces(_LONGEST_EDGE_M)
        return cls(line, at, pieces.xyz[::2], pieces.xyz[1::2])

    @property
    def lengths(self) -> Array:
        return np.linalg.norm(self.tail - self.head, axis=1)

    def axes(self) -> tuple[Array, Array, Array]:
        """The unit vectors along each edge, to its left, and up."""
        forward = (self.tail - self.head) / self.lengths[:, None]
        up = self.head / np.linalg.norm(self.head, axis=1)[:, None]
        return forward, np.cross(up, forward), up

    def near(self, other: Edges, distance: float) -> tuple[Array, Array]:
        """Pairs of own and other edges that include all within a distance: no plane shows points further apart."""
        plane = Plane(self.head[0])

        def boxes(edges: Edges, margin: float) -> Array:
            ends = np.array([plane.project(edges.head), plane.project(edges.tail)])
            return shapely.box(*(ends.min(axis=0) - margin), *(ends.max(axis=0) + margin))

        own, theirs = shapely.STRtree(boxes(other, 0)).query(boxes(self, distance))
        return own, theirs

    def reaches(self, points: Array, distance: float) -> Array:
        """Which geocentric points lie within a distance of an edge."""
        edge, point = self.near(self._replace(head=points, tail=points), distance)
        step, to_point = self.tail[edge] - self.head[edge], points[point] - self.head[edge]
        share = np.clip(_dot(to_point, step) / _dot(step, step), 0, 1)
        close = np.linalg.norm(to_point - share[:, None] * step, axis=1) <= distance
        return np.bincount(point[close], minlength=len(points)) > 0


class _Beside(NamedTuple):
    """Edges as seen from an edge of the first set: their ends in metres along it, and in metres to its left."""

    own: Array
    other: Array
    head_along: Array
    tail_along: Array
    head_left: Array
    tail_left: Array

    def take(self, rows: Array) -> _Beside:
        return _Beside(*(column[rows] for column in self))

    @property
    def slope(self) -> Array:
        return (self.tail_left - self.head_left) / (self.tail_along - self.head_along)

    def share(self, along: Array) -> Array:
        """How far along the other edge a place on the own edge is, from 0 to 1."""
        return np.clip((along - self.head_along) / (self.tail_along - self.head_along), 0, 1)

    def left(self, along: Array) -> Array:
        return self.head_left + self.slope * (along - self.head_along)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def _beside(first: Edges, both: Edges, reach: float) -> _Beside:
    """The edges that run the same way as an edge of the first set, or against it, within a reach."""
    own, other = first.near(both, reach)
    forward, leftward, up = first.axes()
    head, tail = both.head[other] - first.head[own], both.tail[other] - first.head[own]
    seen = _Beside(own, other, *(_dot(end, axis[own]) for axis in (forward, leftward) for end in (head, tail)))
    aligned = np.abs(seen.tail_along - seen.head_along) >= _LEAST_COSINE * both.lengths[other]
    same_ground = np.abs(_dot(head, up[own])) < reach + _LONGEST_EDGE_M
    return seen.take(aligned & same_ground)


def _slices(seen: _Beside, lengths: Array, tolerance: float) -> tuple[Array, _Beside, Array, Array]:
    """Each edge beside each slice: the slice's number, the edge, and the slice's ends in metres along its own edge."""
    low, high = np.minimum(seen.head_along, seen.tail_along), np.maximum(seen.head_along, seen.tail_along)
    slope = np.where(seen.slope == 0, 1e-12, seen.slope)
    # A slice also ends where a line drifts out of the tolerance.
    leaving = [
        np.clip(seen.head_along + (side - seen.head_left) / slope, low, high) for side in (-tolerance, tolerance)
    ]
    grains = np.round(np.clip([low, high, *leaving], 0, lengths[seen.own]) / _GRAIN_M).astype(np.int64)
    per_edge = int(2 * _LONGEST_EDGE_M / _GRAIN_M)
    marks = seen.own.astype(np.int64) * per_edge + grains
    cuts = np.unique(marks)
    first, last = np.searchsorted(cuts, marks[:2])
    pair, rank = expand(last - first)
    number = first[pair] + rank
    return number, seen.take(pair), cuts[number] % per_edge * _GRAIN_M, cuts[number + 1] % per_edge * _GRAIN_M


def _nearest_abreast(number: Array, chosen: Array, left: Array, edge: Array, count: int) -> Array:
    """The chosen rows of each slice from the nearest outwards, as (slice, place), with -1 for none."""
    rows = np.flatnonzero(chosen)
    rows = rows[np.lexsort((edge[rows], np.round(np.abs(left[rows]), 2), number[rows]))]
    place = expand(np.bincount(number[rows]))[1]
    table, kept = np.full((count, _MOST_ABREAST), -1), place < _MOST_ABREAST
    table[number[rows[kept]], place[kept]] = rows[kept]
    return table


def _common_shift(leftward: Array, move: Array) -> Array:
    """The geocentric vector that explains the sideways moves of most slices, as another datum does; or else none."""
    if len(move):
        shift = np.linalg.lstsq(leftward, move, rcond=0.05)[0]
        if np.median(np.abs(move - _dot(leftward, shift[None]))) < np.median(np.abs(move)) / 4:
            return shift
    return np.zeros(3)


def _pairing(a: Array, b: Array, left: Array, unshifted: Array, slope: Array, name: Array, tolerance: float) -> Array:
    """For the rows `a` of some slices, as (slice, place), the partner of each among their rows `b`, or -1."""
    places = np.arange(a.shape[1])
    ours, theirs = a[:, :, None], b[:, None, :]
    move, turn = np.abs(left[ours] - left[theirs]), np.abs(slope[ours] - slope[theirs])
    possible = (ours >= 0) & (theirs >= 0) & (move <= tolerance + _GRAIN_M)
    # A line that kept both its place and its name is itself, whatever came or went beside it.
    kept = (move < _UNMOVED_M) & (turn < 0.01) & (name[ours] == name[theirs])
    own_move = np.minimum(np.abs(unshifted[ours] - unshifted[theirs]), tolerance)
    cost = np.where(possible, (own_move / tolerance) ** 2 + np.minimum(turn, 1) - 10 * kept, 2.1)
    cost += 1e-7 * np.abs(places[:, None] - places)  # lines on top of each other pair up in their order
    orders = np.array(list(itertools.permutations(places)))
    best = orders[cost[:, places, orders].sum(axis=2).argmin(axis=1)]
    paired = np.take_along_axis(possible, best[:, :, None], 2)[:, :, 0]
    return np.where(paired, np.take_along_axis(b, best, 1), -1)


def shared_stretches(a: Edges, b: Edges, names_a: Array, names_b: Array, tolerance: float) -> Shared:
    """Match two sets of lines that may have moved by a tolerance. Each line has a number for its name."""
    both = Edges(*map(np.concatenate, zip(a, b)))
    number, seen, start, end = _slices(_beside(a, both, 2 * tolerance), a.lengths, tolerance)
    left, slope = seen.left((start + end) / 2), seen.slope
    name = np.concatenate([names_a[a.line], names_b[b.line]])[seen.other]
    of_a, near = seen.other < len(a.line), np.abs(left) <= 2 * tolerance
    count = int(number.max(initial=0)) + 1
    ours, theirs = (_nearest_abreast(number, side & near, left, seen.other, count) for side in (of_a, ~of_a))
    abreast = np.maximum((ours >= 0).sum(axis=1), (theirs >= 0).sum(axis=1))
    alone = theirs[(abreast == 1) & (ours[:, 0] >= 0) & (theirs[:, 0] >= 0), 0]
    leftward = a.axes()[1]
    shift = _common_shift(leftward[seen.own[alone]], left[alone])
    unshifted = left - ~of_a * _dot(leftward, shift[None])[seen.own]
    found = [np.empty(0, np.intp)]
    for alike in members(abreast):
        size = abreast[alike[0]]
        for part in batches(np.full(len(alike), size * math.factorial(size)), 4e6) if size else ():
            rows = ours[alike[part], :size]
            partners = _pairing(rows, theirs[alike[part], :size], left, unshifted, slope, name, tolerance)
            found.append(partners[(partners >= 0) & (seen.other[rows] == seen.own[rows])])
    rows = np.concatenate(found)
    seen, start, end = seen.take(rows), start[rows], end[rows]
    on_b = (both.at[seen.other] + seen.share(along) * both.lengths[seen.other] for along in (start, end))
    return Shared(a.line[seen.own], a.at[seen.own] + start, a.at[seen.own] + end, both.line[seen.other], *on_b)


def paired_points(a: Array, b: Array, names_a: Array, names_b: Array, tolerance: float) -> tuple[Array, Array]:
    """The rows of geocentric points that pair up within a tolerance, the closest first, and then those of one name."""
    ours, theirs = (Edges(np.arange(len(xyz)), np.zeros(len(xyz)), xyz, xyz) for xyz in (a, b))
    i, j = ours.near(theirs, tolerance)
    distance = np.linalg.norm(a[i] - b[j], axis=1)
    order = np.lexsort((j, i, names_a[i] != names_b[j], np.round(distance, 2)))
    order = order[distance[order] <= tolerance]
    partner: dict[int, int] = {}
    taken = set()
    for own, other in zip(i[order].tolist(), j[order].tolist()):
        if own not in partner and other not in taken:
            partner[own] = other
            taken.add(other)
    return np.array(list(partner), np.intp), np.array(list(partner.values()), np.intp)
