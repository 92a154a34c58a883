"""Sums over a window of a raster. Zones move to its plane, which has a unit for each cell."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.progress import Progress
from ..geo.lines import LONGEST_EDGE_M, FlatLines
from .cells import Cells
from .coverage import of_cells
from .outlines import Outlines, buffers, outlines_of
from .polar import Squares
from .population import Sums
from .releases import SteppedPatch

#: Up to this distance from its centre, a zone moves to the raster by one affine map (error under 0.2 m).
_AFFINE_M = 900.0


class Placing(Protocol):
    """Where points on the ground lie in a window."""

    def cells(self, x: Array, y: Array) -> Array:
        """Their fractional columns and rows, as (2, point)."""

    def frames(self, x: Array, y: Array) -> Array:
        """The same with their derivatives, as in `SteppedPatch.frames`."""


def _between(knots: Array, at: Array) -> Array:
    """The weights of linear interpolation between evenly spaced knots, as (place, knot)."""
    return np.maximum(1 - np.abs(at[:, None] - knots) / (knots[1] - knots[0]), 0)


class Window(SteppedPatch):
    """People, and the cells without data if there are any, as (channel, row, column)."""

    #: The lines that were last asked about, and the frames at their middles.
    _centred: tuple[FlatLines, Array] | None = None

    def __init__(self, grids: Array, grain_m: float, placing: Placing) -> None:
        self.grids, self.grain_m, self.placing = grids, grain_m, placing
        self._cells = Cells(grids)
        self.noise = self._cells.noise

    def frames(self, x: Array, y: Array) -> Array:
        return self.placing.frames(x, y)

    def even(self, frames: Array, radius: Array) -> Array:
        return self._cells.even(frames, radius)

    def discs(self, frames: Array, radii: Array, progress: Progress) -> Array:
        sums = self._cells.in_discs(frames, radii, progress)
        sums[1:] /= np.abs(frames[2] * frames[5] - frames[3] * frames[4])
        return sums

    def on_squares(self, squares: Squares) -> Array:
        # Squares that are larger than a cell are split. Their places in the raster are interpolated from a few.
        west, south, side, rows, columns = squares
        knots = np.linspace(0, 1, 5)
        x, y = np.meshgrid(west + knots * columns * side, south + knots * rows * side)
        frames = self.frames(x.ravel(), y.ravel())
        _, _, ux, uy, vx, vy = frames.mean(axis=1)
        width, height = side * np.hypot(ux, uy), side * np.hypot(vx, vy)
        split = int(np.ceil(max(width, height)))
        up, across = (_between(knots, (np.arange(n * split) + 0.5) / (n * split)) for n in (rows, columns))
        u, v = (up @ values.reshape(x.shape) @ across.T for values in frames[:2])
        means = of_cells(self.grids, u, v, width / split, height / split)
        grids = np.zeros((2, rows, columns))
        grids[: len(means)] = means.reshape(-1, rows, split, columns, split).mean(axis=(2, 4))
        grids[0] *= abs(ux * vy - uy * vx)
        return grids

    def around(self, lines: FlatLines, radius: float) -> Sums:
        if self._centred is None or self._centred[0] is not lines:
            self._centred = lines, self.frames(*lines.middles)
        (x, y), frames = lines.middles, self._centred[1]
        u, v, ux, uy, vx, vy = frames
        short, per_m2 = lines.lengths / 2 + radius <= _AFFINE_M, np.abs(ux * vy - uy * vx)
        # A zone of one density needs only its area, and a straight one has that in closed form.
        even = short & self.even(frames, lines.lengths / 2 + radius + 1)
        cells = (np.pi * radius**2 + 2 * radius * lines.lengths) * per_m2
        for rows, rings in outlines_of(lines, np.flatnonzero(even & (lines.sizes > 2)), radius):
            cells[rows] = rings.areas(len(rows)) * per_m2[rows]
        sums = self._cells.at(u, v) * cells
        maps = np.array([u - ux * x - uy * y, v - vx * x - vy * y, ux, uy, vx, vy])
        for rows, rings in outlines_of(lines, np.flatnonzero(short & ~even), radius):
            cells[rows], sums[:, rows] = self._cells.in_outlines(rings.mapped(maps[:, rows]), len(rows))
        result = np.array(self._sums(cells / per_m2, cells, sums))
        if not short.all():
            result[:, ~short] = self.within(buffers(lines.shapes[~short], radius))
        return Sums(*result)

    def within(self, zones: Array) -> Sums:
        if shapely.is_empty(zones).all():
            return Sums(*np.zeros((3, len(zones))))
        rings = Outlines.of(shapely.normalize(shapely.segmentize(zones, LONGEST_EDGE_M / 2)))
        u, v = self.placing.cells(rings.x, rings.y)
        moved = replace(rings, x=u, y=v)
        return self._sums(rings.areas(len(zones)), *self._cells.in_outlines(moved, len(zones)))

    def _sums(self, area: Array, cells: Array, sums: Array) -> Sums:
        people, *gaps = sums
        missing = gaps[0] / np.maximum(cells, 1e-300) if gaps else 0
        return Sums(np.where(people > self.noise, people, 0), area, area * np.clip(np.round(1 - missing, 7), 0, 1))
