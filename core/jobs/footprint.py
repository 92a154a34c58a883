"""The job `footprint`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.options import PRODUCTS, PipeOptions, RouteOptions
from ..consequence.fluids import Fluid
from ..consequence.weather_text import load_weather
from ..data.layer import Layer
from ..geo.datums import unshifted
from ..geo.ground import WGS84, placed, transform
from ..methods.model import Model, qra_of
from ..people.sources import People
from ..pipe.products import read_products
from ..pipe.size import Pipe, read_pipe
from ..planning.footprint import Footprint, Place
from ..planning.wind import Wind
from ..risk.event_tree import EventTree
from ..route.routes import Routes
from .steps import joined_routes
from .work import Result, Work


class Point(NamedTuple):
    """Without a CRS, it is in that of the routes."""

    x: float
    y: float
    crs: str | None = None


def footprint(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    point: Point,
    people: People,
    pipe: PipeOptions,
    model: Model,
    release_rate: float | None,
    wind: Wind | None = None,
) -> Result:
    """Draw the zones of one rupture at the place that is nearest to a point. `release_rate` is in kg/s."""
    death = qra_of(model).death
    if not pipe.product_field and model.tree.product != pipe.product:
        raise InputError(
            f'Model "{model.file}" is for {model.tree.product}, but the product is {pipe.product}. '
            f"Choose the product {model.tree.product}, or another model."
        )
    routes = joined_routes(work, lines, route)
    place = Place.nearest(routes, *in_degrees(point, routes))
    tree = _tree_at(place, pipe, model)
    effects = [effect for effect in tree.effects if not effect.FROM_HOLE] or tree.effects
    if release_rate:
        work.issues.assume(f"A steady {release_rate:g} kg/s of {tree.product} is released, whatever the pipe.")
        effects, size = [effect.at_rate(release_rate) for effect in effects], Pipe(*np.full((2, 1), np.nan))
        for note in tree.fluid.notes(size):
            work.issues.assume(note)
    else:
        size = _size_at(work, place, pipe, tree.fluid)
    drawn = Footprint(place, effects, size, death, wind, load_weather(pipe.weather, work.issues))
    for kind, words in drawn.winds.items():
        work.issues.assume(f"The {kind} zones are for {words}.")
    zones = drawn.layer(people, work.issues, work.stage(0.2))
    edges = {edge: row for row, edge in enumerate(zip(zones["effect"], zones["reach_m"]))}
    where = f"The rupture is on route {place.route_id} at {place.chainage:,.0f} m, {place.away:,.0f} m from the point."
    return Result({"OUTPUT": zones}, log=[where, *(_in_words(zones, row) for row in edges.values())], model=model)


def in_degrees(point: Point, routes: Routes) -> tuple[float, float]:
    """Longitude and latitude of a point that was picked near some routes."""
    crs = routes.crs if point.crs is None or point.crs == unshifted(routes.crs) else point.crs
    if placed(crs):
        lon, lat = transform(crs, WGS84, np.array([point.x]), np.array([point.y]))
        if abs(lon[0]) <= 360 and abs(lat[0]) <= 90:
            return lon[0], lat[0]
    raise InputError(f"The point {point.x:g}, {point.y:g} is not on the Earth. Check its CRS, and that x comes first.")


def _tree_at(place: Place, options: PipeOptions, model: Model) -> EventTree:
    """The tree of the product that the line carries there."""
    layer = place.routes.layer
    carried = read_products(layer, options)
    if carried is None:
        return model.tree
    for tree in model.tree.trees:
        if PRODUCTS.index(tree.product) == carried[place.row]:
            return tree
    raise InputError(
        f"{layer.where(place.row, options.product_field)}: the product at the point is not known. "
        "Correct the word, or leave PRODUCT_FIELD empty and choose the product."
    )


def _size_at(work: Work, place: Place, options: PipeOptions, fluid: Fluid) -> Pipe:
    layer = place.routes.layer
    pipes = read_pipe(layer, options, work.issues)
    fluid.require_size(pipes, layer, work.issues)
    if not pipes.hazard_distance and not fluid.sized(pipes)[place.row]:
        raise InputError(
            f"{layer.where(place.row)}: the pipe at the point needs a {' and a '.join(fluid.NEEDS)}. "
            "Fill in its fields, or give a fixed size or RELEASE_RATE."
        )
    return pipes.take(np.array([place.row]))


def _in_words(zones: Layer, row: int) -> str:
    """A zone as a line of the log."""
    effect, lethality, reach, people, deaths, cover = (
        zones[name][row] for name in ("effect", "lethality", "reach_m", "people", "deaths", "pop_cover")
    )
    toll = "people unknown" if np.isnan(people) else f"{people:,.1f} people, {deaths:,.1f} deaths"
    partly = f" on the {cover:.0%} that has data" if 0 < cover < 1 else ""
    return f"{effect.capitalize()}, {lethality:.0%} lethal outdoors: {reach:,.0f} m, {toll}{partly}."
