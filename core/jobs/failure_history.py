"""The job `failurehistory`."""

from __future__ import annotations

from ..base.options import RouteOptions
from ..data.layer import Layer
from ..studies.history import failure_history
from .steps import joined_routes
from .work import Result, Work


def failurehistory(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    incidents: Layer,
    cause_field: str | None,
    years: float,
    distance: float,
) -> Result:
    """Turn the incidents within a distance of the routes into failure frequencies."""
    routes = joined_routes(work, lines, route)
    table, rated = failure_history(routes, incidents, cause_field, years, distance, work.issues, work.stage(0.1))
    return Result({"OUTPUT": table, "ROUTES": rated})
