"""The algorithm `whatif`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputString

from ...core.base.errors import InputError
from ...core.base.measure_options import MEASURES, MeasureOptions, RepairOptions, WorthOptions
from .. import dependencies
from ..base import Algorithm
from ..form import Form
from ..form.measures import scored_segments, worth
from ..parameters import LINES, POINTS, TABLE, TableParameter

if TYPE_CHECKING:
    from ...core.people.sources import People
    from ..io.inputs import Inputs
    from ..run import Run


class WhatIf(Algorithm):
    """Shows what slabs, a thicker wall, more cover, new pipe or a lower pressure would change on some stretches.

    Give the measures as a chainage table or as lines, with the columns protection, wall_mm, steel, cover_m, installed
    or pressure, and cost or cost_km. Or select some segments as the measures, and choose one measure for them.
    On segments that were scored with an in-line inspection, it also repairs features or digs: see the advanced
    parameters.

    Segments are cut where a measure ends, and people are not counted again. The summary gives deaths, failures,
    ruptures and the FN verdict before and after, and the cost per life saved. The FN verdict is found from the
    population that the run record names; choose one only if that has moved.

    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "whatif", "Try a measure (what if)", "models"

    def define(self, form: Form) -> None:
        scored_segments(form)
        help_ = "A table with from_m and to_m (and route_id), lines along the pipe, or selected segments."
        form.add(TableParameter("MEASURES", "Measures", [TABLE], optional=True), help_)
        help_ = "For rows without values of their own, and for segments. It leaves alone what is better already."
        form.choice("MEASURE", "Measure", help_, ("as the fields say", *MEASURES), optional=True)
        help_ = "The new wall (mm), cover (m) or pressure (in the run's unit), or with its unit: 0.5 in, 40 bar."
        form.text("VALUE", "New value", help_)
        form.number("COST_KM", "Cost per km", "For rows without a cost of their own.")
        help_ = "Metal loss from In-line inspection, or its dig list; all of it, or a selection."
        form.advanced.source("REPAIRS", "Features or digs to repair", help_, POINTS)
        help_ = "All the metal loss of that run. A dig list needs it. With it, whole clusters are repaired."
        form.advanced.source("INSPECTION", "Metal loss", help_, POINTS)
        form.advanced.number("FIRST_DIGS", "Only the first digs", "Repairs only the digs up to this rank.")
        form.advanced.number("DIG_COST", "Cost per dig", "A dig repairs one cluster of features.")
        worth(form)
        more = form.advanced
        help_ = "How far a drawn line may lie from the pipe."
        more.number("LINE_TOLERANCE", "Line tolerance (m)", help_, MeasureOptions.line_tolerance)
        more.text("CRITERION", "Criterion", "Dutch, UK, Hong Kong, or the name of one in your rules file.", "Dutch")
        form.rules()
        more.population()
        more.occupancy()
        form.sink("OUTPUT", "Risk after measures", "The segments with score_was beside risk_score.", LINES)
        form.sink("SUMMARY", "Effect of measures", "Before and after: under the measures, and on the whole layer.")
        form.issues()
        self.addOutput(QgsProcessingOutputString("ANSWER", "The answer in words"))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """The record's layers are looked up here, since only the main thread may."""
        super().prepareAlgorithm(parameters, context, feedback)
        if parameters.get("POPULATION_RASTER") or parameters.get("POPULATION_LAYER"):
            return True
        try:
            dependencies.require(*dependencies.CORE)
            from ..io.provenance import record_of
            from ..io.recorded import with_counted_people

            subset = self._prepared and self._prepared.subsets.get("INPUT")
            record = record_of(subset.layer if subset else self.parameterAsVectorLayer(parameters, "INPUT", context))
        except InputError:  # the run meets it again, and reports it
            return True
        return super().prepareAlgorithm(with_counted_people(self, parameters, record, context), context, feedback)

    def execute(self, run: Run) -> None:
        from ...core.jobs.what_if import whatif
        from ...core.studies.measures.repairs import Wanted
        from ..styles.measures import effect_style

        inputs = run.inputs
        scored, rules, criterion = inputs.main(), inputs.rules(), inputs.text("CRITERION") or ""
        options, values = inputs.options(MeasureOptions), inputs.options(WorthOptions)
        table, people = inputs.optional_table("MEASURES"), _people(inputs)
        wanted = Wanted(inputs.optional("REPAIRS"), inputs.optional("INSPECTION"), inputs.options(RepairOptions))
        result = run.do(whatif, scored, inputs.record, table, options, values, people, rules, criterion, wanted)
        if result.model is not None:
            run.style(OUTPUT=effect_style(result.model))


def _people(inputs: Inputs) -> People | str:
    """The people, or why they cannot be had."""
    cure = "Choose it under the advanced parameters."
    try:
        people = inputs.people()
    except InputError as error:
        return f"{error} {cure}"
    return people if people.source is not None else f"That of the run record cannot be opened. {cure}"
