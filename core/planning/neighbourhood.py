"""Societal risk along routes: every sliding kilometre and every section against a criterion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, factorize, members, objects, run_starts
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Columns, Layer, constant
from ..geo.intervals import Intervals
from ..methods.base import Inputs
from ..methods.model import Model, qra_of
from ..people.sources import People
from ..risk.societal import VERDICTS, WORST, Criterion, fn_curve, summed_curve, thinned
from ..route.paths import Paths, pipe_layer
from ..route.routes import Routes
from .accidents import UNBOUNDED, Releases, Toll
from .kilometres import WINDOW_M, Kilometres
from .zoning import list_stretches

_UNKNOWN = -1


@dataclass(frozen=True)
class _State:
    """Ratios to the upper line as (lower or upper bound, window), and as (bound, step) for a step's worst window."""

    toll: Toll
    by_window: Array
    by_step: Array
    verdict: Array


class LocalVerdict(NamedTuple):
    """The worst of the kilometres at one place. `ratio` is NaN and `verdict` None where data is lacking."""

    verdict: str | None
    ratio: float
    #: The lowest share of the fatal ground with data, along those kilometres.
    cover: float
    #: N and F.
    curve: tuple[Array, Array]


class SocietalRisk:
    """The verdicts along some routes. There is none where missing data could hide a worse one."""

    def __init__(
        self,
        routes: Routes,
        inputs: Inputs,
        model: Model,
        people: People,
        criterion: Criterion,
        rule: str,
        progress: Progress,
    ) -> None:
        self._routes, self._inputs, self.criterion, self._rule = routes, inputs, criterion, rule
        self._releases, self._paths = Releases(routes, inputs, model), Paths(routes, inputs.issues, WINDOW_M)
        self._steps = self._releases.steps
        self._kilometres = Kilometres(self._paths, self._steps)
        split = 1.0 if people.development is None else 0.5
        self.now, self.before = self._state(people, inputs.issues, progress.part(0, split)), None
        if people.development is not None:
            self.before = self._state(replace(people, development=None), Issues(), progress.part(split, 1))
        self._list_gaps(qra_of(model).unknown_density)

    def _state(self, people: People, issues: Issues, progress: Progress) -> _State:
        toll = self._releases.toll(people, issues, progress.part(0, 0.8))
        ledger, kilometres = toll.accidents, self._kilometres
        low = high = kilometres.ratios(ledger, self.criterion, progress.part(0.8, 0.9))
        if ledger.uncertain:
            high = np.maximum(low, kilometres.ratios(ledger, self.criterion, progress.part(0.9, 1), upper=True))
        by_step = np.array([kilometres.highest_by_step(ratios) for ratios in (low, high)])
        verdict = self._verdict(*by_step)
        verdict[(verdict == 0) & (toll.cover < 0.001)] = _UNKNOWN
        return _State(toll, np.array([low, high]), by_step, verdict)

    def _verdict(self, low: Array, high: Array) -> Array:
        verdict = self.criterion.verdict(low)
        return np.where(self.criterion.verdict(high) > verdict, _UNKNOWN, verdict)

    def _shown(self, verdict: Array, low: Array) -> Array:
        """The ratio of the known people. It is NULL where it would be acceptable only for lack of data."""
        return np.where((verdict == _UNKNOWN) & (self.criterion.verdict(low) == 0), np.nan, low)

    def _list_gaps(self, unknown_density: float) -> None:
        toll, issues = self.now.toll, self._inputs.issues
        if (short := toll.cover < 1).any():
            what = "the population does not cover all the ground that these accidents reach. See pop_cover."
            list_stretches(self._routes, self._steps.take(short), "population gap", what, toll.population, issues)
            issues.assume(
                f"Ground without population data adds nobody to ratio_lo, and {unknown_density * 1e6:,.0f} people "
                "per km² to ratio_hi. The verdict is NULL where that would change it."
            )

    def _judged(self, verdict: Array, low: Array, high: Array, cover: Array) -> Columns:
        return {
            "verdict": VERDICTS[verdict],
            "fn_ratio": self._shown(verdict, low),
            "ratio_lo": low,
            "ratio_hi": high,
            "pop_cover": cover,
            "rule": constant(self._rule, len(low)),
        }

    def stretches(self) -> Layer:
        """The routes in stretches of one verdict."""
        now, before = self.now, self.before
        starts = run_starts(self._releases.chain, now.verdict, (before or now).verdict)
        first, runs = np.flatnonzero(starts), Intervals(self._steps.start[starts], self._steps.end[np.roll(starts, -1)])
        low, high = np.maximum.reduceat(now.by_step, first, axis=1)
        columns = self._judged(now.verdict[first], low, high, np.fmin.reduceat(now.toll.cover, first))
        if before is not None:
            verdict, ratio = before.verdict[first], np.maximum.reduceat(before.by_step[0], first)
            columns |= {"verdict_0": VERDICTS[verdict], "fn_ratio_0": self._shown(verdict, ratio)}
        return pipe_layer(self._routes, "Societal risk", runs).adding(columns)

    def _worst_window(self) -> int:
        """By its ratio; where no accident is large enough to be judged, by its expected deaths."""
        ratios = self.now.by_window[0]
        return self._kilometres.worst(ratios if ratios.any() else self._kilometres.totals(self.now.toll.expected))

    def worst_kilometre(self) -> Layer:
        """The window that comes closest to the upper line, or passes it furthest."""
        window = self._worst_window()
        layer = self._paths.stretches("Worst kilometre", self._kilometres.windows.take(np.array([window])))
        low, high = self.now.by_window[:, np.full(len(layer), window)]
        cover = np.fmin.reduce(self.now.toll.cover[self._kilometres.shares(window) > 0])
        return layer.adding(self._judged(self._verdict(low, high), low, high, np.full(len(layer), cover)))

    def at(self, pipe: Intervals) -> list[LocalVerdict]:
        """Of the kilometres that hold any of some pipe: the worst before the development, if any, and the worst now."""
        touched = np.zeros(len(self._steps.start), bool)
        touched[pipe.within(self._steps)[2]] = True
        windows, found = self._kilometres.holding(touched), []
        held = self._kilometres.highest_by_step(windows * 1.0) > 0
        for state in filter(None, (self.before, self.now)):
            low, high = state.by_window[:, windows].max(axis=1, keepdims=True)
            verdict = self._verdict(low, high)
            verdict[(verdict == 0) & (state.toll.cover[touched] < 0.001).any()] = _UNKNOWN
            ranked = state.by_window[0] if low.any() else self._kilometres.totals(state.toll.expected).clip(0)
            window = self._kilometres.worst(np.where(windows, ranked, -1))
            curve = self._window_curve(window, state)
            ratio, cover = self._shown(verdict, low)[0], np.fmin.reduce(state.toll.cover[held])
            found.append(LocalVerdict(VERDICTS[verdict[0]], ratio, cover, curve))
        return found

    def _sections(self, section_field: str | None) -> list[tuple[str, Array]]:
        """The name and the steps of each section."""
        releases = self._releases
        section, names = factorize(
            self._inputs.sections[releases.rows] if section_field else self._routes.route_ids[releases.chain]
        )
        return list(zip(names, members(section)))

    def _curve_of(self, steps: Array) -> tuple[Array, Array]:
        return summed_curve((some.per_year, some.deaths) for some in self.now.toll.accidents.in_batches(steps))

    def _window_curve(self, window: int, state: _State, upper: bool = False) -> tuple[Array, Array]:
        shares = self._kilometres.shares(window)
        held = np.flatnonzero(shares)
        step, per_year, deaths, most = state.toll.accidents.of(held)
        bounded = np.where(most < UNBOUNDED, most, 0)
        return thinned(*fn_curve(per_year * shares[held][step], bounded if upper else deaths), self.criterion)

    def curves(self, section_field: str | None) -> Layer:
        """The curves of the worst kilometre and of each section; `freq_km_yr` is what the criterion judges."""
        now, worst = self.now, self._worst_window()
        curves = [(WORST, WORST, self._window_curve(worst, now), 1.0)]
        if self.before is not None:
            curves.append((WORST, f"{WORST}, before the development", self._window_curve(worst, self.before), 1.0))
        low, high = now.by_window.max(axis=1)
        if high > 1.01 * low and (now.toll.cover < 1).any():
            bound = self._window_curve(self._kilometres.worst(now.by_window[1]), now, upper=True)
            curves.append((WORST, f"{WORST}, with unknown ground built up", bound, 1.0))
        for name, steps in self._sections(section_field):
            km = max(self._steps.lengths[steps].sum() / WINDOW_M, 1)
            curves.append(("section", name, thinned(*self._curve_of(steps), self.criterion), km))
        rows = [(scope, name, n, f, f / km) for scope, name, curve, km in curves for n, f in zip(*curve)]
        return Layer.from_rows("FN curves", ("scope", "section", "n", "freq_yr", "freq_km_yr"), rows)

    def sections(self, section_field: str | None) -> Layer:
        """Each section's expected deaths, the ratio of its mean kilometre, and the verdict on its worst."""
        now, (names, steps) = self.now, zip(*self._sections(section_field))
        length = np.array([self._steps.lengths[own].sum() for own in steps])
        cover = np.array([np.fmin.reduce(now.toll.cover[own]) for own in steps])
        blind = np.array([not (now.toll.cover[own] >= 0.001).any() for own in steps])
        whole = np.array([self.criterion.ratio(f, n).max(initial=0) for n, f in map(self._curve_of, steps)])
        columns = {
            "section": objects(names),
            "length_m": length,
            "deaths_yr": np.where(blind, np.nan, [now.toll.expected[own].sum() for own in steps]),
            "mean_ratio": np.where(blind, np.nan, whole / np.maximum(length / WINDOW_M, 1)),
        }
        verdict, low, high = self._of_sections(now, steps)
        columns |= self._judged(verdict, low, high, cover)
        if self.before is not None:
            columns["verdict_0"] = VERDICTS[self._of_sections(self.before, steps)[0]]
        return Layer("Sections", columns)

    def _of_sections(self, state: _State, sections: Sequence[Array]) -> tuple[Array, Array, Array]:
        """The verdict on each section's worst kilometre, and the bounds of its ratio."""
        low, high = np.array([state.by_step[:, steps].max(axis=1) for steps in sections]).T
        verdict = self._verdict(low, high)
        verdict[(verdict == 0) & [(state.verdict[steps] == _UNKNOWN).any() for steps in sections]] = _UNKNOWN
        return verdict, low, high
