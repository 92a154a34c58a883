"""The algorithm `prioritise`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ...core.base.measure_options import SHORTEST_M, WorthOptions
from ..base import Algorithm
from ..form import Form
from ..form.measures import scored_segments, worth
from ..parameters import LINES, TABLE, TableParameter

if TYPE_CHECKING:
    from ..run import Run


class Prioritise(Algorithm):
    """Chooses the stretches and the measures that save most lives within a budget.

    The costs are yours. Run it once without them to get a template, and fill in each measure's cost per km.

    A place gets one measure at most, so no saving is counted twice; for two together, add a row that sets both. No
    measure makes an attribute worse. Each stretch is tested for gross disproportion, and the curve shows the risk
    that other budgets would remove. "Try a measure" takes the plan as its measures, for the new map and FN verdict.

    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "prioritise", "Prioritise measures", "models"

    def define(self, form: Form) -> None:
        scored_segments(form)
        help_ = (
            "A row for each measure: measure, cost_km, and protection, wall_mm, steel, cover_m, installed or pressure."
        )
        form.add(TableParameter("COSTS", "Costs", [TABLE], optional=True), help_)
        form.number("BUDGET", "Budget", "In the currency of the costs.")
        form.advanced.number(
            "MIN_LENGTH", "Shortest stretch (m)", "The shortest length that is practical to treat.", SHORTEST_M
        )
        worth(form)
        form.sink("OUTPUT", "Priorities", "The chosen stretches, with the cheapest life saved first.", LINES)
        form.sink("CURVE", "Risk removed for money spent", "The best plan's saving at each cost.")
        form.file_output("CHART", "Chart", "The curve, with the budget.", "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)")
        form.sink(
            "TEMPLATE", "Costs template", "Usual measures with empty costs. Save it as CSV or XLSX, and fill it in."
        )
        form.issues()
        self.addOutput(QgsProcessingOutputString("ANSWER", "The answer in words"))
        self.addOutput(QgsProcessingOutputNumber("SHORTFALL", "Largest share by which the plan may miss the best"))

    def execute(self, run: Run) -> None:
        from ...core.jobs.prioritise import prioritise
        from ..dependencies import require
        from ..styles.measures import plan_style

        require(*(["matplotlib"] if run.wants("CHART") else []))
        inputs = run.inputs
        scored, budget, values = inputs.main(), inputs.number("BUDGET"), inputs.options(WorthOptions)
        costs = inputs.optional_table("COSTS")
        outputs = run.do(prioritise, scored, inputs.record, costs, budget, inputs.amount("MIN_LENGTH"), values).outputs
        if "CURVE" not in outputs or budget is None:
            return
        run.result.values["SHORTFALL"] = float(run.result.values["SHORTFALL"])  # QGIS prints numpy's as nothing
        run.style(OUTPUT=plan_style(list(dict.fromkeys(outputs["OUTPUT"]["measure"]))))
        if run.wants("CHART"):
            from ..report.charts import save
            from ..report.spending_chart import spending_chart

            run.draw("CHART", lambda path, _: save(spending_chart(outputs["CURVE"], budget, values), path))
