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
        from ...core.methods.model import load_model
        from ...core.methods.scoring import score_layer, scoring_inputs
        from ...core.studies.comparison import aligned, compare
        from ..styles.plain import change_style, disagreement_style

        layer, pipe, section = run.inputs.main(), run.inputs.pipe(), run.inputs.text("SECTION_FIELD")
        models = [load_model(name, pipe.product) for name in run.inputs.choices("METHODS", METHODS)]
        run.sources = list(dict.fromkeys(source for model in models for source in model.sources))
        runs = run.compute(
            lambda progress: [
                score_layer(scoring_inputs(layer, m, pipe, section, run.issues, progress), m) for m in models
            ]
        )
        runs = (runs or [layer]) + [
            aligned(run.inputs.whole(other), layer) for other in run.inputs.map_layers("LAYERS")
        ]
        result, correlations = compare(layer, runs)
        run.give("OUTPUT", result, change_style if "d_level" in result.columns else disagreement_style)
        run.give("CORRELATIONS", correlations)
