"""The job `hca`."""

from __future__ import annotations

import numpy as np

from ..base.errors import InputError
from ..base.options import PipeOptions, RouteOptions
from ..data.layer import Layer
from ..methods.model import Model
from ..pipe.products import read_products
from ..planning.dwellings import Surroundings
from ..planning.gas_areas import GAS, SPILLED, areas_of, phases, spillable
from ..planning.liquid_areas import SOURCE, could_affect, with_liquids
from ..planning.rules import Rules
from ..route.spill_rows import require_spill
from ..studies.stretches import lengths_by
from .steps import impact_radii, joined_routes, length_lines
from .work import Result, Work

_SLACK_M = 0.5


def hca(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    around: Surroundings,
    pipe: PipeOptions,
    model: Model,
    rules: Rules,
    method: int,
    spill: Layer | None = None,
) -> Result:
    """Find high and moderate consequence areas by method 1 or 2. A liquid is judged only by its `spill`."""
    routes = joined_routes(work, lines, route)
    radii, radius_rule = impact_radii(work, routes, pipe, model)
    rule = f"{rules.cite(rules.area_rule)}, method {method}; {radius_rule}"
    products = read_products(routes.layer, pipe)
    carried, liquids = phases(model.tree, products, len(routes.layer)), None
    if spill is not None:
        spilled = spillable(model.tree, products, len(routes.layer))
        if not spilled.any():
            raise InputError(
                f'SPILL is given, but no line of layer "{lines.name}" carries oil or a liquid fuel. '
                "Set PRODUCT or PRODUCT_FIELD, or leave SPILL empty."
            )
        carried = np.where(spilled, SPILLED, carried)
        liquids = could_affect(routes, spilled, require_spill(spill), work.issues)
    areas = areas_of(routes, radii, carried, rules, method, rule, work.issues)
    estimates = ["people_per_dwelling"] if around.people.development is not None else []
    result, has_gas = Result(sources=rules.sources(rules.area_rule, *estimates)), (carried == GAS).any()
    layer = areas.stretches(around, work.stage(0.1, 0.9)) if has_gas else areas.not_judged()
    if liquids is not None:
        layer, result.sources = with_liquids(layer, liquids, routes), [*result.sources, SOURCE]
    lengths = lengths_by(layer, "kind")
    some_known = lengths.get("unknown", 0.0) < routes.run_length.sum() - _SLACK_M
    judged = has_gas or (liquids is not None and some_known)
    result.log = length_lines(layer, "kind") if has_gas or liquids is not None else []
    result.values = {
        "HCA_LENGTH": lengths.get("HCA", 0.0) if judged else None,
        "MCA_LENGTH": lengths.get("MCA", 0.0) if has_gas else None,
    }
    result.outputs["OUTPUT"] = layer
    if work.wants("CIRCLES"):
        result.outputs["CIRCLES"] = areas.circles(work.stage(0.9))
    return result
