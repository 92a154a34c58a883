"""The cells of a grid and census areas, as numbered districts whose people can be moved into buildings."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod

import numpy as np
import shapely

from ..base.arrays import Array, members
from ..geo.grid import PointGrid
from ..geo.ground import WGS84, to_space, transform, unwrap
from ..geo.lines import Lines
from ..reading.corridor import Corridor
from .counts import ABSURD, MARKERS, marked
from .polygons import PolygonPopulation, ground_area
from .population import Population
from .raster import RasterPopulation

#: Cells are read in squares of this side.
_BLOCK = 256
_AROUND = np.array([(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)])


class Districts(ABC):
    """Districts are numbered from 0, and -1 is none."""

    #: The districts in reach, and those next to them, end within this distance beyond the reach.
    margin_m: float

    @abstractmethod
    def at(self, lon: Array, lat: Array) -> Array:
        """The district at each place."""

    @abstractmethod
    def people(self, districts: Array) -> Array:
        """The people of some districts; NaN where they are unknown."""

    @abstractmethod
    def neighbours(self, districts: Array) -> tuple[Array, Array]:
        """Pairs of a position among some districts, and a district next to that one."""

    @abstractmethod
    def without(self, districts: Array) -> Population:
        """The population with nobody in some districts, which are sorted. It covers the same ground."""


class GridDistricts(Districts):
    """Cells, numbered row by row."""

    def __init__(self, population: RasterPopulation, lines: Lines) -> None:
        self._population, self._grid = population, population.raster
        self._middle = self._grid.from_cells(np.array(self._grid.width / 2), np.array(self._grid.height / 2))[0]
        cells = np.unique(self.at(lines.lon, lines.lat))
        along, down = self._sides(np.append(cells[cells >= 0], self._grid.height // 2 * self._grid.width))
        spans = np.linalg.norm(along, axis=1) + np.linalg.norm(down, axis=1)
        self.margin_m = 2 * float(spans[np.isfinite(spans)].max(initial=0))

    def _number(self, column: Array, row: Array) -> Array:
        inside = (column >= 0) & (column < self._grid.width) & (row >= 0) & (row < self._grid.height)
        return np.where(inside, row * self._grid.width + column, -1).astype(np.int64)

    def _sides(self, cells: Array) -> tuple[Array, Array]:
        """The geocentric vectors across the middle of some cells, along their row and down their column."""
        row, column = np.divmod(cells, self._grid.width)

        def place(right: float, down: float) -> Array:
            return to_space(*transform(self._grid.crs, WGS84, *self._grid.from_cells(column + right, row + down)))

        with np.errstate(invalid="ignore"):
            return place(1, 0.5) - place(0, 0.5), place(0.5, 1) - place(0.5, 0)

    def at(self, lon: Array, lat: Array) -> Array:
        x, y = transform(WGS84, self._grid.crs, lon, lat)
        with np.errstate(invalid="ignore"):
            return self._number(*np.floor(self._grid.to_cells(unwrap(x, self._middle, self._grid.crs), y)))

    def people(self, districts: Array) -> Array:
        row, column = np.divmod(districts, self._grid.width)
        people = np.full(len(districts), np.nan)
        for own in members(row // _BLOCK * self._grid.width + column // _BLOCK):
            top, left = int(row[own].min()), int(column[own].min())
            values = np.full((row[own].max() - top + 1, column[own].max() - left + 1), np.nan)
            self._grid.read_into(values, np.zeros(values.shape, bool), left, top)
            known = (values >= 0) & (values <= ABSURD)
            known &= ~marked(np.where(known, values, 0), self._grid.scaled(MARKERS))
            people[own] = np.where(known, values, np.nan)[row[own] - top, column[own] - left]
        if self._population.density:
            people *= np.linalg.norm(np.cross(*self._sides(districts)), axis=1) / 1e6
        return people

    def neighbours(self, districts: Array) -> tuple[Array, Array]:
        row, column = np.divmod(districts[:, None], self._grid.width)
        beside = self._number(column + _AROUND[:, 0], row + _AROUND[:, 1])
        return np.nonzero(beside >= 0)[0], beside[beside >= 0]

    def without(self, districts: Array) -> Population:
        rest = copy.copy(self._population)
        rest.emptied = districts
        return rest


class CensusDistricts(Districts):
    """Census areas, once those that overlap have been set apart."""

    def __init__(self, population: PolygonPopulation, lines: Lines, reach: float) -> None:
        self._population, self._shapes, self._crs = population, population.shapes, population.features.crs
        self._tree = shapely.STRtree(self._shapes)
        solid = np.flatnonzero(shapely.area(self._shapes) > 0)
        reached = solid[Corridor(lines, reach, self._crs).touches(shapely.bounds(self._shapes[solid]))]
        beside, radius = self.neighbours(reached)[1], population.features.radius
        self.margin_m = 2 * float(radius[reached].max(initial=0) + radius[beside].max(initial=0))
        self._wanted = np.union1d(reached, beside)
        self._bounds = shapely.bounds(self._shapes[self._wanted])

    def at(self, lon: Array, lat: Array) -> Array:
        x, y = transform(WGS84, self._crs, lon, lat)
        found, placed = np.full(len(x), -1), np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        if not len(self._wanted):
            return found
        grid = PointGrid(x[placed], y[placed], float(np.median(self._bounds[:, 2] - self._bounds[:, 0])) / 4)
        # A prepared shape is not safe to share between threads, so each call prepares copies.
        for box, point in grid.pairs(*self._bounds.T):
            point, (boxes, own) = placed[grid.order[point]], np.unique(box, return_inverse=True)
            shapes = shapely.reverse(self._shapes[self._wanted[boxes]])
            shapely.prepare(shapes)
            inside = shapely.intersects_xy(shapes[own], x[point], y[point])
            found[point[inside]] = self._wanted[box[inside]]
        return found

    def people(self, districts: Array) -> Array:
        values = self._population.values[districts]
        if not self._population.density:
            return values
        return values * np.array([ground_area(shape, self._crs) for shape in self._shapes[districts]]) / 1e6

    def neighbours(self, districts: Array) -> tuple[Array, Array]:
        own, beside = self._tree.query(self._shapes[districts])
        other = beside != districts[own]
        return own[other], beside[other]

    def without(self, districts: Array) -> Population:
        rest = copy.copy(self._population)
        rest.values = rest.values.copy()
        rest.values[districts] = 0
        return rest
