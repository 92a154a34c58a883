"""The accidents along some routes: how often each happens, and how many it kills.

Societal risk squares the number of deaths, so that number is never averaged: every accident has one place and one
effect. Routes are cut into steps of up to 20 m. Where people could make the deaths change within a step, it holds
several accidents of each effect.

Nor over the wind: a cloud has an accident for each class of weather and each direction.

Nor is it averaged over time. The year is laid out from 0 to 1, the day first, and a site is in use from 0 to its share
of the time. Each span in which the same people are present has its own accidents, with its share of the frequency.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.arrays import Array, chunks, expand, join_columns, members, run_starts
from ..base.errors import InputError
from ..base.progress import Progress
from ..consequence.clouds.zones import CloudZones
from ..data.issues import Issues
from ..geo.intervals import Intervals
from ..geo.lines import FlatLines
from ..geo.tiles import Tile, tiles_of
from ..methods.base import Inputs
from ..methods.model import Model, qra_of
from ..people.falloff import Falloff
from ..people.population import CombinedPatch, Patch
from ..people.sources import People
from ..risk.casualties import harm_reach
from ..risk.drift import Drift, as_cloud, fine_cells
from ..route.routes import Routes
from .ledger import Accidents, Ledger

STEP_M = 20.0
#: The bound on the deaths from a pipe whose size is unknown.
UNBOUNDED = 1e6
#: Accidents lie this many to the grain of the population, or to the effect's reach if that is coarser.
_PER_GRAIN, _PER_REACH = 16, 150
#: A step in which no accident can kill this many needs only one.
_FEW = 0.1
#: A cloud's releases lie this many to its reach, but no closer than some metres. So many are summed at once.
_PER_CLOUD, _CLOSEST_M, _PER_BATCH = 10, 5.0, 100
#: A step's clouds are merged where their deaths fall into one class. There are so many to a power of ten.
_CLASSES = 100


class Toll(NamedTuple):
    """The accidents; and of each step its expected deaths a year, and the share of its fatal ground that has data."""

    accidents: Ledger
    expected: Array
    cover: Array
    population: str


class _Present(NamedTuple):
    """Who is in a tile: the residents, and groups of sites with their share of the time, the longest first."""

    residents: Patch
    sites: list[tuple[float, Patch]]

    @property
    def everybody(self) -> Patch:
        return CombinedPatch(self.residents, *(patch for _, patch in self.sites))


class Releases:
    """The steps of some routes, on the scale of `routes.chains.along`. None spans a change of pipe."""

    def __init__(self, routes: Routes, inputs: Inputs, model: Model) -> None:
        if routes.run_length.sum() / STEP_M > limits.SEGMENTS:
            raise InputError(
                f"The routes need more than the limit of {limits.SEGMENTS:,} release points. "
                "Select part of the network."
            )
        self._routes, self._qra = routes, qra_of(model)
        self._reach = harm_reach(model.tree, self._qra.death, inputs.pipe, inputs.weather)
        sizes, self._size = inputs.pipe.distinct()
        periods = self._qra.death.periods()
        #: The start of each period, and the end of the last.
        self._times = np.cumsum([0.0, *(share for share, _ in periods)])
        #: By effect and period.
        effects, weather = model.tree.effects, inputs.weather
        self._zones = [[effect.zones(sizes, death, weather) for _, death in periods] for effect in effects]
        #: By effect; None for a fire. A cloud has the days and nights of the weather.
        self._clouds = [as_cloud(effect.zones(sizes, self._qra.death, weather)) for effect in effects]
        #: As (effect, source feature).
        self._per_m = model.tree.effect_frequencies(inputs.tree) / 1000
        rows, section = routes.run_row, inputs.sections[routes.run_row]
        first = run_starts(routes.run_chain, self._size[rows], section, *self._per_m[:, rows])
        alike = Intervals(routes.run_along[first], (routes.run_along + routes.run_length)[np.roll(first, -1)])
        self.steps, run = alike.divided(STEP_M)
        #: The chain and the source feature of each step.
        self.chain, self.rows = routes.run_chain[first][run], rows[first][run]
        base = routes.chains.starts[self.chain]
        self._lines = routes.chains.cut(self.chain, self.steps.start - base, self.steps.end - base)

    def toll(self, people: People, issues: Issues, progress: Progress) -> Toll:
        """What the releases do to some people."""
        # The cells of a cloud end a little beyond it.
        lines, reach = self._lines, self._reach * (1.25 if any(self._clouds) else 1) + STEP_M
        population = people.residents(lines, reach, issues, progress.part(0, 0))
        sites = people.at_sites(lines, reach, issues, progress.part(0, 0))
        in_use = [] if sites is None else sites.in_use()
        # Of each step: expected deaths, and the fatal ground without data and in all, weighted by frequency.
        totals, ledger = np.zeros((3, len(lines))), Ledger(len(lines))

        def work(tile: Tile) -> None:
            flat = tile.flat()
            box = flat.box(1.01 * reach)
            groups = [(share, group.patch(tile.plane, box)) for share, group in in_use]
            present = _Present(population.patch(tile.plane, box), groups)
            for own in members(self._size[self.rows[tile.rows]]):
                steps, found = tile.rows[own], []
                for effect in range(len(self._zones)):
                    accidents, sums = self._of_effect(effect, steps, flat.take(own), present, progress)
                    found.append(accidents)
                    totals[:, steps] += sums
                ledger.add(Accidents(*join_columns(found)))

        progress.map(work, tiles_of(lines, population.tile_m))
        expected, missing, fatal = totals
        cover = np.where(fatal > 0, np.round(1 - missing / np.maximum(fatal, 1e-300), 4), np.nan)
        if np.nanmax(cover, initial=0) < 0.001 and fatal.any():
            raise population.misses(self._routes.layer.name, lines)
        return Toll(ledger, expected, cover, population.name)

    def _of_effect(
        self, effect: int, steps: Array, lines: FlatLines, present: _Present, progress: Progress
    ) -> tuple[Accidents, Array]:
        """The accidents of one effect on steps of one size, and the steps' three totals."""
        zones, size = self._zones[effect], self._size[self.rows[steps[0]]]
        per_year = self._per_m[effect, self.rows[steps]] * lines.lengths
        if np.isnan(zones[0].reach()[size]):
            unknown = Accidents(steps, per_year, np.zeros(len(steps)), np.full(len(steps), UNBOUNDED))
            return unknown, np.zeros((3, len(steps)))
        if not (per_year.any() and zones[0].reach()[size] > 0):
            return Accidents(steps[:0], *np.zeros((3, 0))), np.zeros((3, len(steps)))
        if cloud := self._clouds[effect]:
            return self._of_cloud(cloud, steps, per_year, lines, present, progress)
        falloffs = [period.falloff(size) for period in zones]
        counts = _accidents_per_step(lines, present.everybody, max(falloffs, key=lambda one: one.area), progress)
        own, rank = expand(counts)
        x, y = lines.points(own, (rank + 0.5) * (lines.lengths / counts)[own])
        residents = present.residents.weighed_by_each(x, y, falloffs, progress)

        found, sums = [], np.zeros((3, len(steps)))
        for falloff, (at_home, missing), start, end in zip(falloffs, residents, self._times, self._times[1:]):
            at_sites = [
                (min(share, end), patch.weighed(x, y, falloff, progress)[0])
                for share, patch in present.sites
                if share > start
            ]
            for place, time, deaths in _spans(at_home, at_sites, start, end):
                step = own[place]
                each, most = (per_year / counts)[step] * time, deaths + missing[place] * self._qra.unknown_density
                sums[:2] += [np.bincount(step, each * values, len(steps)) for values in (deaths, missing[place])]
                fatal = (most >= 1) & (time > 0)
                found.append((steps[step[fatal]], each[fatal], deaths[fatal], most[fatal]))
            sums[2] += per_year * (end - start) * falloff.area
        return Accidents(*join_columns(found)), sums

    def _of_cloud(
        self, zones: CloudZones, steps: Array, per_year: Array, lines: FlatLines, present: _Present, progress: Progress
    ) -> tuple[Accidents, Array]:
        """`_of_effect` for a cloud. Its arrays are (release, class of weather, direction)."""
        size = self._size[self.rows[steps[0]]]
        reach = zones.reach()[size]
        cells = fine_cells(reach)
        drift, night = Drift(zones, size, cells, samples=1), np.array([one.night for one in zones.weather.classes])
        dusk = drift.towards[~night].sum()
        periods = [period for period in ((~night, 0.0, dusk), (night, dusk, 1.0)) if drift.towards[period[0]].any()]
        counts = np.maximum(np.ceil(lines.lengths / max(reach / _PER_CLOUD, _CLOSEST_M) - 0.25), 1)
        own, rank = expand(counts)
        x, y = lines.points(own, (rank + 0.5) * (lines.lengths / counts)[own])

        found, sums = [], np.zeros((3, len(steps)))
        for part in chunks(len(own), _PER_BATCH):
            at_home, missing = map(drift.harmed, present.residents.polar(x[part], y[part], cells, progress))
            at_sites = [
                (share, drift.harmed(patch.polar(x[part], y[part], cells, progress)[0]))
                for share, patch in present.sites
            ]
            for classes, start, end in periods:
                often = np.multiply.outer((per_year / counts)[own[part]], drift.towards[classes] / (end - start))
                in_use = [(min(share, end), more[:, classes].ravel()) for share, more in at_sites if share > start]
                for place, time, deaths in _spans(at_home[:, classes].ravel(), in_use, start, end):
                    step, each = own[part][place // often[0].size], often.ravel()[place] * time
                    unknown = missing[:, classes].ravel()[place]
                    sums[:2] += [np.bincount(step, each * values, len(steps)) for values in (deaths, unknown)]
                    found.append(
                        _merged(Accidents(steps[step], each, deaths, deaths + unknown * self._qra.unknown_density))
                    )
        sums[2] = per_year * (drift.over_the_year() * cells.areas).sum()
        return Accidents(*join_columns(found)), sums


def _merged(accidents: Accidents) -> Accidents:
    """The accidents that can kill. Those of a step with nearly the same deaths are one, with their mean."""
    fatal = (accidents.most >= 1) & (accidents.per_year > 0)
    step, per_year, deaths, most = (column[fatal] for column in accidents)
    key = step.astype(np.int64)
    for values in (deaths, most):
        key = key * 20 * _CLASSES + (_CLASSES * (1 + np.log10(np.maximum(values, 0.5))) + 1e-6).astype(np.int64)
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    total = np.bincount(group, per_year).astype(float)
    return Accidents(
        step[first], total, *(np.round(np.bincount(group, per_year * n) / total, 6) for n in (deaths, most))
    )


def _spans(
    at_home: Array, at_sites: Sequence[tuple[float, Array]], start: float, end: float
) -> Iterator[tuple[Array, Array, Array]]:
    """A period in spans with the same deaths: some accidents' places, their share of the time, and their deaths.

    `at_sites` has the time at which each group of sites closes, the latest first, and its deaths for each place.
    Going back from the period's end, a group starts a new span only at the places from which it is reached.
    """
    deaths, until = at_home.copy(), np.full(len(at_home), end)
    for closes, more in at_sites:
        place = np.flatnonzero(more > 0)
        yield place, until[place] - closes, deaths[place]
        deaths[place] += more[place]
        until[place] = closes
    yield np.arange(len(deaths)), until - start, deaths


def _accidents_per_step(lines: FlatLines, patch: Patch, falloff: Falloff, progress: Progress) -> Array:
    spacing = max(patch.grain_m / _PER_GRAIN, falloff.reach / _PER_REACH)
    counts = np.maximum(np.ceil(lines.lengths / spacing - 0.25), 1)
    if counts.max() == 1:
        return counts
    from_anywhere = Falloff(falloff.distance + STEP_M / 2, falloff.weight)
    return np.where(patch.weighed(*lines.middles, from_anywhere, progress)[0] >= _FEW, counts, 1)
