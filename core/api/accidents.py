"""Single accidents."""

from __future__ import annotations

from typing import Any

import shapely

from ..base.errors import InputError
from ..base.options import OccupancyOptions, PipeOptions, RouteOptions
from ..jobs.footprint import Point
from ..jobs.footprint import footprint as footprint_job
from ..jobs.work import Result
from ..planning.wind import Wind
from .call import Call, File, public
from .keywords import DevelopmentOptions, PopulationOptions


@public(RouteOptions, PopulationOptions, OccupancyOptions, DevelopmentOptions, PipeOptions)
def footprint(
    call: Call,
    routes: Any,
    population: Any = None,
    *,
    point: Any,
    buildings: Any = None,
    sites: Any = None,
    release_rate: float | None = None,
    wind_speed: float | None = None,
    wind_from: float | None = None,
    stability: str | None = None,
    model: File | None = None,
) -> Result:
    """Give the zones of one rupture, at the place of the routes that is nearest to `point`.

    `point` is (x, y) or a shapely point, in the CRS of the routes. `release_rate` is in kg/s.
    A cloud is drawn for `wind_speed` in m/s, `wind_from` in degrees and a `stability` from A to F.
    """
    lines, people = call.main(routes, "routes"), call.people()
    wind = Wind(wind_speed, wind_from, str(stability).upper() if stability else None)
    return footprint_job(
        call.work, lines, call.route(), _point(point), people, call.pipe(), call.model(), release_rate, wind
    )


def _point(given: Any) -> Point:
    try:
        x, y = shapely.get_coordinates(given).ravel() if isinstance(given, shapely.Point) else given
        return Point(float(x), float(y))
    except (TypeError, ValueError):
        raise InputError("point must be (x, y) or a shapely point, in the CRS of the routes.") from None
