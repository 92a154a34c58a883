"""The layers and tables that an algorithm is given, as `Layer`s."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsFeatureRequest,
    QgsField,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.base import limits
from ...core.base.errors import InputError
from ...core.base.progress import Progress
from ...core.data.issues import Issues
from ...core.data.layer import Layer
from ...core.data.record import Record
from ...core.reading import descriptions
from ..parameters import LINES, is_file
from .bulk import read_in_bulk
from .lookup import OpenLayers
from .provenance import record_of
from .reading import crs_text, origin, qgis_crs, read_features, title_of
from .spreadsheets import DELIMITED, WORKBOOKS, read_table_file
from .transformations import Transformations, statements
from .unread_lines import crs_of_collections, report_collections, report_other_layers
from .value_maps import ValueMaps
from .values import Values
from .writing import TYPES

#: Layers with more features are read only around the route.
_HUGE = 200_000


class Sources(Values):
    """Reads the parameters that name layers and tables."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        given: OpenLayers,
        context: QgsProcessingContext,
        issues: Issues,
        progress: Progress,
    ) -> None:
        super().__init__(algorithm, given, context)
        self._issues, self._progress = issues, progress
        self._transformations = Transformations(context.transformContext(), given.map_crs)
        fields = [each for each in algorithm.parameterDefinitions() if each.type() == "field"]
        self._value_maps = ValueMaps(self, {each.name(): each.parentLayerParameterName() for each in fields}, issues)
        #: The CRS and the run record of INPUT, once it is read.
        self.crs: str | None = None
        self.record: Record | None = None

    def _source(self, name: str) -> Any:
        source = self._subsets[name].source if name in self._subsets else self._as("Source", name)
        if source is None:
            raise InputError(f"The layer {name} ({self._value(name)}) could not be opened. Check its path.")
        return source

    def _crs_text(self, crs: Any) -> str | None:
        """An input's CRS as `core` takes it."""
        return self._placed(crs_text(crs))

    def _placed(self, crs: str | None) -> str | None:
        """The text of a CRS, with the project's transformations for it."""
        crs = self._transformations.applied_to(crs)
        for statement in statements(crs):
            self._issues.assume(statement)
        return crs

    def _as_shown(self, layer: Layer, shown: QgsVectorLayer | None, name: str = "") -> Layer:
        """A layer that was just read for a parameter, as QGIS shows it: in its place, and with its labels."""
        if shown is not None:
            layer = self._value_maps.applied_to(layer, shown, name)
            layer.crs = layer.crs or crs_of_collections(shown)
        return replace(layer, crs=self._placed(layer.crs))

    def _with_described(self, layer: Layer) -> Layer:
        """A layer with the attributes that its descriptions hold as fields."""
        columns = descriptions.described_columns(layer)
        if not columns:
            return layer
        self._issues.assume(f'These fields of "{layer.name}" come from its descriptions: {", ".join(columns)}.')
        types = {key: QgsField(key, TYPES[str if column.dtype == object else float]) for key, column in columns.items()}
        return replace(layer, columns={**layer.columns, **columns}, types={**layer.types, **types})

    def _title(self, name: str) -> str:
        layer = self.map_layer(name)
        return name if layer is None else title_of(layer)

    def _read(
        self,
        name: str,
        fields: Sequence[str] | None,
        box: QgsRectangle | None,
        progress: Progress,
        skip: str | None = None,
    ) -> Layer:
        source, layer, title = self._source(name), self.map_layer(name), self._title(name)
        if fields is not None and _needs_all_fields(source, fields):
            fields = None
        found = None
        if layer is not None and not skip and not self._restricted(name):
            found = read_in_bulk(layer, title, fields, box, progress)
        if found is None:
            request = self._skipping(name, skip, box) if skip else _request(box)
            found = read_features(source, title, fields, request, progress)
        return self._as_shown(found if fields is not None else self._with_described(found), layer, name)

    def main(self) -> Layer:
        """INPUT, with all its fields."""
        layer, shown = self._read("INPUT", None, None, self._progress.part(0, 0.5)), self.map_layer("INPUT")
        self.crs, self.record = layer.crs, record_of(shown)
        takes_lines = LINES in self._algorithm.parameterDefinition("INPUT").dataTypes()
        # A selection says which lines are meant, and a result shares its file with other results.
        if takes_lines and shown is not None and not self._restricted("INPUT") and self.record is None:
            report_other_layers(shown, layer, self.origins(), self._issues)
            report_collections(shown, layer.name, self._issues)
        return layer

    def optional(self, name: str) -> Layer | None:
        """A whole layer with all its fields, if it is given."""
        return None if self._value(name) is None else self._read(name, None, None, self._progress.part(0.5, 1))

    def whole(self, layer: QgsVectorLayer) -> Layer:
        """A QGIS layer with all its fields."""
        found = read_features(layer, title_of(layer), None, QgsFeatureRequest(), self._progress.part(0.5, 0.5))
        return self._as_shown(self._with_described(found), layer)

    def nearby(self, name: str, fields: Sequence[str | None] | None = (), skip: str | None = None) -> Layer | None:
        """A layer that matters only near INPUT, with the named fields, less the features for which `skip` is true."""
        if self._value(name) is None:
            return None
        source, progress = self._source(name), self._progress.part(0.5, 1)
        names = None if fields is None else [field for field in fields if field]
        # All buildings of a census area share its people, however far it reaches from the route.
        whole = name == "BUILDINGS" and self.flag("PEOPLE_IN_BUILDINGS") and self._value("POPULATION_LAYER") is not None
        box = None if whole else self._around_input(source)
        found = self._read(name, names, box, progress, skip)
        if box is not None and not len(found):  # a refusal needs the whole layer's extent
            found = self._read(name, names, None, progress, skip)
        if skip:
            left_out = source.featureCount() - len(found)  # some formats cannot count, and some only estimate
            counted = f"{left_out:,} features" if box is None and left_out >= 0 else "Features"
            self._issues.add("filtered", f"{counted} were left out by the filter {skip}.", found.name)
        return found

    def _skipping(self, name: str, skip: str, box: QgsRectangle | None) -> QgsFeatureRequest:
        expression, fields = QgsExpression(skip), self._source(name).fields()
        unknown = [field for field in expression.referencedColumns() if fields.lookupField(field) < 0]
        if expression.hasParserError() or unknown:
            reason = expression.parserErrorString().strip() or f"no field {unknown[0]}"
            raise InputError(f'Layer "{self._title(name)}": the filter {skip} is wrong ({reason}). Correct it.')
        request = _request(box)
        request.setFilterExpression(f"NOT coalesce(({skip}\n), FALSE)")
        request.setExpressionContext(self._context.expressionContext())
        return request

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
            return self.main() if name == "INPUT" else self._read(name, None, None, self._progress.part(0.5, 0.5))
        return self._table(value if isinstance(value, str) else self.map_layer(name))

    def optional_table(self, name: str) -> Layer | None:
        """`table`, if it is given."""
        return None if self._value(name) is None else self.table(name)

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


def _needs_all_fields(source: Any, wanted: Sequence[str]) -> bool:
    """Whether a wanted field may be in the descriptions, or a refusal will want to name a table's coordinates."""
    fields = source.fields()
    described = fields.lookupField(descriptions.FIELD) >= 0 and any(fields.lookupField(name) < 0 for name in wanted)
    return described or source.wkbType() == QgsWkbTypes.Type.NoGeometry


def _request(box: QgsRectangle | None) -> QgsFeatureRequest:
    return QgsFeatureRequest() if box is None else QgsFeatureRequest(box)
