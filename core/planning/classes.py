"""Class location by a true sliding window."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array, join_columns
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer, constant
from ..geo.intervals import NONE, Intervals, Tally, merged_by
from ..route.paths import Paths
from .dwellings import NOBODY, Census, Dwellings, Surroundings
from .estimate import NO_ESTIMATE, Corridors, Estimate
from .reach import fixed
from .rules import ClassRule, Rules
from .zoning import Finding, list_stretches, zoned

#: The distance between the windows of an estimate, and of the check of buildings against the population.
_ESTIMATE_M, _CHECK_M = 50.0, 400.0
#: The rows of a classifier's tally.
_UNITS, _TALL_UNITS, _TALL_BUILDINGS, _MISSING_SHARE, _MISSING_M2 = range(5)


@dataclass(frozen=True)
class Classifier:
    """A class rule on some paths. Class 4 needs more than `tall_share` of the dwellings in tall buildings."""

    paths: Paths
    rule: ClassRule
    cluster: bool = False
    tall_share: float = 0.5

    @cached_property
    def _lengths(self) -> Array:
        return self.paths.window_lengths(self.rule.window)

    def windows(self, ground: Intervals) -> Intervals:
        """The starts of the windows that touch some ground."""
        path = self.paths.path_at(ground.start)
        first, length = self.paths.spans.start[path], self._lengths[path]
        last = np.maximum(self.paths.spans.end[path] - length, first)
        return Intervals(np.clip(ground.start - length, first, last), np.clip(ground.end, first, last))

    def covered(self, starts: Intervals) -> Intervals:
        """The ground of the windows with these starts."""
        path = self.paths.path_at(starts.start)
        return Intervals(
            starts.start, np.minimum(starts.end + self._lengths[path], self.paths.spans.end[path])
        ).merged()

    def tally(self, dwellings: Dwellings, estimate: Estimate = NO_ESTIMATE) -> Tally:
        """What each window holds, by its start. A building counts once, however often the window passes it."""
        keys, starts = merged_by(dwellings.keys, self.windows(dwellings.intervals))
        distinct, first = np.unique(dwellings.keys, return_index=True)
        row = first[np.searchsorted(distinct, keys)]
        units, tall = dwellings.units[row], dwellings.storeys[row] >= self.rule.storeys
        counted, estimated = np.zeros((5, len(row))), np.zeros((5, len(estimate.area)))
        counted[[_UNITS, _TALL_UNITS, _TALL_BUILDINGS]] = units, units * tall, tall
        estimated[_UNITS] = estimate.dwellings
        estimated[[_MISSING_SHARE, _MISSING_M2]] = estimate.missing, estimate.missing * estimate.area
        return Tally(Intervals(*join_columns([starts, estimate.starts])), np.hstack([counted, estimated]))

    def _tall_prevail(self, tally: Tally) -> Array:
        """They may prevail in a part of a window and not in the whole, so a partial path does not count."""
        whole = ~self.paths.partial[self.paths.path_at(tally.starts)]
        return whole & (tally.sums[_TALL_UNITS] > self.tall_share * tally.sums[_UNITS])

    def findings(self, dwellings: Dwellings, sites: Intervals, estimate: Estimate = NO_ESTIMATE) -> list[Finding]:
        """The ground of classes 2 to 4."""
        rule, tally = self.rule, self.tally(dwellings, estimate)
        tall = dwellings.intervals.take(dwellings.storeys >= rule.storeys)
        homes = Intervals(*join_columns([dwellings.intervals.take(dwellings.units > 0), estimate.settled]))
        tests = [
            (4, f"buildings of {rule.storeys:g} or more storeys prevail", self._tall_prevail(tally), tall),
            (3, f"{rule.class_3:g} or more dwellings in the window", tally.sums[_UNITS] >= rule.class_3, homes),
            (2, f"{rule.class_2:g} or more dwellings in the window", tally.sums[_UNITS] >= rule.class_2, homes),
        ]
        found = []
        for grade, reason, holds, members in tests:
            ground = self.covered(tally.where(holds))
            found.append(Finding(grade, reason, self._clustered(ground, members) if self.cluster else ground))
        return [*found, Finding(3, f"a well-used site within {rule.site_distance or 0:.0f} m", sites)]

    def doubts(self, tally: Tally, dwellings_per_m2: float) -> list[Finding]:
        """The ground whose class would rise if the ground without population data were built up."""
        missing = tally.sums[_MISSING_M2]
        most = tally.sums[_UNITS] + missing * dwellings_per_m2
        return [
            Finding(
                grade - 0.5,
                f"missing population data could hide class {grade}",
                self.covered(tally.where((missing > 0) & (most >= least))),
            )
            for grade, least in ((3, self.rule.class_3), (2, self.rule.class_2))
        ]

    def _clustered(self, ground: Intervals, buildings: Intervals) -> Intervals:
        """Each stretch, ended a half width past its first and its last building."""
        parts, _, stretch = buildings.within(ground)
        first, last = ground.end.copy(), ground.start.copy()
        np.minimum.at(first, stretch, parts.start)
        np.maximum.at(last, stretch, parts.end)
        return Intervals(
            np.maximum(first - self.rule.half_width, ground.start), np.minimum(last + self.rule.half_width, ground.end)
        )

    def site_ground(self, census: Census, sites: Layer | None, progress: Progress) -> Intervals:
        """The ground that the rule's site distance makes class 3."""
        return census.ground(sites, fixed(self.rule.site_distance), progress) if self.rule.site_distance else NONE

    def list_lone_towers(self, dwellings: Dwellings, buildings: Layer, issues: Issues) -> None:
        """List each tall building that makes class 4, though no window has another beside it."""
        tally, tall = self.tally(dwellings), dwellings.storeys >= self.rule.storeys
        rows, starts = dwellings.keys[tall], self.windows(dwellings.intervals.take(tall))
        deciding = rows[tally.peak(starts, self._tall_prevail(tally)) > 0]
        for row in np.setdiff1d(deciding, rows[tally.peak(starts, tally.sums[_TALL_BUILDINGS]) > 1]).tolist():
            message = (
                "This one tall building makes class 4, since the rule sets no least number. Check its storeys. "
                "If nobody stays in it, as in a silo, leave it out as uninhabited."
            )
            issues.add("lone tall building", message, buildings, row)

    def list_few_buildings(self, counted: Tally, implied: Tally, buildings: Layer, issues: Issues) -> None:
        """List the ground that the buildings leave in class 1, and that the population would put in class 3."""
        paths, rule = self.paths, self.rule
        built = self.covered(counted.where(counted.sums[_UNITS] >= rule.class_2))
        crowded = self.covered(implied.where(implied.sums[_UNITS] >= rule.class_3))
        pieces, (is_built, is_crowded) = paths.painted([paths.everywhere(built), paths.everywhere(crowded)])
        doubtful = pieces.take(is_crowded & ~is_built).merged()
        # The ends of a crowded stretch differ with the grain of the population, and say nothing of the buildings.
        long = doubtful.end - doubtful.start >= self._lengths[paths.path_at(doubtful.start)] - 1
        what = (
            "the buildings give class 1, but the population would give class 3. "
            "Check that the layer is complete there. Flats or a coarse grid can also explain it."
        )
        pipe, _ = paths.pipe_of(paths.read_parts(doubtful.take(long))[0])
        list_stretches(paths.routes, pipe, "few buildings", what, buildings, issues)

    def highest(self, tally: Tally, values: Array, stretches: Intervals) -> Array:
        """The highest of a tally's values in the windows that touch each stretch, on whichever path."""
        places, own = self.paths.copies(stretches)
        inner = Intervals(np.minimum(places.start + 0.1, places.middles), np.maximum(places.end - 0.1, places.middles))
        result = np.zeros(len(stretches.start))
        np.maximum.at(result, own, tally.peak(self.windows(inner), values))
        return result


def _estimated(
    classifier: Classifier, around: Surroundings, rules: Rules, issues: Issues, progress: Progress
) -> Estimate:
    """Dwellings from the population, with its gaps listed."""
    paths = classifier.paths
    corridors = Corridors(paths, classifier.rule, around.people, issues, progress.part(0, 0))
    estimate = corridors.estimate(_ESTIMATE_M, rules.people_per_dwelling, progress.part(0, 0.8))
    issues.assume(
        "No buildings are given: dwellings are estimated from the population, "
        f"at {rules.people_per_dwelling:g} people each."
    )
    if estimate.missing.any():
        issues.assume(
            f"The class is NULL where {rules.unknown_density:,.0f} people per km² on the ground without "
            "population data would raise it."
        )
        pipe, _ = paths.pipe_of(classifier.covered(estimate.starts.take(estimate.missing > 0)))
        what = "the population does not cover all the ground of these windows. See pop_cover."
        list_stretches(paths.routes, pipe, "population gap", what, corridors.population.name, issues)
    if classifier.cluster:
        return estimate._replace(settled=corridors.settled(_ESTIMATE_M, progress.part(0.8, 1)))
    return estimate


def class_locations(
    classifier: Classifier, around: Surroundings, rules: Rules, issues: Issues, progress: Progress
) -> Layer:
    """The whole of the routes, in stretches of one class."""
    paths, rule, people = classifier.paths, classifier.rule, around.people
    if people.buildings is None and people.source is None:
        raise InputError(
            "Class location needs buildings. Choose a buildings layer, or a population to estimate them from."
        )
    census = Census(paths, around, max(rule.half_width, rule.site_distance or 0), rules.people_per_dwelling, issues)
    split = 0.0 if people.buildings is None else 0.8 if people.source is None else 0.5
    dwellings, estimate = census.existing(fixed(rule.half_width), True, progress.part(0, split)), NO_ESTIMATE
    if people.buildings is None:
        estimate = _estimated(classifier, around, rules, issues, progress.part(0, 0.8))
    else:
        classifier.list_lone_towers(dwellings, people.buildings, issues)
        if people.source is not None:
            corridors = Corridors(paths, rule, people, issues, progress.part(split, split))
            implied = corridors.estimate(_CHECK_M, rules.people_per_dwelling, progress.part(split, 0.8))
            tallies = classifier.tally(dwellings), classifier.tally(NOBODY, implied)
            classifier.list_few_buildings(*tallies, people.buildings, issues)
    if people.sites is not None and not rule.site_distance:
        issues.assume(f"{rule.name} has no rule for sites, so they are not used.")
    sites = classifier.site_ground(census, people.sites, progress.part(0.8, 0.9))

    def judged(homes: Dwellings) -> tuple[list[Finding], Tally]:
        tally = classifier.tally(homes, estimate)
        doubts = classifier.doubts(tally, rules.unknown_density / 1e6 / rules.people_per_dwelling)
        return [*classifier.findings(homes, sites, estimate), *doubts], tally

    before, tally = judged(dwellings)
    proposed = census.proposed(fixed(rule.half_width), True, progress.part(0.9, 1))
    now, tally = (before, tally) if proposed is None else judged(dwellings.plus(proposed))
    zoning = zoned(
        paths, "Class location", now, before, Finding(1, f"fewer than {rule.class_2:g} dwellings in the window", NONE)
    )
    grade, was = (np.where(values % 1, np.nan, values) for values in (zoning.grade, zoning.before))
    guessed = f"; {rules.cite('people_per_dwelling')}".replace("_", " ") if around.estimates else ""
    columns = {
        "loc_class": grade,
        **({} if proposed is None else {"class_was": was}),
        "dwellings": np.round(classifier.highest(tally, tally.sums[_UNITS], zoning.intervals), 1),
        "reason": zoning.reason,
        "basis": constant("estimate from population" if people.buildings is None else "buildings", len(grade)),
        "rule": constant(rules.cite(rule.name) + ", clustered" * classifier.cluster + guessed, len(grade)),
    }
    if people.buildings is None:
        columns["pop_cover"] = np.round(1 - classifier.highest(tally, tally.sums[_MISSING_SHARE], zoning.intervals), 4)
    return zoning.layer.adding(columns)
