"""The job `classlocation`."""

from __future__ import annotations

from ..base.errors import InputError
from ..base.options import RouteOptions
from ..data.layer import Layer
from ..planning.classes import Classifier, class_locations
from ..planning.dwellings import Surroundings
from ..planning.rules import Rules
from ..route.paths import Paths
from .steps import joined_routes, length_lines
from .work import Result, Work


def classlocation(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    around: Surroundings,
    rules: Rules,
    rule_name: str,
    cluster: bool,
    tall_share: float,
) -> Result:
    """Give every point of the routes its class, by one of `CLASS_RULES`."""
    if tall_share >= 1:
        raise InputError("The share of tall buildings must be below 1. Write a half as 0.5.")
    routes, rule = joined_routes(work, lines, route), rules.classes[rule_name]
    classifier = Classifier(Paths(routes, work.issues, rule.window), rule, cluster, tall_share)
    layer = class_locations(classifier, around, rules, work.issues, work.stage(0.1))
    sources = rules.sources(rule.name, *(["people_per_dwelling"] if around.estimates else []))
    return Result({"OUTPUT": layer}, log=length_lines(layer, "loc_class", "Class "), sources=sources)
