"""Paths for sliding windows: chains joined across route borders and straight through branches."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, expand, offsets_of, run_starts
from ..layer import Layer
from .intervals import TOUCH_M, Intervals
from .joining import meet, straight_through, walk
from .lines import Lines
from .routes import Routes

_EDGE_M = 250.0


class Paths:
    """Routes as long paths. A position is a distance on the scale of `lines.along`.

    A ring is laid out three times and read in its middle lap, so that windows cross its seam.
    """

    def __init__(self, routes: Routes) -> None:
        self.routes, chains = routes, routes.chains
        partner = straight_through(chains, *meet(chains, routes.copies, routes.tolerance))
        paths = walk(partner, chains.lengths)
        heads = offsets_of(paths.counts)[:-1]
        laps = np.where(partner[2 * paths.order[heads] + paths.flipped[heads]] >= 0, 3, 1)
        path, rank = expand(paths.counts * laps)
        item = heads[path] + rank % paths.counts[path]
        self._chain, self._flipped = paths.order[item], paths.flipped[item]
        self._read = rank // paths.counts[path] == laps[path] // 2
        self.lines = chains.chained(self._chain, self._flipped, paths.counts * laps)
        vertices = offsets_of(chains.sizes[self._chain])
        self._items = Intervals(self.lines.along[vertices[:-1]], self.lines.along[vertices[1:] - 1])
        #: The whole of each path.
        self.spans = Intervals(self.lines.starts, self.lines.starts + self.lines.lengths)
        #: The paths as straight pieces, each within one source feature: as lines, and as intervals.
        self.edge_lines, path, start = self.lines.straight_pieces(_EDGE_M)
        start = start + self.spans.start[path]
        self.edges = Intervals(start, start + self.edge_lines.lengths)

    def path_at(self, at: Array) -> Array:
        """The path of each position."""
        return np.searchsorted(self.spans.start, at + 0.5) - 1

    def locate(self, at: Array) -> tuple[Array, Array, Array]:
        """The chain and the distance along it of each position, and whether it is in the lap that is read."""
        item = np.maximum(np.searchsorted(self._items.start, at, "right") - 1, 0)
        return self._chain[item], self._on_chain(item, at), self._read[item]

    def _on_chain(self, item: Array, at: Array) -> Array:
        along = np.where(self._flipped[item], self._items.end[item] - at, at - self._items.start[item])
        return np.clip(along, 0, self.routes.chains.lengths[self._chain[item]])

    def rows_at(self, at: Array) -> Array:
        """The source feature at each position."""
        chain, along, _ = self.locate(at)
        return self.routes.run_row[self.routes.run_at(chain, along)]

    def cut(self, intervals: Intervals) -> Lines:
        """Intervals as lines."""
        path = self.path_at(intervals.start)
        return self.lines.cut(path, intervals.start - self.lines.starts[path], intervals.end - self.lines.starts[path])

    def steps(self, length: float) -> Intervals:
        """Each path in equal steps of at most a length: the same ones from either end."""
        counts = np.ceil(self.lines.lengths / length - 1e-6).clip(1)
        path, rank = expand(counts)
        step = (self.lines.lengths / counts)[path]
        return Intervals(self.spans.start[path] + rank * step, self.spans.start[path] + (rank + 1) * step)

    def painted(self, sets: Sequence[Intervals]) -> tuple[Intervals, Array]:
        """The paths cut wherever a set starts or ends, and which sets hold each piece, as (set, piece)."""
        marks = np.unique(np.concatenate([end for intervals in sets for end in intervals] + [np.array([-1.0, np.inf])]))
        marks = marks[np.diff(marks, prepend=-np.inf) > TOUCH_M]
        inner = Intervals(self.spans.start + TOUCH_M, self.spans.end - TOUCH_M).merged()
        marks = np.sort(np.concatenate([marks[inner.holds(marks)], *self.spans]))
        real = ~np.isin(marks[:-1], self.spans.end)
        pieces = Intervals(marks[:-1][real], marks[1:][real])
        return pieces, np.array([intervals.holds((pieces.start + pieces.end) / 2) for intervals in sets])

    def runs(self, pieces: Intervals, *keys: Array) -> tuple[Intervals, Array]:
        """Consecutive pieces with the same keys as one, and the first piece of each."""
        first = run_starts(self.path_at(pieces.start), *keys)
        return Intervals(pieces.start[first], pieces.end[np.roll(first, -1)]), np.flatnonzero(first)

    def stretches(self, name: str, intervals: Intervals) -> tuple[Layer, Array]:
        """Intervals as a layer in route and chainage order, and the interval that each row comes from."""
        parts, own, item = intervals.within(self._items)
        keep = self._read[item] & (parts.end - parts.start > 1e-4)
        own, item = own[keep], item[keep]
        start, end = np.sort([self._on_chain(item, at[keep]) for at in parts], axis=0)
        order = np.lexsort((start, self._chain[item]))
        return self.routes.stretches(name, self._chain[item][order], start[order], end[order]), own[order]
