"""Large files through OGR's Arrow stream, which is up to twenty times as fast as QGIS's feature iterator."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import QgsRectangle, QgsVectorLayer, QgsWkbTypes

from ...core.base.arrays import Array, factorize, objects
from ...core.base.progress import Progress
from ...core.data.layer import Layer
from ...core.reading.numbers import as_typed
from .reading import crs_text, origin
from .writing import TYPES

#: Below this many features, the plain way of reading is quick enough.
_MANY = 5_000


def _streams(layer: QgsVectorLayer, names: Sequence[str]) -> bool:
    """Whether the file holds just what QGIS shows of these fields."""
    (path, table), kind, stored = origin(layer), layer.wkbType(), layer.dataProvider().fields()
    suffix = path.suffix.lower() if path is not None and layer.providerType() == "ogr" else ""
    if suffix not in (".gpkg", ".fgb", ".shp") or layer.featureCount() < _MANY:
        return False
    if layer.isModified() or layer.subsetString() or layer.source().partition("|")[2].replace(f"layername={table}", ""):
        return False
    if kind == QgsWkbTypes.Type.Unknown or QgsWkbTypes.hasM(kind) or QgsWkbTypes.isCurvedType(kind):
        return False
    # QGIS may read a shapefile's text in another code page.
    return all(
        stored.indexOf(name) >= 0
        and (stored.field(name).isNumeric() or (stored.field(name).type() == TYPES[str] and suffix != ".shp"))
        for name in names
    )


def read_in_bulk(
    layer: QgsVectorLayer, title: str, names: Sequence[str] | None, box: QgsRectangle | None, progress: Progress
) -> Layer | None:
    """As `read_features`, for an unedited file with number and text fields; None if that cannot be done."""
    names = layer.fields().names() if names is None else list(dict.fromkeys(names))
    if not hasattr(ogr.Layer, "GetArrowStreamAsNumPy") or not _streams(layer, names):
        return None
    (path, table), batches = origin(layer), []
    try:
        dataset = ogr.Open(str(path))
        opened = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
        if ignored := [field.GetName() for field in opened.schema if field.GetName() not in names]:
            opened.SetIgnoredFields(ignored)
        if box is not None:
            opened.SetSpatialFilterRect(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        keys = opened.GetFIDColumn() or "OGC_FID", opened.GetGeometryColumn() or "wkb_geometry", *names
        for batch in opened.GetArrowStreamAsNumPy():
            shapes = np.array(batch[keys[1]], object)
            shapes[np.ma.getmaskarray(batch[keys[1]])] = None
            batches.append((np.array(batch[keys[0]]), shapes, *(_column(batch[name]) for name in names)))
            progress.set(min(1, len(batches) * len(batches[0][0]) / layer.featureCount()))
    except (ImportError, RuntimeError, AttributeError, KeyError, UnicodeError):  # such as bindings without numpy
        return None
    if not batches:
        return None
    ids, wkb, *columns = map(np.concatenate, zip(*batches))
    if box is None and len(ids) != layer.featureCount():
        return None
    types = {name: layer.fields().field(name) for name in names}
    return Layer(title, dict(zip(names, map(as_typed, columns))), wkb, crs_text(layer.crs()), ids, types)


def _column(values: Any) -> Array:
    """A copy of some values, which may be masked, as floats, whole numbers or objects."""
    if values.dtype.kind == "f":
        return np.ma.filled(values.astype(float), np.nan)
    if values.dtype.kind in "iu":
        return objects(values.tolist()) if np.ma.is_masked(values) else np.array(values, np.int64)
    codes, distinct = factorize(objects(values.tolist()))
    return objects([value.decode() if isinstance(value, bytes) else value for value in distinct])[codes]
