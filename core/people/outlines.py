"""The outlines of buffer zones.

A polygon inside a circle is too small, so every arc here is pushed out until the area is the true one.
GEOS can draw any buffer. Those of straight lines (`capsules`) and of short bent ones (`stars`) are quicker in numpy.
Lines and radii are in the metres of a plane.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from ..base.arrays import Array, batches, members, offsets_of
from ..geo.lines import FlatLines
from ..reading.geometry import single_parts

#: Batches are large, since threads that share many small numpy calls are slower than one thread.
_VERTICES_PER_BATCH = 5000


def quarter_steps(radius: float) -> int:
    """Edges in a quarter circle: enough to stay within 0.4 m of it."""
    return max(16, math.ceil(16 * math.sqrt(radius / 500)))


def buffers(lines: Array, radius: float, fineness: int = 1) -> Array:
    """Round-ended buffers of shapely lines."""
    steps = fineness * quarter_steps(radius)
    angle = math.pi / 2 / steps
    lost_area = math.pi * radius**2 * (1 - math.sin(angle) / angle)
    perimeter = 2 * math.pi * radius + 2 * shapely.length(lines)
    return shapely.buffer(lines, radius + lost_area / perimeter, quad_segs=steps)


@dataclass(frozen=True)
class Outlines:
    """Closed rings; ring i has the vertices offsets[i] to offsets[i + 1] - 1, and bounds zone[i].

    Holes turn the other way than shells.
    """

    x: Array
    y: Array
    offsets: Array
    zone: Array

    @classmethod
    def of(cls, polygons: Array) -> Outlines:
        """The rings of polygons that are oriented alike, as buffers and normalised ones are."""
        zone = np.arange(len(polygons))
        plain = (shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(polygons)
        if not plain.all() or shapely.get_num_interior_rings(polygons).any():
            parts, zone = single_parts(polygons)
            polygons, part = shapely.get_rings(parts, return_index=True)
            zone = zone[part]
        x, y = shapely.get_coordinates(polygons).T
        return cls(x.copy(), y.copy(), offsets_of(shapely.get_num_coordinates(polygons)), zone)

    @classmethod
    def of_rows(cls, x: Array, y: Array) -> Outlines:
        """One ring for each zone, from coordinates as (zone, vertex)."""
        count, size = x.shape
        return cls(x.ravel(), y.ravel(), np.arange(count + 1) * size, np.arange(count))

    @property
    def joints(self) -> Array:
        """The pairs of consecutive vertices that span two rings, and so are no edges."""
        return self.offsets[1:-1] - 1

    def mapped(self, maps: Array) -> Outlines:
        """The rings after an affine map for each zone, given as rows u₀, v₀, du/dx, du/dy, dv/dx, dv/dy."""
        sizes, x, y = np.diff(self.offsets), self.x, self.y
        if (sizes == sizes[0]).all():  # as (ring, vertex), the maps need no copy for each vertex
            x, y = x.reshape(len(sizes), -1), y.reshape(len(sizes), -1)
            maps = maps[:, self.zone, None]
        else:
            maps = np.repeat(maps[:, self.zone], sizes, axis=1)
        u0, v0, ux, uy, vx, vy = maps
        u = u0 + ux * x + uy * y
        v = v0 + vx * x + vy * y
        return Outlines(u.ravel(), v.ravel(), self.offsets, self.zone)

    def areas(self, count: int) -> Array:
        """The area of each of `count` zones."""
        trapezoids = (self.x[:-1] + self.x[1:]) * np.diff(self.y) / 2
        return np.abs(self.total(trapezoids, count))

    def total(self, per_edge: Array, count: int) -> Array:
        """Sum a value of each pair of consecutive vertices by zone. The `joints` are zeroed in place."""
        per_edge[self.joints] = 0
        per_ring = np.add.reduceat(per_edge, self.offsets[:-1])
        return np.bincount(self.zone, per_ring, count)


@cache
def _cap(steps: int) -> Array:
    """A half circle of area π/2 from (0, -1) to (0, 1), as points x + iy. Its two ends stay on the true circle."""
    angle = math.pi / (2 * steps)
    arc = np.exp(1j * ((np.arange(2 * steps) + 0.5) * angle - math.pi / 2))
    # With the arc pushed out by `scale`, the area is inner·scale² + outer·scale.
    inner = (2 * steps - 1) * math.sin(angle) / 2
    outer = math.sin(angle / 2)
    scale = (math.sqrt(outer * outer + 2 * math.pi * inner) - outer) / (2 * inner)
    return np.concatenate([[-1j], scale * arc, [1j]])


def capsules(lines: FlatLines, radius: float) -> Outlines:
    """The buffers of lines that have a single edge: a cap at each end, turned to the line's heading."""
    points = lines.x + 1j * lines.y
    start, end = points[::2, None], points[1::2, None]
    heading = np.exp(1j * np.angle(end - start))
    cap = radius * heading * _cap(quarter_steps(radius))  # (line, vertex)
    rings = np.hstack([end + cap, start - cap, end + cap[:, :1]])
    return Outlines.of_rows(rings.real, rings.imag)


def stars(lines: FlatLines, radius: float) -> Outlines:
    """The buffers of bent lines that are at most two radii long.

    All of such a buffer is in sight of its line's middle, so it is the furthest reach along each ray from there.
    """
    rays = 6 * quarter_steps(radius)
    between_rays = 2 * math.pi / rays
    angle = np.arange(rays + 1) % rays * between_rays  # the first ray comes again, to close the ring
    cos, sin = np.cos(angle), np.sin(angle)
    middle_x, middle_y = lines.middles

    reach = np.empty((len(lines), rays + 1))
    for rows in members(lines.sizes):
        vertex = lines.offsets[rows] + np.arange(lines.sizes[rows[0]])[:, None]  # (vertex, line)
        x, y = lines.x[vertex] - middle_x[rows], lines.y[vertex] - middle_y[rows]
        reach[rows] = _reach(x, y, cos, sin, radius).T

    # Between two rays, the buffer is nearly a sector, and the polygon is a triangle.
    sectors = np.einsum("ij,ij->i", reach[:, 1:], reach[:, 1:]) * between_rays
    triangles = np.einsum("ij,ij->i", reach[:, 1:], reach[:, :-1]) * sin[1]
    reach *= np.sqrt(sectors / triangles)[:, None]
    return Outlines.of_rows(middle_x[:, None] + reach * cos, middle_y[:, None] + reach * sin)


def _reach(x: Array, y: Array, cos: Array, sin: Array, radius: float) -> Array:
    """How far rays from the origin stay within a radius of lines (vertex, line), as (ray, line)."""
    # Single precision is good to a tenth of a millimetre here, and twice as fast.
    x, y, cos, sin = (values[:, None].astype(np.float32) for values in (x, y, cos, sin))
    # From here on, arrays are (vertex or edge, ray, line).
    along: Array = x * cos + y * sin
    aside: Array = y * cos - x * sin
    through_circles = (along + np.sqrt(np.abs(radius**2 - aside * aside))).max(axis=0)

    # Where a ray leaves through the straight side of an edge, that lies beyond the circles at its ends.
    forward, across = np.diff(along, axis=0), np.diff(aside, axis=0)
    lengths = np.hypot(np.diff(x, axis=0), np.diff(y, axis=0))
    with np.errstate(all="ignore"):
        to_side = np.copysign(radius / lengths, across)  # scales the edge's normal to the radius
        share = (to_side * forward - aside[:-1]) / across
        meets_side = (share > 0) & (share < 1)
        through_sides = (along[:-1] + to_side * across + share * forward) * meets_side
    return np.fmax(through_circles, np.fmax.reduce(through_sides))


def is_starlike(lines: FlatLines, radius: float) -> Array:
    """Which buffers are sure to be all in sight of their line's middle."""
    return (lines.sizes == 2) | (lines.lengths <= 2.002 * radius)


def outlines_of(lines: FlatLines, rows: Array, radius: float) -> Iterator[tuple[Array, Outlines]]:
    """Batches of some lines and their buffers, each drawn the fastest way that suits it."""
    straight = lines.sizes[rows] == 2
    starlike = is_starlike(lines, radius)[rows]
    ways = ((rows[straight], capsules), (rows[starlike & ~straight], stars), (rows[~starlike], _by_geos))
    for chosen, draw in ways:
        by_size = chosen[np.argsort(lines.sizes[chosen], kind="stable")]
        for part in batches(lines.sizes[by_size], _VERTICES_PER_BATCH):
            yield by_size[part], draw(lines.take(by_size[part]), radius)


def _by_geos(lines: FlatLines, radius: float) -> Outlines:
    return Outlines.of(buffers(lines.shapes, radius))
