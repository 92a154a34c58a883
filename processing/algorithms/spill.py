"""The algorithm `spill`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterPoint

from ...core.base.spill_options import TravelOptions
from ..form import Form
from ..parameters import LINES, POLYGONS, SHAPES
from .at_a_point import PointAlgorithm
from .liquid_line import LiquidAlgorithm

if TYPE_CHECKING:
    from ..run import Run


class Spill(LiquidAlgorithm, PointAlgorithm):
    """Gives each segment of a liquid line its worst spill, and follows it over land and by water.

    A spill is the flow until shutdown, and what then drains from between the valves. It runs downhill until it is used
    up or meets water, and then downstream for the response time. The receptors on its way are listed.
    Lines of gas in a mixed network are left out, and listed.

    Where a path is lost, at a void, the DEM's edge or a broken stream, the result is unknown. A DEM shows no culvert,
    sewer or ditch, so walk the ground before you rule a receptor out.
    """

    ID, TITLE, GROUP = "spill", "Follow a liquid spill", "planning"

    def define(self, form: Form) -> None:
        self.define_line(form)
        form.source(
            "STREAMS", "Streams", "Drawn in any direction. Of a polygon, oil follows the bank.", LINES, POLYGONS
        )
        form.advanced.source("SEA", "Sea", "Its polygons or its coast. Without it, coastal is NULL.", POLYGONS, LINES)
        form.layers("RECEPTORS", "Receptors", "Such as wells, intakes, reserves and towns.", SHAPES)
        help_ = "For how long oil is carried downstream."
        form.advanced.number(
            "RESPONSE_TIME", "Response time (hours)", help_, TravelOptions.response_time, optional=True
        )
        form.advanced.add(
            QgsProcessingParameterPoint("POINT", "Only the spill at this place", optional=True),
            "It moves to the nearest line, within 1 km. Coordinates without a CRS are in that of the pipelines.",
        )
        form.advanced.text("NAME_FIELD", "Receptor name field", 'By default "name". Others go by layer and feature id.')
        for name, title, help_ in (
            ("FILM_DEPTH", "Film depth (mm)", "What stays on the ground: about 5 on concrete, and 20 on grass."),
            ("PATH_WIDTH", "Width of a path (m)", "Over land. A narrower path runs further."),
            ("STREAM_SPEED", "Stream speed (m/s)", "The default suits a small river. A large one in flood is faster."),
            ("LAND_SPEED", "Speed over land (m/s)", "It sets the times, and no distance."),
            ("RECEPTOR_DISTANCE", "Distance to a receptor (m)", "One this close to the pipe or a path is affected."),
        ):
            form.advanced.number(name, title, help_, getattr(TravelOptions, name.lower()), optional=True)
        form.sink("OUTPUT", "Spills", "The segments, each with its worst spill and what that could affect.", LINES)
        form.sink("PATHS", "Spill paths", "One of each segment: the soonest in water, or else the largest.", LINES)
        form.sink("STRETCHES", "Could-affect stretches", "Pipe that could affect a receptor, or may.", LINES)
        form.sink("AFFECTED", "Receptors affected", "A row for each segment and receptor: how, and how soon.")
        form.sink("SUMMARY", "Summary", "A row for each route, and a last one for all.")
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.spill import spill
        from ...core.spills.fate import Surroundings
        from ..styles.spills import path_style, spill_style, stretch_style

        inputs = run.inputs
        point = self.point() if inputs.given("POINT") else None
        line = self.line(inputs)
        around = Surroundings(inputs.optional("STREAMS"), inputs.optional("SEA"), inputs.layers("RECEPTORS"))
        run.do(spill, line, around, inputs.options(TravelOptions), point)
        run.style(OUTPUT=spill_style, PATHS=path_style, STRETCHES=stretch_style)
