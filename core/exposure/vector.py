"""People from census polygons, by exact area share, or from points, which count whole."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError
from ..inputs.features import Features, NearFeatures
from ..inputs.geometry import single_parts
from ..inputs.numbers import Bounded, parse_number, read_column
from ..issues import Issues
from ..layer import Layer
from ..progress import Progress
from ..route.grid import PointGrid
from ..route.ground import GEOD, WGS84, Box, Plane, transform
from ..route.lines import FlatLines
from .falloff import Falloff
from .outlines import Outlines, buffers, is_starlike, outlines_of
from .population import Patch, Population, Sums, ring_areas
from .releases import NUDGE_M, SteppedPatch
from .steps import Steps

#: Points say nothing of where their survey ends. They vouch for the ground this close to one of them.
POINTS_COVER_M = 5000.0
#: A point without a count stands for this much ground without data.
_UNKNOWN_POINT_M2 = 10_000.0


class VectorPopulation(Population):
    """A polygon or point layer with a field of people, or of people per km²."""

    def __init__(self, features: Features, name: str, issues: Issues, density: bool, nodata_is_empty: bool) -> None:
        """`features` must reach as far as `POINTS_COVER_M`."""
        layer = features.layer
        self.name, self._density, self._nodata_is_empty = layer.name, density, nodata_is_empty
        name = layer.require(name)
        self._features = features
        self.extent = features.extent
        if features.dimension == 1 or (density and features.dimension == 0 and features.extent):
            raise InputError(
                f'Layer "{layer.name}" has no area to spread people over. Choose polygons, or points with a count.'
            )
        near = Layer(layer.name, {name: layer.columns[name]}, layer.wkb, layer.crs, layer.ids).take(features.rows)
        reasons: dict[int, str] = {}
        self._values = read_column(
            near, name, Bounded(0, np.inf, partial(parse_number, whole=not density)), reasons.__setitem__
        )
        unknown = np.flatnonzero(np.isnan(self._values))
        if len(near) and len(unknown) == len(near):
            raise InputError(
                f"{near.where(0, name)}: {reasons.get(0, 'it is empty')}, "
                "and no feature near the route has a count. Choose the field that holds people."
            )
        for row in unknown.tolist():
            issues.add(
                "no count", f"Its people are unknown: {reasons.get(row, 'the field is empty')}.", near, row, name
            )
        if features.dimension == 2:
            for row in np.flatnonzero(shapely.area(features.shapes(np.arange(len(near)))) == 0).tolist():
                issues.add("no area", "It has no area, so its people were spread within 1 m of it.", near, row)

    def patch(self, plane: Plane, box: Box) -> Patch:
        if self._features.dimension == 0:
            wide = box[0] - POINTS_COVER_M, box[1] - POINTS_COVER_M, box[2] + POINTS_COVER_M, box[3] + POINTS_COVER_M
            near = self._features.near(plane, wide)
            return _Points(near, self._values[near.index], self._nodata_is_empty)
        near = self._features.near(plane, box)
        polygons, values = near.polygons(), self._values[near.index]
        flat = shapely.area(polygons) == 0
        polygons[flat] = shapely.buffer(polygons[flat], 1.0)
        density = values / (1e6 if self._density else self._areas(near, polygons))
        known = ~np.isnan(values)
        return _Polygons(polygons[known], density[known], box, polygons[~known] if self._nodata_is_empty else None)

    def _areas(self, near: NearFeatures, polygons: Array) -> Array:
        """Ground areas; on the ellipsoid for polygons that reach beyond the plane's accuracy."""
        areas = shapely.area(polygons)
        wide = np.flatnonzero(near.radius > 20_000)
        for i, shape in zip(wide, near.features.shapes(near.index[wide])):
            shape = shapely.transform(
                shape, lambda xy: np.column_stack(transform(near.features.crs, WGS84, *xy.T.copy()))
            )
            areas[i] = abs(GEOD.geometry_area_perimeter(shapely.normalize(shape))[0])
        return areas


class _Polygons(SteppedPatch):
    """Polygons with a density each. With `unknown` polygons given, all other ground is empty, not missing."""

    def __init__(self, polygons: Array, density: Array, box: Box, unknown: Array | None) -> None:
        #: People and missing data per m² outside all polygons, and what each polygon adds to them.
        self._outside = np.array([[0.0], [unknown is None]])
        values = np.array([density, np.full(len(polygons), -self._outside[1, 0])])
        if unknown is not None:
            polygons, values = np.append(polygons, unknown), np.hstack([values, np.tile([[0], [1]], len(unknown))])
        self.grain_m = float(np.sqrt(shapely.area(polygons[values[0] > 0])).min(initial=1000.0))
        self.noise = 1e-9 + 1e-7 * values[0].max(initial=0)
        frame = shapely.box(*box)
        outside = ~shapely.contains(frame, shapely.envelope(polygons))
        polygons[outside] = shapely.intersection(polygons[outside], frame)
        parts, row = single_parts(polygons)
        solid = shapely.area(parts) > 0
        self._polygons, self._values = parts[solid], values[:, row[solid]]
        shapely.prepare(self._polygons)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self._polygons)

    @cached_property
    def _steps(self) -> Steps:
        return Steps(Outlines.of(shapely.normalize(self._polygons)), self._values)

    def _at(self, x: Array, y: Array) -> Array:
        """People and missing data per m² at points."""
        grid, values = PointGrid(x, y, 200.0), np.tile(self._outside, len(x))
        for polygon, point in grid.pairs(*shapely.bounds(self._polygons).T):
            point = grid.order[point]
            inside = shapely.contains_xy(self._polygons[polygon], x[point], y[point])
            values += [np.bincount(point[inside], channel[polygon[inside]], len(x)) for channel in self._values]
        return values

    def _sums(self, area: Array, people: Array, missing: Array) -> Sums:
        return Sums(np.where(people > self.noise, people, 0), area, np.clip(area - missing, 0, area))

    def within(self, zones: Array) -> Sums:
        area = shapely.area(zones)
        zone, polygon = self._tree.query(zones)
        hit = shapely.intersects(self._polygons[polygon], zones[zone])
        zone, polygon = zone[hit], polygon[hit]
        shared = area[zone]
        part = ~shapely.contains_properly(self._polygons[polygon], zones[zone])
        shared[part] = shapely.area(shapely.intersection(self._polygons[polygon[part]], zones[zone[part]]))
        added = [np.bincount(zone, shared * channel[polygon], len(zones)) for channel in self._values]
        return self._sums(area, *(self._outside * area + added))

    def around(self, lines: FlatLines, radius: float) -> Sums:
        result, starlike = np.zeros((3, len(lines))), is_starlike(lines, radius)
        x, y = np.add(lines.middles, np.transpose([NUDGE_M]))
        here = self._at(x, y)
        for rows, rings in outlines_of(lines, np.flatnonzero(starlike), radius):
            area = rings.areas(len(rows))
            result[:, rows] = self._sums(
                area, *here[:, rows] * area + self._steps.in_stars(x[rows] + 1j * y[rows], rings)
            )
        if not starlike.all():
            result[:, ~starlike] = self.within(buffers(lines.shapes[~starlike], radius))
        return Sums(*result)

    def frames(self, x: Array, y: Array) -> Array:
        one, zero = np.ones(len(x)), np.zeros(len(x))
        return np.array([x, y, one, zero, zero, one])

    def discs(self, frames: Array, radii: Array, progress: Progress) -> Array:
        x, y = frames[:2]
        return self._at(x, y)[:, None] * (np.pi * radii[:, None] ** 2) + self._steps.in_discs(
            x + 1j * y, radii, progress
        )


class _Points(Patch):
    def __init__(self, near: NearFeatures, values: Array, covers_all: bool) -> None:
        x, y = near.x, near.y
        if not near.features.plain_points:  # the people of a multipoint are shared between its points
            xy, row = shapely.get_coordinates(near.shapes(), return_index=True)
            x, y, values = xy[:, 0], xy[:, 1], (values / np.bincount(row, minlength=len(values)))[row]
        self._grid, self._covers_all = PointGrid(x, y, 100.0), covers_all
        self._x, self._y, values = x[self._grid.order], y[self._grid.order], values[self._grid.order]
        self._weights = np.array([np.nan_to_num(values), np.isnan(values) * _UNKNOWN_POINT_M2])

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self._x, self._y))

    def _vouched(self, shapes: Array) -> Array:
        vouched = np.full(len(shapes), self._covers_all)
        if not self._covers_all and len(self._x):
            vouched[self._tree.query_nearest(shapes, POINTS_COVER_M, all_matches=False)[0]] = True
        return vouched

    def _sums(self, totals: Array, area: Array, shapes: Array) -> Sums:
        return Sums(totals[0], area, np.maximum(area - totals[1], 0) * self._vouched(shapes))

    def within(self, zones: Array) -> Sums:
        zone, point = self._tree.query(zones, predicate="intersects")
        totals = np.array([np.bincount(zone, w[point], len(zones)) for w in self._weights], float)
        return self._sums(totals, shapely.area(zones), zones)

    def around(self, lines: FlatLines, radius: float) -> Sums:
        totals = np.zeros((2, len(lines)))
        x0, y0, x1, y1 = lines.bounds
        for line, point in self._grid.pairs(x0 - radius, y0 - radius, x1 + radius, y1 + radius):
            near = lines.distance(line, self._x[point], self._y[point]) <= radius
            totals += [np.bincount(line[near], w[point[near]], len(lines)) for w in self._weights]
        return self._sums(totals, shapely.area(buffers(lines.shapes, radius)), lines.shapes)

    def weighed(self, x: Array, y: Array, falloff: Falloff, progress: Progress) -> Array:
        totals, reach = np.zeros((2, len(x))), falloff.reach
        for centre, point in self._grid.pairs(x - reach, y - reach, x + reach, y + reach):
            progress.check()
            weight = falloff.at(np.hypot(self._x[point] - x[centre], self._y[point] - y[centre]))
            first, last = centre[0], centre[-1] + 1
            totals[:, first:last] += [np.bincount(centre - first, weight * w[point]) for w in self._weights]
        totals[1] = np.where(self._vouched(shapely.points(x, y)), np.minimum(totals[1], falloff.area), falloff.area)
        return totals

    def rings(self, lines: FlatLines, radii: Array, progress: Progress) -> tuple[Array, Array]:
        """A point is within r of the release for the chord that a circle around it cuts from the line."""
        edge, reach = lines.edges, radii[-1]
        line, x, y = lines.line_of_vertex[edge], lines.x[edge], lines.y[edge]
        dx, dy = lines.x[edge + 1] - x, lines.y[edge + 1] - y
        angle, length = np.arctan2(dy, dx), np.maximum(np.hypot(dx, dy), 1e-6)
        cos, sin, total = np.cos(angle), np.sin(angle), np.bincount(line, length)
        discs = np.zeros((2, len(lines), len(radii)))
        low_x, low_y = x + np.minimum(dx, 0) - reach, y + np.minimum(dy, 0) - reach
        for e, point in self._grid.pairs(low_x, low_y, low_x + np.abs(dx) + 2 * reach, low_y + np.abs(dy) + 2 * reach):
            progress.check()
            px, py = self._x[point] - x[e], self._y[point] - y[e]
            t, h2 = px * cos[e] + py * sin[e], (py * cos[e] - px * sin[e]) ** 2
            for ring in reversed(range(len(radii))):
                half = np.sqrt(np.maximum(radii[ring] ** 2 - h2, 0))
                chord = np.minimum(t + half, length[e]) - np.maximum(t - half, 0)
                on = np.flatnonzero(chord > 0)
                e, point, t, h2 = e[on], point[on], t[on], h2[on]
                discs[:, :, ring] += [np.bincount(line[e], chord[on] * w[point], len(lines)) for w in self._weights]
        people, gaps = np.maximum(np.diff(discs / total[:, None], axis=2, prepend=0), 0)
        return people, np.where(
            self._vouched(lines.shapes)[:, None], np.minimum(gaps, ring_areas(radii)), ring_areas(radii)
        )
