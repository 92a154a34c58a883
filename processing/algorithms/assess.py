"""The algorithm `assess`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form

if TYPE_CHECKING:
    from ..run import Run


class Assess(Algorithm):
    """Cuts pipelines into segments, counts the people near them, and scores and styles each by its risk.

    The default method, qra, needs only a route, a population, and the pipe's diameter and pressure.
    Distances are ground metres in any CRS. A segment without data is shown as such, never as low risk.

    It gives the same result as Segment, Exposure and Score in turn.
    """

    ID, TITLE, GROUP = "assess", "Assess pipeline risk", "assess"

    def define(self, form: Form) -> None:
        form.cutting()
        form.people()
        form.development()
        form.pipe()
        form.advanced.method()
        form.scores()

    def execute(self, run: Run) -> None:
        from ...core.jobs.assessment import assess
        from ..styles.risk import risk_style

        inputs = run.inputs
        model, zones, pipe = inputs.model(), inputs.zones(), inputs.pipe()
        run.outputs.open_stream()
        run.do(assess, inputs.cutting(), inputs.people(), pipe, model, zones, inputs.text("SECTION_FIELD"))
        run.style(OUTPUT=risk_style(model))
