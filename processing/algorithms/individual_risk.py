"""The algorithm `individualrisk`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterRasterDestination

from ..base import Algorithm
from ..form import Form
from ..parameters import POINTS, POLYGONS

if TYPE_CHECKING:
    from ..run import Run


class IndividualRisk(Algorithm):
    """Maps the yearly chance of death for a person who stays outdoors at one place.

    Parallel and crossing pipes add up. Each contour polygon holds all ground at or above its level. With a
    population or buildings, it also counts those inside, and those in the band up to the next contour.

    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "individualrisk", "Individual risk", "planning"
    NEEDS = ("contourpy",)

    def define(self, form: Form) -> None:
        form.routes()
        form.conditions()
        form.pipe()
        form.model()
        form.advanced.text(
            "LEVELS", "Contour levels", "Per year, separated by commas. The rules give 1e-5, 1e-6 and 3e-7."
        )
        form.advanced.population()
        form.advanced.occupancy()
        form.advanced.number(
            "CELL_SIZE", "Cell size (m)", "From 1 to 10 m by the size of the fires, unless it is given."
        )
        form.advanced.number(
            "TRANSECT_SPACING", "Transect spacing (m)", "One transect in the middle of each such length.", 1000
        )
        form.rules()
        form.sink(
            "OUTPUT",
            "Individual risk",
            "A polygon for each level that is reached, and one for any ground whose risk is unknown.",
            POLYGONS,
        )
        form.add(
            QgsProcessingParameterRasterDestination("RASTER", "Individual risk raster", optional=True),
            "The risk per year in each cell, as a GeoTIFF. NaN where it is unknown.",
        )
        form.sink(
            "TRANSECTS", "Transects", "Points across the route, with their offset and risk.", POINTS, by_default=False
        )
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.individual_risk import individualrisk
        from ...core.risk.individual import parse_levels
        from ..styles.plain import contour_style, risk_raster_style, transect_style

        inputs = run.inputs
        rules, text = inputs.rules(), inputs.text("LEVELS")
        levels, model = parse_levels(text) if text else None, inputs.model()
        run.do(
            individualrisk,
            inputs.main(),
            inputs.route_options(),
            inputs.people(),
            inputs.pipe(),
            model,
            rules,
            inputs.conditions(),
            levels=levels,
            cell_size=inputs.number("CELL_SIZE"),
            transect_spacing=inputs.amount("TRANSECT_SPACING"),
            raster=run.outputs.staged("RASTER") if run.wants("RASTER") else None,
        )
        drawn = levels or rules.risk_levels
        run.style(OUTPUT=contour_style(drawn), TRANSECTS=transect_style(drawn))
        if run.wants("RASTER"):
            run.outputs.style_raster("RASTER", risk_raster_style(drawn))
