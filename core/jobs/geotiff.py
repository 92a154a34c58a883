"""Writing a GeoTIFF block by block, through GDAL's bindings or, without QGIS, through rasterio."""

from __future__ import annotations

import importlib.util
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyproj

from ..base.arrays import Array
from ..base.errors import write_error
from ..geo.datums import unshifted


class GeoTiff:
    """One band of 32-bit floats, north up, with square cells. Blocks that are never written take no room.

    `write` may be called from any thread.
    """

    def __init__(
        self, path: Path, width: int, height: int, west: float, north: float, cell: float, crs: str, block: int = 128
    ) -> None:
        self._name, self._lock = path.name, threading.Lock()
        options = {
            "TILED": "YES",
            "BLOCKXSIZE": block,
            "BLOCKYSIZE": block,
            "COMPRESS": "DEFLATE",
            "SPARSE_OK": "TRUE",
            "BIGTIFF": "IF_SAFER",
        }
        writer = _Gdal if importlib.util.find_spec("osgeo") else _Rasterio
        wkt = pyproj.CRS(unshifted(crs)).to_wkt()
        with self._writing():
            self._file = writer(str(path), width, height, (west, cell, 0, north, 0, -cell), wkt, options)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except (RuntimeError, OSError) as error:
            raise write_error(self._name, error) from None

    def write(self, column: int, row: int, values: Array) -> None:
        """Write the values whose first cell is at a column and row."""
        with self._writing():
            self._file.write(column, row, values.astype("f4"))

    def close(self) -> None:
        with self._writing():
            self._file.close()


class _Gdal:
    """GDAL notes a failure or raises, by its version and settings: both become RuntimeError."""

    def __init__(
        self, path: str, width: int, height: int, geotransform: Sequence[float], wkt: str, options: dict[str, Any]
    ) -> None:
        from osgeo import gdal

        self._gdal = gdal
        gdal.ErrorReset()
        listed = [f"{key}={value}" for key, value in options.items()]
        self._dataset = gdal.GetDriverByName("GTiff").Create(path, width, height, 1, gdal.GDT_Float32, listed)
        self._check()
        self._dataset.SetGeoTransform(geotransform)
        self._dataset.SetProjection(wkt)

    def _check(self) -> None:
        if self._gdal.GetLastErrorType() >= self._gdal.CE_Failure:
            raise RuntimeError(self._gdal.GetLastErrorMsg())

    def write(self, column: int, row: int, values: Array) -> None:
        self._gdal.ErrorReset()
        self._dataset.WriteRaster(column, row, values.shape[1], values.shape[0], values.tobytes())
        self._dataset.GetRasterBand(1).FlushCache()
        self._check()

    def close(self) -> None:
        self._gdal.ErrorReset()
        self._dataset = None
        self._check()


class _Rasterio:
    def __init__(
        self, path: str, width: int, height: int, geotransform: Sequence[float], wkt: str, options: dict[str, Any]
    ) -> None:
        import rasterio

        transform = rasterio.Affine.from_gdal(*geotransform)
        self._dataset = rasterio.open(path, "w", "GTiff", width, height, 1, wkt, transform, "float32", **options)

    def write(self, column: int, row: int, values: Array) -> None:
        self._dataset.write(values, 1, window=((row, row + values.shape[0]), (column, column + values.shape[1])))

    def close(self) -> None:
        self._dataset.close()
