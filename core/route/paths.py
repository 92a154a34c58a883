"""Paths for sliding windows: chains joined across route borders, around rings and through branches."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..base.arrays import Array, expand, join_columns, offsets_of, run_starts
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.intervals import TOUCH_M, Intervals
from ..geo.lines import Lines
from .joining import meet, straight_through, walk
from .routes import Routes
from .turns import Legs, Network

_EDGE_M = 250.0


def _straight_ways(chains: Lines, partner: Array, dead_ends: Array) -> tuple[Legs, Array]:
    """Every chain in one path, and which legs are read. A ring has three laps, and its middle one is read."""
    paths = walk(partner, chains.lengths)
    heads = offsets_of(paths.counts)[:-1]
    ring = partner[2 * paths.order[heads] + paths.flipped[heads]] >= 0
    laps = np.where(ring, 3, 1)
    path, rank = expand(paths.counts * laps)
    item = heads[path] + rank % paths.counts[path]
    chain, lap = paths.order[item], np.where(ring, np.add.reduceat(chains.lengths[paths.order], heads), np.inf)
    entry = 2 * paths.order + paths.flipped
    dead_end = dead_ends[np.column_stack([entry[heads], entry[heads + paths.counts - 1] ^ 1])]
    low, high = np.zeros(len(chain)), chains.lengths[chain]
    legs = Legs(chain, low, high, paths.flipped[item], paths.counts * laps, lap, dead_end)
    return legs, rank // paths.counts[path] == laps[path] // 2


class Paths:
    """Routes as long paths. A position is a distance on the scale of `lines.along`.

    The first paths run straight through branches, and hold each piece of pipe once in a leg that is *read*.
    With a `window`, further paths hold every stretch of that length that turns off at a branch.
    """

    def __init__(self, routes: Routes, issues: Issues, window: float = 0.0) -> None:
        self.routes, chains = routes, routes.chains
        partner = straight_through(chains, *meet(chains, routes.copies, routes.tolerance))
        network = Network(chains, routes.copies, partner, routes.tolerance) if window else None
        legs, read = _straight_ways(chains, partner, partner < 0 if network is None else network.dead_ends)
        straight = len(legs.counts)
        if network is not None:
            legs = Legs(*join_columns([legs, network.turning_ways(window)]))
            network.list_tangles(routes.layer, issues)
        self._legs, self._read = legs, np.pad(read, (0, len(legs.chain) - len(read)))
        parts = chains.cut(legs.chain, legs.low, legs.high)
        self.lines = parts.chained(np.arange(len(parts)), legs.flipped, legs.counts)
        vertices = offsets_of(parts.sizes)
        self._places = Intervals(self.lines.along[vertices[:-1]], self.lines.along[vertices[1:] - 1])
        #: The whole of each path.
        self.spans = Intervals(self.lines.starts, self.lines.starts + self.lines.lengths)
        #: As (path, first or last): whether the pipe itself ends there.
        self.dead_end = legs.dead_end
        #: The paths that are shorter than a window, and lie within one of a path that turns.
        self.partial = (self.lines.lengths < window) & np.isinf(legs.lap) & ~legs.dead_end.all(axis=1)
        self.partial[straight:] = False

    @cached_property
    def _pieces(self) -> tuple[Lines, Array, Array]:
        return self.lines.straight_pieces(_EDGE_M)

    @property
    def edge_lines(self) -> Lines:
        """The paths as straight pieces, each within one source feature."""
        return self._pieces[0]

    @cached_property
    def edges(self) -> Intervals:
        """The positions of `edge_lines`."""
        lines, path, start = self._pieces
        start = start + self.spans.start[path]
        return Intervals(start, start + lines.lengths)

    def path_at(self, at: Array) -> Array:
        """The path of each position."""
        return np.searchsorted(self.spans.start, at + 0.5) - 1

    def locate(self, at: Array) -> tuple[Array, Array, Array]:
        """The chain and the distance along it of each position, and whether it is read."""
        leg = np.maximum(np.searchsorted(self._places.start, at, "right") - 1, 0)
        return self._legs.chain[leg], self._on_chain(leg, at), self._read[leg]

    def _on_chain(self, leg: Array, at: Array) -> Array:
        low, high, gone = self._legs.low[leg], self._legs.high[leg], at - self._places.start[leg]
        return np.clip(np.where(self._legs.flipped[leg], high - gone, low + gone), low, high)

    def rows_at(self, at: Array) -> Array:
        """The source feature at each position."""
        chain, along, _ = self.locate(at)
        return self.routes.run_row[self.routes.run_at(chain, along)]

    def cut(self, intervals: Intervals) -> Lines:
        """Intervals as lines."""
        path = self.path_at(intervals.start)
        return self.lines.cut(path, intervals.start - self.lines.starts[path], intervals.end - self.lines.starts[path])

    def steps(self, length: float) -> Intervals:
        """Each path in equal steps of at most a length."""
        return self.spans.divided(length)[0]

    def window_lengths(self, window: float) -> Array:
        """The length of a window on each path: no more than the path, and no more than one lap of a loop."""
        return np.minimum(np.minimum(self.lines.lengths, self._legs.lap), window)

    def windows(self, window: float, spacing: float) -> Intervals:
        """Windows in order, from one end of each path to the other and at most `spacing` apart."""
        length = self.window_lengths(window)
        room = self.lines.lengths - length
        moves = np.ceil(room / spacing - 1e-6)
        path, rank = expand(moves + 1)
        start = self.spans.start[path] + rank * (room / np.maximum(moves, 1))[path]
        return Intervals(start, start + length[path])

    def _on_legs(self, intervals: Intervals) -> tuple[Array, Array, Array, Array]:
        """The parts of some intervals on each leg: the interval, the leg, and both ends along the leg's chain."""
        parts, own, leg = intervals.within(self._places)
        keep = parts.end - parts.start > 1e-4
        low, high = np.sort([self._on_chain(leg[keep], at[keep]) for at in parts], axis=0)
        return own[keep], leg[keep], low, high

    def pipe_of(self, intervals: Intervals) -> tuple[Intervals, Array]:
        """The pipe under some intervals, on the scale of `routes.chains.along`, and each part's interval."""
        own, leg, low, high = self._on_legs(intervals)
        base = self.routes.chains.starts[self._legs.chain[leg]]
        return Intervals(base + low, base + high), own

    def places_of(self, pipe: Intervals) -> tuple[Intervals, Array]:
        """The reverse of `pipe_of` for ascending pieces of pipe: in order, wherever a path passes over one."""
        legs, base = self._legs, self.routes.chains.starts[self._legs.chain]
        parts, leg, piece = Intervals(base + legs.low, base + legs.high).within(pipe)
        gone = np.where(legs.flipped[leg], (base + legs.high)[leg] - parts.end, parts.start - (base + legs.low)[leg])
        start, length = self._places.start[leg] + gone, parts.end - parts.start
        order = np.flatnonzero(length > 1e-4)
        order = order[np.argsort(start[order], kind="stable")]
        return Intervals(start[order], (start + length)[order]), piece[order]

    def everywhere(self, intervals: Intervals) -> Intervals:
        """The pipe under some intervals, on every path that passes over it."""
        return self.places_of(self.pipe_of(intervals)[0].merged())[0].merged()

    def copies(self, intervals: Intervals) -> tuple[Intervals, Array]:
        """Every place of the pipe under some intervals that share none, and the interval that each repeats."""
        pipe, own = self.pipe_of(intervals)
        order = np.argsort(pipe.start)
        places, piece = self.places_of(pipe.take(order))
        return places, own[order][piece]

    def painted(self, sets: Sequence[Intervals]) -> tuple[Intervals, Array]:
        """The paths cut wherever a set starts or ends, and which sets hold each piece, as (set, piece)."""
        marks = np.unique(np.concatenate([end for intervals in sets for end in intervals] + [np.array([-1.0, np.inf])]))
        marks = marks[np.diff(marks, prepend=-np.inf) > TOUCH_M]
        inner = Intervals(self.spans.start + TOUCH_M, self.spans.end - TOUCH_M).merged()
        marks = np.sort(np.concatenate([marks[inner.holds(marks)], *self.spans]))
        real = ~np.isin(marks[:-1], self.spans.end)
        pieces = Intervals(marks[:-1][real], marks[1:][real])
        return pieces, np.array([intervals.holds(pieces.middles) for intervals in sets])

    def runs(self, pieces: Intervals, *keys: Array) -> tuple[Intervals, Array]:
        """Consecutive pieces with the same keys as one, and the first piece of each."""
        first = run_starts(self.path_at(pieces.start), *keys)
        return Intervals(pieces.start[first], pieces.end[np.roll(first, -1)]), np.flatnonzero(first)

    def read_parts(self, intervals: Intervals) -> tuple[Intervals, Array]:
        """The parts of some intervals that are read, in route and chainage order, and each one's interval."""
        parts, own, _ = intervals.within(self._places.take(self._read))
        keep = np.flatnonzero(parts.end - parts.start > 1e-4)
        chain, along, _ = self.locate(parts.middles[keep])
        keep = keep[np.lexsort((along, chain))]
        return parts.take(keep), own[keep]

    def stretches(self, name: str, intervals: Intervals) -> Layer:
        """The pipe under some intervals as a layer, in route and chainage order."""
        return pipe_layer(self.routes, name, self.pipe_of(intervals)[0].merged())


def pipe_layer(routes: Routes, name: str, pipe: Intervals) -> Layer:
    """Pieces of pipe on the scale of `routes.chains.along` as a layer, with a row for each."""
    chain = np.searchsorted(routes.chains.starts, pipe.start + 0.5) - 1
    start, end = (np.clip(at - routes.chains.starts[chain], 0, routes.chains.lengths[chain]) for at in pipe)
    return routes.stretches(name, chain, start, end)
