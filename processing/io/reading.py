"""QGIS features as a `Layer`."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ...core.base.arrays import Array, objects
from ...core.base.progress import Progress
from ...core.data.layer import Layer
from ...core.reading.numbers import as_typed
from .field_text import as_text

_BATCH = 500


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """A CRS as pyproj reads it."""
    if not crs.isValid():
        return None
    return (
        crs.authid()
        if crs.authid().startswith("EPSG:")
        else crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
    )


def qgis_crs(text: str | None) -> QgsCoordinateReferenceSystem:
    """The reverse of `crs_text`."""
    if not text:
        return QgsCoordinateReferenceSystem()
    definition = text if text.startswith("EPSG:") else f"WKT:{text}"
    crs = QgsCoordinateReferenceSystem(definition)
    if crs.isValid() and not crs.toWkt():
        # A cached CRS loses its definition when the thread that made it ends. A file would be written without one.
        QgsCoordinateReferenceSystem.invalidateCache()
        crs = QgsCoordinateReferenceSystem(definition)
    return crs


def origin(layer: Any) -> tuple[Path | None, str]:
    """The file of a map layer, if it has one, and the table within that file."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]) if parts.get("path") else None, parts.get("layerName") or ""


def title_of(layer: Any) -> str:
    """A layer's name for messages. QGIS names one that it opens from a path after the file, not the table."""
    path, table = origin(layer)
    return table if table and path is not None and layer.name() == path.stem else layer.name() or "unnamed"


def read_features(
    source: Any, name: str, names: Sequence[str] | None, request: QgsFeatureRequest, progress: Progress
) -> Layer:
    """A source's features, with all fields or with those named. Invalid geometry is read as it is."""
    fields = source.fields()
    lookup = Layer(name, dict.fromkeys(fields.names(), np.empty(0)))
    chosen = fields.names() if names is None else list(dict.fromkeys(map(lookup.require, names)))
    indexes = [fields.indexOf(field) for field in chosen]
    if names is not None and request.filterExpression() is None:
        request.setSubsetOfAttributes(indexes)
    if isinstance(source, QgsProcessingFeatureSource):
        features = source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    else:
        features = source.getFeatures(request)

    layer = Layer(name, {}, crs=crs_text(source.sourceCrs()), types={field: fields.field(field) for field in chosen})
    ids: list[int] = []
    wkb: list[bytes | None] = []
    parts: list[list[Array]] = [[] for _ in chosen]
    plain: dict[bytes, bool] = {}
    while batch := list(itertools.islice(features, _BATCH)):
        ids += [feature.id() for feature in batch]
        shapes = [feature.geometry().asWkb().data() for feature in batch]
        for i, shape in enumerate(shapes):
            if shape[:5] not in plain:
                kind = batch[i].geometry().wkbType()
                plain[shape[:5]] = not (QgsWkbTypes.hasM(kind) or QgsWkbTypes.isCurvedType(kind))
            if not plain[shape[:5]]:
                shape = _flattened(batch[i].geometry(), layer.measures.setdefault(len(wkb), [])).asWkb().data()
            wkb.append(shape or None)
        table = list(zip(*(feature.attributes() for feature in batch))) if chosen else []
        for part, index in zip(parts, indexes):
            part.append(_column(table[index]))
        progress.set(min(1, len(ids) / max(source.featureCount(), 1)))
    layer.measures = {row: values for row, values in layer.measures.items() if values}
    layer.columns = {field: as_typed(_joined(part)) for field, part in zip(chosen, parts)}
    layer.ids = np.array(ids, np.int64)
    layer.wkb = None if source.wkbType() == QgsWkbTypes.Type.NoGeometry else objects(wkb)
    return layer


def _flattened(geometry: QgsGeometry, measures: list[Array]) -> QgsGeometry:
    """A geometry without curves or M values, which GEOS cannot read. Notes each part's M values."""
    shape = geometry.constGet().segmentize(np.radians(0.25))
    if shape.isMeasure():
        for part in shape.parts():
            measures.append(np.array([vertex.m() for vertex in part.vertices()], float))
        shape.dropMValue()
    return QgsGeometry(shape)


def _column(values: Sequence[Any]) -> Array:
    """Values as floats, whole numbers or objects. NULL is a QVariant under Qt 5, and None under Qt 6."""
    kinds = set(map(type, values))
    if kinds & {dict, list}:  # these cannot name a route or a section, and most formats take them only as text
        values = [as_text(value) if isinstance(value, (dict, list)) else value for value in values]
    if QVariant in kinds:
        values = [None if type(value) is QVariant else value for value in values]
    if float in kinds and kinds <= {float, QVariant, type(None)}:
        return np.array(values, float)
    return np.array(values, np.int64) if kinds == {int} else objects(values)


def _joined(parts: list[Array]) -> Array:
    if any(part.dtype.kind == "f" for part in parts) and all(part.dtype.kind == "f" or not any(part) for part in parts):
        parts = [part.astype(float) for part in parts]
    return np.concatenate(parts) if parts else objects([])
