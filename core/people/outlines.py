"""The outlines of buffer zones.

A polygon inside a circle is too small, so every arc here is pushed out until the area is the true one.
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
    lost = math.pi * radius**2 * (1 - math.sin(angle) / angle)
    return shapely.buffer(lines, radius + lost / (2 * math.pi * radius + 2 * shapely.length(lines)), quad_segs=steps)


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

    def mapped(self, maps: Array) -> Outlines:
        """The rings after an affine map for each zone, given as rows u₀, v₀, du/dx, du/dy, dv/dx, dv/dy."""
        sizes = np.diff(self.offsets)
        if (sizes == sizes[0]).all():
            x, y, maps = self.x.reshape(len(sizes), -1), self.y.reshape(len(sizes), -1), maps[:, self.zone, None]
        else:
            x, y, maps = self.x, self.y, np.repeat(maps[:, self.zone], sizes, axis=1)
        u, v, ux, uy, vx, vy = maps
        return Outlines((u + ux * x + uy * y).ravel(), (v + vx * x + vy * y).ravel(), self.offsets, self.zone)

    def areas(self, count: int) -> Array:
        """The area of each of `count` zones."""
        return np.abs(self.total((self.x[:-1] + self.x[1:]) * np.diff(self.y) / 2, count))

    def total(self, per_edge: Array, count: int) -> Array:
        """Sum a value of each pair of consecutive vertices by zone. Pairs that span two rings are zeroed."""
        per_edge[self.offsets[1:-1] - 1] = 0
        return np.bincount(self.zone, np.add.reduceat(per_edge, self.offsets[:-1]), count)


@cache
def _cap(steps: int) -> Array:
    """A half circle of area pi/2, from -i to +i, as complex numbers."""
    angle = math.pi / (2 * steps)
    arc = np.exp(1j * ((np.arange(2 * steps) + 0.5) * angle - math.pi / 2))
    a, b = (2 * steps - 1) * math.sin(angle) / 2, math.sin(angle / 2)
    scale = (math.sqrt(b * b + 2 * math.pi * a) - b) / (2 * a)
    return np.concatenate([[-1j], scale * arc, [1j]])


def capsules(lines: FlatLines, radius: float) -> Outlines:
    """The buffers of lines that have a single edge, without GEOS."""
    start, end = (lines.x[i::2] + 1j * lines.y[i::2] for i in (0, 1))
    cap = (radius * np.exp(1j * np.angle(end - start)))[:, None] * _cap(quarter_steps(radius))
    ring = np.hstack([end[:, None] + cap, start[:, None] - cap, end[:, None] + cap[:, :1]])
    offsets = np.arange(len(lines) + 1) * ring.shape[1]
    return Outlines(ring.real.ravel(), ring.imag.ravel(), offsets, np.arange(len(lines)))


def stars(lines: FlatLines, radius: float) -> Outlines:
    """The buffers of bent lines that are at most two radii long, without GEOS.

    All of such a buffer is in sight of its line's middle, so it is the furthest reach along each ray from there.
    """
    rays, count, (x0, y0) = 6 * quarter_steps(radius), len(lines), lines.middles
    angle = np.arange(rays + 1) % rays * (2 * math.pi / rays)
    cos, sin = np.cos(angle), np.sin(angle)
    furthest = np.empty((count, rays + 1))
    for rows in members(lines.sizes):
        vertex = lines.offsets[rows] + np.arange(lines.sizes[rows[0]])[:, None]
        x, y = lines.x[vertex] - x0[rows], lines.y[vertex] - y0[rows]
        # Single precision is good to a tenth of a millimetre here, and twice as fast.
        single = (values.astype(np.float32) for values in (x[:, None], y[:, None], cos[:, None], sin[:, None]))
        furthest[rows] = _reach(*single, radius=radius).T
    true, drawn = (np.einsum("ij,ij->i", furthest[:, 1:], other) for other in (furthest[:, 1:], furthest[:, :-1]))
    furthest *= np.sqrt(true * angle[1] / (drawn * sin[1]))[:, None]
    x, y = x0[:, None] + furthest * cos, y0[:, None] + furthest * sin
    return Outlines(x.ravel(), y.ravel(), np.arange(count + 1) * (rays + 1), np.arange(count))


def _reach(x: Array, y: Array, cos: Array, sin: Array, *, radius: float) -> Array:
    """How far rays from the origin stay within a radius of some lines. Arrays are (vertex, ray, line)."""
    along: Array = x * cos + y * sin
    aside: Array = y * cos - x * sin
    reach = (along + np.sqrt(np.abs(radius**2 - aside * aside))).max(axis=0)
    # Where a ray leaves through the straight side of an edge, that lies beyond the circles at its ends.
    forward, across = np.diff(along, axis=0), np.diff(aside, axis=0)
    with np.errstate(all="ignore"):
        turn = np.copysign(radius / np.hypot(np.diff(x, axis=0), np.diff(y, axis=0)), across)
        share = (turn * forward - aside[:-1]) / across
        side = (along[:-1] + turn * across + share * forward) * ((share > 0) & (share < 1))
    return np.fmax(reach, np.fmax.reduce(side))


def is_starlike(lines: FlatLines, radius: float) -> Array:
    """Which buffers are sure to be all in sight of their line's middle."""
    return (lines.sizes == 2) | (lines.lengths <= 2.002 * radius)


def outlines_of(lines: FlatLines, rows: Array, radius: float) -> Iterator[tuple[Array, Outlines]]:
    """Batches of some lines and their buffers, each drawn the fastest way that suits it."""
    straight, starlike = lines.sizes[rows] == 2, is_starlike(lines, radius)[rows]
    for chosen, draw in ((straight, capsules), (starlike & ~straight, stars), (~starlike, _by_geos)):
        own = rows[chosen][np.argsort(lines.sizes[rows[chosen]], kind="stable")]
        for part in batches(lines.sizes[own], _VERTICES_PER_BATCH):
            yield own[part], draw(lines.take(own[part]), radius)


def _by_geos(lines: FlatLines, radius: float) -> Outlines:
    return Outlines.of(buffers(lines.shapes, radius))
