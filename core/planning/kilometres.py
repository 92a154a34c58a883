"""The FN curve of every sliding kilometre, as its highest share of a criterion's upper line.

The paths pass over the steps of the routes in *places*. Along them, F is summed up for each class of N. A window's
curve is then the difference between the sums at its two ends.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, chunks, highest_in
from ..base.progress import Progress
from ..geo.intervals import Intervals
from ..risk.societal import Criterion, class_of, highest_by_class
from ..route.paths import Paths
from .ledger import Accidents, Ledger

WINDOW_M = 1000.0
_SPACING_M = 10.0
#: The N of one class differ by this share at most, and the highest stands for all.
_CLASS_WIDTH = 0.0025
_WINDOWS_PER_BATCH = 600


class Kilometres:
    """Windows over the `steps` of some routes. A path that is shorter than a kilometre is one window."""

    def __init__(self, paths: Paths, steps: Intervals) -> None:
        self._paths, self._count = paths, len(steps.start)
        self.windows = paths.windows(WINDOW_M, _SPACING_M)
        self._places, self._step = paths.places_of(steps)
        #: The share of its step that each place is.
        self._share = self._places.lengths / steps.lengths[self._step]
        #: The first place of each window and the one after its last; how much of the outer ones it leaves out.
        self._first = np.searchsorted(self._places.end, self.windows.start + 1e-3).clip(0, len(self._step) - 1)
        self._stop = np.maximum(np.searchsorted(self._places.start, self.windows.end - 1e-3), self._first + 1)
        lengths, last = self._places.lengths, self._stop - 1
        self._before = (self.windows.start - self._places.start[self._first]) / lengths[self._first]
        self._after = (self._places.end[last] - self.windows.end) / lengths[last]

    def ratios(self, ledger: Ledger, criterion: Criterion, progress: Progress, upper: bool = False) -> Array:
        """The ratio of each window; for its `upper` bound, with the ground without data built up."""

        def judged(accidents: Accidents) -> tuple[Array, Array, Array]:
            deaths = accidents.most if upper else accidents.deaths
            counted = deaths >= criterion.from_n
            return accidents.step[counted], accidents.per_year[counted], deaths[counted]

        highest = np.zeros(0)
        for accidents in ledger.in_batches(np.arange(self._count)):
            progress.check()
            highest = highest_by_class(np.append(highest[highest > 0], judged(accidents)[2]), _CLASS_WIDTH)
        passed = np.append(0, ledger.counts[self._step].cumsum())
        ratios = np.zeros(len(self._first))

        def work(part: slice) -> None:
            busy = part.start + np.flatnonzero(passed[self._stop[part]] > passed[self._first[part]])
            if not len(busy):
                return
            places = slice(self._first[busy[0]], self._stop[busy[-1]])
            place, per_year, deaths = judged(ledger.of(self._step[places]))
            classes, column = np.unique(-class_of(deaths, _CLASS_WIDTH), return_inverse=True)
            shape = places.stop - places.start, len(classes)
            weights = per_year * self._share[places][place]
            exactly = np.bincount(place * shape[1] + column, weights, shape[0] * shape[1]).reshape(shape)
            at_least = self._in_windows(exactly, busy, places.start).cumsum(axis=1)
            ratios[busy] = criterion.ratio(at_least, highest[-classes]).max(axis=1, initial=0)

        progress.map(work, chunks(len(ratios), _WINDOWS_PER_BATCH))
        return ratios

    def _in_windows(self, values: Array, windows: Array, offset: int) -> Array:
        """Sum values of the places from `offset` on, as (place, column), over some windows."""
        first, last = self._first[windows] - offset, self._stop[windows] - 1 - offset
        running = values.cumsum(axis=0)
        at_start = running[first] - values[first] * (1 - self._before[windows, None])
        return running[last] - values[last] * self._after[windows, None] - at_start

    def totals(self, by_step: Array) -> Array:
        """Sum a value of each step over every window."""
        values = (by_step[self._step] * self._share)[:, None]
        return self._in_windows(values, np.arange(len(self._first)), 0)[:, 0]

    def highest_by_step(self, by_window: Array) -> Array:
        """For each step, the highest value of the windows that hold it."""
        place = np.arange(len(self._step))
        first, stop = np.searchsorted(self._stop, place, "right"), np.searchsorted(self._first, place, "right")
        result = np.zeros(self._count)
        np.maximum.at(result, self._step, highest_in(by_window, first, stop))
        return result

    def holding(self, steps: Array) -> Array:
        """Which windows hold any of some steps, given by a flag for each."""
        passed = np.append(0, steps[self._step].cumsum())
        return passed[self._stop] > passed[self._first]

    def shares(self, window: int) -> Array:
        """How much of each step a window holds."""
        places = slice(self._first[window], self._stop[window])
        held = np.ones(places.stop - places.start)
        held[0] -= self._before[window]
        held[-1] -= self._after[window]
        return np.bincount(self._step[places], held * self._share[places], self._count)

    def worst(self, by_window: Array) -> int:
        """The window with the highest value. Of neighbours that tie, as around one village, the middle one."""
        ties = np.flatnonzero(by_window >= by_window.max() * (1 - 1e-7))
        start = self.windows.start[ties]
        path = self._paths.path_at(start)
        ties = ties[(path == path[0]) & (start < start[0] + WINDOW_M)]
        return int(ties[len(ties) // 2])
