"""The features of a layer that lie near a route, served tile by tile."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Array
from ..issues import Issues
from ..layer import Layer
from ..route.ground import GEOD, WGS84, Box, Plane, geodesic, to_space, transform, world_width
from ..route.lines import Lines
from .geometry import require_crs, shapes_of, single_parts, to_degrees

_POINT_WKB = np.dtype([("order", "u1"), ("kind", "<u4"), ("x", "<f8"), ("y", "<f8")])
#: Edges of larger shapes are divided, to keep their course when they leave their CRS.
_LARGE_M = 250.0


class Corridor:
    """A coarse mask, in a layer's own CRS, of the ground within reach of some lines."""

    _CELLS = 1024

    def __init__(self, lines: Lines, reach: float, crs: str) -> None:
        step = max(500.0, reach)
        lines = lines.densified()
        xyz = lines.xyz
        # One vertex stands for all in its cube; an edge reaches at most 500 m from a vertex.
        cube = np.floor(xyz / step).astype(np.int64)
        vertex = np.unique((cube[:, 0] << 40) + (cube[:, 1] << 20) + cube[:, 2], return_index=True)[1]
        lon, lat = np.repeat(lines.lon[vertex], 6), np.repeat(lines.lat[vertex], 6)
        radius = np.full(len(lon), (reach + 500 + step * 3**0.5) * 1.16)
        around = geodesic(GEOD.fwd, lon, lat, np.tile(np.arange(6) * 60.0, len(vertex)), radius)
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
        return np.clip(cells, 0, self._CELLS).astype(np.intp).T

    def touches(self, boxes: Array) -> Array:
        """Which boxes (n, 4) may be within reach."""
        if self.extent is None:
            return np.zeros(len(boxes), bool)
        if self._width:  # longitudes may run from 0 to 360
            shift = np.where(boxes[:, 0] > self._width / 2, self._width, 0)[:, None]
            boxes = boxes - shift * (1, 0, 1, 0) if shift.any() else boxes
        x0, y0, x1, y1 = self._cells(boxes)
        return self._sums[y1, x1] - self._sums[y0, x1] - self._sums[y1, x0] + self._sums[y0, x0] > 0


def _plain_points(wkb: Array | None) -> Array | None:
    """The coordinates of a layer of 2D points, without making a geometry for each."""
    if wkb is None or not len(wkb) or wkb[0] is None or len(wkb[0]) != _POINT_WKB.itemsize:
        return None
    try:
        points = np.frombuffer(b"".join(wkb.tolist()), _POINT_WKB)
    except (TypeError, ValueError):
        return None
    plain = len(points) == len(wkb) and (points["order"] == 1).all() and (points["kind"] == 1).all()
    return np.column_stack([points["x"], points["y"]]) if plain else None


class Features:
    """Features within reach of some lines, each known by a bounding circle until its shape is needed."""

    def __init__(self, layer: Layer, lines: Lines, reach: float, issues: Issues) -> None:
        self.layer, self.crs = layer, require_crs(layer.name, layer.crs)
        points = _plain_points(layer.wkb)
        shapes = shapes_of(layer) if points is None else None
        boxes = np.hstack([points, points]) if points is not None else shapely.bounds(shapes)
        #: 0 for points, 1 for lines and 2 for polygons: the highest in the layer.
        self.dimension = 0 if shapes is None else int(shapely.get_dimensions(shapes).max(initial=0))
        rows = np.flatnonzero(np.isfinite(boxes[:, 0] + boxes[:, 1] + boxes[:, 2] + boxes[:, 3]))
        if len(rows) < len(layer):
            for row in np.setdiff1d(np.arange(len(layer)), rows).tolist():
                issues.add("no geometry", "The feature has no readable geometry, and was skipped.", layer, row)
            boxes = boxes[rows]
        #: The extent of the whole layer in degrees, if it has features.
        self.extent = self._extent(rows, boxes) if len(rows) else None
        near = Corridor(lines, reach, self.crs).touches(boxes)
        rows, boxes = rows[near], boxes[near]

        centre = self._space((boxes[:, 0] + boxes[:, 2]) / 2, (boxes[:, 1] + boxes[:, 3]) / 2, rows)
        radius = np.zeros(len(rows))
        if shapes is not None:
            for x, y in ((0, 1), (2, 1)):
                radius = np.maximum(
                    radius, np.linalg.norm(self._space(boxes[:, x], boxes[:, y], rows) - centre, axis=1)
                )
            radius *= np.where(radius > 10_000, 2.0, 1.01)
            shapes = self._repaired(shapes[rows], rows, issues)
            large = radius > _LARGE_M
            span = np.hypot(*(boxes[large, 2:] - boxes[large, :2]).T)
            shapes[large] = shapely.segmentize(shapes[large], span * np.maximum(_LARGE_M / radius[large], 1e-4))
        # Small features are sorted by x for a quick search; large ones come last and are always tried.
        order = np.argsort(np.where(radius > _LARGE_M, np.inf, centre[:, 0]))
        self._small_x = centre[order[: np.count_nonzero(radius <= _LARGE_M)], 0]
        self.rows, self.centre, self.radius = rows[order], centre[order], radius[order]
        self.shapes = None if shapes is None else shapes[order]

    def _space(self, x: Array, y: Array, rows: Array) -> Array:
        return to_space(*to_degrees(self.layer, x, y, rows))

    def _extent(self, rows: Array, boxes: Array) -> Box:
        extreme = np.array([boxes[:, 0].argmin(), boxes[:, 1].argmin(), boxes[:, 2].argmax(), boxes[:, 3].argmax()])
        x, y = boxes[extreme, [0, 0, 2, 2]], boxes[extreme, [1, 1, 3, 3]]
        lon, lat = to_degrees(self.layer, x, y, rows[extreme])
        return lon.min(), lat.min(), lon.max(), lat.max()

    def _repaired(self, shapes: Array, rows: Array, issues: Issues) -> Array:
        for i in np.flatnonzero(~shapely.is_valid(shapes)).tolist():
            reason = shapely.is_valid_reason(shapes[i]).split("[")[0]
            issues.add(
                "repaired", f"The geometry is invalid ({reason}), and a repaired copy was used.", self.layer, rows[i]
            )
            shapes[i] = _valid(shapes[i])
        return shapes

    def near(self, plane: Plane, box: Box) -> NearFeatures:
        """The features that may touch a box of a plane."""
        furthest = np.hypot(max(-box[0], box[2]), max(-box[1], box[3])) * 1.001 + 1
        first, last = np.searchsorted(self._small_x, plane.origin[0] + np.array([-1, 1]) * (furthest + _LARGE_M))
        index = np.concatenate([np.arange(first, last), np.arange(len(self._small_x), len(self.rows))])
        step = self.centre[index] - plane.origin
        index = index[np.einsum("ij,ij->i", step, step) <= (furthest + self.radius[index]) ** 2]
        (x, y), r = plane.project(self.centre[index]), self.radius[index]
        keep = (x + r >= box[0]) & (y + r >= box[1]) & (x - r <= box[2]) & (y - r <= box[3])
        return NearFeatures(self, plane, index[keep], x[keep], y[keep])


def _valid(shape: shapely.Geometry) -> shapely.Geometry:
    """A valid copy; of a polygon, only the parts that have an area, if any do."""
    valid = shapely.make_valid(shape)
    parts, _ = single_parts(np.array([valid], object))
    areas = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(areas) if len(areas) else valid


@dataclass(frozen=True)
class NearFeatures:
    """Some of the `features`, with their centres in a plane."""

    features: Features
    plane: Plane
    index: Array
    x: Array
    y: Array

    @cached_property
    def rows(self) -> Array:
        """Their rows in the layer."""
        return self.features.rows[self.index]

    @cached_property
    def radius(self) -> Array:
        """How far each reaches from its centre, at most."""
        return self.features.radius[self.index]

    def shapes(self, which: Array | slice = slice(None)) -> Array:
        """Their geometries in the plane."""
        if self.features.shapes is None:
            return shapely.points(self.x[which], self.y[which])
        return self.plane.shapes_from(self.features.crs, self.features.shapes[self.index[which]])

    def polygons(self, which: Array | slice = slice(None)) -> Array:
        """Their geometries, fit for overlay: a ring that touches another may cross it once projected."""
        shapes = self.shapes(which)
        for i in np.flatnonzero(~shapely.is_valid(shapes)).tolist():
            shapes[i] = _valid(shapes[i])
        return shapes
