"""Windows of a raster file, read through GDAL's bindings or, without QGIS, through rasterio."""

from __future__ import annotations

import importlib.util
import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from .geometry import require_crs
from .mosaics import Mosaic, with_nodata


class Grid(ABC):
    """Cells with a value each, placed in a CRS by a geotransform as GDAL writes it."""

    def __init__(self, name: str, crs: str, size: tuple[int, int], geotransform: Sequence[float]) -> None:
        self.name, self.crs, (self.width, self.height) = name, crs, size
        x0, a, b, y0, c, d = geotransform
        self._origin, self._matrix = (x0, y0), np.array([[a, b], [c, d]])
        self._inverse = np.linalg.inv(self._matrix)

    def to_cells(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Fractional column and row of coordinates in the raster's CRS."""
        (a, b), (c, d) = self._inverse
        x, y = x - self._origin[0], y - self._origin[1]
        return a * x + b * y, c * x + d * y

    def from_cells(self, column: Array, row: Array) -> tuple[Array, Array]:
        """Coordinates in the raster's CRS of fractional columns and rows."""
        (a, b), (c, d) = self._matrix
        return self._origin[0] + a * column + b * row, self._origin[1] + c * column + d * row

    def scaled(self, stored: Array) -> Array:
        """The values that some stored numbers stand for."""
        return stored

    def forget(self) -> None:
        """Free what is cached of the cells that were read."""
        return

    @abstractmethod
    def read_into(self, target: Array, inside: Array, column: int, row: int) -> None:
        """Fill a float window that starts at a cell, NaN for nodata, and mark the part `inside` the data."""


class Raster(Grid):
    """One band of a raster. `crs` and `nodata` ranges add to what the file declares."""

    def __init__(
        self, path: str, name: str, band: int = 1, crs: str | None = None, nodata: Sequence[tuple[float, float]] = ()
    ) -> None:
        self._nodata, self._lock = nodata, threading.Lock()
        reader = _Gdal if importlib.util.find_spec("osgeo") else _Rasterio
        try:
            self._file, self._mosaic = reader(path, band), None
            if text := self._file.mosaic:
                self._mosaic = Mosaic(text, path, band, lambda tile: reader(tile, 1).mosaic)
                if mended := with_nodata(text, band):
                    self._file = reader(mended, band, os.path.dirname(path))
        except (RuntimeError, OSError, IndexError) as error:
            raise InputError(
                f'Band {band} of raster "{name}" cannot be opened ({error}). Save it as a GeoTIFF.'
            ) from None
        crs = require_crs(name, crs or self._file.crs)
        x0, a, b, y0, c, d = self._file.geotransform
        if (x0, a, b, y0, c, d) == (0, 1, 0, 0, 0, 1) or a * d == b * c:
            raise InputError(f'Raster "{name}" is not georeferenced. Export it with its position and cell size.')
        super().__init__(name, crs, self._file.size, self._file.geotransform)

    def scaled(self, stored: Array) -> Array:
        return stored * self._file.scale + self._file.offset

    def forget(self) -> None:
        with self._lock:
            self._file.forget()

    def read_into(self, target: Array, inside: Array, column: int, row: int) -> None:
        left, top = max(column, 0), max(row, 0)
        right, bottom = min(column + target.shape[1], self.width), min(row + target.shape[0], self.height)
        if right <= left or bottom <= top:
            return
        try:
            with self._lock:
                raw, valid = self._file.read(left, top, right - left, bottom - top)
                centres = np.arange(left, right) + 0.5, np.arange(top, bottom) + 0.5
                tiled = self._mosaic.covers(*centres) if self._mosaic else True
        except (RuntimeError, OSError) as error:
            raise InputError(
                f'Raster "{self.name}" cannot be read ({error}). Check that its files are whole.'
            ) from None
        for low, high in self._nodata:
            valid = valid & ~((raw >= low) & (raw <= high))
        window = np.s_[top - row : bottom - row, left - column : right - column]
        target[window] = np.where(valid & tiled, self.scaled(raw), np.nan)
        inside[window] = tiled


class _Gdal:
    """GDAL returns None or raises, by its version and settings: both become RuntimeError."""

    def __init__(self, path: str, band: int, folder: str | None = None) -> None:
        """With a `folder`, the path is the text of a mosaic whose tiles lie there."""
        from osgeo import gdal

        self._gdal = gdal
        self._dataset = self._checked(
            gdal.OpenEx(path, gdal.OF_RASTER, open_options=[f"ROOT_PATH={folder}"]) if folder else gdal.Open(path)
        )
        virtual = self._dataset.GetDriver().ShortName == "VRT"
        self.mosaic: str | None = self._dataset.GetMetadata("xml:VRT")[0] if virtual else None
        self._band = self._checked(self._dataset.GetRasterBand(band))
        self.size = self._dataset.RasterXSize, self._dataset.RasterYSize
        self.crs, self.geotransform = self._dataset.GetProjection(), self._dataset.GetGeoTransform()
        self.scale, self.offset = self._band.GetScale() or 1.0, self._band.GetOffset() or 0.0

    def _checked(self, result: Any) -> Any:
        if result is None:
            raise RuntimeError(self._gdal.GetLastErrorMsg())
        return result

    def forget(self) -> None:
        self._dataset.FlushCache()
        self._band.GetMaskBand().FlushCache()

    def read(self, *window: int) -> tuple[Array, Array]:
        # ReadRaster, as ReadAsArray fails where GDAL was built against another numpy.
        values = self._checked(self._band.ReadRaster(*window, buf_type=self._gdal.GDT_Float64))
        mask = self._checked(self._band.GetMaskBand().ReadRaster(*window, buf_type=self._gdal.GDT_Byte))
        shape = window[3], window[2]
        return np.frombuffer(values, np.float64).reshape(shape), np.frombuffer(mask, np.uint8).reshape(shape) > 0


class _Rasterio:
    def __init__(self, path: str, band: int, folder: str | None = None) -> None:
        import rasterio

        self._open = partial(rasterio.open, path, **({"ROOT_PATH": folder} if folder else {}))
        self._dataset, self._band = self._open(), band
        virtual = self._dataset.driver == "VRT"
        self.mosaic: str | None = self._dataset.tags(ns="xml:VRT")["xml:VRT"] if virtual else None
        self.size = self._dataset.width, self._dataset.height
        self.crs = self._dataset.crs.to_wkt() if self._dataset.crs else None
        self.geotransform = self._dataset.transform.to_gdal()
        self.scale, self.offset = self._dataset.scales[band - 1], self._dataset.offsets[band - 1]

    def forget(self) -> None:
        self._dataset.close()
        self._dataset = self._open()

    def read(self, left: int, top: int, width: int, height: int) -> tuple[Array, Array]:
        window = (top, top + height), (left, left + width)
        values = self._dataset.read(self._band, window=window, out_dtype="float64")
        return values, self._dataset.read_masks(self._band, window=window) > 0
