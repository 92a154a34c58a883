"""GeoDataFrames to layers and back, for the Python API."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..base.arrays import Array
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


def from_frames(frames: Any, name: str) -> list[Layer]:
    """Some frames, or one, as layers that are numbered from 1."""
    listed = [frames] if isinstance(frames, (pandas.DataFrame, str)) else frames or ()
    return [required(frame, f"{name} {i}") for i, frame in enumerate(listed, 1)]


def required(frame: Any, name: str) -> Layer:
    """`from_frame`, for a frame that must be given."""
    if frame is None:
        raise InputError(f'"{name}" is not given. Pass a DataFrame or a GeoDataFrame.')
    return from_frame(frame, name)


def _plain(column: Array) -> Array:
    return column.astype(str) if column.dtype.kind == "S" else column


def to_frame(layer: Layer) -> Any:
    """A layer as a GeoDataFrame, or a table as a DataFrame. Whole-number results get the type Int64."""
    columns = {}
    for name, column in layer.columns.items():
        field = None if name in layer.types else fields.describe(name)
        series = pandas.Series(_plain(column)).infer_objects()
        has_text = column.dtype == object and any(isinstance(value, str) for value in column)
        columns[name] = series.astype("Int64") if field and field.kind is int and not has_text else series
    if layer.wkb is None:
        return pandas.DataFrame(columns)
    return geopandas.GeoDataFrame(columns, geometry=shapely.from_wkb(layer.wkb), crs=layer.crs)


class Rows(list[dict[str, Any]]):
    """A secondary output as plain dicts, with None for missing values. `to_frame` adds the geometry."""

    def __init__(self, layer: Layer) -> None:
        rows = zip(*(_plain(column).tolist() for column in layer.columns.values()))
        super().__init__({name: None if v != v else v for name, v in zip(layer.columns, row)} for row in rows)
        self._layer = layer

    def to_frame(self) -> Any:
        """The output as a GeoDataFrame, or as a DataFrame if it has no geometry."""
        return to_frame(self._layer)

    def __deepcopy__(self, memo: dict[int, Any]) -> Rows:
        """pandas deep-copies `attrs` in nearly every operation, so the frames that come from one result share this."""
        return self
