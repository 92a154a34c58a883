"""A quick first test of which features may lie near a route."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..route.ground import GEOD, WGS84, Box, geodesic, to_space, transform, world_width
from ..route.lines import Lines


class Corridor:
    """A coarse mask, in a layer's own CRS, of the ground within reach of some lines."""

    _CELLS = 1024

    def __init__(self, lines: Lines, reach: float, crs: str) -> None:
        step = max(250.0, reach / 4, lines.lengths.sum() / 15_000)
        # One point stands for all in its cube, and every point of a line is within half a step of one of those.
        line, start, end = lines.divisions(step)
        lon, lat = lines.points(line, (start + end) / 2)
        cube = np.floor(to_space(lon, lat) / step).astype(np.int64)
        first = np.unique((cube[:, 0] << 40) + (cube[:, 1] << 20) + cube[:, 2], return_index=True)[1]
        lon, lat = np.repeat(lon[first], 6), np.repeat(lat[first], 6)
        radius = np.full(len(lon), (reach + step * (0.51 + 3**0.5)) * 1.16)
        around = geodesic(GEOD.fwd, lon, lat, np.tile(np.arange(6) * 60.0, len(first)), radius)
        x, y = (v.reshape(-1, 6) for v in transform(WGS84, crs, around[0], around[1]))
        boxes = np.column_stack([x.min(axis=1), y.min(axis=1), x.max(axis=1), y.max(axis=1)])
        boxes = boxes[np.isfinite(boxes).all(axis=1)]
        self._width = world_width(crs)
        if self._width:
            across = boxes[:, 2] - boxes[:, 0] > self._width / 2
            boxes[across, 0], boxes[across, 2] = -self._width / 2, self._width / 2
        #: The extent of the mask; None if the CRS does not reach the lines.
        self.extent: Box | None = None
        if len(boxes):
            self.extent = (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
            self._origin = np.tile(self.extent[:2], 2)
            self._cell = np.tile(np.subtract(self.extent[2:], self.extent[:2]), 2) / self._CELLS * (1 + 1e-9)
            x0, y0, x1, y1 = self._cells(boxes)
            marks = np.zeros((self._CELLS + 1, self._CELLS + 1), np.int32)
            for rows, columns, sign in ((y0, x0, 1), (y0, x1, -1), (y1, x0, -1), (y1, x1, 1)):
                np.add.at(marks, (rows, columns), sign)
            mask = marks.cumsum(0, np.int32).cumsum(1, np.int32)[:-1, :-1] > 0
            self._sums = np.pad(mask.cumsum(0, np.int32).cumsum(1, np.int32), ((1, 0), (1, 0)))

    def _cells(self, boxes: Array) -> Array:
        cells = np.floor((boxes - self._origin) / self._cell) + (0, 0, 1, 1)
        return np.clip(cells, 0, self._CELLS, out=cells).astype(np.int32).T

    def touches(self, boxes: Array) -> Array:
        """Which boxes (n, 4) may be within reach."""
        if self.extent is None:
            return np.zeros(len(boxes), bool)
        if self._width:  # longitudes may run from 0 to 360
            shift = np.where(boxes[:, 0] > self._width / 2, self._width, 0)[:, None]
            boxes = boxes - shift * (1, 0, 1, 0) if shift.any() else boxes
        x0, y0, x1, y1 = self._cells(boxes)
        return self._sums[y1, x1] - self._sums[y0, x1] - self._sums[y1, x0] + self._sums[y0, x0] > 0
