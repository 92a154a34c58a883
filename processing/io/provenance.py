"""Keeping the run record with an output: in the layer, in a GeoPackage's metadata, or in a file beside it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import QgsMapLayer

from ...core.base.errors import InputError
from ...core.data.record import RECORD_VERSION, Record, describe_record
from .reading import origin

PROPERTY, METADATA_KEY = "pipeline_risk/run", "PIPELINE_RISK_RUN"


def sidecar(path: Path) -> Path:
    """The record file of an output that is not a GeoPackage."""
    return path.with_name(f"{path.name}.run.json")


def stamp(layer: QgsMapLayer, record: Record) -> None:
    """Put a record in a layer: as a property, and in words as its abstract."""
    layer.setCustomProperty(PROPERTY, json.dumps(record))
    metadata = layer.metadata()
    metadata.setAbstract(describe_record(record))
    layer.setMetadata(metadata)


def record_of(layer: Any) -> Record | None:
    """The record of a layer that an algorithm wrote. What is stored with the data wins over a project's copy."""
    if layer is None:
        return None
    (path, table), text = origin(layer), None
    if path is not None and path.suffix.lower() == ".gpkg" and (dataset := ogr.Open(str(path))) is not None:
        stored = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
        text = None if stored is None else stored.GetMetadataItem(METADATA_KEY)
    elif path is not None and sidecar(path).is_file():
        text = sidecar(path).read_text("utf-8", "replace")
    text = text or layer.customProperty(PROPERTY)
    if not text:
        return None
    try:
        record = json.loads(text)
        version = int(record["version"])
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f'The run record of layer "{layer.name()}" is damaged. Run the algorithm that made it again.'
        ) from None
    if version > RECORD_VERSION:
        raise InputError(f'Layer "{layer.name()}" was written by a newer Pipeline Risk. Update the plugin.')
    return record
