"""The way down from any cell of a DEM. Ground is read a block at a time, when a spill first gets there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, members
from ..base.progress import Progress
from .filling import ACROSS, DOWN, NOWHERE, beside, ways_down
from .heights import Dem
from .trails import WAITS

#: The cells along a block's side, and those around it that are read to see where its pits spill.
BLOCK, MARGIN = 512, 96
#: Blocks are read so many at a time, on threads. So many, of 256 kB each, are kept for the next batch of spills.
_TOGETHER, _KEPT = 4, 200


class Terrain:
    """`sinks` are the sorted cells of water, at which a path ends and a pit drains. `scale` enlarges the blocks."""

    def __init__(self, dem: Dem, sinks: Array, progress: Progress, scale: int = 1) -> None:
        self._dem, self._sinks, self._size, self._margin = dem, sinks, BLOCK * scale, MARGIN * scale**2
        self._progress = replace(progress, report=lambda share: None)
        self._blocks: dict[int, tuple[Array, Array]] = {}

    def block_of(self, cells: Array) -> Array:
        """The number of the block that holds each cell."""
        row, column = np.divmod(cells, self._dem.width)
        return row // self._size * self._dem.width + column // self._size

    def blocks_around(self, cells: Array) -> Array:
        """The blocks that hold some cells, and those next to them."""
        return self.block_of(cells)[:, None] + np.append(DOWN * self._dem.width + ACROSS, 0)

    def step(self, cells: Array) -> tuple[Array, Array]:
        """The next cell and the metres to it. A cell of water, or by a void or the DEM's edge, leads to itself.

        A spill that enters new ground `WAITS` until enough blocks are wanted to keep the threads busy, or all wait.
        """
        row, column = np.divmod(cells, self._dem.width)
        block = self.block_of(cells)
        groups = {int(block[group[0]]): group for group in members(block)}
        new = [key for key in groups if key not in self._blocks]
        if len(new) >= min(_TOGETHER, len(groups)):
            self._blocks.update(zip(new, self._progress.map(self._read, new[:_TOGETHER])))
        ahead, metres = np.full(len(cells), WAITS), np.zeros(len(cells))
        shifts = np.append(DOWN * self._dem.width + ACROSS, 0)
        for key in groups.keys() & self._blocks.keys():
            group, (all_ways, steps) = groups[key], self._blocks[key]
            ways = all_ways[row[group] % self._size, column[group] % self._size]
            ahead[group], metres[group] = cells[group] + shifts[ways], steps[ways]
        return ahead, metres

    def rest(self) -> None:
        """Between batches of spills: forget the ground, if there is much of it."""
        if len(self._blocks) > _KEPT:
            self._blocks.clear()

    def _read(self, block: int) -> tuple[Array, Array]:
        """A block's ways, and the length of each way there."""
        dem, (row, column) = self._dem, (self._size * i for i in divmod(block, self._dem.width))
        top, left = max(row - self._margin, 0), max(column - self._margin, 0)
        bottom, right = (
            min(at + self._size + self._margin, end) for at, end in ((row, dem.height), (column, dem.width))
        )
        heights = dem.window(left, top, right - left, bottom - top).astype(np.float32)
        outlets = beside(np.isnan(heights))
        first, last = np.searchsorted(self._sinks, [top * dem.width, bottom * dem.width])
        wet_row, wet_column = np.divmod(self._sinks[first:last], dem.width)
        within = (wet_column >= left) & (wet_column < right)
        outlets[wet_row[within] - top, wet_column[within] - left] = True
        steps = dem.steps((left + right) / 2, (top + bottom) / 2, ACROSS, DOWN).round(4)
        ways = np.where(outlets, NOWHERE, ways_down(heights, outlets, steps)).astype(np.int8)
        return ways[row - top :, column - left :][: self._size, : self._size].copy(), np.append(steps, 0)
