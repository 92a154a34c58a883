"""GeoDataFrames to layers and back, for the Python API."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..base.errors import InputError
from ..data import fields
from ..data.layer import Layer
from ..reading.numbers import as_typed


def from_frame(frame: Any, name: str) -> Any:
    """A DataFrame or GeoDataFrame as a `Layer`; None stays None. Messages cite a whole-number index."""
    if frame is None:
        return None
    if not isinstance(frame, pandas.DataFrame):
        raise InputError(f'"{name}" must be a DataFrame or a GeoDataFrame. Read a file with geopandas.read_file first.')
    layer = Layer(name, {}, ids=frame.index.to_numpy() if frame.index.dtype.kind in "iu" else np.arange(len(frame)))
    if isinstance(frame, geopandas.GeoDataFrame):
        layer.wkb, layer.crs = shapely.to_wkb(frame.geometry.to_numpy()), frame.crs.to_wkt() if frame.crs else None
        frame = frame.drop(columns=frame.geometry.name)
    for key, series in frame.items():
        plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiu"
        layer.columns[str(key)] = (
            as_typed(series.to_numpy()) if plain else series.astype(object).where(series.notna(), None).to_numpy()
        )
        layer.types[str(key)] = series.dtype
    return layer


def to_frame(layer: Layer) -> Any:
    """A layer as a GeoDataFrame. Whole-number results that can be missing get the type Int64."""
    columns = {}
    for name, column in layer.columns.items():
        field = None if name in layer.types else fields.describe(name)
        series = pandas.Series(column.astype(str) if column.dtype.kind == "S" else column).infer_objects()
        columns[name] = series.astype("Int64") if field and field.kind is int else series
    return geopandas.GeoDataFrame(columns, geometry=shapely.from_wkb(layer.wkb), crs=layer.crs)


def records(layer: Layer) -> list[dict[str, Any]]:
    """A small table as plain dicts, with None for missing values."""
    rows = zip(*(column.tolist() for column in layer.columns.values()))
    return [{name: None if value != value else value for name, value in zip(layer.columns, row)} for row in rows]
