"""Where new block valves help most.

The spills between two neighbouring valves depend on those two alone. So a table of that cost for every pair of places
is enough, and dynamic programming finds the best of all choices among them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, batches
from ..base.progress import Progress
from .draining import Drain
from .expected import expected
from .stations import Profile

#: At most so many places are tried between two valves that are there already.
MOST_PLACES = 200
_TIE = 1 + 1e-9


class Section(NamedTuple):
    """Pipe between two block valves or ends: its places, with both ends, and the costs between two of them."""

    places: Array
    worst: Array
    expected: Array


class Plan(NamedTuple):
    """The stations of some new valves, and the worst and the expected spill with them."""

    stations: list[int]
    worst: float
    expected: float


def sections(
    profile: Profile, drain: Drain, pumped: float, failures: Array, spacing: float, progress: Progress
) -> list[Section]:
    """`failures` a year are those of each piece, as (size, piece)."""
    shut, found = np.flatnonzero(profile.holds_lower & profile.holds_higher), []
    for first, last in zip(shut.tolist(), shut[1:].tolist()):
        if profile.chain[first] == profile.chain[last]:
            start, end = profile.at[first], profile.at[last]
            wanted = np.arange(start, end, max(spacing, (end - start) / MOST_PLACES))[1:]
            places = np.unique([first, *np.searchsorted(profile.at, wanted - 1e-2).clip(first, last), last])
            part = progress.part(first / shut[-1], last / shut[-1])
            found.append(_section(profile, drain, pumped, failures, places, part))
    return found


def _section(
    profile: Profile, drain: Drain, pumped: float, failures: Array, places: Array, progress: Progress
) -> Section:
    worst, mean = np.zeros((2, len(places), len(places)))
    for gap in range(len(places) - 1):
        progress.set(gap / len(places))
        lower, higher, between = places[: gap + 1], places[gap + 1 :], np.s_[: gap + 1, gap + 1 :]
        every = np.arange(places[gap], places[gap + 1])
        for some in batches(np.full(len(every), len(lower) * len(higher)), 300_000):
            piece = every[some]
            hole, (before, after) = np.append(piece, piece + 1), profile.stops(np.tile(piece, 2))
            behind = drain.behind(hole.repeat(len(lower)), np.maximum(lower, before[:, None]).ravel())
            ahead = drain.ahead(hole.repeat(len(higher)), np.minimum(higher, after[:, None]).ravel())
            spills = (pumped + behind).reshape(len(hole), -1, 1) + ahead.reshape(len(hole), 1, -1)
            worst[between] = np.maximum(worst[between], spills.max(axis=0))
            mean[between] += expected(np.tile(failures[:, piece], 2)[:, :, None, None] / 2, spills).sum(axis=0)
    backwards = np.tril(np.ones(worst.shape, bool))
    return Section(places, np.where(backwards, np.inf, worst), np.where(backwards, np.inf, mean))


def best_plans(parts: list[Section], count: int, objective: str, progress: Progress) -> list[Plan]:
    """The best plan for each number of valves from 0 to `count`. Of plans with the same worst, the expected decides."""
    if objective == "expected":
        trail = _solve([part.expected for part in parts], count, np.add)[1]
        return [_plan(parts, trail, number) for number in range(count + 1)]
    plans = []
    for number, limit in enumerate(_solve([part.worst for part in parts], count, np.maximum)[0]):
        progress.set(number / (count + 1))
        allowed = [np.where(part.worst <= limit * _TIE, part.expected, np.inf) for part in parts]
        plans.append(_plan(parts, _solve(allowed, number, np.add)[1], number))
    return plans


def _solve(costs: list[Array], count: int, combine: np.ufunc) -> tuple[Array, list[Array]]:
    """The least cost for each number of valves, and for each section the place before each (number, place)."""
    so_far, trail = np.append(0, np.full(count, np.inf)), []
    for cost in costs:
        best, before = np.full((count + 1, len(cost)), np.inf), np.zeros((count + 1, len(cost)), int)
        best[:, 0] = so_far
        for number in range(count + 1):
            totals = combine(best[number][:, None], cost)
            least, place = totals.min(axis=0), totals.argmin(axis=0)
            best[number, -1], before[number, -1] = least[-1], place[-1]  # the section's end needs no new valve
            if number < count:
                best[number + 1, 1:-1], before[number + 1, 1:-1] = least[1:-1], place[1:-1]
        so_far = best[:, -1]
        trail.append(before)
    return so_far, trail


def _plan(parts: list[Section], trail: list[Array], number: int) -> Plan:
    stations, worst, mean = [], 0.0, 0.0
    for part, before in zip(parts[::-1], trail[::-1]):
        place = last = len(part.places) - 1
        while place:
            earlier = before[number, place]
            worst, mean = max(worst, part.worst[earlier, place]), mean + part.expected[earlier, place]
            if place != last:
                stations.append(int(part.places[place]))
                number -= 1
            place = earlier
    return Plan(stations[::-1], worst, mean)
