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
        from ...core.jobs.weights import weights

        inputs = run.inputs
        run.do(weights, inputs.table("INPUT"), WEIGHT_METHODS[inputs.index("METHOD")], inputs.flag("AS_PUBLISHED"))
