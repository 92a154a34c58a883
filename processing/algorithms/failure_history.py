"""The algorithm `failurehistory`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form
from ..parameters import LINES, POINTS

if TYPE_CHECKING:
    from ..run import Run


class FailureHistory(Algorithm):
    """Turns past incidents into failure frequencies and probabilities, by route and cause.

    Each incident counts on its nearest route. The frequency is failures / (years × km), and the probability
    is 1 - exp(-frequency).

    The record also updates the model's rate of each threat, so that quiet years lower it but never to zero.
    Assess the output lines, or give the history factors to Assess under "Chainage or data tables".
    """

    ID, TITLE, GROUP = "failurehistory", "Failure history", "models"

    def define(self, form: Form) -> None:
        form.routes()
        form.source("INCIDENTS", "Incidents", "Points where the pipes failed.", POINTS, optional=False)
        form.field(
            "CAUSE_FIELD", "Cause field", "Gives a row for each cause, and says which threat it updates.", "INCIDENTS"
        )
        form.number("YEARS", "Years observed", "The length of the period that the incidents cover.", optional=False)
        form.advanced.number(
            "DISTANCE", "Search distance (m)", "Incidents further from every route are listed, and not counted.", 500
        )
        form.pipe(optional=True)
        form.advanced.model()
        form.conditions()
        form.sink("OUTPUT", "Failure frequencies", "A row for each route and cause, with totals.")
        form.sink("ROUTES", "Routes with leak frequency", "The lines, with leak_freq for the event tree.", LINES)
        form.sink("FACTORS", "History factors", "A row for each route, with the factor on each threat.")
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.failure_history import failurehistory

        inputs = run.inputs
        lines, cause = inputs.main(), inputs.text("CAUSE_FIELD")
        incidents, years = inputs.required("INCIDENTS", [cause]), inputs.amount("YEARS")
        route, reach, pipe = inputs.route_options(), inputs.amount("DISTANCE"), inputs.pipe()
        run.do(failurehistory, lines, route, incidents, cause, years, reach, pipe, inputs.model(), inputs.conditions())
