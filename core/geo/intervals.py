"""Sets of intervals on one axis."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, expand, highest_in, run_starts, running_highest

#: Intervals this close touch. It absorbs the difference between the planes of two tiles.
TOUCH_M = 0.02


class Intervals(NamedTuple):
    """Closed intervals, in any order unless they come from `merged`."""

    start: Array
    end: Array

    @property
    def lengths(self) -> Array:
        return self.end - self.start

    @property
    def middles(self) -> Array:
        return (self.start + self.end) / 2

    def take(self, rows: Array) -> Intervals:
        """The given intervals."""
        return Intervals(self.start[rows], self.end[rows])

    def divided(self, longest: float) -> tuple[Intervals, Array]:
        """Each interval in equal parts, the same ones from either end; and each part's interval."""
        counts = np.ceil(self.lengths / longest - 1e-6).clip(1)
        own, rank = expand(counts)
        step = (self.lengths / counts)[own]
        return Intervals(self.start[own] + rank * step, self.start[own] + (rank + 1) * step), own

    def merged(self) -> Intervals:
        """The same ground as ascending intervals that do not touch."""
        return merged_by(np.zeros(len(self.start), np.intp), self)[1]

    def plus(self, *others: Intervals) -> Intervals:
        """The union."""
        return Intervals(*map(np.concatenate, zip(self, *others))).merged()

    def holds(self, at: Array) -> Array:
        """Which positions lie in these merged intervals."""
        return np.searchsorted(self.start, at, "right") > np.searchsorted(self.end, at)

    def within(self, other: Intervals) -> tuple[Intervals, Array, Array]:
        """The parts inside ascending `other` intervals, with the row that each has in both."""
        first = np.searchsorted(other.end, self.start)
        own, rank = expand(np.maximum(np.searchsorted(other.start, self.end, "right") - first, 0))
        row = first[own] + rank
        return (
            Intervals(np.maximum(self.start[own], other.start[row]), np.minimum(self.end[own], other.end[row])),
            own,
            row,
        )


NONE = Intervals(np.empty(0), np.empty(0))


def merged_by(keys: Array, intervals: Intervals) -> tuple[Array, Intervals]:
    """The union of each key's intervals, so that a key counts once at any position."""
    order = np.lexsort((intervals.start, keys))
    keys, start, end = keys[order], intervals.start[order], intervals.end[order]
    reached = running_highest(end.astype(float, copy=False), keys)
    first = run_starts(keys)
    first[1:] |= start[1:] > reached[:-1] + TOUCH_M
    return keys[first], Intervals(start[first], reached[np.roll(first, -1)])


class Tally:
    """The sums of weights of the intervals that cover each position."""

    def __init__(self, intervals: Intervals, weights: Array) -> None:
        """`weights` has a row for each quantity."""
        marks = np.concatenate([intervals.start - 1e-4, intervals.end + 1e-4, [-np.inf, np.inf]])
        order = np.argsort(marks, kind="stable")
        self._marks = marks[order]
        steps = np.hstack([weights, -weights, np.zeros((len(weights), 2))])
        #: The sums from each mark to the next.
        self.sums = np.round(steps[:, order].cumsum(axis=1)[:, :-1], 6)

    @property
    def starts(self) -> Array:
        """Where each column of `sums` starts to hold."""
        return self._marks[:-1]

    def where(self, chosen: Array) -> Intervals:
        """The ground on which a condition on `sums` holds."""
        chosen = chosen & (np.diff(self._marks) > 0)
        return Intervals(self._marks[:-1][chosen], self._marks[1:][chosen]).merged()

    def peak(self, intervals: Intervals, values: Array) -> Array:
        """The highest value in each interval, of values that go with the columns of `sums`."""
        first, last = (np.searchsorted(self._marks, at, "right") - 1 for at in intervals)
        return highest_in(values, first, last + 1)
