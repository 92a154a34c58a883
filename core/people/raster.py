"""People from a raster, by exact area share. Zones move to the raster; it is never resampled."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..base import limits
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issues
from ..geo.ground import WGS84, Box, Plane, transform, world_width
from ..geo.lines import LONGEST_EDGE_M, FlatLines, Lines
from ..geo.tiles import TILE_M
from ..reading.rasters import Grid
from .cells import Cells
from .counts import ABSURD, MARKERS, marked
from .coverage import of_cells
from .outlines import Outlines, buffers, outlines_of
from .polar import Squares
from .population import Blank, Patch, Population, Sums
from .releases import SteppedPatch

#: Up to this distance from its centre, a zone moves to the raster by one affine map (error under 0.2 m).
_AFFINE_M = 900.0
_TILE_CELLS = 700
_IMPOSSIBLE = "Negative or absurd cells, such as {:g}, were read as nodata. Declare the nodata value."
_MARKED = "Cells of {:g} look like a marker for nodata, so their people are unknown. Declare the nodata value."


class RasterPopulation(Population):
    """A raster of people per cell, or per km²."""

    #: The cells whose people have moved into buildings, numbered row by row and sorted.
    emptied: Array = np.empty(0, np.int64)

    def __init__(self, raster: Grid, lines: Lines, issues: Issues, density: bool, nodata_is_empty: bool) -> None:
        self.raster, self.issues, self.density, self.nodata_is_empty = raster, issues, density, nodata_is_empty
        self.name = raster.name
        issues.check_datum(raster.name, raster.crs)
        column, row = np.meshgrid(np.linspace(0, raster.width, 9), np.linspace(0, raster.height, 9))
        lon, lat = transform(raster.crs, WGS84, *raster.from_cells(column.ravel(), row.ravel()))
        placed = (np.abs(lon) <= 361) & (np.abs(lat) <= 91)
        lon, lat = lon[placed], lat[placed]
        self.extent = (lon.min(), lat.min(), lon.max(), lat.max()) if placed.any() else None
        _, _, ux, uy, vx, vy = self.frames(Plane(lines.xyz[0]), np.zeros(1), np.zeros(1))[:, 0]
        cell = 1 / np.sqrt(abs(ux * vy - uy * vx))
        if np.isfinite(cell):
            self.tile_m = TILE_M / 2 ** np.clip(np.ceil(np.log2(TILE_M / (_TILE_CELLS * cell))), 0, 6)

    def cells(self, plane: Plane, x: Array, y: Array) -> tuple[Array, Array]:
        """Fractional column and row of points of a plane."""
        with np.errstate(invalid="ignore"):
            return self.raster.to_cells(*plane.to_crs(self.raster.crs, x, y))

    def frames(self, plane: Plane, x: Array, y: Array) -> Array:
        """Column, row and their derivatives, as in `SteppedPatch.frames`."""
        u, v = (
            c.reshape(3, -1) for c in self.cells(plane, np.concatenate([x, x + 1, x]), np.concatenate([y, y, y + 1]))
        )
        with np.errstate(invalid="ignore"):
            return np.array([u[0], v[0], u[1] - u[0], u[2] - u[0], v[1] - v[0], v[2] - v[0]])

    def patch(self, plane: Plane, box: Box) -> Patch:
        x, y = (g.ravel() for g in np.meshgrid(np.linspace(box[0], box[2], 9), np.linspace(box[1], box[3], 9)))
        u, v, ux, uy, vx, vy = frames = self.frames(plane, x, y)
        if not np.isfinite(frames).all():
            return Blank(covered=False)
        left, top = int(np.floor(u.min())) - 2, int(np.floor(v.min())) - 2
        shape = int(v.max()) + 4 - top, int(u.max()) + 4 - left
        lefts = [left]
        if width := world_width(self.raster.crs):
            around = np.diff(self.raster.to_cells(np.array([0, width]), np.zeros(2))[0])[0]
            lefts += [left + round(around), left - round(around)]
        if not (-shape[0] < top < self.raster.height and any(-shape[1] < c < self.raster.width for c in lefts)):
            return Blank(covered=False)
        if shape[0] * shape[1] > limits.WINDOW_CELLS:
            raise InputError(
                f'Raster "{self.name}" is too fine for these zones: one window would pass the limit of '
                f"{limits.WINDOW_CELLS:,} cells. Use narrower zones, or sum the raster into larger cells."
            )
        values, inside = np.full(shape, np.nan), np.zeros(shape, bool)
        for column in lefts:
            self.raster.read_into(values, inside, column, top)
        impossible = (values < 0) | (values > ABSURD)
        self._list_cells("impossible cells", _IMPOSSIBLE, values, impossible, (left, top))
        known = (values >= 0) & ~impossible
        values[~known] = 0
        if (markers := marked(values, self.raster.scaled(MARKERS))).any():
            self._list_cells("nodata marker", _MARKED, values, markers, (left, top))
            values[markers] = 0
        for column in lefts:
            self._empty(values, column, top)
        area = 1 / np.abs(ux * vy - uy * vx)
        if self.density:
            values *= _fitted(u - left, v - top, area, shape) / 1e6
        # A marker may yet be a count that was cut off at the top of its type, so it is never uninhabited.
        gaps = ~(inside if self.nodata_is_empty else known) | markers
        return _Window(self, plane, left, top, values, gaps, float(np.sqrt(area.min())))

    def _empty(self, values: Array, left: int, top: int) -> None:
        """Clear the emptied cells of a window."""
        first, last = np.searchsorted(self.emptied, np.array([top, top + len(values)]) * self.raster.width)
        row, column = np.divmod(self.emptied[first:last], self.raster.width)
        inside = (column >= left) & (column < left + values.shape[1])
        values[row[inside] - top, column[inside] - left] = 0

    def _list_cells(self, kind: str, message: str, values: Array, cells: Array, corner: tuple[int, int]) -> None:
        """List the first of some cells of a window, once in a run. The message has a place for its value."""
        if cells.any() and not any(issue.kind == kind for issue in self.issues.found):
            row, column = np.argwhere(cells)[:1].T
            x, y = self.raster.from_cells(column + corner[0] + 0.5, row + corner[1] + 0.5)
            lon, lat = transform(self.raster.crs, WGS84, x, y)
            self.issues.add(kind, message.format(values[row[0], column[0]]), self.name, at=(lon[0], lat[0]))


def _fitted(u: Array, v: Array, samples: Array, shape: tuple[int, int]) -> Array:
    """A smooth quantity at every cell, from a quadratic through samples of it."""
    u, v = u / shape[1], v / shape[0]
    c = np.linalg.lstsq(np.column_stack([u**0, u, v, u * u, u * v, v * v]), samples, rcond=None)[0]
    u, v = (np.arange(shape[1]) + 0.5) / shape[1], (np.arange(shape[0])[:, None] + 0.5) / shape[0]
    return c[0] + (c[1] + c[3] * u) * u + (c[2] + c[4] * u + c[5] * v) * v


def _between(knots: Array, at: Array) -> Array:
    """The weights of linear interpolation between evenly spaced knots, as (place, knot)."""
    return np.maximum(1 - np.abs(at[:, None] - knots) / (knots[1] - knots[0]), 0)


class _Window(SteppedPatch):
    """A window of the raster. Its plane has a unit for each cell."""

    #: The lines that were last asked about, and the frames at their middles.
    _centred: tuple[FlatLines, Array] | None = None

    def __init__(
        self, source: RasterPopulation, plane: Plane, left: int, top: int, people: Array, gaps: Array, grain_m: float
    ) -> None:
        self._source, self._plane, self._left, self._top, self.grain_m = source, plane, left, top, grain_m
        self._grids = np.array([people, gaps]) if gaps.any() else people[None]
        self._cells = Cells(self._grids)
        self.noise = self._cells.noise

    def frames(self, x: Array, y: Array) -> Array:
        frames = self._source.frames(self._plane, x, y)
        frames[0] -= self._left
        frames[1] -= self._top
        return frames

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
        means = of_cells(self._grids, u, v, width / split, height / split)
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
        u, v = self._source.cells(self._plane, rings.x, rings.y)
        moved = replace(rings, x=u - self._left, y=v - self._top)
        return self._sums(rings.areas(len(zones)), *self._cells.in_outlines(moved, len(zones)))

    def _sums(self, area: Array, cells: Array, sums: Array) -> Sums:
        people, *gaps = sums
        missing = gaps[0] / np.maximum(cells, 1e-300) if gaps else 0
        return Sums(np.where(people > self.noise, people, 0), area, area * np.clip(np.round(1 - missing, 7), 0, 1))
