"""The job `sitecheck`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..base.arrays import objects
from ..base.errors import InputError
from ..base.options import PipeOptions, RouteOptions
from ..base.progress import Progress
from ..consequence.clouds.plume import FURTHEST_M
from ..data.catalogue.sites import ROW
from ..data.fields import describe
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.datums import unshifted
from ..methods.model import Model
from ..people.sources import People, people_field
from ..planning.advice import Advice
from ..planning.contours import RiskMap
from ..planning.dwellings import Surroundings
from ..planning.land_use import AGAINST, NOT_AGAINST
from ..planning.neighbourhood import LocalVerdict
from ..planning.product_rules import requirements_by_product
from ..planning.proposals import Proposals, point_layer, read_proposals
from ..planning.remedies import Remedies
from ..planning.rules import Rules
from ..planning.setback import Setbacks
from ..planning.site_risk import Network, SiteRisk
from ..planning.site_sheet import SiteMap, SiteSheet
from ..planning.vicinity import Vicinity
from ..reading.geometry import require_crs, shapes_of
from ..route.conditions import Conditions
from ..route.paths import Paths
from .footprint import Point
from .steps import cited_criterion, hazard_inputs, local_routes
from .work import Result, Work

#: The sites that the log describes one by one.
_LOGGED = 10
_NOT_JUDGED = LocalVerdict(None, np.nan, np.nan, (np.empty(0), np.empty(0)))


@dataclass(frozen=True)
class Standards:
    """The rules, and which of their FN criteria and class rules apply."""

    rules: Rules
    criterion: str
    class_rule: str


def sitecheck(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    proposals: Proposals,
    point: Point | None,
    people: People,
    pipe: PipeOptions,
    model: Model,
    standards: Standards,
    conditions: Conditions,
    report: Callable[[SiteSheet], None] | None = None,
) -> Result:
    """Advise on each site alone, against today's people. `report` takes the sheet of each."""
    rules, criterion = standards.rules, standards.rules.criterion(standards.criterion)
    if proposals.layer is not None and point is not None:
        raise InputError("Both DEVELOPMENT and POINT are given. Choose one of them.")
    if proposals.layer is None and point is None and (report or not work.wants("ZONING")):
        raise InputError("No site is given. Choose a layer as DEVELOPMENT, or pick a POINT. Only ZONING needs neither.")
    if isinstance(people.source, Layer):
        people.source.require(people_field(people.source, people.field))
    routes = local_routes(work, lines, route, conditions, pipe, model)
    network = Network(routes, hazard_inputs(work, routes, pipe, model), model)
    layer = proposals.layer if point is None else point_layer(point.x, point.y, _crs_of(point, routes.crs))

    topics = [rules.land_use.name]
    result, split = Result(model=model), 0.5 if work.wants("ZONING") else 1.0
    if layer is None:
        layer, rows = Layer("", {}, objects([]), routes.crs, empty_type=1), []
    else:
        given = proposals if point is None else replace(proposals, people_field=None, use_field=None)
        checker = _Checker(network, replace(people, development=None), standards, work.issues, report)
        rows = checker.rows(layer, given, work.stage(0.1, split))
        topics += ["people_per_dwelling", "well_used", "measures", criterion.name, rules.area_rule]
        topics += [rules.classes[standards.class_rule].name, *checker.setback_names]
    result.outputs["OUTPUT"] = _table(layer, rows, proposals, work.issues)
    if work.wants("ZONING"):
        result.outputs["ZONING"] = _zoning(network, rules, work.issues, work.stage(split))
    result.log, result.sources = _log(layer, rows), rules.sources(*topics)
    return result


def _crs_of(point: Point, routes_crs: str) -> str:
    return routes_crs if point.crs in (None, unshifted(routes_crs)) else require_crs("POINT", point.crs)


class _Checker:
    """Runs every check on sites beside one network."""

    def __init__(
        self,
        network: Network,
        people: People,
        standards: Standards,
        issues: Issues,
        report: Callable[[SiteSheet], None] | None,
    ) -> None:
        self._network, self._rules, self._issues, self._report = network, standards.rules, issues, report
        self._around = Surroundings(people, people.occupancy.units_field, people.occupancy.storeys_field)
        self._class_rule = self._rules.classes[standards.class_rule]
        self._criterion, fn_rule = cited_criterion(self._rules, standards.criterion)
        self._remedies = Remedies(network, self._rules.measures)
        cited = map(self._rules.cite, (self._rules.land_use.name, self._class_rule.name, self._rules.area_rule))
        self._rule = "; ".join([*cited, fn_rule, network.model.cite("individual risk outdoors")])
        carried = set(np.atleast_1d(network.inputs.product))
        setbacks = [rule for rule in self._rules.setbacks if carried.intersection(rule.products)]
        self.setback_names = [rule.name for rule in setbacks]
        self._ruled = {product for rule in setbacks for product in rule.products}

    def rows(self, layer: Layer, given: Proposals, progress: Progress) -> list[dict[str, Any]]:
        """A row of the output for each feature."""
        sites, rows = read_proposals(layer, given, self._issues), []
        self._issues.assume("Each site is judged alone against today's people, and its own are there day and night.")
        for number, (site, breaches) in enumerate(zip(sites, self._breaches(layer, progress.part(0, 0)))):
            part = progress.part(number / len(sites), number / len(sites))  # its checks only watch for a cancel
            part.set(0)
            title = (
                "Site check" if len(sites) == 1 else f"Site check: {layer.name}, feature {layer.feature_ids[number]}"
            )
            rows.append(self._row(SiteRisk(self._network, site), breaches, title, part))
        if min(row["dist_m"] for row in rows) > 5 * FURTHEST_M:
            raise InputError(
                f'Layer "{layer.name}" lies {min(row["dist_m"] for row in rows) / 1000:,.0f} km from the nearest line '
                f'of "{self._network.routes.layer.name}". Check its CRS, and that x comes first.'
            )
        return rows

    def _breaches(self, layer: Layer, progress: Progress) -> list[str]:
        """For each site, the setback rules that it breaks. Empty if there is none."""
        routes, inputs = self._network.routes, self._network.inputs
        if not self.setback_names:
            return [""] * len(layer)
        paths, sites = Paths(routes, Issues()), replace(layer, ids=np.arange(len(layer)))
        found: list[list[str]] = [[] for _ in range(len(layer))]
        own = Issues(assumptions=self._issues.assumptions)  # each site's row says if its product has no rule
        rules = requirements_by_product(self._rules, "", routes.layer, inputs.pipe, inputs.product, sites, None, own)
        for rule in rules:
            broken = Setbacks(paths, sites, [rule], Issues(), progress).features
            for row, need, short in zip(broken.feature_ids, broken["need_m"], broken["short_m"]):
                found[row].append(f"{short:,.1f} m short of the {need:,.1f} m of {rule.name}")
        return ["; ".join(words) for words in found]

    def _row(self, risk: SiteRisk, breaches: str, title: str, progress: Progress) -> dict[str, Any]:
        advice, (route_id, chainage) = Advice(risk, self._rules, self._remedies, progress), risk.place()
        self._list_doubts(risk)
        vicinity = Vicinity(risk, self._around, self._rules, self._issues)
        kinds: list[str | None] = [None, None]
        classes, societal = [np.nan, np.nan], []
        if risk.reaching.any() or risk.distance <= self._class_rule.half_width:
            classes, kinds = vicinity.classes(self._class_rule, progress), vicinity.areas(progress)
            societal = vicinity.societal(self._criterion, progress)
        if not risk.reaching.any():
            vicinity.notes.append("No accident reaches the site, so it changes no FN curve.")
        before, after = societal or (_NOT_JUDGED, _NOT_JUDGED)
        row = {
            "advice": advice.verdict,
            "reason": advice.reason(after.verdict),
            "use": risk.site.use,
            "judged_as": advice.judged_as,
            "people": risk.site.people,
            "ir": advice.risk,
            "ir_hi": advice.at_worst,
            "zone": advice.zone,
            "dist_m": risk.distance,
            "clear_m": advice.clear,
            "route_id": route_id,
            "at_m": chainage,
            "remedy": advice.remedy(),
            "fix": advice.fix.name if advice.fix else None,
            "fix_m": advice.fix.length if advice.fix else np.nan,
            "breaches": breaches or ("none" if risk.product in self._ruled else f"no rule for {risk.product}"),
            "class_was": classes[0],
            "loc_class": classes[1],
            "kind_was": kinds[0],
            "kind": kinds[1],
            "verdict_0": before.verdict,
            "verdict": after.verdict,
            "fn_before": before.ratio,
            "fn_after": after.ratio,
            "pop_cover": after.cover,
            "notes": " ".join(vicinity.notes) or None,
            "rule": self._rule,
        }
        if self._report is not None:
            drawn = SiteMap.around(risk, advice.clear, advice.fix)
            self._report(SiteSheet(title, row, advice.trials, societal, drawn, risk.pipe_in_words(), risk.site.degrees))
        return row

    def _list_doubts(self, risk: SiteRisk) -> None:
        site = risk.site.layer
        for row in risk.unsized.tolist():
            what = "pipe size" if self._network.hazards.has_product[row] else "product"
            message = f"The {what} is unknown, so its risk is missing at site {site.feature_ids[0]}."
            self._issues.add("not checked", message, self._network.routes.layer, row)
        if risk.distance > FURTHEST_M:
            message = f"The nearest line is {risk.distance / 1000:,.0f} km away. Check the site's place, and the lines."
            self._issues.add("far site", message, site, 0)


def _table(layer: Layer, rows: Sequence[dict[str, Any]], given: Proposals, issues: Issues) -> Layer:
    """The sites with their own fields, and the findings."""
    columns = {}
    for name in ROW:
        values, field = [row[name] for row in rows], describe(name)
        columns[name] = objects(values) if field and field.kind is str else np.array(values, float)
    read = (given.people_field, given.use_field)
    if replaced := [name for name in layer.columns if name.casefold() in ROW and name not in read]:
        issues.assume(f'The output has its own values in these fields of "{layer.name}": {", ".join(replaced)}.')
    return replace(layer.adding(columns), name="Site check")


def _zoning(network: Network, rules: Rules, issues: Issues, progress: Progress) -> Layer:
    """The zones along the whole network, as bands that do not overlap. Unknown ground lies over them."""
    levels = rules.land_use.levels
    rule = f"{rules.cite(rules.land_use.name)}; {network.model.cite('individual risk outdoors')}"
    grid = RiskMap(network.routes, network.hazards, network.reach, None, issues)
    contours = grid.contours(list(levels.values()), People(), rule, None, progress)
    shapes = shapely.make_valid(shapes_of(contours))
    bands = np.flatnonzero(np.isfinite(contours["ir_level"]))
    shapes[bands[:-1]] = shapely.difference(shapes[bands[:-1]], shapes[bands[1:]])
    zones = objects([None if np.isnan(level) else rules.land_use.zone(level) for level in contours["ir_level"]])
    return replace(
        contours, name="Land-use zones", columns={"zone": zones, **contours.columns}, wkb=shapely.to_wkb(shapes)
    )


def _log(layer: Layer, rows: Sequence[dict[str, Any]]) -> list[str]:
    lines = []
    for feature, row in zip(layer.feature_ids, rows[:_LOGGED]):
        lines.append(f"Site {feature}: {row['advice'] or 'no advice'}. {row['reason']} {row['remedy'] or ''}".strip())
    if len(rows) > 1:
        counts = [sum(row["advice"] == advice for row in rows) for advice in (AGAINST, NOT_AGAINST, None)]
        lines.append("{:,} sites are advised against, {:,} are not, and {:,} have no advice.".format(*counts))
    return lines
