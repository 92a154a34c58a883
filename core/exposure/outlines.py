"""The outlines of buffer zones.

A polygon inside a circle is too small, so every arc here is pushed out until the area is the true one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from ..arrays import Array, offsets_of
from ..inputs.geometry import single_parts
from ..route.lines import FlatLines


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


def capsules(lines: FlatLines, rows: Array, radius: float) -> Outlines:
    """The buffers of lines that have a single edge, without GEOS."""
    head = lines.offsets[rows]
    start, end = (lines.x[v] + 1j * lines.y[v] for v in (head, head + 1))
    cap = (radius * np.exp(1j * np.angle(end - start)))[:, None] * _cap(quarter_steps(radius))
    ring = np.hstack([end[:, None] + cap, start[:, None] - cap, end[:, None] + cap[:, :1]])
    return Outlines(
        ring.real.ravel(), ring.imag.ravel(), np.arange(len(rows) + 1) * ring.shape[1], np.arange(len(rows))
    )
