"""The planner's checks."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np

from ..base.options import CLASS_RULES, HCA_METHODS, OccupancyOptions, PipeOptions, RouteOptions, SetbackOptions
from ..jobs import class_location, fn_curve, fn_pairs, individual_risk
from ..jobs.hca import hca as hca_job
from ..jobs.setback import setback as setback_job
from ..jobs.work import Result
from ..planning.dwellings import Surroundings
from ..risk.individual import parse_levels
from .call import Call, File, public, staged
from .frames import from_frame, required
from .keywords import ConditionOptions, DevelopmentOptions, PopulationOptions, one_of


@public(
    SetbackOptions, RouteOptions, ConditionOptions, PipeOptions, gives=("lines", "stretches", "corridor", "unchecked")
)
def setback(call: Call, routes: Any, features: Any, *, model: File | None = None, rules: File | None = None) -> Result:
    """Find the `features` that stand closer to a pipe than they may. Gives them, with their shortfall."""
    lines, checked, options = call.main(routes, "routes"), required(features, "features"), call.options(SetbackOptions)
    return setback_job(
        call.work,
        lines,
        call.route(),
        checked,
        options,
        call.pipe(),
        call.rules(),
        call.path("model"),
        call.conditions(),
    )


@public(RouteOptions, PopulationOptions, DevelopmentOptions)
def classlocation(
    call: Call,
    routes: Any,
    population: Any = None,
    *,
    buildings: Any = None,
    units_field: str | None = None,
    storeys_field: str | None = None,
    sites: Any = None,
    rule: str = CLASS_RULES[0],
    cluster: bool = False,
    tall_share: float = 0.5,
    rules: File | None = None,
) -> Result:
    """Give the routes in stretches of one class location. `rule` is "US" or "China"."""
    lines, around = call.main(routes, "routes"), Surroundings(call.people(), units_field, storeys_field)
    name = one_of("rule", rule, CLASS_RULES)
    return class_location.classlocation(call.work, lines, call.route(), around, call.rules(), name, cluster, tall_share)


@public(RouteOptions, DevelopmentOptions, PipeOptions, gives=("circles",))
def hca(
    call: Call,
    routes: Any,
    *,
    buildings: Any = None,
    units_field: str | None = None,
    storeys_field: str | None = None,
    sites: Any = None,
    roads: Any = None,
    spill: Any = None,
    hca_method: str = HCA_METHODS[0],
    model: File | None = None,
    rules: File | None = None,
) -> Result:
    """Give the high and moderate consequence areas. `hca_method` is "method 1" or "method 2".

    `spill` is the result of `spill`, by which liquid lines are judged.
    `attrs` hold their lengths in metres, as "hca_length" and "mca_length".
    """
    lines = call.main(routes, "routes")
    around = Surroundings(call.people(), units_field, storeys_field, from_frame(roads, "roads"))
    method = HCA_METHODS.index(one_of("hca_method", hca_method, HCA_METHODS)) + 1
    spills = from_frame(spill, "spill")
    return hca_job(call.work, lines, call.route(), around, call.pipe(), call.model(), call.rules(), method, spills)


@public(RouteOptions, ConditionOptions, PopulationOptions, OccupancyOptions, PipeOptions, on_request=("transects",))
def individualrisk(
    call: Call,
    routes: Any,
    population: Any = None,
    *,
    buildings: Any = None,
    sites: Any = None,
    levels: Sequence[float] | str | None = None,
    cell_size: float | None = None,
    transect_spacing: float = 1000.0,
    model: File | None = None,
    rules: File | None = None,
    raster: File | None = None,
) -> Result:
    """Give a polygon for each level of individual risk that is reached. `raster` is the path of a GeoTIFF to write."""
    lines = call.main(routes, "routes")
    parsed = None if levels is None else parse_levels(", ".join(map(str, np.atleast_1d(levels))))
    with nullcontext() if raster is None else staged(raster) as path:
        return individual_risk.individualrisk(
            call.work,
            lines,
            call.route(),
            call.people(),
            call.pipe(),
            call.model(),
            call.rules(),
            call.conditions(),
            levels=parsed,
            cell_size=cell_size,
            transect_spacing=transect_spacing,
            raster=path,
        )


@public(
    RouteOptions,
    ConditionOptions,
    PopulationOptions,
    OccupancyOptions,
    DevelopmentOptions,
    PipeOptions,
    gives=("worst", "curves", "sections"),
)
def fncurve(
    call: Call,
    routes: Any,
    population: Any = None,
    *,
    buildings: Any = None,
    sites: Any = None,
    criterion: str = "Dutch",
    section_field: str | None = None,
    model: File | None = None,
    rules: File | None = None,
) -> Result:
    """Judge the FN curve of every sliding kilometre. Gives the routes in stretches of one verdict."""
    lines, people, pipe = call.main(routes, "routes"), call.people(), call.pipe()
    return fn_curve.fncurve(
        call.work,
        lines,
        call.route(),
        people,
        pipe,
        call.model(),
        call.rules(),
        criterion,
        section_field,
        call.conditions(),
    )


@public()
def fnpairs(call: Call, segments: Any, *, criterion: str = "Cask paper", rules: File | None = None) -> Result:
    """Judge the (F, N) pair of each section of segments that cask scored. Gives a row for each section."""
    return fn_pairs.fnpairs(call.work, call.main(segments, "segments"), call.rules(), criterion)
