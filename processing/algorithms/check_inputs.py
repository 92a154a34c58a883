"""The algorithm `checkinputs`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputString

from ..base import Algorithm
from ..form import Form
from ..parameters import POINTS

if TYPE_CHECKING:
    from ..run import Run


class CheckInputs(Algorithm):
    """Checks the inputs of an assessment without scoring, and lists what it finds.

    It looks for gaps, branches, duplicates, unreadable sizes, suspect units, missing population and missing
    indicators. What would stop an assessment is listed as a blocker, and does not stop the check.
    """

    ID, TITLE, GROUP = "checkinputs", "Check inputs", "assess"

    def define(self, form: Form) -> None:
        form.cutting()
        form.people()
        form.pipe()
        form.method()
        form.sink("OUTPUT", "Issues", "Every finding, with its place.", POINTS)
        self.addOutput(QgsProcessingOutputString("REPORT", "Summary in words"))
        self.addOutput(QgsProcessingOutputBoolean("READY", "Whether nothing blocks an assessment"))

    def execute(self, run: Run) -> None:
        from ...core.jobs.checking import check_inputs
        from ..styles.plain import issue_style

        inputs = run.inputs
        model, zones, pipe, section = inputs.model(), inputs.zones(), inputs.pipe(), inputs.text("SECTION_FIELD")
        cutting, people = inputs.cutting(), inputs.people()
        lines = run.compute(
            lambda progress: check_inputs(cutting, people, pipe, model, zones, section, run.issues, progress)
        )
        for line in lines:
            run.say(line)
        run.results["REPORT"] = "\n".join([*lines, *run.issues.summary()])
        run.results["READY"] = not any(issue.kind == "blocker" for issue in run.issues.found)
        run.offer("OUTPUT", lambda _: run.issues.as_layer(inputs.crs), issue_style)
