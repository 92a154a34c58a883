"""A quick first test of which features may lie near a route."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, lowest_per
from ..geo.ground import WGS84, Box, from_space, to_space, transform, world_width
from ..geo.lines import Lines


def _hexagons(centres: Array, radius: Array) -> tuple[Array, Array]:
    """The longitudes and latitudes, as (corner, centre), of hexagons around circles on the ground."""
    up = centres / np.linalg.norm(centres, axis=1, keepdims=True)
    lon, turn = np.arctan2(up[:, 1], up[:, 0]), np.arange(6)[:, None, None] * (np.pi / 3)
    east = np.column_stack([-np.sin(lon), np.cos(lon), 0 * lon])
    corners = centres + (east * np.cos(turn) + np.cross(up, east) * np.sin(turn)) * (radius[:, None] * 2 / 3**0.5)
    lon, lat = from_space(corners.reshape(-1, 3))
    return lon.reshape(6, -1), lat.reshape(6, -1)


class Corridor:
    """A coarse mask, in a layer's own CRS, of the ground within reach of some lines."""

    #: The most cells along a side of the mask. A short route has fewer: so many along the smallest of its boxes.
    _MOST_CELLS, _CELLS_PER_BOX = 768, 24

    def __init__(self, lines: Lines, reach: float, crs: str) -> None:
        step = max(400.0, reach / 4, lines.lengths.sum() / 10_000)
        line, start, end = lines.divisions(step)
        samples = to_space(*lines.points(line, (start + end) / 2))
        # The first sample in a cube stands for all in it, and for the pieces that they are the middles of.
        cube = np.floor(samples / step).astype(np.int64)
        _, first, own = np.unique((cube[:, 0] << 40) + (cube[:, 1] << 20) + cube[:, 2], True, True)
        spread = np.linalg.norm(samples - samples[first[own]], axis=1) + (end - start) / 2
        radius = reach + spread[lowest_per(own, -spread)]
        x, y = transform(WGS84, crs, *_hexagons(samples[first], 1.01 * radius))
        boxes = np.column_stack([x.min(axis=0), y.min(axis=0), x.max(axis=0), y.max(axis=0)])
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
            size, smallest = np.subtract(self.extent[2:], self.extent[:2]), (boxes[:, 2:] - boxes[:, :2]).min(axis=0)
            self._count = int(min(self._CELLS_PER_BOX * (size / np.maximum(smallest, 1e-12)).max(), self._MOST_CELLS))
            self._cell = np.tile(size, 2) / self._count * (1 + 1e-9)
            x0, y0, x1, y1 = self._cells(boxes)
            marks = np.zeros((self._count + 1, self._count + 1), np.int32)
            for rows, columns, sign in ((y0, x0, 1), (y0, x1, -1), (y1, x0, -1), (y1, x1, 1)):
                np.add.at(marks, (rows, columns), sign)
            mask = marks.cumsum(0, np.int32).cumsum(1, np.int32)[:-1, :-1] > 0
            self._sums = np.pad(mask.cumsum(0, np.int32).cumsum(1, np.int32), ((1, 0), (1, 0)))

    def _cells(self, boxes: Array) -> list[Array]:
        return [
            np.clip((side - origin) / cell + past, 0, self._count).astype(np.intp)
            for side, origin, cell, past in zip(boxes.T, self._origin, self._cell, (0, 0, 1, 1))
        ]

    def touches(self, boxes: Array) -> Array:
        """Which boxes (n, 4) may be within reach."""
        if self.extent is None:
            return np.zeros(len(boxes), bool)
        if self._width:  # longitudes may run from 0 to 360
            shift = np.where(boxes[:, 0] > self._width / 2, self._width, 0)[:, None]
            boxes = boxes - shift * (1, 0, 1, 0) if shift.any() else boxes
        x0, y0, x1, y1 = self._cells(boxes)
        sums, y0, y1 = self._sums.ravel(), y0 * (self._count + 1), y1 * (self._count + 1)
        return sums[y1 + x1] - sums[y0 + x1] - sums[y1 + x0] + sums[y0 + x0] > 0
