"""The algorithm `fncurve`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form
from ..parameters import LINES

if TYPE_CHECKING:
    from ..run import Run


class FnCurve(Algorithm):
    """Judges societal risk: the FN curve of every sliding kilometre against a criterion.

    Each point of the route gets the verdict on the worst kilometre that holds it: acceptable, ALARP (to be made
    as low as reasonably practicable) or intolerable. The table and the chart give the curves of the worst
    kilometre and of each section. With a proposed development, the verdict before it is given too. Where missing
    population data could hide a worse verdict, there is none, and the ratio has bounds.

    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "fncurve", "Societal risk (FN curve)", "planning"

    def define(self, form: Form) -> None:
        form.routes()
        form.conditions()
        form.population()
        form.advanced.occupancy()
        form.pipe()
        form.model()
        form.text("CRITERION", "Criterion", "Dutch, UK, Hong Kong, or the name of one in your rules file.", "Dutch")
        form.section()
        form.development()
        form.rules()
        form.sink("OUTPUT", "Societal risk", "The routes in stretches of one verdict.", LINES)
        form.sink(
            "WORST", "Worst kilometre", "The kilometre that is closest to the upper line, or furthest past it.", LINES
        )
        form.sink("CURVES", "FN curves", "The frequency of N or more deaths.")
        form.sink("SECTIONS", "Section verdicts", "Each section's expected deaths and verdict.")
        form.file_output(
            "CHART",
            "FN chart",
            "The curves and the criterion on log-log axes.",
            "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)",
        )
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.fn_curve import fncurve
        from ...core.jobs.steps import cited_criterion
        from ..dependencies import require
        from ..styles.plain import BLUE, single, verdict_style

        require(*(["matplotlib"] if run.wants("CHART") else []))
        inputs = run.inputs
        rules, name, section = inputs.rules(), inputs.text("CRITERION") or "", inputs.text("SECTION_FIELD")
        criterion, model = cited_criterion(rules, name), inputs.model()
        lines, route, people = inputs.main(), inputs.route_options(), inputs.people()
        result = run.do(fncurve, lines, route, people, inputs.pipe(), model, rules, name, section, inputs.conditions())
        run.style(OUTPUT=verdict_style, WORST=single(BLUE, width=3))
        if run.wants("CHART"):
            from ..report.charts import fn_chart, save

            run.draw("CHART", lambda path, _: save(fn_chart(result.outputs["CURVES"], *criterion), path))
