"""Lines that a route's file holds beyond the layer that was read: in its other layers, and inside collections."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import QgsFeatureRequest, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ...core.base.errors import InputError
from ...core.base.progress import SILENT
from ...core.data.issues import Issues
from ...core.data.layer import Layer
from ...core.reading.geometry import shapes_of, single_parts
from .reading import crs_text, origin, read_features

#: Formats that split one drawing into layers, by folder or by kind.
_DRAWINGS = ("KML", "LIBKML", "GPX")
_LISTED = 8


def report_other_layers(
    shown: QgsVectorLayer, read: Layer, inputs: Collection[tuple[Path, str]], issues: Issues
) -> None:
    """Name the file's other line layers, but for the run's own `inputs`.

    Picking a table of a database is a choice, which is only stated. Anything else is a finding.
    """
    provider, (path, table) = shown.dataProvider(), origin(shown)
    if shown.providerType() != "ogr" or path is None or provider.subLayerCount() < 2:
        return
    number = _parts(shown).get("layerId")
    own, lines = _line_layers(path, table, number if isinstance(number, int) else 0)
    others = [name for name in lines if name != own and (path, name) not in inputs]
    if not others:
        return
    listed = ", ".join(f'"{name}"' for name in others[:_LISTED])
    listed += f" and {len(others) - _LISTED} more" if len(others) > _LISTED else ""
    if own not in lines:
        raise InputError(
            f'Layer "{own}" of {path.name} has no usable line. Choose one that has lines: {listed}. '
            f"In a script, write {path.name}|layername={others[0]}."
        )
    fact = f'Only "{own}" was read from {path.name}, which also has lines in {listed}.'
    if (table or isinstance(number, int)) and provider.storageType() not in _DRAWINGS:
        issues.assume(fact)
    else:
        issues.add("lines not read", f'{fact} If they are pipes too, join them with "Merge vector layers".', read)


def _parts(shown: QgsVectorLayer) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(shown.providerType(), shown.source())


def _line_layers(path: Path, table: str, number: int) -> tuple[str, list[str]]:
    """The name of a file's layer that is given by name or by number, and the names of all that have lines."""
    try:
        dataset = ogr.Open(str(path))
        if dataset is None:
            return table, []
        layers = [dataset.GetLayer(i) for i in range(dataset.GetLayerCount())]
        own = dataset.GetLayerByName(table) if table else dataset.GetLayer(number)
        streamed = bool(dataset.TestCapability(ogr.ODsCRandomLayerRead))
        names = [layer.GetName() for layer in layers if _has_lines(layer, streamed)]
        return table if own is None else own.GetName(), names
    except RuntimeError:
        return table, []


def _has_lines(layer: Any, streamed: bool) -> bool:
    """Whether a layer of OGR has lines. One that is `streamed`, such as OSM's, is too slow to look into."""
    kind = ogr.GT_Flatten(layer.GetGeomType())
    if ogr.GT_IsCurve(kind) or ogr.GT_IsSubClassOf(kind, ogr.wkbMultiCurve):
        return streamed or layer.GetNextFeature() is not None
    mixed = kind in (ogr.wkbUnknown, ogr.wkbGeometryCollection)
    return mixed and not streamed and any(_holds_a_line(feature.GetGeometryRef()) for feature in layer)


def _holds_a_line(shape: Any) -> bool:
    if shape is not None and ogr.GT_Flatten(shape.GetGeometryType()) == ogr.wkbGeometryCollection:
        return any(_holds_a_line(shape.GetGeometryRef(i)) for i in range(shape.GetGeometryCount()))
    return shape is not None and shape.GetDimension() == 1


def crs_of_collections(shown: QgsVectorLayer) -> str | None:
    """The CRS of a file that starts with a collection. QGIS takes such a layer for a table, and gives it none."""
    mixed = shown.geometryType() == QgsWkbTypes.GeometryType.UnknownGeometry
    return crs_text(shown.dataProvider().crs()) if mixed else None


def report_collections(shown: QgsVectorLayer, title: str, issues: Issues) -> None:
    """List the lines that QGIS hides from a file's line sublayer, because they share a feature with other shapes."""
    parts = _parts(shown) if shown.providerType() == "ogr" else {}
    if not parts.get("geometryType") or shown.geometryType() != QgsWkbTypes.GeometryType.LineGeometry:
        return
    uri = QgsProviderRegistry.instance().encodeUri("ogr", {**parts, "geometryType": "GeometryCollection"})
    collections = QgsVectorLayer(uri, title, "ogr", QgsVectorLayer.LayerOptions(False))
    if not collections.isValid():
        return
    hidden = read_features(collections, title, [], QgsFeatureRequest(), SILENT)
    hidden.crs = crs_text(shown.crs())
    shapes, rows = single_parts(shapes_of(hidden))
    message = (
        "The feature has lines inside a collection, which this sublayer leaves out, so they were not read. "
        "Choose the file itself as the input, not its line sublayer."
    )
    for row in sorted({row for shape, row in zip(shapes, rows.tolist()) if shape.geom_type == "LineString"}):
        issues.add("lines not read", message, hidden, row)
