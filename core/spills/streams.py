"""Which way the streams flow. Cells that touch make a network, and each network flows to its lowest mouth."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array, lowest_per
from ..base.progress import Progress
from ..geo.ground import to_space
from .filling import ACROSS, DOWN
from .forest import components, roots
from .heights import Dem
from .waters import WaterCells, find

#: A DEM shows banks, trees and bridges, so a stream may seem to climb. Past this, it is two streams and a divide.
CLIMB_M = 20.0
#: Water leaves at the end of a line, unless a place along it is lower by more than this.
_MOUTH_M = 5.0
#: A network with less fall has no clear direction.
LEAST_FALL_M = 0.5


class Streams:
    """Heights are read only for the networks that a spill enters. Water that meets the `sea` flows to it."""

    def __init__(self, water: WaterCells, sea: Array, dem: Dem, progress: Progress) -> None:
        self.cells, self._dem, self._progress = water.cells, dem, progress
        row, column = np.divmod(self.cells, dem.width)
        around = [find(dem.cell(column + i, row + j), self.cells).astype(np.int32) for i, j in zip(ACROSS, DOWN)]
        self._around = np.column_stack(around)[:, np.argsort(np.abs(ACROSS * DOWN), kind="stable")]
        cell, way = np.nonzero(self._around > np.arange(len(row))[:, None])
        self._network = components(len(row), cell, self._around[cell, way])
        self._at_sea = find(self.cells, sea) >= 0
        self._mouth = find(self.cells, water.mouths) >= 0
        self._following, self._metres = np.full(len(row), -1), np.zeros(len(row))
        self._height = np.full(len(row), np.nan)
        #: Whether the direction is in doubt at each cell.
        self.level = np.zeros(len(row), bool)

    def step(self, index: Array) -> tuple[Array, Array]:
        """The next cell downstream of some of `cells`, and the metres to it. A mouth leads to itself."""
        if (new := self._following[index] < 0).any():
            self._direct(np.flatnonzero(np.isin(self._network, self._network[index[new]])))
        return self.cells[self._following[index]], self._metres[index]

    def _direct(self, index: Array) -> None:
        """Give whole networks their directions."""
        self._read_heights(index)
        waiting = index
        while len(waiting):
            own = np.searchsorted(waiting, self._around[waiting])
            cell, way = np.nonzero((self._around[waiting] >= 0) & (self._following[self._around[waiting]] < 0))
            rank = np.nan_to_num(self._height[waiting], nan=1e6) - _MOUTH_M * self._mouth[waiting]
            lowest = lowest_per(components(len(waiting), cell, own[cell, way]), rank - 1e7 * self._at_sea[waiting])
            self._climb_from(np.union1d(waiting[lowest], waiting[self._at_sea[waiting]]))
            waiting = waiting[self._following[waiting] < 0]
        following = np.searchsorted(index, self._following[index])
        xyz, mouth = to_space(*self._dem.centres(self.cells[index])), roots(following)
        self._metres[index] = np.linalg.norm(xyz[following] - xyz, axis=1)
        clear = (self._height[index] - self._height[index[mouth]] >= LEAST_FALL_M) | self._at_sea[index]
        self.level[index] = np.bincount(mouth, clear, len(index))[mouth] == 0

    def _read_heights(self, index: Array) -> None:
        """A cell in a void takes the height of the nearest one along its stream."""
        row, column = np.divmod(self.cells[index], self._dem.width)
        self._height[index] = self._dem.sample(column + 0.5, row + 0.5, self._progress)
        front = index[np.isfinite(self._height[index])]
        while len(front):
            cell, source = self._neighbours(front, lambda cells: np.isnan(self._height[cells]))
            self._height[cell], front = self._height[front[source]], cell

    def _climb_from(self, mouths: Array) -> None:
        """Spread upstream from some mouths, and point each cell at the one from which it was reached."""
        self._following[mouths] = mouths
        front, crest = mouths, self._height[mouths]
        while len(front):
            self._progress.check()
            cell, source = self._neighbours(front, lambda cells: self._following[cells] < 0)
            joins = ~(self._height[cell] < crest[source] - CLIMB_M)
            cell, source = cell[joins], source[joins]
            self._following[cell] = front[source]
            front, crest = cell, np.fmax(crest[source], self._height[cell])

    def _neighbours(self, front: Array, is_open: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Each open neighbour of some cells, once, and which of them it touches."""
        around = self._around[front].T
        way, source = np.nonzero((around >= 0) & is_open(around))
        cell, first = np.unique(around[way, source], return_index=True)
        return cell, source[first]
