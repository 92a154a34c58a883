"""Writing a GeoTIFF block by block. Blocks that are never written take no room."""

from __future__ import annotations

import threading
from pathlib import Path

from osgeo import gdal

from ...core.base.arrays import Array
from .reading import qgis_crs
from .writing import write_error


class RasterFile:
    """One band of 32-bit floats, north up, with square cells. `write` may be called from any thread."""

    def __init__(
        self, path: Path, width: int, height: int, west: float, north: float, cell: float, crs: str, block: int = 128
    ) -> None:
        self._name, self._lock = path.name, threading.Lock()
        options = [
            "TILED=YES",
            f"BLOCKXSIZE={block}",
            f"BLOCKYSIZE={block}",
            "COMPRESS=DEFLATE",
            "SPARSE_OK=TRUE",
            "BIGTIFF=IF_SAFER",
        ]
        gdal.ErrorReset()
        self._dataset = gdal.GetDriverByName("GTiff").Create(str(path), width, height, 1, gdal.GDT_Float32, options)
        self._check()
        self._dataset.SetGeoTransform((west, cell, 0, north, 0, -cell))
        self._dataset.SetProjection(qgis_crs(crs).toWkt())

    def _check(self) -> None:
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise write_error(self._name, gdal.GetLastErrorMsg())

    def write(self, column: int, row: int, values: Array) -> None:
        """Write the values whose first cell is at a column and row."""
        with self._lock:
            try:
                self._dataset.WriteRaster(column, row, values.shape[1], values.shape[0], values.astype("f4").tobytes())
                self._dataset.GetRasterBand(1).FlushCache()
            except RuntimeError as error:
                raise write_error(self._name, error) from None
            self._check()

    def close(self) -> None:
        gdal.ErrorReset()
        self._dataset = None
        self._check()
