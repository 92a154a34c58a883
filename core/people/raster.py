"""People from a raster, by exact area share. Zones move to the raster; it is never resampled."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.arrays import Array
from ..base.errors import InputError
from ..data.issues import Issues
from ..geo.ground import WGS84, Box, Plane, transform, world_width
from ..geo.lines import Lines
from ..geo.tiles import TILE_M
from ..reading.rasters import Grid
from .counts import ABSURD, MARKERS, marked
from .population import Blank, Part, Patch, Population
from .sheets import side_by_side
from .window import Window

_TILE_CELLS = 700
_IMPOSSIBLE = "Negative or absurd cells, such as {:g}, were read as nodata. Declare the nodata value."
_MARKED = "Cells of {:g} look like a marker for nodata, so their people are unknown. Declare the nodata value."


class RasterPopulation(Population):
    """A raster of people per cell, or per km²."""

    joins_tiles = True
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
        grids = np.array([values, gaps]) if gaps.any() else values[None]
        return Window(grids, float(np.sqrt(area.min())), _Placing(self, plane, left, top))

    def together(self, parts: Iterable[Part]) -> Iterator[Part]:
        return side_by_side(parts)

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


@dataclass(frozen=True)
class _Placing:
    """Where the points of a plane lie in a window that starts at a column and a row."""

    source: RasterPopulation
    plane: Plane
    left: int
    top: int

    def cells(self, x: Array, y: Array) -> Array:
        return np.array(self.source.cells(self.plane, x, y)) - [[self.left], [self.top]]

    def frames(self, x: Array, y: Array) -> Array:
        frames = self.source.frames(self.plane, x, y)
        frames[0] -= self.left
        frames[1] -= self.top
        return frames


def _fitted(u: Array, v: Array, samples: Array, shape: tuple[int, int]) -> Array:
    """A smooth quantity at every cell, from a quadratic through samples of it."""
    u, v = u / shape[1], v / shape[0]
    c = np.linalg.lstsq(np.column_stack([u**0, u, v, u * u, u * v, v * v]), samples, rcond=None)[0]
    u, v = (np.arange(shape[1]) + 0.5) / shape[1], (np.arange(shape[0])[:, None] + 0.5) / shape[0]
    return c[0] + (c[1] + c[3] * u) * u + (c[2] + c[4] * u + c[5] * v) * v
