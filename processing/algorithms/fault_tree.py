"""The algorithm `faulttree`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form

if TYPE_CHECKING:
    from ..run import Run


class FaultTreeWeights(Algorithm):
    """Finds a fault tree's minimal cut sets, and each event's exact structural importance.

    Write * for AND and + for OR, such as A*B + C*(D + E). An event's weight is its share of all importance.
    """

    ID, TITLE, GROUP = "faulttree", "Weights from a fault tree", "models"

    def define(self, form: Form) -> None:
        form.text(
            "EXPRESSION",
            "Fault tree",
            "Events joined by * and +, with brackets. AB is one event; write A*B for both.",
            optional=False,
        )
        form.sink("OUTPUT", "Importance", "Each event's importance and weight.")
        form.sink("CUT_SETS", "Minimal cut sets", "The smallest sets of events that cause the top event.")

    def execute(self, run: Run) -> None:
        from ...core.jobs.fault_tree import faulttree

        run.do(faulttree, run.inputs.text("EXPRESSION") or "")
