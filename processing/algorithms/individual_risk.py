"""The algorithm `individualrisk`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterRasterDestination

from ...core.base.errors import InputError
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
        form.pipe()
        form.model()
        form.text("LEVELS", "Contour levels", "Per year, separated by commas. The rules give 1e-5, 1e-6 and 3e-7.")
        form.population()
        form.buildings()
        form.advanced.number(
            "CELL_SIZE", "Cell size (m)", "From 1 to 10 m by the size of the fires, unless it is given."
        )
        form.advanced.number(
            "TRANSECT_SPACING", "Transect spacing (m)", "One transect in the middle of each such length.", 1000
        )
        form.rules()
        form.sink("OUTPUT", "Individual risk", "A polygon for each level that is reached.", POLYGONS)
        form.add(
            QgsProcessingParameterRasterDestination("RASTER", "Individual risk raster", optional=True),
            "The risk per year in each cell, as a GeoTIFF.",
        )
        form.sink(
            "TRANSECTS", "Transects", "Points across the route, with their offset and risk.", POINTS, by_default=False
        )
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.methods.model import qra_of
        from ...core.planning.contours import BLOCK, RiskMap
        from ...core.risk.individual import parse_levels
        from ..io.raster_file import RasterFile
        from ..styles.plain import contour_style, risk_raster_style, transect_style
        from .shared import hazard_inputs, read_routes, read_rules

        rules, text, cell = read_rules(run), run.inputs.text("LEVELS"), run.inputs.number("CELL_SIZE")
        levels, run.sources = (
            (parse_levels(text), []) if text else (rules.risk_levels, rules.sources("individual_risk"))
        )
        run.model = model = run.inputs.model()
        routes, people, spacing = read_routes(run), run.inputs.people(), run.inputs.amount("TRANSECT_SPACING")
        sources = qra_of(model).hazards(hazard_inputs(run, routes, model))
        grid = run.compute(lambda _: RiskMap(routes, sources, cell, run.issues), 0.1, 0.1)
        raster = None
        if run.wants("RASTER"):
            path = run.outputs.staged("RASTER")
            if path.suffix.lower() not in (".tif", ".tiff"):
                raise InputError(f'The raster "{path.name}" must be a GeoTIFF. End its name with .tif.')
            raster = RasterFile(path, grid.width, grid.height, grid.west, grid.north, grid.cell, grid.crs, BLOCK)
        rule = model.cite("individual risk outdoors")
        contours = run.compute(
            lambda progress: grid.contours(levels, people, rule, raster.write if raster else None, progress), 0.1, 0.95
        )
        if raster is not None:
            raster.close()
            run.outputs.style_raster("RASTER", risk_raster_style(levels))
        run.give("OUTPUT", contours, contour_style(levels))
        run.offer("TRANSECTS", lambda progress: grid.transects(spacing, progress), transect_style(levels), (0.95, 1))
