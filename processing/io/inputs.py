"""An algorithm's parameter values, as `core` takes them. Every layer, raster and table comes in here."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ...core import limits, options
from ...core.assessment import Cutting
from ...core.errors import InputError
from ...core.exposure.attach import parse_zones
from ...core.exposure.people import People
from ...core.inputs.rasters import Raster
from ...core.issues import Issues
from ...core.layer import Layer
from ...core.models.model import Model, load_model
from ...core.progress import Progress
from ...core.record import Record
from ..dependencies import on_python_thread
from ..parameters import is_file
from .provenance import record_of
from .reading import crs_text, origin, qgis_crs, read_features, read_quickly, title_of
from .spreadsheets import DELIMITED, WORKBOOKS, read_table_file

#: Layers with more features are read only around the route.
_HUGE = 200_000


class Inputs:
    """Reads parameters. One that the algorithm does not define counts as not given."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        issues: Issues,
        progress: Progress,
    ) -> None:
        self._algorithm, self._parameters, self._context, self._issues, self._progress = (
            algorithm,
            parameters,
            context,
            issues,
            progress,
        )
        #: The CRS and the run record of INPUT, once it is read.
        self.crs: str | None = None
        self.record: Record | None = None

    def _value(self, name: str) -> Any:
        definition, value = self._algorithm.parameterDefinition(name), self._parameters.get(name)
        if definition is None:
            return None
        value = definition.defaultValue() if value is None or isinstance(value, QVariant) else value
        return None if isinstance(value, QVariant) or (isinstance(value, (str, list)) and not value) else value

    def _as(self, kind: str, name: str) -> Any:
        return (
            None
            if self._value(name) is None
            else getattr(self._algorithm, f"parameterAs{kind}")(self._parameters, name, self._context)
        )

    def text(self, name: str) -> str | None:
        return self._as("String", name) or None

    def number(self, name: str) -> float | None:
        return self._as("Double", name)

    def amount(self, name: str) -> float:
        """A number that has a default, or is required."""
        return self._as("Double", name) or 0.0

    def flag(self, name: str) -> bool:
        return bool(self._as("Boolean", name))

    def index(self, name: str) -> int:
        return self._as("Enum", name) or 0

    def choices(self, name: str, names: Sequence[str]) -> list[str]:
        return [names[i] for i in self._as("Enums", name) or []]

    def map_layer(self, name: str) -> Any:
        """The QGIS layer behind a feature source."""
        value = self._value(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.valueAsString(self._context.expressionContext())[0]
            return QgsProcessingUtils.mapLayerFromString(value, self._context)
        return self._as("VectorLayer", name)

    def map_layers(self, name: str) -> list[Any]:
        """The layers of a list, none of which may be missing."""
        layers, value = self._as("LayerList", name) or [], self._value(name)
        if isinstance(value, list) and len(layers) < len(value):
            raise InputError(f"A layer of {name} could not be opened. Check its path: {', '.join(map(str, value))}.")
        return layers

    def _restricted(self, name: str) -> bool:
        value = self._value(name)
        definition = isinstance(value, QgsProcessingFeatureSourceDefinition)
        return definition and bool(
            value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
        )

    def _source(self, name: str) -> Any:
        source = self._as("Source", name)
        if source is None:
            raise InputError(f"The layer {name} ({self._value(name)}) could not be opened. Check its path.")
        return source

    def _title(self, name: str) -> str:
        layer = self.map_layer(name)
        return name if layer is None else title_of(layer)

    def main(self) -> Layer:
        """INPUT, with all its fields."""
        layer = read_features(
            self._source("INPUT"), self._title("INPUT"), None, QgsFeatureRequest(), self._progress.part(0, 0.5)
        )
        self.crs, self.record = layer.crs, record_of(self.map_layer("INPUT"))
        return layer

    def optional(self, name: str) -> Layer | None:
        """A whole layer with all its fields, if it is given."""
        return (
            None
            if self._value(name) is None
            else read_features(
                self._source(name), self._title(name), None, QgsFeatureRequest(), self._progress.part(0.5, 1)
            )
        )

    def whole(self, layer: QgsVectorLayer) -> Layer:
        """A QGIS layer with all its fields."""
        return read_features(layer, title_of(layer), None, QgsFeatureRequest(), self._progress.part(0.5, 0.5))

    def nearby(self, name: str, fields: Sequence[str | None] | None = (), skip: str | None = None) -> Layer | None:
        """A layer that matters only near INPUT, with the named fields, less the features for which `skip` is true."""
        if self._value(name) is None:
            return None
        source, layer, title, progress = (
            self._source(name),
            self.map_layer(name),
            self._title(name),
            self._progress.part(0.5, 1),
        )
        names, box = None if fields is None else [field for field in fields if field], self._around_input(source)
        if layer is not None and names is not None and not skip and not self._restricted(name):
            quick = read_quickly(layer, title, names, box, progress)
            if quick is not None:
                return quick
        request = QgsFeatureRequest()
        if skip:
            expression = QgsExpression(skip)
            unknown = [field for field in expression.referencedColumns() if source.fields().lookupField(field) < 0]
            if expression.hasParserError() or unknown:
                raise InputError(
                    f'Layer "{title}": the filter {skip} is wrong '
                    f"({expression.parserErrorString().strip() or f'no field {unknown[0]}'}). Correct it."
                )
            request.setFilterExpression(f"NOT coalesce(({skip}\n), FALSE)")
            request.setExpressionContext(self._context.expressionContext())
        found = read_features(
            source, title, names, request if box is None else QgsFeatureRequest(request).setFilterRect(box), progress
        )
        if box is not None and not len(found):  # a refusal needs the whole layer's extent
            found = read_features(source, title, names, request, progress)
        if skip:
            counted = f"{source.featureCount() - len(found):,} features" if box is None else "Features"
            self._issues.add("filtered", f"{counted} were left out by the filter {skip}.", title)
        return found

    def required(self, name: str, fields: Sequence[str | None] | None) -> Layer:
        """`nearby`, for a layer that must be given."""
        layer = self.nearby(name, fields)
        if layer is None:
            raise InputError(f"The layer {name} is not given. Choose one.")
        return layer

    def _around_input(self, source: Any) -> QgsRectangle | None:
        """The part of a huge source that INPUT could reach, if that is a small part of it."""
        if source.featureCount() < _HUGE or not source.sourceCrs().isValid() or not self.crs:
            return None
        route, degrees = self._source("INPUT"), qgis_crs("EPSG:4326")
        try:
            box = QgsCoordinateTransform(
                route.sourceCrs(), degrees, self._context.transformContext()
            ).transformBoundingBox(route.sourceExtent())
            pad = 1.1 * limits.DISTANCE_M / 111_000  # in latitude; up to 75° a degree of longitude is a quarter as long
            box = QgsRectangle(
                box.xMinimum() - 4 * pad, box.yMinimum() - pad, box.xMaximum() + 4 * pad, box.yMaximum() + pad
            )
            if not QgsRectangle(-180, -75, 180, 75).contains(box) or box.width() > 30:
                return None
            box = QgsCoordinateTransform(
                degrees, source.sourceCrs(), self._context.transformContext()
            ).transformBoundingBox(box)
        except QgsCsException:
            return None
        return box if 0 < box.intersect(source.sourceExtent()).area() < 0.3 * source.sourceExtent().area() else None

    def _table(self, value: Any) -> Layer:
        """A table. A spreadsheet is read from its file, since QGIS misreads title rows, code pages and fractions."""
        if is_file(value) and Path(value).suffix.lower() in DELIMITED + WORKBOOKS:
            return read_table_file(Path(value), "", self._issues)
        layer = (
            value
            if isinstance(value, QgsMapLayer)
            else QgsProcessingUtils.mapLayerFromString(str(value), self._context)
        )
        if not isinstance(layer, QgsVectorLayer):
            raise InputError(f'The table "{value}" could not be opened. Check its path.')
        path, sheet = origin(layer)
        as_saved = (
            not layer.isModified()
            and not layer.subsetString()
            and layer.fields().count() == layer.dataProvider().fields().count()
        )
        if path is not None and path.suffix.lower() in DELIMITED + WORKBOOKS and as_saved:
            return read_table_file(path, sheet, self._issues)
        return self.whole(layer)

    def table(self, name: str) -> Layer:
        """A feature source that is a table."""
        value = self._value(name)
        if self._restricted(name):
            return self.main()
        return self._table(value if isinstance(value, str) else self.map_layer(name))

    def tables(self) -> list[Layer]:
        value = self._value("TABLES")
        listed = (
            value
            if isinstance(value, list)
            else [value]
            if isinstance(value, (str, QgsMapLayer))
            else self.map_layers("TABLES")
        )
        return [self._table(item) for item in listed]

    def route_options(self) -> options.RouteOptions:
        return options.RouteOptions(
            self.text("ROUTE_FIELD"), self.amount("JOIN_TOLERANCE"), self.text("START_FIELD"), self.flag("USE_M")
        )

    def cutting(self) -> Cutting:
        """The route group."""
        layer = self.main()
        if QgsWkbTypes.hasZ(self._source("INPUT").wkbType()):
            self._issues.assume("Z values are not used: lengths are horizontal, and the segments are 2D.")
        overlays = [self.whole(overlay) for overlay in self.map_layers("OVERLAYS")]
        return Cutting(layer, self.route_options(), self.amount("SEGMENT_LENGTH"), overlays, self.tables())

    def _in_project(self, path: str) -> bool:
        """Whether a file is open as a layer, which may have a CRS or nodata values of its own."""
        return QgsProcessingUtils.mapLayerFromString(path, self._context, False) is not None

    def _raster(self) -> Raster | None:
        if self._value("POPULATION_RASTER") is None:
            return None
        value, band = self._value("POPULATION_RASTER"), self._as("Int", "POPULATION_BAND") or 1
        if is_file(value) and not self._in_project(value):
            return on_python_thread(lambda: Raster(value, Path(value).stem, band))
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
        arguments = layer.source(), layer.name(), band, crs_text(layer.crs()), ranges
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

    def _named_by(self, definition: Any) -> list[Any]:
        """The files and the layers that a parameter names."""
        name, kind, value = definition.name(), definition.type(), self._value(definition.name())
        if value is None or kind not in ("source", "raster", "multilayer", "file"):
            return []
        items = value if isinstance(value, list) else [value]
        if all(map(is_file, items)):
            return [Path(item) for item in items]
        if kind == "multilayer":
            return self._as("LayerList", name)
        found = self.map_layer(name) if kind == "source" else self._as("Layer", name) if kind == "raster" else None
        return [] if found is None else [found]

    def origins(self) -> list[tuple[Path, str]]:
        """The file and the table of every input."""
        named = [item for definition in self._algorithm.parameterDefinitions() for item in self._named_by(definition)]
        found = [(item, "") if isinstance(item, Path) else origin(item) for item in named]
        return [(path, table) for path, table in found if path is not None]

    def settings(self) -> dict[str, str]:
        """The given parameters in words, for the run record."""
        words = {}
        for definition in self._algorithm.parameterDefinitions():
            name = definition.name()
            if definition.isDestination() or self._value(name) is None:
                continue
            if named := self._named_by(definition):
                words[name] = "; ".join(map(_cited, named)) + (
                    " (some features only)" if self._restricted(name) else ""
                )
            elif definition.type() == "enum":
                words[name] = ", ".join(self.choices(name, definition.options()))
            else:
                words[name] = self.text(name) or str(self._value(name))
        return words


def _cited(item: Any) -> str:
    """A file or a layer as the run record names it: never with a password."""
    if isinstance(item, Path):
        return str(item)
    return f"{item.name()} (in memory)" if item.providerType() == "memory" else item.publicSource()
