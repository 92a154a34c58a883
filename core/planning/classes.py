"""Class location by a true sliding window."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..issues import Issues
from ..layer import Layer, constant
from ..progress import Progress
from ..route.intervals import NONE, Intervals, Tally, merged_by
from ..route.paths import Paths
from .dwellings import Census, Dwellings, Surroundings
from .reach import fixed
from .rules import ClassRule, Rules
from .zoning import Finding, zoned


@dataclass(frozen=True)
class Classifier:
    """A class rule on some paths. Class 4 needs more than `tall_share` of tall buildings, in class 2 or above."""

    paths: Paths
    rule: ClassRule
    cluster: bool = False
    tall_share: float = 0.5

    def windows(self, ground: Intervals) -> Intervals:
        """The starts of the windows that touch some ground. A path shorter than a window is one window."""
        path = self.paths.path_at(ground.start)
        first = self.paths.spans.start[path]
        last = np.maximum(self.paths.spans.end[path] - self.rule.window, first)
        return Intervals(np.clip(ground.start - self.rule.window, first, last), np.clip(ground.end, first, last))

    def covered(self, starts: Intervals) -> Intervals:
        """The ground of the windows with these starts."""
        return Intervals(
            starts.start,
            np.minimum(starts.end + self.rule.window, self.paths.spans.end[self.paths.path_at(starts.start)]),
        ).merged()

    def tally(self, dwellings: Dwellings) -> Tally:
        """Dwellings, buildings and tall buildings, by the start of the window."""
        keys, starts = merged_by(dwellings.keys, self.windows(dwellings.intervals))
        distinct, first = np.unique(dwellings.keys, return_index=True)
        row = first[np.searchsorted(distinct, keys)]
        units = dwellings.units[row]
        return Tally(
            starts,
            np.array(
                [units, np.minimum(units, 1), np.minimum(units, 1) * (dwellings.storeys[row] >= self.rule.storeys)]
            ),
        )

    def findings(self, dwellings: Dwellings, sites: Intervals) -> list[Finding]:
        """The ground of classes 2 to 4."""
        rule, tally = self.rule, self.tally(dwellings)
        units, buildings, tall = tally.sums
        tests = [
            (
                4,
                f"buildings of {rule.storeys:g} or more storeys prevail",
                (units >= rule.class_2) & (tall > self.tall_share * buildings),
            ),
            (3, f"{rule.class_3:g} or more dwellings in the window", units >= rule.class_3),
            (2, f"{rule.class_2:g} or more dwellings in the window", units >= rule.class_2),
        ]
        found = []
        for grade, reason, holds in tests:
            ground = self.covered(tally.where(holds))
            members = (dwellings.units > 0) & ((dwellings.storeys >= rule.storeys) | (grade < 4))
            found.append(
                Finding(
                    grade, reason, self._clustered(ground, dwellings.intervals, members) if self.cluster else ground
                )
            )
        return [*found, Finding(3, f"a well-used site within {rule.site_distance or 0:.0f} m", sites)]

    def _clustered(self, ground: Intervals, buildings: Intervals, members: Array) -> Intervals:
        """Each stretch, ended a half width past its first and its last building."""
        parts, _, stretch = Intervals(buildings.start[members], buildings.end[members]).within(ground)
        first, last = ground.end.copy(), ground.start.copy()
        np.minimum.at(first, stretch, parts.start)
        np.maximum.at(last, stretch, parts.end)
        return Intervals(
            np.maximum(first - self.rule.half_width, ground.start), np.minimum(last + self.rule.half_width, ground.end)
        )

    def site_ground(self, census: Census, sites: Layer | None, progress: Progress) -> Intervals:
        """The ground that the rule's site distance makes class 3."""
        return census.ground(sites, fixed(self.rule.site_distance), progress) if self.rule.site_distance else NONE


def _list_few_buildings(
    classifier: Classifier, counted: Dwellings, implied: Dwellings, buildings: Layer, issues: Issues
) -> None:
    """List the ground that the buildings leave in class 1, and that the population would put in class 3."""
    paths, rule, tallies = classifier.paths, classifier.rule, [classifier.tally(d) for d in (counted, implied)]
    built, crowded = (
        classifier.covered(tally.where(tally.sums[0] >= least))
        for tally, least in zip(tallies, (rule.class_2, rule.class_3))
    )
    pieces, (is_built, is_crowded) = paths.painted([built, crowded])
    doubtful = Intervals(*(end[is_crowded & ~is_built] for end in pieces)).merged()
    # The ends of a crowded stretch differ with the grain of the population, and say nothing of the buildings.
    long = (
        doubtful.end - doubtful.start >= np.minimum(rule.window, paths.lines.lengths[paths.path_at(doubtful.start)]) - 1
    )
    places, own = paths.stretches("", Intervals(*(end[long] for end in doubtful)))
    middle = ((doubtful.start + doubtful.end) / 2)[long][own]
    lon, lat = paths.lines.points(path := paths.path_at(middle), middle - paths.lines.starts[path])
    for route, start, end, *at in zip(places["route_id"], places["from_m"], places["to_m"], lon, lat):
        message = (
            f'Route "{route}", {start:,.0f} to {end:,.0f} m: the buildings give class 1, but the population '
            "would give class 3. Check that the layer is complete there. Flats or a coarse grid can also explain it."
        )
        issues.add("few buildings", message, buildings, at=(at[0], at[1]))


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
    estimate, gaps = people.buildings is None, NONE
    if people.buildings is None:
        dwellings, gaps = census.estimated(rule.half_width, progress.part(0, 0.8))
        issues.assume(
            "No buildings are given: dwellings are estimated from the population, "
            f"at {rules.people_per_dwelling:g} people each."
        )
    else:
        split = 0.8 if people.source is None else 0.4
        dwellings = census.existing(fixed(rule.half_width), True, progress.part(0, split))
        if people.source is not None:
            implied, _ = census.estimated(rule.half_width, progress.part(split, 0.8))
            _list_few_buildings(classifier, dwellings, implied, people.buildings, issues)
    if people.sites is not None and not rule.site_distance:
        issues.assume(f"{rule.name} has no rule for sites, so they are not used.")
    sites = classifier.site_ground(census, people.sites, progress.part(0.8, 0.9))
    unknown = Finding(1.5, "no population data", classifier.covered(classifier.windows(gaps)))
    now = before = [*classifier.findings(dwellings, sites), unknown]
    proposed = census.proposed(fixed(rule.half_width), True, progress.part(0.9, 1))
    if proposed is not None:
        dwellings = dwellings.plus(proposed)
        now = [*classifier.findings(dwellings, sites), unknown]

    zoning = zoned(
        paths, "Class location", now, before, Finding(1, f"fewer than {rule.class_2:g} dwellings in the window", NONE)
    )
    grade, was = (np.where(values % 1, np.nan, values) for values in (zoning.grade, zoning.before))
    middle = (zoning.intervals.start + zoning.intervals.end) / 2
    inner = Intervals(np.minimum(zoning.intervals.start + 0.1, middle), np.maximum(zoning.intervals.end - 0.1, middle))
    guessed = f"; {rules.cite('people_per_dwelling')}".replace("_", " ") if around.estimates else ""
    columns = {
        "loc_class": grade,
        **({} if proposed is None else {"class_was": was}),
        "dwellings": np.round(classifier.tally(dwellings).peak(classifier.windows(inner)), 1),
        "reason": zoning.reason,
        "basis": constant("estimate from population" if estimate else "buildings", len(grade)),
        "rule": constant(rules.cite(rule.name) + ", clustered" * classifier.cluster + guessed, len(grade)),
    }
    return zoning.layer.adding(columns)
