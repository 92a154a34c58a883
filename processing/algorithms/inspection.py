"""The algorithm `inspection`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base import inspection_options as choices
from ..base import Algorithm
from ..form import Form
from ..parameters import POINTS, TABLE, TableParameter

if TYPE_CHECKING:
    from ..run import Run

#: The columns of a listing, with a heading that is recognised.
_COLUMNS = {
    "ODOMETER": ("Odometer", "Log Dist. [ft]"),
    "EVENT": ("Event", "Feature type"),
    "DEPTH": ("Depth", "Peak depth (mm)"),
    "LENGTH": ("Length", "Length [in]"),
    "WIDTH": ("Width", "Width [in]"),
    "CLOCK": ("Clock", "O'clock"),
    "WALL": ("Wall", "WT"),
    "WELD": ("Weld number", "Joint no."),
    "FROM_WELD": ("Distance from weld", "To u/s weld [m]"),
    "SURFACE": ("Surface", "ID/OD"),
}


class Inspection(Algorithm):
    """Judges the metal loss that an in-line inspection found, and ranks its repairs by the risk that they remove.

    Each feature of the vendor's listing is placed on the route, and gets a burst pressure, a repair factor, the years
    that it has left, a priority, and a yearly chance of leak or rupture. An earlier run gives the growth rates.
    Without people, the dig list is ranked by the chance of failure.

    Give the corrosion rates to Assess under "Chainage or data tables". Dents and cracks are listed, and not assessed.
    This is screening, and no substitute for an engineer's assessment of a feature.
    """

    ID, TITLE, GROUP = "inspection", "In-line inspection", "models"

    def define(self, form: Form) -> None:
        form.routes()
        self._runs(form)
        form.pipe()
        self._judging(form)
        form.population()
        form.advanced.occupancy()
        self._columns(form.advanced)
        form.conditions()
        form.advanced.model()
        form.sink("OUTPUT", "Metal loss", "A point for each feature, styled by its repair priority.", POINTS)
        form.sink("DIGS", "Dig list", "The clusters to repair, by the risk that each repair removes.", POINTS)
        form.sink("CORROSION", "Corrosion rates", "A chainage table that carries the run into the failure rates.")
        form.issues()

    def _runs(self, form: Form) -> None:
        form.add(TableParameter("FEATURES", "Listing", [TABLE]), "The vendor's table, as CSV, a workbook or a layer.")
        form.text("RUN_DATE", "Date of the run", "Such as 2024-05-31. A run without one earns no credit.")
        form.add(TableParameter("EARLIER", "Earlier listing", [TABLE], optional=True), "It gives the growth rates.")
        form.text("EARLIER_DATE", "Date of the earlier run", "Such as 2017-09-12.")
        form.advanced.number(
            "ASSESSMENT_YEAR", "Year of assessment", "The year that the chances are for. By default this one."
        )
        form.text("INSPECTED_ROUTE", "Inspected route", "Its id, if the layer has several routes.")
        help_ = "The tool ran from the route's end towards its start. Two markers or more tell this by themselves."
        form.flag("AGAINST_ROUTE", "Run against the chainage", help_, optional=True)
        help_ = "Odometer readings of known places: points, or rows with a chainage. It is stretched between them."
        form.add(TableParameter("MARKERS", "Markers", [TABLE], optional=True), help_)
        help_ = "Where the odometer reads 0, if there are no markers. By default an end of the route."
        form.advanced.text("LAUNCH_CHAINAGE", "Chainage of the launch", help_)

    def _judging(self, form: Form) -> None:
        form.advanced.choice(
            "BURST_METHOD", "Burst method", "All end at a depth of 80 %.", choices.BURST_METHODS, optional=True
        )
        more, usual = form.advanced, choices.InspectionOptions
        help_ = "The safe pressure is the burst pressure times this."
        more.number("DESIGN_FACTOR", "Design factor", help_, usual.design_factor, optional=True)
        help_ = "The vendor's figure, within which 80 % of the depths lie."
        more.number("DEPTH_TOLERANCE", "Depth tolerance (% of wall)", help_, usual.depth_tolerance, optional=True)
        more.file("REPAIR_RULES", "Repair rules", "A YAML file that changes priorities, growth rates or the credit.")

    def _columns(self, form: Form) -> None:
        for name, (title, heading) in _COLUMNS.items():
            form.text(f"{name}_COLUMN", f"{title} column", f'Its heading, if that is not a usual one like "{heading}".')
        for name, title, units in (
            ("ODOMETER_UNIT", "Odometer unit", choices.ODOMETER_UNITS),
            ("DEPTH_UNIT", "Depth unit", choices.DEPTH_UNITS),
            ("SIZE_UNIT", "Unit of lengths and widths", choices.SIZE_UNITS),
        ):
            form.choice(name, title, "For a column whose heading names none.", ("automatic", *units), optional=True)

    def execute(self, run: Run) -> None:
        from ...core.inspections.rules import RepairRules
        from ...core.jobs.inspection import Runs, inspection
        from ..styles.inspections import dig_style, feature_style

        inputs = run.inputs
        lines = inputs.main()
        earlier, markers = (inputs.table(name) if inputs.given(name) else None for name in ("EARLIER", "MARKERS"))
        columns, options = inputs.options(choices.ListingOptions), inputs.options(choices.InspectionOptions)
        rules = RepairRules(inputs.text("REPAIR_RULES"), run.issues)
        runs = Runs(inputs.table("FEATURES"), earlier, markers, columns, options, rules)
        route, people, pipe = inputs.route_options(), inputs.people(), inputs.pipe()
        run.do(inspection, lines, route, runs, people, pipe, inputs.model(), inputs.conditions())
        run.style(OUTPUT=feature_style(rules.names), DIGS=dig_style)
