"""The algorithm `fnpairs`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.errors import InputError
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
        from ...core.methods.cask import section_table
        from ...core.planning.pairs import judged_pairs
        from ..dependencies import require
        from .shared import read_criterion

        (criterion, rule), layer = read_criterion(run), run.inputs.main()
        if not layer.find("fn_f") or not len(layer):
            raise InputError(f'Layer "{layer.name}" has no (F, N) pairs. Score it with the method cask first.')
        pairs = judged_pairs(section_table(layer), criterion, rule)
        run.give("OUTPUT", pairs)
        if run.wants("CHART"):
            require("matplotlib")
            from ..report.charts import pair_chart, save

            save(pair_chart(pairs, criterion, rule), run.outputs.staged("CHART"))
