"""High and moderate consequence areas, by the potential impact circle."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import Array, objects
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer, constant
from ..geo.intervals import NONE, Intervals, Tally
from ..people.corridors import corridor_shapes
from ..route.paths import Paths
from ..route.routes import Routes
from .classes import Classifier
from .dwellings import Census, Dwellings, Surroundings
from .reach import fixed
from .rules import Rules
from .zoning import Finding, zoned

FOR_LIQUIDS = 'For oil or a fuel, run "Follow a liquid spill" with receptors, and give its segments as SPILL.'
_KINDS = {0: "none", 1: "MCA", 1.5: None, 2: "HCA"}


class ConsequenceAreas:
    """The areas along some routes. `radii` has the impact radius of each source feature, or NaN."""

    def __init__(self, routes: Routes, radii: Array, rules: Rules, method: int, rule: str, issues: Issues) -> None:
        window = max(np.nan_to_num(radii).max(), rules.classes["US"].window if method == 1 else 0)
        self._paths = paths = Paths(routes, issues, window)
        self._rules, self._method, self._rule, self._issues = rules, method, rule, issues
        self._radius = np.nan_to_num(radii[paths.rows_at(paths.edges.middles)])
        self._runs, first = paths.runs(paths.edges, self._radius)
        self._run_radius = self._radius[first]

    def _extended(self, centres: Intervals, above: float = 0.0) -> Intervals:
        """From one radius before the first qualifying centre to one radius past the last."""
        parts, _, run = centres.within(self._runs)
        keep = (self._run_radius[run] > above) & (parts.end - parts.start > 1e-3)
        radius, path = self._run_radius[run[keep]], self._paths.path_at(parts.start[keep])
        first, last = (end[path] for end in self._paths.spans)
        return Intervals(
            np.maximum(parts.start[keep] - radius, first), np.minimum(parts.end[keep] + radius, last)
        ).merged()

    def _findings(self, dwellings: Dwellings, sites: Intervals, roads: Intervals, classes: Intervals) -> list[Finding]:
        rules, tally = self._rules, Tally(dwellings.intervals, dwellings.units[None])
        crowded = self._extended(
            tally.where(tally.sums[0] >= rules.high), rules.large_radius if self._method == 1 else 0
        )
        unsized = self._run_radius == 0
        return [
            Finding(2, "class 3 or 4 location", classes),
            Finding(2, f"{rules.high:g} or more buildings in the impact circle", crowded),
            Finding(2, "an identified site in the impact circle", self._extended(sites)),
            Finding(1.5, "the pipe size is unknown", Intervals(self._runs.start[unsized], self._runs.end[unsized])),
            Finding(
                1,
                f"{rules.moderate:g} or more buildings in the impact circle",
                self._extended(tally.where(tally.sums[0] >= rules.moderate)),
            ),
            Finding(1, "a major road in the impact circle", self._extended(roads)),
        ]

    def not_judged(self) -> Layer:
        """The whole of the routes with no kind, for a product that is not a gas."""
        message = f"{self._rules.area_rule} is a rule for gas, so no area was judged. {FOR_LIQUIDS}"
        self._issues.add("rule for gas", message, self._paths.routes.layer, 0)
        found = [Finding(1.5, "the rule is for gas, not for a liquid", self._paths.spans)]
        return self._layer(found, None, f"none: {self._rules.area_rule} is for gas")

    def stretches(self, around: Surroundings, progress: Progress) -> Layer:
        """The stretches that are an area, or cannot be judged."""
        if around.people.buildings is None and around.people.sites is None:
            raise InputError(
                "Consequence areas need something to find. Choose a buildings layer, a sites layer, or both."
            )
        return self.made_by(around, progress)

    def made_by(self, around: Surroundings, progress: Progress) -> Layer:
        """`stretches` for whatever is given, even a development alone."""
        issues = self._issues
        people, rules, classifier = around.people, self._rules, Classifier(self._paths, self._rules.classes["US"])
        for layer, what in (
            (people.buildings, "buildings"),
            (people.sites, "identified sites"),
            (around.roads, "major roads"),
        ):
            if layer is None:
                issues.assume(f"No {what} are given, so areas that they would make are not found.")
        width = classifier.rule.half_width
        furthest = (
            max(self._radius.max(), width, classifier.rule.site_distance or 0)
            if self._method == 1
            else self._radius.max()
        )
        census = Census(self._paths, around, furthest, rules.people_per_dwelling, issues)

        def circle(edge: Array, row: Array) -> Array:
            return self._radius[edge]

        existing, proposed = (
            census.existing(circle, False, progress.part(0, 0.5)),
            census.proposed(circle, False, progress.part(0.5, 0.5)),
        )
        sites, roads = (census.ground(layer, circle, progress.part(0.5, 0.6)) for layer in (people.sites, around.roads))
        classes = [NONE, NONE]
        if self._method == 1:
            beside, near = (
                census.existing(fixed(width), True, progress.part(0.6, 1)),
                classifier.site_ground(census, people.sites, progress.part(1, 1)),
            )
            more = census.proposed(fixed(width), True, progress.part(1, 1))
            states = beside, beside if more is None else beside.plus(more)
            classes = [
                NONE.plus(*(f.ground for f in classifier.findings(state, near) if f.grade >= 3)) for state in states
            ]
        now = self._findings(existing, sites, roads, classes[0])
        if proposed is None:
            return self._layer(now, None, self._rule)
        return self._layer(self._findings(existing.plus(proposed), sites, roads, classes[1]), now, self._rule)

    def _layer(self, now: list[Finding], before: list[Finding] | None, rule: str) -> Layer:
        zoning = zoned(self._paths, "Consequence areas", now, before or now, Finding(0, "", NONE))
        _, own, run = Intervals(zoning.intervals.start + 1e-3, zoning.intervals.end - 1e-3).within(self._runs)
        radius = np.zeros(len(zoning.grade))
        np.maximum.at(radius, own, self._run_radius[run])
        columns = {
            "kind": objects([_KINDS[grade] for grade in zoning.grade]),
            **({} if before is None else {"kind_was": objects([_KINDS[grade] for grade in zoning.before])}),
            "reason": zoning.reason,
            "hazard_m": np.where(radius > 0, radius, np.nan),
            "rule": constant(rule, len(radius)),
        }
        return zoning.layer.adding(columns).take(np.flatnonzero(zoning.grade > 0))

    def circles(self, progress: Progress) -> Layer:
        """The ground that the impact circles sweep, for each radius."""
        read, crs = self._paths.locate(self._paths.edges.middles)[2], self._paths.routes.crs
        sized = np.flatnonzero(read & (self._radius > 0))
        radii, group = np.unique(self._radius[sized], return_inverse=True)
        lines = self._paths.edge_lines.take(sized)
        shapes = corridor_shapes(lines, group, radii, crs, progress) if len(sized) else objects([])
        columns = {"hazard_m": radii, "rule": constant(self._rule, len(radii))}
        return Layer("Impact circles", columns, shapely.to_wkb(shapes), crs, empty_type=6)
