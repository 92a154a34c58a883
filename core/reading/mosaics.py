"""Which cells of a virtual raster (VRT) have a source. GDAL reads all others as 0, unless a nodata is declared.

The text is always GDAL's own print of the mosaic, so its form is known.
"""

from __future__ import annotations

import html
import os
import re
from collections.abc import Callable

import numpy as np

from ..base.arrays import Array

_SOURCE = re.compile(r"<(\w+Source)\b.*?</\1>", re.DOTALL)
_BAND = re.compile(r"<VRTRasterBand\b[^>]*\bband=(?:[^>]*/>|.*?</VRTRasterBand>)", re.DOTALL)
_MASK = re.compile(r"<MaskBand>.*?</MaskBand>", re.DOTALL)
_FILE = re.compile(r'<SourceFilename[^>]*relativeToVRT="(\d)"[^>]*>(.*?)</SourceFilename>')


def _rectangle(source: str, tag: str) -> tuple[float, ...]:
    """Column, row, width and height. A source that gives none is taken whole."""
    found = re.search(rf'<{tag} xOff="(.*?)" yOff="(.*?)" xSize="(.*?)" ySize="(.*?)"', source)
    return tuple(map(float, found.groups())) if found else (0, 0, 1e12, 1e12)


def _band(text: str, band: int) -> str:
    bands = _BAND.findall(_MASK.sub("", text))
    return bands[band - 1] if band <= len(bands) else ""


def with_nodata(text: str, band: int) -> str | None:
    """A copy that keeps nodata, of a VRT that would give 0 for that of its tiles or around a warped raster."""
    own, warped = _band(text, band), "<GDALWarpOptions>" in text
    if not own or "<NoDataValue>" in own or not (warped or "<NODATA>" in own or "<UseMaskBand>true" in own):
        return None
    head = own[: own.index(">") + 1]
    floating = re.sub(r'dataType="\w+"', 'dataType="Float64"', head)
    if warped:
        text = re.sub(r"<WorkingDataType>\w+", "<WorkingDataType>Float64", text)
        text = re.sub(r'<Option name="INIT_DEST">.*?</Option>', "", text)
        text = text.replace("<GDALWarpOptions>", '<GDALWarpOptions><Option name="INIT_DEST">nan</Option>')
        return text.replace(head, floating)
    return text.replace(head, floating + "<NoDataValue>nan</NoDataValue>")


class Mosaic:
    """The tiles of one band. `text_of` gives the print of another mosaic, for a tile that is one itself."""

    def __init__(self, text: str, path: str, band: int, text_of: Callable[[str], str | None]) -> None:
        self._folder, self._text_of = os.path.dirname(path), text_of
        self._sources = [found[0] for found in _SOURCE.finditer(_band(text, band))]
        self._places = np.reshape([_rectangle(source, "DstRect") for source in self._sources], (-1, 4))
        self._nested: dict[int, Mosaic | None] = {}

    def covers(self, columns: Array, rows: Array) -> Array:
        """Whether a tile lies at each of some fractional columns and rows, as (row, column)."""
        covered = np.full((len(rows), len(columns)), not self._sources)  # a warped raster lists no tiles
        left, top, width, height = self._places.T
        across = (left <= columns.max()) & (left + width >= columns.min())
        down = (top <= rows.max()) & (top + height >= rows.min())
        for tile in np.flatnonzero(across & down).tolist():
            u, v = (columns - left[tile]) / width[tile], (rows - top[tile]) / height[tile]
            own_columns, own_rows = (u >= 0) & (u <= 1), (v >= 0) & (v <= 1)
            window, nested = np.ix_(own_rows, own_columns), self._mosaic_at(tile)
            if nested is None:
                covered[window] = True
            elif own_columns.any() and own_rows.any():
                x, y, wide, high = _rectangle(self._sources[tile], "SrcRect")
                covered[window] |= nested.covers(x + u[own_columns] * wide, y + v[own_rows] * high)
        return covered

    def _mosaic_at(self, tile: int) -> Mosaic | None:
        if tile not in self._nested:
            self._nested[tile] = None
            file, band = _FILE.search(self._sources[tile]), re.search(r"<SourceBand>(\d+)", self._sources[tile])
            if file and file[2].lower().endswith(".vrt"):
                path = os.path.join(self._folder if file[1] == "1" else "", html.unescape(file[2]))
                if text := self._text_of(path):
                    self._nested[tile] = Mosaic(text, path, int(band[1]) if band else 1, self._text_of)
        return self._nested[tile]
