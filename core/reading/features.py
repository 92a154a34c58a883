"""The features of a layer that lie near a route, served tile by tile."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, chunks, join_columns, offsets_of
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.ground import WGS84, Box, Plane, to_space
from ..geo.lines import Lines
from ..geo.wkb import read_envelopes
from .corridor import Corridor
from .geometry import crs_of, require_wkb, shapes_of, single_parts, to_degrees

#: Edges of larger shapes are divided, to keep their course when they leave their CRS.
_LARGE_M = 250.0


class _Batch(NamedTuple):
    """Some rows of a layer: those near the route, the degrees of the outermost of all, and what was found."""

    rows: Array
    centre: Array
    radius: Array
    #: None for a feature that is sound as it stands, and has not been parsed.
    shapes: Array
    outermost: Array
    dimension: int
    plain_points: bool
    issues: Issues


def _read_batch(whole: Layer, rows: slice, corridor: Corridor) -> _Batch:
    ids = np.arange(rows.start, rows.stop) + 1 if whole.ids is None else whole.ids[rows]
    layer, issues = Layer(whole.name, {}, require_wkb(whole)[rows], whole.crs, ids), Issues()
    (boxes, valid, points), shapes = read_envelopes(require_wkb(layer)), np.full(len(ids), None, object)
    unread = np.flatnonzero(~valid)
    shapes[unread] = shapes_of(layer.take(unread))
    boxes[unread] = _bounds(shapes[unread])
    dimension = 2 if len(unread) + points.sum() < len(ids) else shapely.get_dimensions(shapes[unread]).max(initial=0)

    placed = np.logical_and.reduce([np.isfinite(side) for side in boxes.T])
    for row in np.flatnonzero(~placed).tolist():
        issues.add("no geometry", "The feature has no readable geometry, and was skipped.", layer, row)
    kept, outermost = np.flatnonzero(placed), np.empty((0, 2))
    boxes = boxes if placed.all() else boxes[kept]
    if len(kept):
        at = np.array([boxes[:, 0].argmin(), boxes[:, 1].argmin(), boxes[:, 2].argmax(), boxes[:, 3].argmax()])
        outermost = np.column_stack(to_degrees(layer, boxes[at, [0, 0, 2, 2]], boxes[at, [1, 1, 3, 3]], kept[at]))
    near = np.flatnonzero(corridor.touches(boxes))
    kept, (x0, y0, x1, y1) = kept[near], boxes.T.take(near, axis=1)
    centre, radius = to_space(*to_degrees(layer, (x0 + x1) / 2, (y0 + y1) / 2, kept)), np.zeros(len(kept))
    shapes, plain = shapes[kept], bool(points[kept].all())
    if not plain:
        for x in (x0, x1):
            radius = np.maximum(radius, np.linalg.norm(to_space(*to_degrees(layer, x, y0, kept)) - centre, axis=1))
        radius *= np.where(radius > 10_000, 2.0, 1.01)
        doubtful = np.flatnonzero(~valid[kept])
        for i in doubtful[~shapely.is_valid(shapes[doubtful])].tolist():
            reason = shapely.is_valid_reason(shapes[i]).split("[")[0]
            issues.add("repaired", f"The geometry is invalid ({reason}), and a repaired copy was used.", layer, kept[i])
            shapes[i] = _valid(shapes[i])
        large = radius > _LARGE_M
        step = np.hypot(x1 - x0, y1 - y0)[large] * np.maximum(_LARGE_M / radius[large], 1e-4)
        shapes[large] = shapely.segmentize(_parsed(shapes[large], layer, kept[large]), step)
    return _Batch(kept + rows.start, centre, radius, shapes, outermost, int(dimension), plain, issues)


def _bounds(shapes: Array) -> Array:
    """The box of all vertices of each shape. GEOS would pass over a NaN, and over a hole that strays from its shell."""
    xy, sizes = shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)
    boxes, starts = np.full((len(shapes), 4), np.nan), offsets_of(sizes)[:-1][sizes > 0]
    if len(starts):
        with np.errstate(invalid="ignore"):
            boxes[sizes > 0] = np.hstack([np.minimum.reduceat(xy, starts), np.maximum.reduceat(xy, starts)])
    return boxes


def _parsed(shapes: Array, layer: Layer, rows: Array) -> Array:
    """The shapes of some rows, with those that are not yet parsed filled in."""
    missing = shapely.is_missing(shapes)
    shapes[missing] = shapely.from_wkb(require_wkb(layer)[rows[missing]])
    return shapes


class Features:
    """Features within reach of some lines, each known by a bounding circle until its shape is needed."""

    def __init__(self, layer: Layer, lines: Lines, reach: float, issues: Issues, progress: Progress) -> None:
        self.layer, self.crs = layer, crs_of(layer)
        issues.check_datum(layer.name, self.crs)
        corridor, parts = Corridor(lines, reach, self.crs), chunks(len(layer), 40_000) or [slice(0, 0)]
        batches = progress.map(lambda rows: _read_batch(layer, rows, corridor), parts)
        issues.found += [issue for batch in batches for issue in batch.issues.found]
        #: 0 for points, 1 for lines and 2 for polygons: the highest in the layer.
        self.dimension = max(batch.dimension for batch in batches)
        #: Whether every feature near the lines is no more than its centre.
        self.plain_points = all(batch.plain_points for batch in batches)
        rows, centre, radius, shapes, outermost = join_columns([batch[:5] for batch in batches])
        #: The extent of the whole layer in degrees, if it has features.
        self.extent: Box | None = (*outermost.min(axis=0), *outermost.max(axis=0)) if len(outermost) else None
        # Small features are sorted by x for a quick search; large ones come last and are always tried.
        order = np.argsort(np.where(radius > _LARGE_M, np.inf, centre[:, 0]))
        self.rows, self.centre, self.radius = rows[order], centre.take(order, axis=0), radius[order]
        self._small_x = self.centre[: np.count_nonzero(radius <= _LARGE_M), 0].copy()
        self._shapes = shapes[order]

    def shapes(self, index: Array) -> Array:
        """The geometries of some features, in the layer's CRS."""
        return _parsed(self._shapes[index], self.layer, self.rows[index])

    def only(self, kept: Array) -> Features:
        """These features less some, by a flag for each."""
        some = copy.copy(self)
        some.rows, some.centre, some.radius = self.rows[kept], self.centre[kept], self.radius[kept]
        some._small_x, some._shapes = self._small_x[kept[: len(self._small_x)]], self._shapes[kept]
        return some

    def near(self, plane: Plane, box: Box) -> NearFeatures:
        """The features that may touch a box of a plane."""
        corners = to_space(*plane.to_crs(WGS84, np.array(box)[[0, 0, 2, 2]], np.array(box)[[1, 3, 1, 3]]))
        # The ground bulges between the corners, by no more than their distance below the plane.
        pad = _LARGE_M + 1 + np.hypot(max(-box[0], box[2]), max(-box[1], box[3])) ** 2 / 1e7
        low, high = corners.min(axis=0) - pad, corners.max(axis=0) + pad
        first, last = np.searchsorted(self._small_x, [low[0], high[0]])
        y, z = self.centre[first:last, 1], self.centre[first:last, 2]
        small = first + np.flatnonzero((y >= low[1]) & (y <= high[1]) & (z >= low[2]) & (z <= high[2]))
        large = np.arange(len(self._small_x), len(self.rows))
        apart = np.linalg.norm(self.centre[large] - np.clip(self.centre[large], low, high), axis=1)
        index = np.concatenate([small, large[apart <= self.radius[large]]])
        (x, y), r = plane.project(self.centre.take(index, axis=0)), self.radius[index]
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
        if self.features.plain_points:
            return shapely.points(self.x[which], self.y[which])
        return self.plane.shapes_from(self.features.crs, self.features.shapes(self.index[which]))

    def polygons(self, which: Array | slice = slice(None)) -> Array:
        """Their geometries, fit for overlay: a ring that touches another may cross it once projected."""
        shapes = self.shapes(which)
        for i in np.flatnonzero(~shapely.is_valid(shapes)).tolist():
            shapes[i] = _valid(shapes[i])
        return shapes
