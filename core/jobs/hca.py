"""The job `hca`."""

from __future__ import annotations

from ..base.options import PipeOptions, RouteOptions
from ..data.layer import Layer
from ..methods.model import Model
from ..pipe.products import read_products
from ..planning.dwellings import Surroundings
from ..planning.gas_areas import GAS, areas_of, phases
from ..planning.rules import Rules
from ..studies.stretches import lengths_by
from .steps import impact_radii, joined_routes, length_lines
from .work import Result, Work


def hca(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    around: Surroundings,
    pipe: PipeOptions,
    model: Model,
    rules: Rules,
    method: int,
) -> Result:
    """Find high and moderate consequence areas by method 1 or 2. Only lines of gas are judged."""
    routes = joined_routes(work, lines, route)
    radii, radius_rule = impact_radii(work, routes, pipe, model)
    rule = f"{rules.cite(rules.area_rule)}, method {method}; {radius_rule}"
    carried = phases(model.tree, read_products(routes.layer, pipe), len(routes.layer))
    areas = areas_of(routes, radii, carried, rules, method, rule, work.issues)
    estimates = ["people_per_dwelling"] if around.people.development is not None else []
    result = Result(sources=rules.sources(rules.area_rule, *estimates))
    if (carried == GAS).any():
        layer = areas.stretches(around, work.stage(0.1, 0.9))
        lengths, result.log = lengths_by(layer, "kind"), length_lines(layer, "kind")
        result.values = {"HCA_LENGTH": lengths.get("HCA", 0.0), "MCA_LENGTH": lengths.get("MCA", 0.0)}
    else:
        layer = areas.not_judged()
        result.values = {"HCA_LENGTH": None, "MCA_LENGTH": None}
    result.outputs["OUTPUT"] = layer
    if work.wants("CIRCLES"):
        result.outputs["CIRCLES"] = areas.circles(work.stage(0.9))
    return result
