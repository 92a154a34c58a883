"""May we build here?"""

from __future__ import annotations

from typing import Any

from ..base.options import CLASS_RULES, USES, OccupancyOptions, PipeOptions, RouteOptions
from ..jobs import site_check
from ..jobs.work import Result
from ..planning.proposals import Proposals
from .accidents import _point
from .call import Call, File, public
from .keywords import ConditionOptions, DevelopmentOptions, PopulationOptions, one_of


@public(
    RouteOptions,
    ConditionOptions,
    PopulationOptions,
    OccupancyOptions,
    DevelopmentOptions,
    PipeOptions,
    on_request=("zoning",),
)
def sitecheck(
    call: Call,
    routes: Any,
    population: Any = None,
    *,
    point: Any = None,
    people: float | None = None,
    use: str = "housing",
    use_field: str | None = None,
    buildings: Any = None,
    sites: Any = None,
    criterion: str = "Dutch",
    class_rule: str = CLASS_RULES[0],
    model: File | None = None,
    rules: File | None = None,
) -> Result:
    """Give the advice on each site of `development`, or on one at `point`, which is in the CRS of the routes.

    `use` is "workplace", "housing", "vulnerable" or "large vulnerable". It and `people` stand in for empty fields.
    """
    lines, around = call.main(routes, "routes"), call.people()
    proposals = Proposals(around.development, around.development_field, people, one_of("use", use, USES), use_field)
    standards = site_check.Standards(call.rules(), criterion, one_of("class_rule", class_rule, CLASS_RULES))
    place = None if point is None else _point(point)
    return site_check.sitecheck(
        call.work,
        lines,
        call.route(),
        proposals,
        place,
        around,
        call.pipe(),
        call.model(),
        standards,
        call.conditions(),
    )
