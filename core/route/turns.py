"""The ways through a network that turn off at a branch, so that a window can follow any of them.

Chains are cut into links wherever another line ends on them. Link i has the ends 2i and 2i + 1, and a way is
the list of ends by which it enters its links.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, join_columns, lowest_per, run_starts
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.grid import close_pairs
from ..geo.lines import Lines
from ..geo.tiles import PIECE_M, TILE_M, tiles_of
from .joining import TOUCH_M, end_vertices, headings

#: So many ways from one start are followed whatever they pass. After that, as among the loops of a station, only
#: the shortest way into each link goes on.
_ALL_WAYS = 48
#: Lines that leave a point with a larger cosine between them lie on top of each other.
_SAME_WAY = 0.999


class Legs(NamedTuple):
    """Parts of chains, in the order in which they are travelled. `counts` consecutive ones make a path."""

    chain: Array
    low: Array
    high: Array
    flipped: Array
    counts: Array
    #: Of each path: the length after which it is back at the same place, or infinity.
    lap: Array
    #: As (path, first or last): whether the pipe itself ends there.
    dead_end: Array


def ends_on_chains(chains: Lines, tolerance: float) -> tuple[Array, Array, Array]:
    """Each end that lies on another chain, or further along its own: the end, the chain, and the distance along it."""
    xyz, (pieces, chain, offset) = chains.xyz[end_vertices(chains)], chains.pieces(PIECE_M)
    found = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))]
    for tile in tiles_of(pieces):
        near = np.flatnonzero(np.abs(xyz - tile.plane.origin).max(axis=1) < 2 * TILE_M)
        (x, y), flat = tile.plane.project(xyz[near]), tile.flat()
        boxes = shapely.box(x - tolerance, y - tolerance, x + tolerance, y + tolerance)
        point, line = shapely.STRtree(flat.shapes).query(boxes)
        share = shapely.line_locate_point(flat.shapes[line], shapely.points(x[point], y[point]), normalized=True)
        piece = tile.rows[line]
        along = offset[piece] + share * flat.lengths[line]
        found.append((near[point], chain[piece], along, flat.distance(line, x[point], y[point])))
    end, chain, along, apart = join_columns(found)
    at_itself = (chain == end // 2) & (np.abs(along - chains.lengths[chain] * (end % 2)) <= 2 * tolerance)
    on = np.flatnonzero((apart <= tolerance) & ~at_itself)
    on = on[lowest_per(end[on] * len(chains) + chain[on], apart[on])]
    return end[on], chain[on], along[on]


class Network:
    """Links and the turns between them. Only chains of one label meet; `partner` pairs the chains' ends."""

    def __init__(self, chains: Lines, labels: Array, partner: Array, tolerance: float) -> None:
        tolerance = max(tolerance, TOUCH_M)
        end, chain, along = ends_on_chains(chains, tolerance)
        own = (labels[end // 2] == labels[chain]) & (np.minimum(along, chains.lengths[chain] - along) > tolerance)
        chain, low = np.append(np.arange(len(chains)), chain[own]), np.append(np.zeros(len(chains)), along[own])
        order = np.lexsort((low, chain))
        order = order[run_starts(chain[order]) | (np.diff(low[order], prepend=0) > TOUCH_M)]
        self._chain, self._low = chain[order], low[order]
        first = run_starts(self._chain)
        last = np.roll(first, -1)
        self._high = np.where(last, chains.lengths[self._chain], np.roll(self._low, -1))
        self._length = (self._high - self._low).tolist()

        # The end that each end leads on to without a turn: within its chain, or by its chain's partner.
        straight = np.arange(2 * len(order)) + np.tile([-1, 1], len(order))
        outer = np.column_stack([2 * np.flatnonzero(first), 2 * np.flatnonzero(last) + 1]).ravel()
        straight[outer] = np.where(partner >= 0, outer[partner], -1)
        self._straight = straight.tolist()

        links = chains.cut(self._chain, self._low, self._high)
        heading, label = headings(links), labels[self._chain].repeat(2)
        i, j, _ = close_pairs(links.xyz[end_vertices(links)], tolerance + TOUCH_M)
        turn = (label[i] == label[j]) & ((heading[i] * heading[j]).sum(axis=1) < _SAME_WAY) & (i // 2 != j // 2)
        self._onward = [{other} - {-1} for other in self._straight]
        for a, b in zip(i[turn].tolist(), j[turn].tolist()):
            self._onward[a].add(b)
            self._onward[b].add(a)
        self._links, self._dead = links, np.array([not others for others in self._onward])
        #: Of each end of the chains: whether nothing goes on from it.
        self.dead_ends = self._dead[outer]
        #: The links past which some ways were not followed.
        self._tangled: set[int] = set()

    def _ways_from(self, start: int, window: float) -> Iterator[tuple[int, ...]]:
        """The ways that run a window's length past a link, or as far as they can. Only that link may come twice."""
        entered: set[int] = set()
        waiting: list[tuple[float, tuple[int, ...]]] = [(0.0, (start,))]
        followed = 0
        while waiting:
            length, way = heapq.heappop(waiting)
            end, used = way[-1], {end // 2 for end in way}
            onward = [other for other in self._onward[end ^ 1] if other // 2 not in used or other == start]
            if length >= window or (end == start and len(way) > 1):
                yield way
            elif not onward:
                # A short way that can go on behind its start is part of a longer one.
                if length + self._length[start // 2] >= window or {e // 2 for e in self._onward[start]} <= used:
                    yield way
            elif end in entered and followed >= _ALL_WAYS:
                self._tangled.add(end // 2)
            else:
                entered.add(end)
                followed += 1
                for other in onward:
                    heapq.heappush(waiting, (length + self._length[other // 2], (*way, other)))

    def list_tangles(self, layer: Layer, issues: Issues) -> None:
        """List the places where `turning_ways` has left out detours, once for each few kilometres."""
        vertex = self._links.offsets[sorted(self._tangled)]
        for own in vertex[np.unique(self._links.xyz[vertex] // 3000, axis=0, return_index=True)[1]].tolist():
            message = "The lines form many loops here. Windows take the shortest ways through them, not every detour."
            issues.add("many loops", message, layer, at=(self._links.lon[own], self._links.lat[own]))

    def turning_ways(self, window: float) -> Legs:
        """Paths that hold every window of a length that makes a turn."""
        ways = set()
        for start in range(len(self._straight)):
            for way in self._ways_from(start, window):
                if any(self._straight[a ^ 1] != b for a, b in zip(way, way[1:])):
                    ways.add(min(way, tuple(end ^ 1 for end in reversed(way))))
        ordered = sorted(ways)
        ends = np.array([end for way in ordered for end in way], np.intp)
        counts = np.array([len(way) for way in ordered], np.intp)
        link, flipped = ends // 2, ends % 2 == 1
        low, high = self._low[link], self._high[link]
        # Of its first and last link, a way needs only the window's length that is next to the rest.
        last = counts.cumsum() - 1
        first = last - counts + 1
        dead_end = self._dead[np.column_stack([ends[first], ends[last] ^ 1])]
        dead_end &= (high - low)[np.column_stack([first, last])] <= window
        for outer, at_low in ((first, flipped), (last, ~flipped)):
            keeps_low, keeps_high = outer[at_low[outer]], outer[~at_low[outer]]
            high[keeps_low] = np.minimum(high[keeps_low], low[keeps_low] + window)
            low[keeps_high] = np.maximum(low[keeps_high], high[keeps_high] - window)
        laps = [sum(self._length[end // 2] for end in way[1:]) if way[0] == way[-1] else np.inf for way in ordered]
        return Legs(self._chain[link], low, high, flipped, counts, np.array(laps), dead_end)
