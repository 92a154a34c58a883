"""The algorithm `compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.options import METHODS
from ..base import Algorithm
from ..form import Form
from ..parameters import SHAPES

if TYPE_CHECKING:
    from ..run import Run


class Compare(Algorithm):
    """Compares several methods on the same segments, or a run before and after a change.

    Choose methods to score the segments with their shipped models. Or give a scored layer and further scored
    layers of the same segments. Two runs of one method are read as before and after, and the map shows where
    the level changed. Otherwise it shows where the ranks disagree.
    """

    ID, TITLE, GROUP = "compare", "Compare runs", "models"

    def define(self, form: Form) -> None:
        form.segments(help_="Segments with their exposure and indicators, or the first scored layer.")
        form.choice(
            "METHODS", "Methods to run", "Each scores the segments with its shipped model.", METHODS, several=True
        )
        form.layers(
            "LAYERS", "Other scored layers", "Runs on the same segments, such as one after a mitigation.", SHAPES
        )
        form.pipe()
        form.section()
        form.sink("OUTPUT", "Comparison", "Ranks, levels and scores side by side.", SHAPES)
        form.sink("CORRELATIONS", "Rank correlations", "Spearman's coefficient for each pair of runs.")

    def execute(self, run: Run) -> None:
        from ...core.jobs.compare import compare
        from ..styles.plain import change_style, disagreement_style

        inputs = run.inputs
        segments, methods, section = inputs.main(), inputs.choices("METHODS", METHODS), inputs.text("SECTION_FIELD")
        result = run.do(compare, segments, methods, inputs.layers("LAYERS"), inputs.pipe(), section)
        run.style(OUTPUT=change_style if "d_level" in result.outputs["OUTPUT"].columns else disagreement_style)
