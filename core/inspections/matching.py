"""Which feature of an earlier run each feature is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, join_columns, lowest_per
from . import welds
from .listing import Listing
from .pairs import pairs_in, turn

#: The turn of one tool against the other is measured on no fewer pairs.
_ENOUGH = 30


class Matches(NamedTuple):
    """For each feature its index in the earlier run, or -1; and how many welds tied the runs together."""

    earlier: Array
    welds: int

    @property
    def found(self) -> Array:
        return self.earlier >= 0


def match(earlier: Listing, later: Listing, tolerance: tuple[float, float]) -> Matches:
    """Match within a tolerance in metres from a shared weld, and in degrees.

    Vendors number welds anew, so their names count only if they match more features than the joints' lengths do.
    """
    ties = (
        welds.by_name(earlier.weld_names, later.weld_names),
        welds.by_joints(earlier.weld_odometer, later.weld_odometer),
    )
    trials = []
    for old, new in [tie for tie in ties if len(tie[0])] or ties[:1]:
        readings = welds.carried_over(earlier.odometer, earlier.weld_odometer[old], later.weld_odometer[new])
        trials.append(Matches(_nearest(readings, earlier.clock, later, *tolerance), len(old)))
    return max(trials, key=lambda trial: trial.found.sum())


def _nearest(readings: Array, clock: Array, later: Listing, along: float, around: float) -> Array:
    """Pair features that are each other's nearest, then those that are among the rest, and so on."""
    result, order = np.full(len(later), -1), np.argsort(readings, kind="stable")
    if not len(later):
        return result
    first, stop = (np.searchsorted(readings[order], later.odometer + side * along) for side in (-1, 1))
    new, old = join_columns(list(pairs_in(first, stop)))
    old = order[old]
    apart, turned = np.abs(later.odometer[new] - readings[old]), later.clock[new] - clock[old]
    turned = np.nan_to_num(turn(turned - _usual_turn(turned[lowest_per(new, apart)])))
    near = np.abs(turned) <= around
    new, old, cost = new[near], old[near], np.hypot(apart / along, turned / around)[near]
    taken = np.zeros(len(readings), bool)
    while len(new):
        mutual = np.intersect1d(lowest_per(new, cost), lowest_per(old, cost))
        result[new[mutual]], taken[old[mutual]] = old[mutual], True
        free = (result[new] < 0) & ~taken[old]
        new, old, cost = new[free], old[free], cost[free]
    return result


def _usual_turn(degrees: Array) -> float:
    """The mean direction of some angles."""
    known = np.radians(degrees[~np.isnan(degrees)])
    return float(np.degrees(np.arctan2(np.sin(known).sum(), np.cos(known).sum()))) if len(known) >= _ENOUGH else 0.0
