"""The algorithm `compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputString

from ...core.base.options import MATCH_TOLERANCE_M, METHODS
from ..base import Algorithm
from ..form import Form
from ..parameters import SHAPES

if TYPE_CHECKING:
    from ..run import Run


class Compare(Algorithm):
    """Compares several methods on the same segments, or a run before and after a change.

    Choose methods to score the segments with their shipped models, and see where their ranks disagree.
    Or give an earlier scored layer and later ones. They are matched by place, whatever their cuts, names and CRS.
    The map shows where the score rose or fell, and a change in expected deaths is split into people, pipe and model.
    """

    ID, TITLE, GROUP = "compare", "Compare runs", "models"

    def define(self, form: Form) -> None:
        form.segments(help_="Segments with their exposure and indicators, or the earlier scored layer.")
        form.choice(
            "METHODS",
            "Methods to run",
            "Each scores the segments with its shipped model, and the pipe under the advanced parameters.",
            METHODS,
            several=True,
        )
        form.layers(
            "LAYERS", "Other scored layers", "Later runs of the same pipelines, which may be cut otherwise.", SHAPES
        )
        form.advanced.pipe()
        form.section()
        help_ = "Pipe that moved by up to this distance is the same pipe. Further off, it is removed and new."
        form.advanced.number("MATCH_TOLERANCE", "Match tolerance (m)", help_, MATCH_TOLERANCE_M, optional=True)
        form.sink("OUTPUT", "Comparison", "Ranks, levels and scores side by side.", SHAPES)
        form.sink("CORRELATIONS", "Rank correlations", "Spearman's coefficient for each pair of runs.")
        form.sink("SUMMARY", "Summary of changes", "Totals of the matched, new and removed pipe, and their causes.")
        form.sink("UNMATCHED", "New and removed pipe", "The stretches or sites that only one run has.", SHAPES)
        form.issues()
        self.addOutput(QgsProcessingOutputString("ANSWER", "What changed, in words"))

    def execute(self, run: Run) -> None:
        from ...core.jobs.compare import compare
        from ..io.provenance import record_of
        from ..styles.plain import change_style, disagreement_style, unmatched_style

        inputs = run.inputs
        first, methods = (inputs.main(), inputs.record), inputs.choices("METHODS", METHODS)
        others = [(inputs.whole(layer), record_of(layer)) for layer in inputs.map_layers("LAYERS")]
        given = inputs.number("MATCH_TOLERANCE")
        tolerance = MATCH_TOLERANCE_M if given is None else given
        result = run.do(compare, first, methods, others, inputs.pipe(), inputs.text("SECTION_FIELD"), tolerance)
        before_and_after = "d_level" in result.outputs["OUTPUT"].columns
        run.style(OUTPUT=change_style if before_and_after else disagreement_style, UNMATCHED=unmatched_style)
