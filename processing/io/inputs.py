"""An algorithm's parameter groups, as `core` takes them."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsWkbTypes

from ...core.base import options
from ...core.base.errors import InputError
from ...core.jobs.assessment import Cutting
from ...core.methods.model import Model, load_model
from ...core.people.exposure import parse_zones
from ...core.people.sources import People
from ...core.reading.rasters import Raster
from ..dependencies import on_python_thread
from ..parameters import is_file
from .sources import Sources


class Inputs(Sources):
    """Reads the groups that several algorithms share: route, people, pipe and model."""

    def route_options(self) -> options.RouteOptions:
        return options.RouteOptions(
            self.text("ROUTE_FIELD"),
            self.amount("JOIN_TOLERANCE"),
            self.text("START_FIELD"),
            self.flag("USE_M"),
            self.measure_unit(),
        )

    def measure_unit(self) -> str | None:
        """None for the automatic choice."""
        return (None, *options.MEASURE_UNITS)[self.index("MEASURE_UNIT")]

    def cutting(self) -> Cutting:
        """The route group."""
        layer = self.main()
        if QgsWkbTypes.hasZ(self._source("INPUT").wkbType()):
            self._issues.assume("Z values are not used: lengths are horizontal, and the segments are 2D.")
        overlays = [self.whole(overlay) for overlay in self.map_layers("OVERLAYS")]
        return Cutting(layer, self.route_options(), self.amount("SEGMENT_LENGTH"), overlays, self.tables())

    def _raster(self) -> Raster | None:
        if self._value("POPULATION_RASTER") is None:
            return None
        value, band = self._value("POPULATION_RASTER"), self._as("Int", "POPULATION_BAND") or 1
        if is_file(value):  # one that is open comes as its layer, which may have a CRS or nodata values of its own
            raster = on_python_thread(lambda: Raster(value, Path(value).stem, band))
            raster.crs = self._placed(raster.crs) or raster.crs
            return raster
        layer = self._as("RasterLayer", "POPULATION_RASTER")
        if layer is None or layer.providerType() != "gdal":
            raise InputError(
                "The population raster must be a file that holds values, not a web map. Save it as a GeoTIFF."
            )
        ranges = (
            [(r.min(), r.max()) for r in layer.dataProvider().userNoDataValues(band)]
            if band <= layer.bandCount()
            else []
        )
        arguments = layer.source(), layer.name(), band, self._crs_text(layer.crs()), ranges
        return on_python_thread(lambda: Raster(*arguments))

    def people(self) -> People:
        """The population, buildings, sites and development that the algorithm takes. Call it after reading INPUT."""
        raster, field, added = self._raster(), self.text("POPULATION_FIELD"), self.text("DEVELOPMENT_FIELD")
        if raster is not None and self._value("POPULATION_LAYER") is not None:
            raise InputError("Both a population raster and a population layer are given. Choose one of them.")
        return People(
            raster or self.nearby("POPULATION_LAYER", [field]),
            field,
            self.index("POPULATION_KIND") == 1,
            self.flag("NODATA_UNINHABITED"),
            self.nearby("BUILDINGS", [self.text("UNITS_FIELD"), self.text("STOREYS_FIELD")], self.text("UNINHABITED")),
            self.nearby("SITES"),
            self.nearby("DEVELOPMENT", [added]),
            added,
        )

    def zones(self) -> tuple[int, ...]:
        return parse_zones(self.text("ZONES") or "")

    def pipe(self) -> options.PipeOptions:
        return options.PipeOptions(
            options.PRODUCTS[self.index("PRODUCT")],
            self.number("DIAMETER"),
            self.text("DIAMETER_FIELD"),
            options.DIAMETER_UNITS[self.index("DIAMETER_UNIT")],
            self.number("PRESSURE"),
            self.text("PRESSURE_FIELD"),
            options.PRESSURE_UNITS[self.index("PRESSURE_UNIT")],
            self.number("HAZARD_DISTANCE"),
        )

    def model(self) -> Model:
        """The model. A script that gives a file and no METHOD gets the file's method."""
        method = None if self._parameters.get("METHOD") is None else options.METHODS[self.index("METHOD")]
        return load_model(method, options.PRODUCTS[self.index("PRODUCT")], self.text("MODEL"), self._issues)
