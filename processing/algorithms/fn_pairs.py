"""The algorithm `fnpairs`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form

if TYPE_CHECKING:
    from ..run import Run


class FnPairs(Algorithm):
    """Sets the cask paper's (F, N) pair of each section against FN lines, beside its accident grade.

    The pair adds N across scenarios and grows with the section's length, so it is no cumulative FN curve.
    Use it to repeat the paper's comparison; use "Societal risk" for decisions.
    """

    ID, TITLE, GROUP = "fnpairs", "FN pairs of the cask method", "planning"

    def define(self, form: Form) -> None:
        form.segments("Segments scored by cask", "The output of Assess or Score with the method cask.")
        form.text("CRITERION", "Criterion", "The name of a criterion in the rules.", "Cask paper")
        form.rules()
        form.sink("OUTPUT", "FN pairs", "Each section's pair, verdict and grade.")
        form.file_output(
            "CHART", "FN chart", "The pairs and the criterion on log-log axes.", "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
        )

    def execute(self, run: Run) -> None:
        from ...core.jobs.fn_pairs import fnpairs
        from ...core.jobs.steps import cited_criterion
        from ..dependencies import require

        rules, name = run.inputs.rules(), run.inputs.text("CRITERION") or ""
        result = run.do(fnpairs, run.inputs.main(), rules, name)
        if run.wants("CHART"):
            require("matplotlib")
            from ..report.charts import pair_chart, save

            criterion = cited_criterion(rules, name)
            run.draw("CHART", lambda path, _: save(pair_chart(result.outputs["OUTPUT"], *criterion), path))
