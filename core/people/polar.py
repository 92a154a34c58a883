"""Polar cells around release points: rings, each cut into sectors of bearing.

A density is moved into them through square grids, one for each band of rings, with cells that grow with the distance.
Every square is shared out among the polar cells that it overlaps, so nobody is lost or counted twice, however small
their village. They are only moved, by less than a square.

Sums are (channel, point, ring, sector). The channels are people, and the area without data in m².
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, chunks, distinct_rows, members, run_starts
from ..base.progress import Progress

#: Points share a grid within so many radii of their band.
_GROUP_RADII = 8
#: A square is shared out by so many dots a side.
_DOTS = 6


class Squares(NamedTuple):
    """A grid in a plane: its south-west corner and the side of a cell in metres. Rows run from south to north."""

    west: float
    south: float
    side: float
    rows: int
    columns: int


#: Gives the mean per m² in each square, as (channel, row, column).
Density = Callable[[Squares], Array]


@dataclass(frozen=True, eq=False)
class Polar:
    """Rings by their outer radii; the first is a disc. Sector 0 is centred on north, and they run clockwise."""

    radii: Array
    sectors: int
    #: The squares within a band's outer radius.
    fineness: int = 32
    #: The innermost band is a disc of at least this radius.
    inner_m: float = 100.0
    #: Whether the first ring is only the hole in a band, and need not be counted.
    hollow: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.radii), self.sectors

    @property
    def areas(self) -> Array:
        """The area of a cell of each ring, as (ring, 1)."""
        return np.pi * np.diff(self.radii**2, prepend=0)[:, None] / self.sectors

    def cell_of(self, east: Array, north: Array) -> Array:
        """The cell of each offset, numbered ring by ring. Beyond the last ring, the numbers run on."""
        sector = np.rint(np.arctan2(east, north) * (self.sectors / (2 * np.pi))).astype(np.intp) % self.sectors
        return np.searchsorted(self.radii**2, east * east + north * north) * self.sectors + sector

    @cached_property
    def bands(self) -> list[tuple[slice, Polar]]:
        """The rings of each band, and those as cells of their own. These are hollow."""
        bands, stop = [], len(self.radii)
        while stop:
            half = self.radii[stop - 1] / 2
            start = int(np.searchsorted(self.radii, 1.001 * half)) if half >= 0.999 * self.inner_m else 0
            hole = self.radii[start - 1] if start else 0.0
            bands.append(
                (slice(start, stop), replace(self, radii=np.append(hole, self.radii[start:stop]), hollow=True))
            )
            stop = start
        return bands

    @cached_property
    def _stencil(self) -> _Stencil:
        return _Stencil(self)

    def sums(self, density: Density, x: Array, y: Array, progress: Progress) -> Array:
        """What a density puts into the cells around each point."""
        sums = np.zeros((2, len(x), *self.shape), np.float32)
        for rings, band in [(slice(1, None), self)] if self.hollow else self.bands:
            stencil, group_m = band._stencil, _GROUP_RADII * band.radii[-1]
            for group in members(distinct_rows(x // group_m, y // group_m)[1]):
                progress.check()
                found = stencil.around(density, x[group], y[group])
                sums[: len(found), group, rings] = found
        return sums


class _Stencil:
    """The area that each square around a release shares with each polar cell of one band."""

    def __init__(self, band: Polar) -> None:
        self._half, self._side = band.fineness, band.radii[-1] / band.fineness
        self._shape = len(band.radii) - 1, band.sectors
        width = 2 * self._half + 1
        dots = ((np.arange(width * _DOTS) + 0.5) / _DOTS - width / 2) * self._side
        square = np.arange(width * _DOTS) // _DOTS
        cell = band.cell_of(dots[None, :], dots[:, None]).ravel() - band.sectors
        square = (square[:, None] * width + square).ravel()
        inside = (cell >= 0) & (cell < np.prod(self._shape))
        # A cell that is too small to hold a dot takes the square of its middle.
        empty = np.setdiff1d(np.arange(np.prod(self._shape)), cell[inside])
        ring, sector = np.divmod(empty, band.sectors)
        distance, bearing = (band.radii[ring] + band.radii[ring + 1]) / 2, sector * 2 * np.pi / band.sectors
        row, column = np.rint(distance * np.array([np.cos(bearing), np.sin(bearing)]) / self._side) + self._half
        cell, square = np.append(cell[inside], empty), np.append(square[inside], row * width + column).astype(np.intp)

        pairs, counts = np.unique(cell * width**2 + square, return_counts=True)
        cell, square = np.divmod(pairs, width**2)
        self._rows, self._columns = np.divmod(square, width)
        self._starts = np.flatnonzero(run_starts(cell))
        area = band.areas[1 + cell // band.sectors, 0]
        self._areas = (area * counts / np.bincount(cell, counts)[cell]).astype(np.float32)

    def around(self, density: Density, x: Array, y: Array) -> Array:
        """The sums around points that lie close together. A last channel of zeros is left off."""
        # Each point moves to the middle of a square. Laid through their mean, the grid moves them to no one side.
        column, row = np.rint((x - x.mean()) / self._side), np.rint((y - y.mean()) / self._side)
        west, south = x.mean() + (column.min() - self._half - 0.5) * self._side, y.mean()
        south += (row.min() - self._half - 0.5) * self._side
        column, row = (column - column.min()).astype(np.intp), (row - row.min()).astype(np.intp)
        squares = Squares(west, south, self._side, row.max() + 2 * self._half + 1, column.max() + 2 * self._half + 1)
        grids = density(squares).reshape(2, -1).astype(np.float32)
        grids = grids if grids[1].any() else grids[:1]

        corners, own = np.unique(row * squares.columns + column, return_inverse=True)
        offsets = self._rows * squares.columns + self._columns
        sums = np.zeros((len(grids), len(corners), len(self._starts)), np.float32)
        for channel, grid in enumerate(grids):
            if grid.min() == grid.max():
                sums[channel] = grid[0] * np.add.reduceat(self._areas, self._starts)
                continue
            for part in chunks(len(corners), 16):
                shared = grid.take(corners[part, None] + offsets) * self._areas
                sums[channel, part] = np.add.reduceat(shared, self._starts, axis=1)
        return sums[:, own].reshape(len(grids), len(x), *self._shape)
