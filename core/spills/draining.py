"""How much drains through a hole once the valves are shut.

Walk from the hole, at z₀, to a valve; M is the highest point passed, and h the head that suction holds. A point empties
if z ≥ z₀ + lift and z ≥ M - slack:

    vented: lift 0, slack 0    sealed: lift h, slack 0    siphon: lift 0, slack h    all above: lift 0, any slack

Level pipe beside the hole empties under every rule, since air passes in over the liquid.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, members
from ..base.progress import Progress
from .forest import sums_to_root
from .ranges import Peaks, VolumeAbove
from .stations import Profile

#: Pipe is level if it stays within one bore of the hole's height for so many bores.
LEVEL_BORES = 200
#: Heights are whole millimetres here, so that equal ones compare as equal.
_MM = 1000
_ANY_SLACK = 1e8
#: The tables of a drain take 2 kB a station, so they are made for about so many at a time.
_LEG = 10_000


class _OneWay:
    """The drain from the pipe ahead of a hole."""

    def __init__(self, profile: Profile, lift: float, slack: float) -> None:
        z, void = np.round(_bridged(profile.height) * _MM), np.isnan(profile.height)
        z -= z.min()
        unseen, every = void[:-1] | void[1:], np.arange(len(z))
        self._z, self._lift, self._slack, self._peaks = z, lift, slack, Peaks(z)
        self._above = VolumeAbove(z, profile.volume * ~unseen)
        self._fill, self._unseen = (np.append(0, np.cumsum(profile.volume * share)) for share in (1, unseen))
        # From the first point above z₀ + lift + slack, only M decides. It rises from one crest to the next higher one.
        self._crest = self._peaks.first_above(every, z + lift + slack)
        higher = self._peaks.first_above(every, z)
        higher = np.where(higher == len(z), every, higher)
        self._onward = sums_to_root(higher, self._above(every, higher, z - slack))
        self._all_to = self._emptied_whole(profile, void)

    def _emptied_whole(self, profile: Profile, void: Array) -> Array:
        """The station up to which all pipe empties: the end of level pipe, or of the line if z₀ is unknown."""
        z, every = self._z, np.arange(len(self._z))
        rises = self._peaks.first_above(every, z + profile.bore * _MM)
        falls = Peaks(-z).first_above(every, profile.bore * _MM - z)
        ends = np.flatnonzero(np.append(np.diff(profile.chain) != 0, True))
        last = ends[np.searchsorted(ends, every)]
        end = np.minimum(np.minimum(rises, falls) - 1, last)
        level = (np.abs(profile.at[end] - profile.at) >= LEVEL_BORES * profile.bore) | (end == last)
        return np.where(void, last, np.where(level, end, every))

    def _by_rule(self, hole: Array, stop: Array) -> Array:
        z, crest = self._z, self._crest[hole]
        total = self._above(hole, np.minimum(crest, stop), z[hole] + self._lift)
        total += self._unseen[stop] - self._unseen[hole]
        if len(past := np.flatnonzero(crest < stop)):
            crest, stop = crest[past], stop[past]
            top = self._peaks.first_above(crest, self._peaks.highest(crest, stop) - 0.5)
            total[past] += self._onward[crest] - self._onward[top] + self._above(top, stop, z[top] - self._slack)
        return total

    def __call__(self, hole: Array, stop: Array) -> Array:
        total, whole = self._by_rule(hole, stop), np.minimum(self._all_to[hole], stop)
        if len(some := np.flatnonzero(whole > hole)):
            hole, whole = hole[some], whole[some]
            total[some] += self._fill[whole] - self._fill[hole] - self._by_rule(hole, whole)
        return total


def _bridged(heights: Array) -> Array:
    """Heights with each void as low as its lower rim, so that it holds nothing back."""
    known = np.flatnonzero(np.isfinite(heights))
    if not len(known):
        return np.zeros(len(heights))
    every = np.arange(len(heights))
    before, after = np.searchsorted(known, every, "right") - 1, np.searchsorted(known, every)
    return np.minimum(heights[known[np.maximum(before, 0)]], heights[known[np.minimum(after, len(known) - 1)]])


class Drain:
    """The m³ that reach a hole at a station, from the pipe up to another station. Pipe of unknown height empties."""

    def __init__(self, profile: Profile, rule: str, head: float) -> None:
        head = round(head * _MM)
        lift, slack = {"vented": (0, 0), "sealed": (head, 0), "siphon": (0, head), "all above": (0, _ANY_SLACK)}[rule]
        self._profile, self._last = profile, len(profile.at) - 1
        self.ahead, self._behind = (_OneWay(way, lift, slack) for way in (profile, profile.reversed()))

    def behind(self, hole: Array, stop: Array) -> Array:
        """From the pipe at lower chainages."""
        return self._behind(self._last - hole, self._last - stop)

    def of_pieces(self, pieces: Array) -> Array:
        """From both sides as far as the valves, as (end, piece): for a hole at the start and at the end of each."""
        before, after = self._profile.stops(pieces)
        return np.array([self.behind(hole, before) + self.ahead(hole, after) for hole in (pieces, pieces + 1)])


def drained_by_leg(profile: Profile, rule: str, head: float, pieces: Array, progress: Progress) -> Array:
    """`Drain.of_pieces`, for one leg of the lines after another. Legs end at block valves, which nothing passes."""
    shut = np.append(0, np.flatnonzero(profile.holds_lower & profile.holds_higher))
    legs = members(shut[np.searchsorted(shut, pieces, "right") - 1] // _LEG)
    (before, after), drained = profile.stops(pieces), np.empty((2, len(pieces)))
    # Level pipe and the rims of a void are looked for beyond the valves too.
    known = np.concatenate([[0], np.flatnonzero(np.isfinite(profile.height)), [len(profile.at) - 1]])
    known_at, margin = profile.at[known], LEVEL_BORES * profile.bore.max() + 1
    for done, own in enumerate(legs):
        progress.set(done / len(legs))
        start, end = profile.at[before[own].min()] - margin, profile.at[after[own].max()] + margin
        first, last = known.take(np.searchsorted(known_at, [start, end]) - [1, 0], mode="clip")
        drained[:, own] = Drain(profile.between(first, last), rule, head).of_pieces(pieces[own] - first)
    return drained
