"""The job `fncurve`."""

from __future__ import annotations

from ..base.options import PipeOptions, RouteOptions
from ..data.layer import Layer
from ..methods.model import Model
from ..people.sources import People
from ..planning.neighbourhood import SocietalRisk
from ..planning.rules import Rules
from ..route.conditions import Conditions
from .steps import cited_criterion, hazard_inputs, length_lines, local_routes
from .work import Result, Work


def fncurve(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    people: People,
    pipe: PipeOptions,
    model: Model,
    rules: Rules,
    criterion_name: str,
    section: str | None,
    conditions: Conditions,
) -> Result:
    """Judge the FN curve of every sliding kilometre. A CHART is drawn from CURVES, so either asks for them."""
    criterion, rule = cited_criterion(rules, criterion_name)
    routes = local_routes(work, lines, route, conditions, pipe, model, section)
    inputs = hazard_inputs(work, routes, pipe, model, section)
    risk = SocietalRisk(routes, inputs, model, people, criterion, rule, work.stage(0.1, 0.95))
    work.progress.set(0.95)
    outputs = {"OUTPUT": risk.stretches()}
    work.progress.set(1)
    if work.wants("WORST"):
        outputs["WORST"] = risk.worst_kilometre()
    if work.wants("SECTIONS"):
        outputs["SECTIONS"] = risk.sections(section)
    if work.wants("CURVES", "CHART"):
        outputs["CURVES"] = risk.curves(section)
    log = length_lines(outputs["OUTPUT"], "verdict")
    return Result(outputs, log=log, model=model, sources=rules.sources(criterion.name))
