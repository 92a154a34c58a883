"""Following many spills at once. Paths that meet stay together, so each cell is kept once, as a node of a forest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array, join_columns, lowest_per, ranges
from ..base.progress import Progress
from .forest import circle_cuts, roots, sums_to_root
from .waters import find

#: The next cell from each of some cells, and the metres to it. Where a path ends, that is the cell itself.
Step = Callable[[Array], tuple[Array, Array]]
#: In place of the next cell: the spill stays where it is for this step.
WAITS = -1
#: Spills are followed so many at a time. Neighbours share most of their ground.
_BATCH = 10_000


@dataclass(frozen=True)
class Trails:
    """The sorted cells that spills pass, with the node that follows each and the metres to it."""

    cells: Array
    following: Array
    metres: Array
    #: The roots at which a path came back on itself.
    circles: Array

    @classmethod
    def follow(
        cls, starts: Array, reach: Array, step: Step, progress: Progress, rest: Callable[[], None] = lambda: None
    ) -> Trails:
        """From some cells, each for so many metres. `rest` is called after each batch."""
        passed = [(starts[:0], starts[:0], reach[:0])]
        for first in range(0, len(starts), _BATCH):
            part = progress.part(first / len(starts), min(1, (first + _BATCH) / len(starts)))
            passed.append(_walk(starts[first : first + _BATCH], reach[first : first + _BATCH], step, part))
            rest()
        cells, ahead, metres = join_columns(passed)
        nodes = np.union1d(cells, ahead)
        following, lengths = np.arange(len(nodes)), np.zeros(len(nodes))
        own = np.searchsorted(nodes, cells)
        following[own], lengths[own] = np.searchsorted(nodes, ahead), metres
        cuts = circle_cuts(following)
        following[cuts] = cuts
        return cls(nodes, following, lengths, cuts)

    @cached_property
    def root(self) -> Array:
        return roots(self.following)

    @cached_property
    def to_root(self) -> Array:
        """In metres."""
        return sums_to_root(self.following, self.metres)

    def first(self, marked: Array, start: Array) -> tuple[Array, Array]:
        """The first marked node from each start on, or else its root, and the metres to it."""
        node = roots(np.where(marked, np.arange(len(marked)), self.following))[start]
        return node, self.to_root[start] - self.to_root[node]

    def meetings(self, start: Array, reach: Array, node: Array, item: Array) -> tuple[Array, Array, Array]:
        """Which start meets which item within its reach, and after how many metres. Items lie at nodes."""
        order = np.argsort(node, kind="stable")
        node, item, size = node[order], item[order], item.max(initial=0) + 1
        # A spill need only stop where it can meet an item that the node before did not have.
        keys = np.sort(node * size + item)
        shared = np.bincount(node, find(self.following[node] * size + item, keys) >= 0, len(self.cells))
        counts = np.bincount(node, minlength=len(self.cells))
        stops = np.zeros(len(self.cells), bool)
        stops[self.following[counts[self.following] > shared]] = True
        onward = roots(np.where(stops, np.arange(len(stops)), self.following))[self.following]
        spill, at, found = np.arange(len(start)), start, [(start[:0], item[:0], reach[:0])]
        while len(spill):
            metres = self.to_root[start[spill]] - self.to_root[at]
            within = metres <= reach[spill]
            spill, at, metres = spill[within], at[within], metres[within]
            met = item[ranges(np.searchsorted(node, at), counts[at])]
            found.append((spill.repeat(counts[at]), met, metres.repeat(counts[at])))
            spill, at = spill[onward[at] != at], onward[at][onward[at] != at]
        spill, met, metres = join_columns(found)
        soonest = lowest_per(spill * size + met, metres)
        return spill[soonest], met[soonest], metres[soonest]

    def routes(self, start: Array, reach: Array) -> tuple[Array, Array, Array]:
        """Spill, node and metres so far of every node of some paths, in order, to the first at or past their reach."""
        spill, at, found = np.arange(len(start)), start, [(start[:0], start[:0], reach[:0])]
        while len(spill):
            metres = self.to_root[start[spill]] - self.to_root[at]
            found.append((spill, at, metres))
            goes_on = (metres < reach[spill]) & (self.following[at] != at)
            spill, at = spill[goes_on], self.following[at[goes_on]]
        spill, at, metres = join_columns(found)
        order = np.argsort(spill, kind="stable")
        return spill[order], at[order], metres[order]


def _walk(cells: Array, left: Array, step: Step, progress: Progress) -> tuple[Array, Array, Array]:
    """Every cell passed, the next one, and the metres between. Of spills that meet, the one with most left goes on."""
    passed: list[tuple[Array, ...]] = []
    longest, whole, steps, mark = max(left.max(), 1e-9), max(left.sum(), 1e-9), 0, cells
    while len(cells):
        progress.set(max(0.0, 1 - (left.max() / longest + left.sum() / whole) / 2))
        ahead, metres = step(cells)
        moves = ahead != WAITS
        passed.append((cells[moves], ahead[moves], metres[moves]))
        steps += 1
        if steps % 64 == 0:
            passed = [_once(passed)]
        # A spill that is back at the cell it marked, at the last power of two, is going in a circle.
        goes_on = np.flatnonzero((ahead != cells) & (ahead != mark) & (left >= metres))
        ahead = np.where(moves, ahead, cells)
        goes_on = goes_on[lowest_per(ahead[goes_on], (metres - left)[goes_on])]
        cells, left = ahead[goes_on], (left - metres)[goes_on]
        mark = mark[goes_on] if steps & (steps - 1) else cells
    return _once(passed)


def _once(passed: list[tuple[Array, ...]]) -> tuple[Array, Array, Array]:
    cells, ahead, metres = join_columns(passed)
    cells, first = np.unique(cells, return_index=True)
    return cells, ahead[first], metres[first]
