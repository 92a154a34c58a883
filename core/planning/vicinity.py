"""The class, the consequence area and the FN verdict at one site, before and after it is built.

Each is the network's own check, run on the pipe that a window from the site can hold.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issue, Issues
from ..data.layer import Layer
from ..geo.intervals import Intervals
from ..reading.geometry import crs_of, require_wkb, shapes_of
from ..risk.societal import Criterion
from ..route.paths import Paths
from ..route.routes import Routes
from .classes import Classifier, class_locations
from .dwellings import Surroundings
from .gas_areas import GAS, areas_of, phases
from .kilometres import WINDOW_M
from .neighbourhood import LocalVerdict, SocietalRisk
from .proposals import PEOPLE
from .rules import ClassRule, Rules
from .site_risk import SiteRisk

T = TypeVar("T")
_FEW_BUILDINGS = "The buildings layer has few or none here. If it is incomplete, the class and the area are too low."
_NONE_HERE = "No feature lies near the pipe at the site. If some should, check the layer's CRS and extent."


class Vicinity:
    """The pipe and the people around a site. What cannot be judged is NaN or None, and `notes` say why."""

    def __init__(self, risk: SiteRisk, around: Surroundings, rules: Rules, issues: Issues) -> None:
        self._risk, self._site, self._network = risk, risk.site, risk.network
        self._around, self._rules, self._issues = around, rules, issues
        self.notes: list[str] = []

    def _routes(self, distance: float) -> Routes:
        return clipped(self._network.routes, self._network.pipe_of(self._risk.within(distance)).merged())

    def _attempt(self, what: str, check: Callable[[Issues], T]) -> T | None:
        """Run a check. The advice stands without it, so data that fails it here is listed, and not refused."""
        own = Issues(route=self._issues.route, assumptions=self._issues.assumptions)
        try:
            return check(own)
        except InputError as error:
            self.notes.append(f"The {what} is not judged: the data on people cannot be used here. See the issues.")
            own.add("not checked", f"The {what} at this site was not judged. {error}", self._site.layer, 0)
            return None
        finally:
            self._keep(own.found)

    def _keep(self, found: list[Issue]) -> None:
        """List each finding once, and note those that put the buildings in doubt."""
        listed, buildings = set(self._issues.found), self._around.people.buildings
        found = [replace(issue, message=_NONE_HERE) if issue.kind == "no overlap" else issue for issue in found]
        self._issues.found += [issue for issue in dict.fromkeys(found) if issue not in listed]
        doubted = {issue.layer for issue in found if issue.kind in ("no overlap", "few buildings")}
        if buildings is not None and buildings.name in doubted and _FEW_BUILDINGS not in self.notes:
            self.notes.append(_FEW_BUILDINGS)

    def _states(self) -> tuple[Surroundings, Surroundings]:
        """Before and after. Housing adds dwellings; any other use adds one building, and may be a well-used site."""
        site, people, rules = self._site, self._around.people, self._rules
        heads = site.people if site.use == "housing" else rules.people_per_dwelling
        after = replace(people, development=site.holding(heads), development_field=PEOPLE)
        if site.use != "housing" and not (site.use == "workplace" and site.people < rules.land_use.well_used):
            after = replace(after, sites=self._among(people.sites))
        return self._around, replace(self._around, people=after)

    def _among(self, sites: Layer | None) -> Layer:
        if sites is None:
            return self._site.layer
        added = shapely.to_wkb([self._site.plane.shapes_to(crs_of(sites), self._site.shape)])
        return Layer(sites.name, {}, np.append(require_wkb(sites), added), sites.crs, np.append(sites.feature_ids, 0))

    def _beside(self, stretches: Layer, distance: Array | float) -> Layer:
        """The stretches within a distance of the site, or at its nearest pipe."""
        if not len(stretches):
            return stretches
        apart = shapely.distance(
            self._site.plane.shapes_from(crs_of(stretches), shapes_of(stretches)), self._site.shape
        )
        return stretches.take(np.flatnonzero(apart <= np.fmax(distance, self._risk.distance + 0.5)))

    def classes(self, rule: ClassRule, progress: Progress) -> list[float]:
        """The highest class of the pipe beside the site, before and after."""
        people = self._around.people
        if people.buildings is None and people.source is None:
            self.notes.append("The class needs buildings or a population.")
            return [np.nan, np.nan]
        routes = self._routes(max(rule.half_width, self._risk.distance) + rule.window + rule.half_width)

        def highest(state: Surroundings, issues: Issues) -> float:
            classifier = Classifier(Paths(routes, issues, rule.window), rule)
            stretches = class_locations(classifier, state, self._rules, issues, progress)
            classes = self._beside(stretches, rule.half_width)["loc_class"]
            # Missing people can hide class 3 at most.
            return np.nanmax(classes) if (classes >= 3).any() else classes.max()

        def check(issues: Issues) -> list[float]:
            before, after = self._states()
            if people.buildings is None:
                return [highest(before, issues), highest(after, issues)]
            # The population only checks the buildings. Once is enough, and they decide even where it has no data.
            try:
                was = highest(before, issues)
            except InputError:
                was = highest(_without_population(before), issues)
            return [was, highest(_without_population(after), issues)]

        return self._attempt("class", check) or [np.nan, np.nan]

    def areas(self, progress: Progress) -> list[str | None]:
        """The highest kind of consequence area beside the site by method 2, before and after."""
        tree, pipe = self._network.model.tree, self._network.inputs.pipe
        carried, counted = phases(tree, pipe.product, len(pipe.diameter)), self._around.people.buildings is not None
        if not (carried == GAS).any():
            self.notes.append("Consequence areas are for gas.")
            return [None, None]
        if not counted:
            self.notes.append("Without buildings, a consequence area cannot be ruled out.")
        radii = np.where(carried == GAS, tree.fluid.hazard_distance(pipe), np.nan)
        routes = self._routes(self._risk.distance + 3 * np.nan_to_num(radii).max())

        def check(issues: Issues) -> list[str | None]:
            areas, found = areas_of(routes, radii, carried, self._rules, 2, "", issues), []
            for state in self._states():
                stretches = areas.made_by(state, progress)
                kinds = {"none", *self._beside(stretches, stretches["hazard_m"])["kind"], *([] if counted else [None])}
                found.append(next(kind for kind in ("HCA", None, "MCA", "none") if kind in kinds))
            return found

        return self._attempt("consequence area", check) or [None, None]

    def societal(self, criterion: Criterion, progress: Progress) -> list[LocalVerdict]:
        """The worst kilometre from which an accident reaches the site, before and after; or nothing."""
        risk, site, network, people = self._risk, self._site, self._network, self._around.people
        if people.source is None or np.isnan(site.people):
            lacking = "a population" if people.source is None else "the site's people"
            self.notes.append(f"The FN curve needs {lacking}.")
            return []
        if not risk.reaching.any():
            return []
        routes = self._routes(risk.distances[risk.reaching].max() + WINDOW_M + 100)
        after = replace(people, development=site.holding(site.people), development_field=PEOPLE)

        def check(issues: Issues) -> list[LocalVerdict]:
            inputs = replace(network.inputs, issues=issues)
            whole = SocietalRisk(routes, inputs, network.model, after, criterion, "", progress)
            return whole.at(self._touched(routes))

        found = self._attempt("FN curve", check) or []
        if any(state.verdict is None for state in found):
            self.notes.append("Missing population data or an unknown pipe size could hide a worse FN verdict.")
        return found

    def _touched(self, routes: Routes) -> Intervals:
        """The pipe of some clipped routes that reaches the site."""
        pieces, chain, start = routes.chains.pieces(10.0)
        rows = routes.run_row[routes.run_at(chain, start + pieces.lengths / 2)]
        apart = shapely.distance(pieces.flat(self._site.plane, np.arange(len(pieces))).shapes, self._site.shape)
        near = np.flatnonzero(apart <= np.maximum(self._network.reach[rows], apart.min()))
        middle = routes.chains.starts[chain[near]] + start[near] + pieces.lengths[near] / 2
        return Intervals(middle, middle)


def _without_population(around: Surroundings) -> Surroundings:
    return replace(around, people=replace(around.people, source=None))


def clipped(routes: Routes, pipe: Intervals) -> Routes:
    """Ascending stretches on the scale of `routes.chains.along` as routes of their own, with the same source rows."""
    whole = np.searchsorted(routes.chains.starts, pipe.middles) - 1
    base = routes.chains.starts[whole]
    parts, chain, run = pipe.within(Intervals(routes.run_along, routes.run_along + routes.run_length))
    real = np.flatnonzero(parts.lengths > 1e-6)
    parts, chain, run = parts.take(real), chain[real], run[real]
    return replace(
        routes,
        chains=routes.chains.cut(whole, pipe.start - base, pipe.end - base),
        route_ids=routes.route_ids[whole],
        copies=routes.copies[whole],
        run_chain=chain,
        run_start=parts.start - pipe.start[chain],
        run_length=parts.lengths,
        run_row=routes.run_row[run],
        run_chainage=routes.chainage(whole[chain], parts.start - base[chain], run),
        drift=None,
    )
