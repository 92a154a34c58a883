"""A `Layer` as QGIS fields and features."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...core.base.arrays import Array, blanked, chunks
from ...core.base.errors import write_error
from ...core.base.progress import Progress
from ...core.data import fields as catalogue
from ...core.data.layer import Layer, label_of
from .field_text import text_column
from .reading import qgis_crs

if Qgis.QGIS_VERSION_INT >= 33800:
    TYPES = {int: QMetaType.Type.LongLong, float: QMetaType.Type.Double, str: QMetaType.Type.QString}
else:
    TYPES = {int: QVariant.LongLong, float: QVariant.Double, str: QVariant.String}

#: The other field types that some destinations hold, by Qt's number, which is the same in Qt 5 and 6.
BOOLEAN, BINARY, DATE, TIME, DATE_TIME = 1, 12, 14, 15, 16
EVERY_TYPE = (BOOLEAN, BINARY, DATE, TIME, DATE_TIME)
#: Those that a file keeps, by its extension. Any other type is written as text.
FILE_TYPES = {
    ".gpkg": (BOOLEAN, BINARY, DATE, DATE_TIME),
    ".shp": (BOOLEAN, DATE),
    ".dbf": (BOOLEAN, DATE),
    ".geojson": (BOOLEAN,),
    ".fgb": (BOOLEAN,),
}

BATCH = 1_000
_GEOMETRY_NAMES = (
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
)
#: Names that a format keeps for its own columns.
_RESERVED = ("fid", "geom", "ogc_fid")


@dataclass(frozen=True)
class Column:
    """A field to write. `kind` is None for a type of the input's that is handed through, such as a date."""

    field: QgsField
    #: The field's name in the layer.
    source: str
    kind: type | None
    values: Array

    def batch(self, rows: slice | Array) -> list[Any]:
        """Some values as plain Python, with None for NULL: QGIS rejects numpy's scalars."""
        values = self.values[rows]
        if values.dtype.kind == "f":
            missing = ~np.isfinite(values)
            if self.kind is int:
                values = np.where(missing, 0, values).astype(np.int64)
            return (blanked(values.astype(object), missing) if missing.any() else values).tolist()
        if values.dtype.kind == "S":
            return [value.decode() for value in values.tolist()]
        items, kind = values.tolist(), self.kind
        if kind is None or set(map(type, items)) <= {kind, type(None)} - {float}:
            return items
        return [
            None if item is None or item != item else label_of(item) if kind is str else kind(item) for item in items
        ]


def _kind(name: str, values: Array) -> type:
    """The type of a result field."""
    if values.dtype.kind in "SU":
        return str
    kinds = set(map(type, values.tolist())) - {type(None)} if values.dtype == object else {values.dtype.type}
    known = catalogue.describe(name)
    if not all(issubclass(kind, (int, float, np.number)) for kind in kinds):
        return str
    if known and (known.kind is not str or not kinds):
        return known.kind
    return str if not kinds else int if all(issubclass(kind, (int, np.integer)) for kind in kinds) else float


def _wkb_codes(layer: Layer) -> set[int]:
    """The WKB types of a layer. Z adds 1000 in the standard, and sets the highest bit in the older "25D" types."""
    heads = set() if layer.wkb is None else {wkb[1:5] for wkb in layer.wkb.tolist() if wkb}
    return {int.from_bytes(head, "little") for head in heads}


def _type_number(field: QgsField) -> int:
    return int(getattr(field.type(), "value", field.type()))


class Table:
    """A layer with field names and types that a destination can hold.

    `longest` limits the names. `holds` names the types that it takes beside numbers and text.
    """

    def __init__(
        self,
        layer: Layer,
        longest: int = 255,
        reserved: Sequence[str] = (),
        holds: Collection[int] = FILE_TYPES[".gpkg"],
    ) -> None:
        self.layer, self.crs = layer, qgis_crs(layer.crs)
        self.fields, self.columns = QgsFields(), []
        #: The input's fields that had to take another name.
        self.renamed: dict[str, str] = {}
        #: The input's fields of a type that the destination lacks.
        self.as_text: list[str] = []
        kept = {name: values for name, values in layer.columns.items() if not self._repeats_the_id(name)}
        taken = {*_RESERVED, *reserved} | {name.casefold() for name in kept if name not in layer.types}
        for name, values in kept.items():
            if name in layer.types:
                field = QgsField(layer.types[name])
                field.setName(self._free_name(name, taken, longest))
                field.setConstraints(QgsField().constraints())
                if field.type() == TYPES[float]:  # a declared precision would round the values
                    field.setLength(0)
                    field.setPrecision(0)
                integer = field.isNumeric() and field.type() != TYPES[float]
                kind = int if integer else next((k for k, qt in TYPES.items() if qt == field.type()), None)
                if kind is None and _type_number(field) not in holds:
                    self.as_text.append(name)
                    kind, values = str, text_column(values)
                    field = QgsField(field.name(), TYPES[str], len=254 if longest == 10 else 0)
            else:
                kind = _kind(name, values)
                field = QgsField(name, TYPES[kind], len=254 if kind is str and longest == 10 else 0)
            self.fields.append(field)
            self.columns.append(Column(field, name, kind, values))
        codes = _wkb_codes(layer)
        self.wkb_type, self.multi = self._geometry_type(codes)
        #: Whether every geometry is standard WKB of the table's dimensions, and can be stored as it is.
        self.standard = not self.multi and (
            all(code < 1000 for code in codes) or (len(codes) == 1 and max(codes) < 2000)
        )

    def holding(self, layer: Layer) -> Table:
        """The same table with the rows of another layer, which has the same fields and the same kind of geometry."""
        other = copy.copy(self)
        other.layer, other.columns = layer, []
        for column in self.columns:
            values = layer.columns[column.source]
            other.columns.append(
                replace(column, values=text_column(values) if column.source in self.as_text else values)
            )
        return other

    @property
    def mixed(self) -> bool:
        """Whether it has more than one of points, lines and polygons."""
        return self.wkb_type == QgsWkbTypes.Type.Unknown

    @property
    def aliased(self) -> list[str]:
        """The fields that are results, of this run or of the one that made its input."""
        names = list(self.layer.columns)
        earlier = {*catalogue.PLACE, *(set(names) - set(catalogue.without_results(self.layer).columns))}
        return [name for name in names if name not in self.layer.types or name in earlier]

    def _repeats_the_id(self, name: str) -> bool:
        return (
            name.casefold() == "fid"
            and name in self.layer.types
            and np.array_equal(self.layer.columns[name], self.layer.feature_ids)
        )

    def _free_name(self, name: str, taken: set[str], longest: int) -> str:
        def cut(length: int) -> str:
            return name.encode()[:length].decode(errors="ignore")

        free, number = cut(longest), 0
        while free.casefold() in taken:
            number += 1
            free = f"{cut(longest - 1 - len(str(number)))}_{number}"
        taken.add(free.casefold())
        if free != name:
            self.renamed[name] = free
        return free

    def _geometry_type(self, codes: set[int]) -> tuple[Any, bool]:
        """The one type that holds every geometry, and whether single ones must become multi."""
        if self.layer.wkb is None:
            return QgsWkbTypes.Type.NoGeometry, False
        flat = {(code & 0xFFFF) % 1000 for code in codes} or {self.layer.empty_type}
        mixed = len(flat) == 2 and max(flat) - min(flat) == 3 and max(flat) < 7
        if len(flat) > 1 and not mixed:
            return QgsWkbTypes.Type.Unknown, False
        kind = getattr(QgsWkbTypes.Type, _GEOMETRY_NAMES[max(flat) - 1])
        return QgsWkbTypes.addZ(kind) if any(code > 1000 for code in codes) else kind, mixed

    def batches(self, progress: Progress) -> Iterator[tuple[slice, list[list[Any]]]]:
        """Rows in batches, as a list for each column."""
        for rows in chunks(len(self.layer), BATCH):
            yield rows, [column.batch(rows) for column in self.columns]
            progress.set(rows.stop / len(self.layer))

    def write(self, sink: Any, destination: str, progress: Progress) -> None:
        """Add every row to a sink. A write that fails is an error."""
        # A sink copies what it is given, so the same objects can carry every batch.
        pool, geometry, none = (
            [QgsFeature(self.fields) for _ in range(min(BATCH, len(self.layer)))],
            QgsGeometry(),
            QgsGeometry(),
        )
        for rows, columns in self.batches(progress):
            features = pool[: rows.stop - rows.start]
            for feature, values in zip(features, map(list, zip(*columns))):
                feature.setAttributes(values)
            for feature, wkb in zip(features, [] if self.layer.wkb is None else self.layer.wkb[rows].tolist()):
                if wkb:
                    geometry.fromWkb(wkb)
                    if self.multi:
                        geometry.convertToMultiType()
                feature.setGeometry(geometry if wkb else none)
            added = sink.addFeatures(features)
            if not (added[0] if isinstance(added, tuple) else added):
                raise write_error(destination, sink.lastError())
        if not sink.flushBuffer():
            raise write_error(destination, sink.lastError())

    def in_memory(self, progress: Progress | None) -> QgsVectorLayer:
        """A memory layer; with no `progress`, an empty one with the same fields."""
        layer = QgsMemoryProviderUtils.createMemoryLayer(self.layer.name, self.fields, self.wkb_type, self.crs)
        if progress is not None:
            self.write(layer.dataProvider(), self.layer.name, progress)
            layer.updateExtents()
        return layer


def close_dataset(dataset: Any) -> None:
    """Close a dataset of OGR, which has `Close` from GDAL 3.8."""
    (dataset.Close if hasattr(dataset, "Close") else dataset.Destroy)()
