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
        form.advanced.method()
        form.sink("OUTPUT", "Issues", "Every finding, with its place.", POINTS)
        self.addOutput(QgsProcessingOutputString("REPORT", "Summary in words"))
        self.addOutput(QgsProcessingOutputBoolean("READY", "Whether nothing blocks an assessment"))

    def execute(self, run: Run) -> None:
        from ...core.jobs.checking import checkinputs
        from ..styles.plain import issue_style

        inputs = run.inputs
        model, zones, pipe = inputs.model(), inputs.zones(), inputs.pipe()
        run.do(checkinputs, inputs.cutting(), inputs.people(), pipe, model, zones, inputs.text("SECTION_FIELD"))
        run.style(OUTPUT=issue_style)
