"""The algorithm `weights`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ...core.base.options import WEIGHT_METHODS
from ..base import Algorithm
from ..form import Form
from ..parameters import TABLE, TableParameter

if TYPE_CHECKING:
    from ..run import Run


class PairwiseWeights(Algorithm):
    """Derives weights from a matrix of pairwise judgements, and checks their consistency.

    The first column names the rows. A cell says how much more its row matters than its column: 3 or 1/3; for
    the interval form (2, 3); for the triangular fuzzy form (0.6, 0.7, 0.8). A cell may stay empty if its mirror
    cell is filled.

    A consistency ratio above 0.1 is a warning, which names the judgement that disagrees most with the others.
    """

    ID, TITLE, GROUP = "weights", "Weights from pairwise judgements", "models"

    def define(self, form: Form) -> None:
        form.add(TableParameter("INPUT", "Matrix", [TABLE]), "A table, such as a CSV file or a sheet.")
        form.choice(
            "METHOD", "Form", "Saaty's eigenvector, or the form of the topsis, interval or kent paper.", WEIGHT_METHODS
        )
        form.advanced.flag(
            "AS_PUBLISHED", "Divide fuzzy sums as published", "Component by component, as Dong, Wei and Wang (2015) do."
        )
        form.sink("OUTPUT", "Weights", "Each row's weight, with bounds for the interval and the fuzzy form.")
        self.addOutput(QgsProcessingOutputNumber("CONSISTENCY_RATIO", "Consistency ratio"))
        self.addOutput(QgsProcessingOutputString("WORST_JUDGEMENT", "The judgement that disagrees most"))
        self.addOutput(QgsProcessingOutputNumber("WEIGHT_ERROR", "Interval weight error"))

    def execute(self, run: Run) -> None:
        from ...core.methods.weights.ahp import CONSISTENT, PUBLISHED
        from ...core.methods.weights.tables import weigh_table

        form, table = WEIGHT_METHODS[run.inputs.index("METHOD")], run.inputs.table("INPUT")
        result, weights = weigh_table(
            table, PUBLISHED if form == WEIGHT_METHODS[3] and run.inputs.flag("AS_PUBLISHED") else form
        )
        run.results = {
            "CONSISTENCY_RATIO": weights.consistency_ratio,
            "WORST_JUDGEMENT": weights.disagreement,
            "WEIGHT_ERROR": weights.error,
        }
        words = f"consistency ratio {weights.consistency_ratio:.3f}. Most at odds: {weights.disagreement or 'none'}."
        if weights.consistency_ratio > CONSISTENT:
            run.issues.add("inconsistent", f"The judgements are inconsistent: {words}", table)
        else:
            run.say(f"The judgements are consistent: {words}")
        for note in weights.notes:
            run.issues.assume(note)
        run.give("OUTPUT", result)
