"""The algorithm `sensitivity`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form
from ..parameters import SHAPES

if TYPE_CHECKING:
    from ..run import Run


class Sensitivity(Algorithm):
    """Finds which input moves the score most, and which missing value is most worth collecting.

    Each indicator is moved from its best to its worst while the others stay. For qra and cask, each input is
    moved over a stated range. The swing is the change of score, as a mean by length.
    """

    ID, TITLE, GROUP = "sensitivity", "Sensitivity", "models"

    def define(self, form: Form) -> None:
        form.segments()
        form.tables()
        form.measure_unit()
        form.pipe()
        form.method()
        form.sink("OUTPUT", "Sensitivity", "A row for each input, the largest swing first.")
        form.sink(
            "SEGMENTS",
            "Sensitivity by segment",
            "Each segment's leading input, and leading missing one.",
            SHAPES,
            by_default=False,
        )

    def execute(self, run: Run) -> None:
        from ...core.methods.scoring import scoring_inputs
        from ...core.studies.sensitivity import sensitivity
        from .shared import scoring_layer

        run.model = model = run.inputs.model()
        layer, pipe, section = scoring_layer(run, model), run.inputs.pipe(), run.inputs.text("SECTION_FIELD")
        table, segments = run.compute(
            lambda progress: sensitivity(scoring_inputs(layer, model, pipe, section, run.issues), model, progress)
        )
        run.say(f"Moves the score most: {table['name'][0]}.")
        for name in table["name"][table["priority"] == 1]:
            run.say(f"Most worth collecting: {name}.")
        run.give("OUTPUT", table)
        run.give("SEGMENTS", segments)
