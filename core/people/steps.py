"""Exact sums of a density that is constant between straight edges, such as that of census polygons.

A zone that is all in sight of a point p holds density(p) times its area, plus, for every edge that it reaches,
the step in density across that edge times the part of the zone that lies behind the edge as seen from p.

A point or a vector of the plane is x + iy, in metres. A channel is one quantity, such as people per m².
`jumps` are steps in density, as (channel, edge).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, distinct_rows, expand
from ..base.progress import Progress
from ..geo.grid import PointGrid
from .outlines import Outlines

#: Edges are cut to this length, so that their middles find them.
_EDGE_M = 100.0
_PAIRS_PER_BATCH = 40_000
_FULL_TURN = 2 * np.pi


def _cross(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real


def _dot(a: Array, b: Array) -> Array:
    return a.real * b.real + a.imag * b.imag


def _turn(a: Array, b: Array) -> Array:
    """The angle from one direction to another, anticlockwise, between -π and π."""
    return np.angle(b * a.conj())


class _Seen(NamedTuple):
    """Edges as seen from centres: an item for each pair, in the order of the centres."""

    centre: Array
    #: The ends, relative to the centre. From `a` to `b` is anticlockwise.
    a: Array
    b: Array
    distance: Array
    #: The density behind the edge less that before it.
    jumps: Array


class Steps:
    """The edges of clockwise rings whose zones have `values`, as (channel, zone)."""

    def __init__(self, rings: Outlines, values: Array) -> None:
        a, b, jumps = _borders(rings, values)
        piece_counts = np.ceil(np.abs(b - a) / _EDGE_M) * jumps.any(axis=0)
        border, rank = expand(piece_counts)
        vector = (b - a)[border] / piece_counts[border]
        start = a[border] + rank * vector

        middle = start + vector / 2
        self._grid = PointGrid(middle.real, middle.imag, _EDGE_M)
        order = self._grid.order
        self._start, self._vector = start[order], vector[order]
        #: The values on the left of each edge less those on its right.
        self._jumps = jumps[:, border[order]]

    def _near(self, centres: Array, reach: Array) -> Iterator[_Seen]:
        """Batches of the edges within each centre's reach. One that is seen end-on hides nothing, and is left out."""
        x, y, pad = centres.real, centres.imag, reach + _EDGE_M / 2
        for centre, edge in self._grid.pairs(x - pad, y - pad, x + pad, y + pad, _PAIRS_PER_BATCH):
            start, vector = self._start[edge] - centres[centre], self._vector[edge]
            nearest_share = np.clip(-_dot(start, vector) / _dot(vector, vector), 0, 1)
            distance = np.abs(start + vector * nearest_share)
            sweep = _cross(start, vector)

            keep = np.flatnonzero((distance < reach[centre]) & (sweep != 0))
            start, anticlockwise = start[keep], sweep[keep] > 0
            end = start + vector[keep]
            yield _Seen(
                centre[keep],
                a=np.where(anticlockwise, start, end),
                b=np.where(anticlockwise, end, start),
                distance=distance[keep],
                jumps=self._jumps[:, edge[keep]] * np.where(anticlockwise, -1, 1),
            )

    def in_discs(self, centres: Array, radii: Array, progress: Progress) -> Array:
        """What the edges add within each radius of some points, as (channel, radius, point).

        Behind an edge that is wholly inside a disc lies a sector less a triangle: (angle·r² - cross(a, b)) / 2.
        Both terms are booked at the first such radius, and a running sum hands them on to the larger ones.
        """
        squares = radii**2
        slots = len(radii) + 1  # of each centre; the last takes the edges that no disc holds whole
        totals = np.zeros((3, len(self._jumps), len(centres) * slots))
        angles, triangles, cut_parts = totals
        for centre, a, b, distance, jumps in self._near(centres, np.full(len(centres), radii[-1])):
            progress.check()
            if not len(centre):
                continue
            # Each edge runs from `start` to `end` on a line that passes its centre at `height`.
            vector = b - a
            length, triangle, facing = np.abs(vector), _cross(a, vector), _dot(a, b)
            angle = np.arctan2(triangle, facing)
            height = triangle / length
            start = (facing - _dot(a, a)) / length
            end = start + length

            # The circles from `first_cut` up to `first_whole` cut the edge.
            first_cut = np.searchsorted(radii, distance)
            far_end_squared = height * height + np.maximum(start * start, end * end)
            first_whole = np.maximum(np.searchsorted(squares, far_end_squared), first_cut)
            pair, rank = expand(first_whole - first_cut)
            ring = first_cut[pair] + rank
            cut_part = _twice_behind_in_disc(height[pair], start[pair], end[pair], squares[ring])

            batch = slice(centre[0] * slots, (centre[-1] + 1) * slots)
            size, first_slot = batch.stop - batch.start, centre * slots - batch.start
            whole_slot, cut_slot = first_slot + first_whole, first_slot[pair] + ring
            for channel, jump in enumerate(jumps):
                angles[channel, batch] += np.bincount(whole_slot, jump * angle, size)
                triangles[channel, batch] += np.bincount(whole_slot, jump * triangle, size)
                cut_parts[channel, batch] += np.bincount(cut_slot, jump[pair] * cut_part, size)

        angles, triangles, cut_parts = totals.reshape(3, -1, len(centres), slots)[..., :-1]
        twice = angles.cumsum(axis=2) * squares - triangles.cumsum(axis=2) + cut_parts
        return twice.transpose(0, 2, 1) / 2

    def in_stars(self, centres: Array, rings: Outlines) -> Array:
        """What the edges add inside anticlockwise rings of one size, each in sight of its centre: (channel, ring)."""
        wedges = _Wedges(centres, rings)
        sums = np.zeros((len(self._jumps), len(centres)))
        for centre, a, b, _, jumps in self._near(centres, wedges.reach):
            first, counts = wedges.spanned(centre, a, b)
            pair, rank = expand(counts)
            p, q = wedges.side(centre[pair], first[pair] + rank)
            a, b = a[pair], b[pair]
            # An edge covers its first and its last wedge only in part.
            start = np.where(rank == 0, a, p)
            end = np.where(rank == counts[pair] - 1, b, q)
            behind = np.bincount(pair, _behind_in_wedge(a, b, p, q, start, end), len(centre))
            for total, jump in zip(sums, jumps):
                total += np.bincount(centre, jump * behind, len(centres))
        return sums


class _Wedges:
    """Rings of one size, cut like cakes: a wedge from the centre to each side."""

    #: More than a full turn. With so much added for each ring, the angles of all rings make one sorted array.
    _RING_SPACING = 8.0

    def __init__(self, centres: Array, rings: Outlines) -> None:
        #: Relative to the centres, as (ring, corner). The last corner is the first again.
        self._corners = (rings.x + 1j * rings.y).reshape(len(centres), -1) - centres[:, None]
        self._count = self._corners.shape[1] - 1
        self.reach = np.abs(self._corners).max(axis=1)
        openings = np.maximum(_turn(self._corners[:, :-1], self._corners[:, 1:]), 0)
        ring_starts = self._RING_SPACING * np.arange(len(centres))
        self._ends = (openings.cumsum(axis=1) + ring_starts[:, None]).ravel()

    def spanned(self, ring: Array, a: Array, b: Array) -> tuple[Array, Array]:
        """The first wedge that each edge a-b lies in, and the number of them."""
        angle = _turn(self._corners[ring, 0], a) % _FULL_TURN
        first = self._at(ring, angle)
        last = self._at(ring, angle + np.abs(_turn(a, b)))
        return first, last - first + 1

    def _at(self, ring: Array, angle: Array) -> Array:
        """The wedge at an angle from a ring's first corner. The numbers run on through a second lap."""
        lap = angle > _FULL_TURN
        position = self._RING_SPACING * ring + angle - lap * _FULL_TURN
        wedge = np.searchsorted(self._ends, position) - ring * self._count
        return np.minimum(wedge, self._count - 1) + lap * self._count

    def side(self, ring: Array, wedge: Array) -> tuple[Array, Array]:
        """The two outer corners of wedges."""
        corner = ring * (self._count + 1) + wedge % self._count
        return self._corners.take(corner), self._corners.take(corner + 1)


def _borders(rings: Outlines, values: Array) -> tuple[Array, Array, Array]:
    """The ends of each distinct edge, and the values on its left less those on its right."""
    point = rings.x + 1j * rings.y
    is_edge = point[:-1] != point[1:]
    is_edge[rings.joints] = False
    edge = np.flatnonzero(is_edge)
    a, b = point[edge], point[edge + 1]
    zone = np.repeat(rings.zone, np.diff(rings.offsets))[edge]

    # Two zones run along their border in opposite ways. Point all edges alike, by a slant that no map favours.
    turned = b.real + b.imag * np.e < a.real + a.imag * np.e
    a, b = np.where(turned, b, a), np.where(turned, a, b)
    jumps = values[:, zone] * np.where(turned, 1, -1)

    first, border = distinct_rows(*np.round([b.imag, b.real, a.imag, a.real], 7))
    return a[first], b[first], np.array([np.bincount(border, channel) for channel in jumps])


def _twice_behind_in_disc(height: Array, start: Array, end: Array, radius_squared: Array) -> Array:
    """Twice the area of a disc behind an edge that its circle cuts: the sector less the triangle of the part inside."""
    height_squared = height * height
    half_chord = np.sqrt(np.maximum(radius_squared - height_squared, 0))
    start, end = np.maximum(start, -half_chord), np.minimum(end, half_chord)
    triangle = height * (end - start)
    return radius_squared * np.arctan2(triangle, height_squared + start * end) - triangle


def _behind_in_wedge(a: Array, b: Array, p: Array, q: Array, start: Array, end: Array) -> Array:
    """The area beyond the edge a-b and short of the side p-q, between the directions `start` and `end`."""
    opening = _cross(start, end)
    with np.errstate(all="ignore"):
        edge0, edge1 = _meetings(a, b, start, end)
        side0, side1 = _meetings(p, q, start, end)
        gap0, gap1 = np.maximum(side0 - edge0, 0), np.maximum(side1 - edge1, 0)
        # The area has four corners if there is a gap in both directions, and three if the edge crosses the side.
        quadrangle: Array = side0 * side1 - edge0 * edge1
        triangle = (gap0 * gap0 * edge1 * side1 - gap1 * gap1 * edge0 * side0) / (side0 * edge1 - edge0 * side1)
        area = np.where((gap0 > 0) & (gap1 > 0), quadrangle, triangle) * opening / 2
    edge_is_ahead = (edge0 > 0) & (edge1 > 0)
    return np.where(edge_is_ahead & (gap0 + gap1 > 0) & (opening > 0) & np.isfinite(area), area, 0)


def _meetings(a: Array, b: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """Where the line a-b meets two directions from the origin, as multiples of them."""
    vector = b - a
    moment = _cross(a, vector)
    return moment / _cross(start, vector), moment / _cross(end, vector)
