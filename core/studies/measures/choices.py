"""The problem of a budget: which measure, if any, each segment gets.

A *plan* holds a measure's number for each segment, or `NOTHING`. Neighbours with one measure make a stretch, which must
be long enough. A segment has one measure at most, so no saving is counted twice.

A stretch is a *lead* of any length, perhaps none, and a *tail*: the fewest last segments that are long enough.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array, run_starts

NOTHING = -1
#: A stretch that is short by less than this is long enough.
_SLACK_M = 0.01


@dataclass(frozen=True)
class Choices:
    """Segments in their order along chains. Costs are whole numbers, so that their sums are exact."""

    #: As (segment, measure).
    cost: Array
    saved: Array
    lengths: Array
    #: Which segments start a chain.
    starts: Array
    shortest: float

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def tail(self) -> Array:
        """For each segment, where the tail that ends with it starts; -1 if no stretch may end there."""
        index, reached = np.arange(len(self)), np.append(0, self.lengths.cumsum())
        first = np.minimum(np.searchsorted(reached, reached[1:] - self.shortest + _SLACK_M, "right") - 1, index)
        return np.where(first >= np.maximum.accumulate(np.where(self.starts, index, 0)), first, -1)

    def over_tail(self, values: Array) -> Array:
        """Costs or savings, summed over the tail that ends with each segment."""
        running = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
        return running[1:] - running[self.tail]

    def take(self, rows: Array) -> Choices:
        """Some segments, in order. A chain ends where one is left out."""
        starts = self.starts[rows] | (np.diff(rows, prepend=-2) > 1)
        return Choices(self.cost[rows], self.saved[rows], self.lengths[rows], starts, self.shortest)

    def by_segment(self, plan: Array) -> Array:
        """A plan's cost and saving on each segment."""
        index = np.arange(len(self))
        return np.array([self.cost[index, plan], self.saved[index, plan]]) * (plan != NOTHING)

    def totals(self, plan: Array) -> Array:
        """A plan's cost and saving."""
        return self.by_segment(plan).sum(axis=1)

    def stretch_of(self, *plans: Array) -> Array:
        """Numbers the runs of segments over which no plan changes, those without a measure too."""
        return (self.starts | run_starts(*plans)).cumsum() - 1

    def without_short(self, plan: Array) -> Array:
        """A plan less its stretches that are too short."""
        stretch = self.stretch_of(plan)
        return np.where(np.bincount(stretch, self.lengths)[stretch] >= self.shortest - _SLACK_M, plan, NOTHING)
