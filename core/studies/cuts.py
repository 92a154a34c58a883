"""Which differences between two runs are more than their cuts can make.

A score is a mean along a segment. Where a cut of one run falls inside a segment of the other, nobody knows how that
segment's score is shared between its two sides. So a run only allows a range for each segment of the other, and a
segment differs clearly if its score lies outside. The range closes to one value as the cuts come together.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, factorize
from ..data.layer import Layer
from ..reading.numbers import read_column
from .matching import Side

#: Other cuts count people from other release points. That moves a score by up to this share, and the far tails of
#: harm by more: up to the second share of the lowest limit between levels.
_RESAMPLED, _FAINT = 0.05, 0.1
#: A score that moves by less than this share is unchanged.
NOTICED = 0.01
#: A pair with this share of a segment has all of it.
_WHOLE = 1 - 1e-6
#: A segment under this share of another's length shows detail that the other cannot.
_FINER = 0.9
#: Means flatten a peak, so the score within a segment strays further than the steps between segments, by this factor.
_PEAKED = 2


@dataclass(frozen=True)
class Pieces:
    """One run's part in a match. Each pair of the match is a piece of one of its segments."""

    layer: Layer
    side: Side
    #: For each row.
    score: Array
    km: Array
    #: Whether score times length is an amount, of which no piece holds less than none or more than all.
    adds_up: bool
    #: The scores between levels.
    limits: Array

    def margin(self, score: Array) -> Array:
        """How far other release points alone may move some scores."""
        faint = _FAINT * self.limits[0] if self.adds_up and len(self.limits) else 0
        return np.maximum(_RESAMPLED * np.abs(score), faint) if self.adds_up else NOTICED * np.abs(score)

    @property
    def partial(self) -> Array:
        """The pieces that are less than their segment."""
        return self.side.shares < _WHOLE

    def steps(self) -> Array:
        """For each row, the larger difference from the scores of the rows before and after it on its route."""
        route = factorize(self.layer.labels("route_id"))[0]
        along = read_column(self.layer, "from_m") if self.layer.find("from_m") else np.arange(len(route))
        order = np.lexsort((along, route))
        between = np.nan_to_num(np.abs(np.diff(self.score[order]))) * (np.diff(route[order]) == 0)
        steps = np.empty(len(route))
        steps[order] = np.maximum(np.append(0, between), np.append(between, 0))
        return steps


def beyond_the_cut(tested: Pieces, other: Pieces) -> Array:
    """For each pair: 1 if its segment of `tested` scores above what `other` allows, -1 if below, and else 0."""
    rows, partners, share = tested.side.rows, other.side.rows, other.side.shares
    own, theirs = tested.score[rows], other.score[partners]
    coarser = other.km[partners] / np.maximum(tested.km[rows], 1e-9)

    # Within a segment, the score may stray as it does to its neighbours, or to finer segments along it.
    swing = _PEAKED * other.steps()
    finer = coarser * _FINER > 1
    np.fmax.at(swing, partners[finer], np.abs(own - theirs)[finer])
    # What one side of a cut has more, the other has less. So the larger side's mean strays less.
    stray = swing[partners] * np.maximum(coarser, 1) * np.clip((1 - share) / share, 0, 1)
    low, high = theirs - stray, theirs + stray
    if other.adds_up:
        low, high = np.maximum(low, 0), np.minimum(high, theirs / share)

    weights = tested.side.shares / np.bincount(rows, tested.side.shares)[rows]
    low, high = (np.bincount(rows, weights * bound)[rows] for bound in (low, high))
    return (own > high + other.margin(high)).astype(int) - (own < low - other.margin(low))
