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
        from ...core.jobs.sensitivity import sensitivity

        inputs = run.inputs
        model, section = inputs.model(), inputs.text("SECTION_FIELD")
        run.do(sensitivity, inputs.main(), inputs.tables(), inputs.measure_unit(), inputs.pipe(), model, section)
