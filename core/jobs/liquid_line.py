"""What `spill` and `valves` both start from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import PRODUCTS, PipeOptions
from ..base.spill_options import HEIGHT_UNITS, ReleaseOptions
from ..consequence.fluids import Liquid
from ..data.fields import without_results
from ..data.issues import Issues
from ..data.layer import Layer
from ..data.sources import Source
from ..likelihood.threats import SIZES
from ..methods.model import Model
from ..methods.scoring import scoring_inputs
from ..pipe.products import read_products
from ..planning.footprint import Place
from ..reading.rasters import Grid
from ..route.conditions import Conditions
from ..route.cutting import Cuts
from ..route.routes import Routes
from ..spills.expected import MEAN_M3
from ..spills.heights import Dem
from ..spills.release import Line
from ..studies.fields_read import FieldsRead
from ..studies.part_of_routes import part_of
from .assessment import Cutting
from .footprint import Point, in_degrees
from .steps import joined_routes
from .work import Work

SOURCES = [
    Source("The drain rules and the rule for level pipe", "This project", "chosen"),
    Source("Mean spills of small holes", "PHMSA's crude and refined incidents of 2010-2019", "secondary"),
]


@dataclass(frozen=True)
class LiquidLine:
    """A line with its product, its heights, its valves, and how it is run."""

    cutting: Cutting
    pipe: PipeOptions
    model: Model
    dem: Grid | None
    valves: Layer | None
    release: ReleaseOptions


@dataclass(frozen=True)
class Prepared:
    """The segments, their failures per km-year as (size, row), and the m³ that are pumped until shutdown."""

    segments: Layer
    rates: Array
    pumped: float
    line: Line
    dem: Dem | None


def prepare(work: Work, given: LiquidLine, point: Point | None = None) -> Prepared:
    """Cut a line and lay its stations, as the first fifth of a job."""
    issues, release, fluids = work.issues, given.release, _liquids(given.model)
    if release.dem_unit not in HEIGHT_UNITS:
        raise InputError(f'"{release.dem_unit}" is not a unit of height. Use one of: {", ".join(HEIGHT_UNITS)}.')
    cutting = given.cutting.for_fields(FieldsRead.by(given.model, given.pipe, None), issues)
    routes = _less_gas(joined_routes(work, cutting.layer, cutting.options), given, issues)
    conditions = Conditions(cutting.overlays, cutting.tables, cutting.crossings)
    segments = Cuts(routes, cutting.length, issues, conditions, cutting.options.route_field).segments().layer
    # The branches after a failure play no part here, so their defaults are not to be stated as assumptions.
    unused = {name: np.zeros(len(segments)) for tree in given.model.tree.trees for name in tree.defaults}
    inputs = scoring_inputs(without_results(segments).adding(unused), given.model, given.pipe, None, issues)
    bores = inputs.pipe.diameter / 1000
    if np.isnan(bores).all():
        raise InputError(f'Layer "{segments.name}" has no diameter, which a spill needs. Give DIAMETER or its field.')
    if np.isnan(bores).any():
        issues.assume(f"Pipe of unknown diameter holds as much as the widest, of {np.nanmax(bores) * 1000:g} mm.")
        bores = np.where(np.isnan(bores), np.nanmax(bores), bores)
    flow = release.flow
    if flow is None:
        speed = max(fluid.velocity for fluid in fluids)
        flow = speed * np.pi / 4 * bores.max() ** 2 * 3600
        issues.assume(f"FLOW is not given, so the liquid moves at {speed:g} m/s in the widest pipe.")
    issues.assume(
        f"{flow:,.0f} m³/h flow for {release.shutdown:g} minutes; then the pipe drains as {release.drain_rule}."
    )
    if inputs.tree.local is None:
        issues.assume("The model has no sizes of release, so every failure spills the worst.")
        rates = np.outer([size == "rupture" for size in SIZES], inputs.tree.frequency)
    else:
        issues.assume(
            f"In expected volumes a rupture spills the worst, a hole up to {MEAN_M3['hole']:g} m³, "
            f"and a pinhole up to {MEAN_M3['pinhole']:g} m³."
        )
        rates = inputs.tree.local.by_size
    place = None if point is None else Place.nearest(routes, *in_degrees(point, routes))
    hole = None if place is None else (place.chain, place.at)
    dem = None if given.dem is None else Dem(given.dem, release.dem_unit)
    line = Line(routes, segments["length_m"], bores, dem, given.valves, release, issues, work.stage(0.12, 0.2), hole)
    return Prepared(segments, rates, flow * release.shutdown / 60, line, dem)


def _liquids(model: Model) -> list[Liquid]:
    liquids = [tree.fluid for tree in model.tree.trees if isinstance(tree.fluid, Liquid)]
    if not liquids:
        raise _no_liquid(model.tree.trees[0].product)
    return liquids


def _no_liquid(product: str) -> InputError:
    return InputError(
        f"The product {product} leaves a pipe as a gas, so it makes no spill to follow. Choose a PRODUCT "
        'such as crude oil or diesel, or lines that carry one. For a gas, run "Footprint of a rupture".'
    )


def _less_gas(routes: Routes, given: LiquidLine, issues: Issues) -> Routes:
    """Gas is left out after joining, so that the liquid lines have the route ids and chainage that `assess` gives."""
    gases = [PRODUCTS.index(tree.product) for tree in given.model.tree.trees if not isinstance(tree.fluid, Liquid)]
    products = read_products(routes.layer, given.pipe)
    if products is None or not (is_gas := np.isin(products, gases)).any():
        return routes
    if is_gas[routes.run_row].all():
        raise _no_liquid(PRODUCTS[products[routes.run_row[0]]])
    for row in np.flatnonzero(is_gas).tolist():
        message = f"The line carries {PRODUCTS[products[row]]}, which leaves a pipe as a gas. It was left out."
        issues.add("no liquid", message, routes.layer, row, given.pipe.product_field)
    return part_of(routes, ~is_gas)
