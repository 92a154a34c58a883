"""Questions about stretches of a height profile, each answered in log n array steps for any number of stretches."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array


def _running(values: Array) -> Array:
    return np.append(0, np.cumsum(values))


class Peaks:
    """The highest value in every stretch whose length is a power of two."""

    def __init__(self, values: Array) -> None:
        self._count = len(values)
        tables, span = [np.append(values, np.inf)], 1
        while span <= len(values):
            tables.append(np.maximum(tables[-1], np.append(tables[-1][span:], np.full(span, np.inf))))
            span *= 2
        self._tables = np.array(tables)

    def first_above(self, start: Array, level: Array) -> Array:
        """The first index from `start` on whose value is above a level; the count if there is none."""
        at = start.copy()
        for power in reversed(range(len(self._tables))):
            at = np.minimum(at + (self._tables[power][at] <= level) * 2**power, self._count)
        return at

    def highest(self, start: Array, end: Array) -> Array:
        """The highest value from `start` to `end`, both included."""
        power = np.log2(end - start + 1).astype(int)
        return np.maximum(self._tables[power, start], self._tables[power, end + 1 - 2**power])


class VolumeAbove:
    """The volume of the pipe between two stations that lies at or above a level.

    A sloping piece holds slope × (top - level) above a level, less slope × (bottom - level) once the level is below
    it too. So each piece makes two terms, which count from their height down. A wavelet matrix sums the terms of a
    stretch whose height has at least some rank: it sorts them by one bit of their rank after another.
    """

    def __init__(self, heights: Array, volumes: Array) -> None:
        top, bottom = np.maximum(heights[:-1], heights[1:]), np.minimum(heights[:-1], heights[1:])
        level = top == bottom
        slope = np.where(level, 0, volumes / np.where(level, 1, top - bottom))
        slopes = np.column_stack([slope, -slope]).ravel()
        constants = np.column_stack([slope * top + level * volumes, -slope * bottom]).ravel()
        self._heights, rank = np.unique(np.column_stack([top, bottom]).ravel(), return_inverse=True)
        #: For each bit: the running count, slopes and constants of the terms that have it set.
        self._bits: list[tuple[int, Array, Array, Array]] = []
        rank = rank + 1
        for bit in reversed(range(len(self._heights).bit_length())):
            high = (rank >> bit) & 1
            self._bits.append((bit, _running(high), _running(slopes * high), _running(constants * high)))
            order = np.argsort(high.astype(bool), kind="stable")
            rank, slopes, constants = rank[order], slopes[order], constants[order]

    def __call__(self, start: Array, end: Array, level: Array) -> Array:
        below = np.searchsorted(self._heights, level)
        start, end, total = 2 * start, 2 * end, np.zeros(len(start))
        for bit, highs, slopes, constants in self._bits:
            high, lows = ((below >> bit) & 1).astype(bool), len(highs) - 1 - highs[-1]
            total += np.where(high, 0, constants[end] - constants[start] - level * (slopes[end] - slopes[start]))
            start, end = (np.where(high, lows + highs[at], at - highs[at]) for at in (start, end))
        return np.maximum(total, 0)
