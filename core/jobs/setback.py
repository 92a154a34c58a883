"""The job `setback`."""

from __future__ import annotations

from dataclasses import replace

from ..base.errors import InputError
from ..base.options import PipeOptions, RouteOptions, SetbackOptions
from ..data.layer import Layer
from ..data.sources import Source
from ..methods.model import Model, qra_of
from ..methods.network import model_for
from ..pipe.products import product_names
from ..pipe.size import read_pipe
from ..planning.product_rules import requirements_by_product
from ..planning.rules import Rules
from ..planning.setback import Requirement, Setbacks, distances_in
from ..risk.individual import parse_levels
from ..route.conditions import Conditions
from ..route.paths import Paths
from ..route.routes import Routes
from .steps import hazard_inputs, impact_radii, local_routes
from .work import Result, Work


def setback(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    features: Layer,
    options: SetbackOptions,
    pipe: PipeOptions,
    rules: Rules,
    model_file: str | None,
    conditions: Conditions,
) -> Result:
    """Find the features that stand closer to a pipe than they may. The model is read only if the rule needs one."""
    result = Result()
    if options.rule == "individual risk":
        result.model = model_for(lines, pipe, None, model_file, work.issues)
    routes = local_routes(work, lines, route, conditions, pipe, result.model)
    requirements = _distances(work, routes, features, options)
    if options.rule == "rule table":
        by_table, result.sources = _rule_table(work, routes, features, options, pipe, rules)
        requirements += by_table
    elif options.rule == "potential impact radius":
        radii, name = impact_radii(work, routes, pipe, model_for(lines, pipe, None, model_file, work.issues))
        requirements.append(Requirement(name, radii))
    elif result.model is not None:
        requirements.append(_risk_distance(work, routes, pipe, result.model, str(options.risk_level)))
    if not requirements:
        raise InputError("No required distance is given. Enter a distance, choose a distance field, or choose a rule.")

    found = Setbacks(Paths(routes, work.issues), features, requirements, work.issues, work.stage(0.1, 0.6))
    result.log = [f"{len(found.features):,} features are in breach of: {'; '.join(r.name for r in requirements)}."]
    result.outputs = {"OUTPUT": found.features, "LINES": found.lines, "UNCHECKED": found.unchecked()}
    if metres := result.outputs["UNCHECKED"]["length_m"].sum():
        result.log.append(f"More may be in breach beside {metres:,.0f} m of pipe whose required distance is unknown.")
    if work.wants("STRETCHES"):
        result.outputs["STRETCHES"] = found.stretches(work.stage(0.6, 0.8))
    if work.wants("CORRIDOR"):
        result.outputs["CORRIDOR"] = found.corridor(work.stage(0.8))
    return result


def _distances(work: Work, routes: Routes, features: Layer, options: SetbackOptions) -> list[Requirement]:
    """The distance fields of the pipes and the features, or else the fixed distance."""
    distance, found = options.distance, []
    if name := options.distance_field:
        found.append(Requirement(f"field {name}", distances_in(routes.layer, name, distance, work.issues)))
    if name := options.feature_distance_field:
        found.append(Requirement(f"field {name}", 1.0, distances_in(features, name, distance, work.issues)))
    if distance and not found:
        found.append(Requirement(f"fixed distance of {distance:g} m", distance))
    return [replace(one, beside_rule=options.rule != "distance") for one in found]


def _rule_table(
    work: Work, routes: Routes, features: Layer, options: SetbackOptions, pipe: PipeOptions, rules: Rules
) -> tuple[list[Requirement], list[Source]]:
    """The rules that fit, and their sources."""
    size, only = read_pipe(routes.layer, pipe, work.issues), options.rule_name or ""
    product = pipe.product if size.product is None else product_names(size.product)
    found = requirements_by_product(rules, only, routes.layer, size, product, features, options.type_field, work.issues)
    return found, rules.sources(*(requirement.name.split(" (")[0] for requirement in found))


def _risk_distance(work: Work, routes: Routes, pipe: PipeOptions, model: Model, risk_level: str) -> Requirement:
    inputs, level = hazard_inputs(work, routes, pipe, model), parse_levels(risk_level)[0]
    distances = qra_of(model).hazards(inputs).distance_to(level)
    return Requirement(model.cite(f"individual risk of {level:g} a year"), distances)
