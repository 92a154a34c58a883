"""Heights in metres, from a DEM or from the lines' own Z."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import Array, distinct_rows, members
from ..base.errors import InputError
from ..base.progress import SILENT, Progress
from ..geo.ground import WGS84, to_space, transform, unwrap
from ..reading.geometry import shapes_of, to_degrees
from ..reading.rasters import Grid
from ..route.routes import Routes

METRES = {"m": 1.0, "ft": 0.3048}
#: No ground lies outside these heights: such a value is a void that the file does not declare.
_GROUND_M = (-450.0, 9000.0)
_WINDOW = 256
#: GDAL would keep up to a twentieth of the memory in ground that has been passed. It may keep so many cells.
_CELLS_CACHED = 32 * _WINDOW**2


class Dem:
    """A raster of heights. A cell is known by its number, row × width + column; -1 is off the raster."""

    def __init__(self, grid: Grid, unit: str) -> None:
        self.grid, self.name, self.width, self.height = grid, grid.name, grid.width, grid.height
        self._metres, self._cached = METRES[unit], 0

    def window(self, column: int, row: int, width: int, height: int) -> Array:
        """The heights from a cell on, NaN where there is none."""
        values = np.full((height, width), np.nan)
        self.grid.read_into(values, np.zeros(values.shape, bool), column, row)
        self._cached += max(values.size, _WINDOW**2)
        if self._cached >= _CELLS_CACHED:
            self._cached = 0
            self.grid.forget()
        values *= self._metres
        values[(values < _GROUND_M[0]) | (values > _GROUND_M[1])] = np.nan
        return values

    def place(self, x: Array, y: Array, crs: str = WGS84) -> tuple[Array, Array]:
        """Fractional column and row of coordinates. Those that have none lie off the raster."""
        x, y = transform(crs, self.grid.crs, x, y)
        middle = self.grid.from_cells(np.array([self.width / 2]), np.array([self.height / 2]))[0]
        with np.errstate(invalid="ignore"):
            column, row = self.grid.to_cells(unwrap(x, middle, self.grid.crs), y)
        lost = ~np.isfinite(column + row)
        return np.where(lost, -1.0, column), np.where(lost, -1.0, row)

    def cell(self, column: Array, row: Array) -> Array:
        """The cells that hold some columns and rows."""
        column, row = np.floor(column).astype(np.int64), np.floor(row).astype(np.int64)
        inside = (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)
        return np.where(inside, row * self.width + column, -1)

    def degrees(self, column: Array, row: Array) -> tuple[Array, Array]:
        """Longitude and latitude of fractional columns and rows."""
        return transform(self.grid.crs, WGS84, *self.grid.from_cells(column, row))

    def centres(self, cells: Array) -> tuple[Array, Array]:
        """Longitude and latitude of the middles of cells."""
        row, column = np.divmod(cells, self.width)
        return self.degrees(column + 0.5, row + 0.5)

    def steps(self, column: float, row: float, across: Array, down: Array) -> Array:
        """The ground length of steps of so many columns and rows from a place."""
        xyz = to_space(*self.degrees(column + np.append(across, 0), row + np.append(down, 0)))
        return np.linalg.norm(xyz[:-1] - xyz[-1], axis=1)

    def cell_size(self, lon: Array, lat: Array) -> tuple[float, float]:
        """The shorter and the longer side of a cell in metres, near some points of which one must be on the raster."""
        column, row = self.place(lon, lat)
        on = np.flatnonzero(self.cell(column, row) >= 0)
        middle = (column[on].mean(), row[on].mean()) if len(on) else (self.width / 2, self.height / 2)
        sides = self.steps(middle[0], middle[1], np.array([1, 0]), np.array([0, 1]))
        return float(sides.min()), float(sides.max())

    def sample(self, column: Array, row: Array, progress: Progress = SILENT) -> Array:
        """Heights between the four nearest cells that have one. A place whose own cell is void has none."""
        heights, inside = np.full(len(column), np.nan), np.flatnonzero(self.cell(column, row) >= 0)
        windows = members(self.cell(column[inside] // _WINDOW, row[inside] // _WINDOW))
        for done, group in enumerate(windows):
            progress.set(done / len(windows))
            heights[inside[group]] = self._between(column[inside[group]], row[inside[group]])
        return heights

    def _between(self, column: Array, row: Array) -> Array:
        left, top = int(column.min()) - 1, int(row.min()) - 1
        values = self.window(left, top, int(column.max()) + 2 - left, int(row.max()) + 2 - top)
        x, y = column - left - 0.5, row - top - 0.5
        total, weights = np.zeros((2, len(x)))
        for across, down in ((0, 0), (1, 0), (0, 1), (1, 1)):
            i, j = y.astype(int) + down, x.astype(int) + across
            weight = (1 - np.abs(y - i)) * (1 - np.abs(x - j)) * np.isfinite(values[i, j])
            total, weights = total + weight * np.nan_to_num(values[i, j]), weights + weight
        own = values[row.astype(int) - top, column.astype(int) - left]
        return np.where(np.isnan(own), np.nan, total / np.maximum(weights, 1e-12))


def own_heights(routes: Routes, unit: str) -> Array:
    """The Z at each vertex of the chains, NaN where its feature has none."""
    layer, chains = routes.layer, routes.chains
    xyz, rows = shapely.get_coordinates(shapes_of(layer), include_z=True, return_index=True)
    usable = np.isfinite(xyz).all(axis=1)
    xyz, rows = xyz[usable], rows[usable]
    usable = (np.bincount(rows, xyz[:, 2] != 0, len(layer)) > 0)[rows]  # formats fill a missing Z with 0
    xyz, rows = xyz[usable], rows[usable]
    if not len(rows):
        raise InputError(f'Layer "{layer.name}" has no heights of its own: its Z is missing or 0. Give a DEM.')
    lon, lat = to_degrees(layer, xyz[:, 0], xyz[:, 1], rows)
    chain, heights = chains.line_of_vertex, np.full(len(chains.lon), np.nan)
    at = chains.along - chains.starts[chain]
    for nudge in (-1e-4, 1e-4):  # a vertex at a joint is of the feature before it, or of the one after
        own = routes.run_row[routes.run_at(chain, np.maximum(at + nudge, 0))]
        keys = np.append(rows, own), np.append(lon, chains.lon).round(8), np.append(lat, chains.lat).round(8)
        first, index = distinct_rows(*keys)
        source = first[index[len(rows) :]]
        found = source < len(rows)
        heights[found] = xyz[source[found], 2] * METRES[unit]
    return np.where((heights < -12_000) | (heights > _GROUND_M[1]), np.nan, heights)
