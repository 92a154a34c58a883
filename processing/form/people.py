"""Parameters: the people, buildings and sites near the routes."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterBand, QgsProcessingParameterExpression

from ...core.base import options
from ..parameters import POINTS, POLYGONS, SHAPES, Parameters, RasterParameter


class PeopleForm(Parameters):
    """A part of `Form`."""

    def population(self) -> None:
        raster = RasterParameter("POPULATION_RASTER", "Population raster", optional=True)
        self.add(raster, "In any CRS. People are counted by exact area share, and the raster is never resampled.")
        self.source(
            "POPULATION_LAYER",
            "Or population layer",
            "Census polygons, counted by area share, or points: a grid's centres, or addresses.",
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
        self.advanced.occupancy()
        self.advanced.zones()

    def zones(self) -> None:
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
