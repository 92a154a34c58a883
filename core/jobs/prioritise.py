"""The job `prioritise`."""

from __future__ import annotations

import numpy as np

from ..base.errors import InputError
from ..base.measure_options import WorthOptions
from ..data.layer import Layer
from ..data.record import Record
from ..studies.measures.costs import read_costs, template
from ..studies.measures.priorities import Priorities
from ..studies.measures.trial import baseline_of
from ..studies.measures.worth import Worth
from .work import Result, Work


def prioritise(
    work: Work,
    scored: Layer,
    record: Record | None,
    costs: Layer | None,
    budget: float | None,
    shortest: float,
    values: WorthOptions,
) -> Result:
    """Choose stretches and measures within a budget. Without `costs` there is only the template to give."""
    worth = Worth(values)
    if costs is None and not work.wants("TEMPLATE"):
        raise InputError("COSTS is not given. Write TEMPLATE, fill in its cost_km, and choose it as the costs.")
    if costs is not None and not 0 < (budget or 0) < np.inf:
        raise InputError("BUDGET must be above 0. Give it in the currency of the costs.")
    baseline = baseline_of(scored, record, work.issues, work.stage(0, 0.2))
    outputs, model = {"TEMPLATE": template(baseline.trial)}, baseline.trial.scoring.model
    if costs is None or budget is None:
        answer = "No costs are given, so there is no plan yet. Fill in cost_km in the template, and run this again."
        outputs["OUTPUT"] = Layer("Priorities", {"measure": np.empty(0, object)}, np.empty(0, object), scored.crs)
        return Result(outputs, {"ANSWER": answer}, [answer], model)

    measures = read_costs(costs, baseline.pressure_unit, work.issues)
    found = Priorities(baseline, measures, budget, shortest, work.issues, work.stage(0.2))
    outputs |= {"OUTPUT": found.stretches(worth), "CURVE": found.curve(worth)}
    lines = found.answer(outputs["OUTPUT"], worth)
    work.progress.set(1)
    return Result(
        outputs, {"ANSWER": " ".join(lines), "SHORTFALL": found.shortfall}, lines, model, worth.cited(work.issues)
    )
