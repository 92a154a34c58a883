"""The groups of parameters that algorithms share."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingParameterBand,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
)

from ..core.base import options
from .parameters import LINES, POINTS, POLYGONS, SHAPES, TABLE, Parameters, RasterParameter, TablesParameter, tr


class Form(Parameters):
    """Adds single parameters and whole groups to an algorithm."""

    def issues(self) -> None:
        self.sink("ISSUES", "Issues", "Whatever was skipped, repaired or assumed, with its place.", POINTS)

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
        self.number(
            "SEGMENT_LENGTH", "Segment length (m)", "Ground metres. Segments also end wherever an input changes.", 100
        )
        self.advanced.layers(
            "OVERLAYS",
            "Polygons to cut at",
            "Such as soil or land use. Their fields are carried onto the segments.",
            POLYGONS,
        )
        self.tables()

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

    def population(self) -> None:
        raster = RasterParameter("POPULATION_RASTER", "Population raster", optional=True)
        self.add(raster, "In any CRS. People are counted by exact area share, and the raster is never resampled.")
        self.source(
            "POPULATION_LAYER",
            "Or population layer",
            "Census polygons, counted by area share, or points, which count whole.",
            POLYGONS,
            POINTS,
        )
        self.field(
            "POPULATION_FIELD",
            "Population field",
            "The field of the population layer that holds its people.",
            "POPULATION_LAYER",
        )
        self.choice(
            "POPULATION_KIND",
            "Population values",
            "Whether a cell or a polygon holds a count or a density.",
            options.POPULATION_KINDS,
        )
        band = QgsProcessingParameterBand("POPULATION_BAND", "Population band", 1, "POPULATION_RASTER", True)
        self.advanced.add(band, "The band of the raster that holds the people.")
        help_ = (
            "For grids such as WorldPop, whose nodata means that nobody lives there. Otherwise nodata is unknown. "
            "It fills holes inside the data, not the ground beyond its outline."
        )
        self.advanced.flag("NODATA_UNINHABITED", "Nodata is uninhabited", help_)

    def buildings(self) -> None:
        self.source(
            "BUILDINGS", "Buildings", "Footprints, measured from their nearest edge, or points.", POLYGONS, POINTS
        )
        expression = QgsProcessingParameterExpression("UNINHABITED", "Uninhabited buildings", None, "BUILDINGS", True)
        self.advanced.add(
            expression, "Buildings for which this is true are left out, such as \"building\" IN ('shed', 'garage')."
        )

    def occupancy(self) -> None:
        """Buildings and sites, and how people are placed in them. `Inputs.people` reads it."""
        self.buildings()
        help_ = "Shares each cell's or area's people among its inhabited buildings, and keeps its total."
        self.flag("PEOPLE_IN_BUILDINGS", "Place people in buildings", help_, optional=True)
        more = self.advanced
        more.field(
            "UNITS_FIELD", "Dwelling units field", "People are shared by each building's dwellings.", "BUILDINGS"
        )
        more.field("STOREYS_FIELD", "Storeys field", "Storeys above ground, for the floor area.", "BUILDINGS")
        more.source(
            "SITES", "Sensitive features", "Schools, hospitals, rivers or the like, to count and measure to.", SHAPES
        )
        more.field("SITE_PEOPLE_FIELD", "Head count field", "The people at each site while it is in use.", "SITES")
        more.field("SITE_HOURS_FIELD", "Hours of use field", "The hours a week for which each site is in use.", "SITES")

    def people(self) -> None:
        """The people group of the public interface."""
        self.population()
        self.occupancy()
        self.text(
            "ZONES",
            "Zones (m)",
            "Radii in whole metres, separated by commas.",
            ",".join(map(str, options.DEFAULT_ZONES)),
        )

    def dwellings(self) -> None:
        """Buildings with their dwelling units, and well-used sites."""
        self.buildings()
        self.field(
            "UNITS_FIELD", "Dwelling units field", "Dwelling units in each building; 1 where it is empty.", "BUILDINGS"
        )
        self.field(
            "STOREYS_FIELD", "Storeys field", "Storeys above ground, for class 4; 1 where it is empty.", "BUILDINGS"
        )
        self.source(
            "SITES", "Well-used sites", "Schools, hospitals, playgrounds and other places where people gather.", SHAPES
        )

    def development(self) -> None:
        self.advanced.source(
            "DEVELOPMENT",
            "Proposed development",
            "Polygons whose people are added to those who live there now.",
            POLYGONS,
        )
        self.advanced.field(
            "DEVELOPMENT_FIELD",
            "People in the development",
            "The field with each polygon's number of people.",
            "DEVELOPMENT",
        )

    def product(self) -> None:
        self.choice("PRODUCT", "Product", "It selects the event tree and the fires.", options.PRODUCTS)

    def pipe(self) -> None:
        """The pipe group of the public interface."""
        self.product()
        self.field(
            "DIAMETER_FIELD",
            "Diameter field",
            'Numbers, or text such as 12.75" or DN 600. A unit in the text or the name wins.',
        )
        self.number("DIAMETER", "Diameter", "Nominal. Used where the field is empty or not given.")
        self.choice("DIAMETER_UNIT", "Diameter unit", "For values without a written unit.", options.DIAMETER_UNITS)
        self.field(
            "PRESSURE_FIELD", "Pressure field", "Numbers, or text such as 70 bar. A unit in the text or the name wins."
        )
        self.number(
            "PRESSURE",
            "Pressure",
            "The highest allowed operating pressure. Used where the field is empty or not given.",
        )
        self.choice("PRESSURE_UNIT", "Pressure unit", "For values without a written unit.", options.PRESSURE_UNITS)
        self.advanced.number(
            "HAZARD_DISTANCE",
            "Hazard distance (m)",
            "Overrides the distance that follows from the size; fires are scaled to it.",
        )

    def model(self) -> None:
        self.file(
            "MODEL",
            "Model file",
            'A YAML file, such as an edited one from "Export a model". The shipped model is the default.',
        )

    def method(self) -> None:
        """The method group of the public interface."""
        self.choice(
            "METHOD",
            "Method",
            "qra needs only people and a pipe size. The last four need indicator fields.",
            options.METHODS,
        )
        self.model()
        self.section()

    def section(self) -> None:
        self.advanced.field(
            "SECTION_FIELD", "Section field", "Names the sections that are judged whole. The route is the default."
        )

    def rules(self) -> None:
        self.advanced.file(
            "RULES", "Rules file", 'Edited planning rules from "Export a model". The shipped ones are the default.'
        )

    def scores(self) -> None:
        """The outputs of a scoring run."""
        self.sink("OUTPUT", "Risk", "The segments, scored and styled by risk level.", SHAPES)
        self.sink("SCENARIOS", "Scenarios", "For each route and scenario: its path, probability and frequency.")
        self.sink("SUMMARY", "Summary", "A row for each route, and a last one for all.")
        self.sink(
            "DETAILS",
            "Method details",
            "The method's own table: sections, causes, criteria, or the risk matrix.",
            by_default=False,
        )
        self.issues()
