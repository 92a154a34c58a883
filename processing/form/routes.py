"""Parameters: the routes, and what varies along them."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterEnum

from ...core.base import options
from ..parameters import LINES, POINTS, POLYGONS, TABLE, Parameters, TablesParameter, tr


class RouteForm(Parameters):
    """A part of `Form`."""

    def routes(self) -> None:
        """The lines, and how they are joined."""
        self.source(
            "INPUT",
            "Pipelines",
            "Lines in any CRS. Pieces may be unordered, reversed or multipart.",
            LINES,
            optional=False,
        )
        self.field(
            "ROUTE_FIELD",
            "Route field",
            "Features with the same value make one route. Without it, each unbroken chain is a route.",
        )
        more = self.advanced
        more.number(
            "JOIN_TOLERANCE", "Join tolerance (m)", "Two line ends this close are joined, and the gap is listed.", 1
        )
        more.field(
            "START_FIELD",
            "Start chainage field",
            "The chainage at each feature's first vertex, as a number, 12+345 or 12+34 ft.",
        )
        more.flag(
            "USE_M",
            "Chainage from M values",
            "The chainage follows each line's M values, with their jumps and stretch. Tables are placed by it.",
        )
        self.measure_unit()

    def measure_unit(self) -> None:
        """Optional, or a stored model that lacks it would not run."""
        units = [tr(unit) for unit in ("automatic", *options.MEASURE_UNITS)]
        self.advanced.add(
            QgsProcessingParameterEnum("MEASURE_UNIT", "Unit of chainage", units, False, 0, True),
            "Of M values, and of chainages whose heading names none. Automatic is what the M values fit, or metres.",
        )

    def cutting(self) -> None:
        """The route group of the public interface."""
        self.routes()
        self.advanced.segment_length()
        self.conditions()

    def segment_length(self) -> None:
        self.number(
            "SEGMENT_LENGTH", "Segment length (m)", "Ground metres. Segments also end wherever an input changes.", 100
        )

    def conditions(self) -> None:
        """What varies along the routes. `Inputs.conditions` reads it."""
        more = self.advanced
        help_ = "Such as soil or land use. Their fields are carried onto the segments."
        more.layers("OVERLAYS", "Polygons to cut at", help_, POLYGONS)
        self.tables()
        more.source("ROADS", "Roads", "Digging and corrosion are likelier at a crossing.", LINES, POLYGONS)
        more.source("RAILS", "Railways", "Digging and corrosion are likelier at a crossing.", LINES, POLYGONS)
        more.source("RIVERS", "Rivers", "Floods and ground movement are likelier at a crossing.", LINES, POLYGONS)
        more.source("UNSTABLE_GROUND", "Unstable ground", "Such as landslides or subsidence.", POLYGONS)
        help_ = "How far a crossing reaches along the pipe, on either side of a line or a polygon."
        more.number("CROSSING_WIDTH", "Half width of a crossing (m)", help_, options.CROSSING_WIDTH_M, optional=True)

    def tables(self) -> None:
        help_ = (
            "Rows by route_id, from_m and to_m, or by a first column that the segments share. "
            "Their fields join the segments."
        )
        self.advanced.add(TablesParameter("TABLES", "Chainage or data tables", TABLE, optional=True), help_)

    def segments(
        self, title: str = "Segments", help_: str = 'Lines from "Segment" or "Exposure", or sites as points.'
    ) -> None:
        self.source("INPUT", title, help_, LINES, POINTS, optional=False)
