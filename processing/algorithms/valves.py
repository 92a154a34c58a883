"""The algorithm `valves`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterNumber

from ...core.base.spill_options import OBJECTIVES, PlacingOptions
from ..form import Form
from ..parameters import POINTS
from .liquid_line import LiquidAlgorithm

if TYPE_CHECKING:
    from ..run import Run


class Valves(LiquidAlgorithm):
    """Places new block valves on a liquid line, where they lower the worst or the expected spill most.

    The result is the best of all choices among the places that are tried. The summary gives the best plan for each
    smaller number too, and what each further valve buys. No valve lowers what is pumped before shutdown.

    It knows nothing of access, power or surge pressure.
    """

    ID, TITLE, GROUP = "valves", "Place valves", "planning"

    def define(self, form: Form) -> None:
        self.define_line(form)
        whole = QgsProcessingParameterNumber.Type.Integer
        form.add(QgsProcessingParameterNumber("COUNT", "New valves", whole, PlacingOptions.count), "From 1 to 50.")
        help_ = "The worst spill anywhere, or the expected m³ a year of all lines."
        form.choice("OBJECTIVE", "Spill to lower", help_, OBJECTIVES)
        help_ = "Between the places that are tried. At most 200 are tried between two valves."
        form.advanced.number("SPACING", "Spacing of places (m)", help_, PlacingOptions.spacing, optional=True)
        form.sink("OUTPUT", "New valves", "Their places.", POINTS)
        form.sink("SUMMARY", "What each valve buys", "The best plan for each number of valves, from none on.")
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.valves import valves
        from ..styles.spills import valve_style

        run.do(valves, self.line(run.inputs), run.inputs.options(PlacingOptions))
        run.style(OUTPUT=valve_style)
