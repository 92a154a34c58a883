"""An algorithm's parameter groups, as `core` takes them."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import QgsWkbTypes

from ...core.base.errors import InputError
from ...core.base.options import METHODS, OccupancyOptions, PipeOptions, RouteOptions, public_name
from ...core.data.layer import Layer
from ...core.data.record import Record
from ...core.jobs.assessment import Cutting
from ...core.jobs.steps import load_rules
from ...core.methods.model import Model
from ...core.methods.network import model_for
from ...core.methods.stored import model_of
from ...core.people.exposure import parse_zones
from ...core.people.sources import People
from ...core.pipe.products import lines_to_assess
from ...core.reading.rasters import Raster
from ...core.route.conditions import Conditions
from ...core.route.crossings import Crossings
from ..dependencies import on_python_thread
from ..parameters import is_file
from .sources import Sources

if TYPE_CHECKING:
    from ...core.planning.dwellings import Surroundings
    from ...core.planning.rules import Rules

T = TypeVar("T")


class Inputs(Sources):
    """Reads the groups that several algorithms share: route, people, pipe and model."""

    _lines: Layer | None = None

    def main(self) -> Layer:
        """INPUT. An algorithm that takes a pipe gets it less the lines of water and the like."""
        if self._algorithm.parameterDefinition("PRODUCT_FIELD") is None:
            return super().main()
        if self._lines is not None:
            return self._lines
        pipe = self.pipe()
        lines = lines_to_assess(super().main(), pipe, self._issues)
        self._lines = lines if pipe.product_field else None  # the model needs them too
        return lines

    def options(self, group: type[T]) -> T:
        """An options class, with each field from its parameter. One that is not given keeps its default."""
        values: dict[str, Any] = {}
        for option in fields(group):  # type: ignore[arg-type]
            name = public_name(option).upper()
            if self._value(name) is None:
                continue
            kind = self._algorithm.parameterDefinition(name).type()
            if kind == "enum":
                values[option.name] = option.metadata["choices"][self.index(name)]
            else:
                values[option.name] = {"number": self.number, "boolean": self.flag}.get(kind, self.text)(name)
        return group(**values)

    def route_options(self) -> RouteOptions:
        return self.options(RouteOptions)

    def measure_unit(self) -> str | None:
        """None for the automatic choice."""
        return self.route_options().measure_unit

    def layers(self, name: str) -> list[Layer]:
        """A list of whole layers."""
        return [self.whole(layer) for layer in self.map_layers(name)]

    def cutting(self) -> Cutting:
        """The route group."""
        layer = self.main()
        if QgsWkbTypes.hasZ(self._source("INPUT").wkbType()):
            self._issues.assume("Z values are not used: lengths are horizontal, and the segments are 2D.")
        along, length = self.conditions(), self.amount("SEGMENT_LENGTH")
        return Cutting(layer, self.route_options(), length, along.overlays, along.tables, along.crossings)

    def conditions(self) -> Conditions:
        """The overlays, tables and crossings. Call it after reading INPUT."""
        roads, rails, rivers, ground = map(self.nearby, ("ROADS", "RAILS", "RIVERS", "UNSTABLE_GROUND"))
        crossings = Crossings(roads, rails, rivers, ground, self.amount("CROSSING_WIDTH"))
        return Conditions(self.layers("OVERLAYS"), self.tables(), crossings)

    def raster(self, name: str, title: str, band: int = 1) -> Raster | None:
        """A band of a raster parameter, which messages call by its `title`."""
        if (value := self._value(name)) is None:
            return None
        if is_file(value):  # one that is open comes as its layer, which may have a CRS or nodata values of its own
            raster = on_python_thread(lambda: Raster(value, Path(value).stem, band))
            raster.crs = self._placed(raster.crs) or raster.crs
            return raster
        layer = self._as("RasterLayer", name)
        if layer is None or layer.providerType() != "gdal":
            raise InputError(f"The {title} must be a file that holds values, not a web map. Save it as a GeoTIFF.")
        ranges = (
            [(r.min(), r.max()) for r in layer.dataProvider().userNoDataValues(band)]
            if band <= layer.bandCount()
            else []
        )
        arguments = layer.source(), layer.name(), band, self._crs_text(layer.crs()), ranges
        return on_python_thread(lambda: Raster(*arguments))

    def people(self) -> People:
        """The population, buildings, sites and development that the algorithm takes. Call it after reading INPUT."""
        raster = self.raster("POPULATION_RASTER", "population raster", self._as("Int", "POPULATION_BAND") or 1)
        field, added = self.text("POPULATION_FIELD"), self.text("DEVELOPMENT_FIELD")
        if raster is not None and self._value("POPULATION_LAYER") is not None:
            raise InputError("Both a population raster and a population layer are given. Choose one of them.")
        occupancy = self.options(OccupancyOptions)
        return People(
            raster or self.nearby("POPULATION_LAYER", [field]),
            field,
            self.index("POPULATION_KIND") == 1,
            self.flag("NODATA_UNINHABITED"),
            self.nearby("BUILDINGS", [occupancy.units_field, occupancy.storeys_field], self.text("UNINHABITED")),
            self.nearby("SITES", [occupancy.site_people_field, occupancy.site_hours_field]),
            self.nearby("DEVELOPMENT", [added]),
            added,
            occupancy,
        )

    def zones(self) -> tuple[int, ...]:
        return parse_zones(self.text("ZONES") or "")

    def surroundings(self) -> Surroundings:
        """The buildings, sites and roads around INPUT."""
        from ...core.planning.dwellings import Surroundings  # late, since a scoring run needs nothing of planning

        return Surroundings(self.people(), self.text("UNITS_FIELD"), self.text("STOREYS_FIELD"), self.nearby("ROADS"))

    def pipe(self) -> PipeOptions:
        return self.options(PipeOptions)

    def model(self) -> Model:
        """The model. A script that gives a file and no METHOD gets the file's method."""
        method = None if self._parameters.get("METHOD") is None else METHODS[self.index("METHOD")]
        pipe = self.pipe()
        return model_for(self.main() if pipe.product_field else None, pipe, method, self.text("MODEL"), self._issues)

    def rules(self) -> Rules:
        """The planning rules."""
        return load_rules(self.text("RULES"), self._issues)

    def scored(self) -> tuple[Layer, Model, Record]:
        """A scored INPUT, the model that scored it, and its run record."""
        layer = self.main()
        return layer, *model_of(layer, self.record, self.text("MODEL"), self._issues)
