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
        form.method()
        form.scores()

    def execute(self, run: Run) -> None:
        from ...core.jobs.assessment import Assessment
        from .shared import give_scores

        inputs = run.inputs
        model, zones, pipe, section = inputs.model(), inputs.zones(), inputs.pipe(), inputs.text("SECTION_FIELD")
        cutting, people = inputs.cutting(), inputs.people()
        split = 0.8 if run.wants("SUMMARY") else 1.0
        done = run.compute(
            lambda progress: Assessment(cutting, people, pipe, model, run.issues, zones, section, progress), 0, split
        )
        run.offer("SUMMARY", done.summary, stage=(split, 1))
        give_scores(run, done.scored, model)
