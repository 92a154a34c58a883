"""People from census polygons, by exact area share."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ..base.arrays import Array, ranges
from ..base.progress import Progress
from ..data.issues import Issues
from ..geo.grid import PointGrid
from ..geo.ground import GEOD, WGS84, Box, Plane, to_space, transform
from ..geo.lines import FlatLines
from ..reading.geometry import single_parts
from .counts import Counts
from .coverage import of_edges
from .outlines import Outlines, buffers, is_starlike, outlines_of
from .overlaps import Areas, solid
from .polar import Squares
from .population import Patch, Population, Sums
from .releases import NUDGE_M, SteppedPatch
from .steps import Steps
from .survey import Survey


class PolygonPopulation(Population):
    """Polygons with people, or people per km². In a `census`, ground that several claim counts once."""

    def __init__(
        self, counts: Counts, issues: Issues, density: bool, nodata_is_empty: bool, census: bool, progress: Progress
    ) -> None:
        self.features, self.density, self.nodata_is_empty = counts.features, density, nodata_is_empty
        self.name, self.extent = counts.layer.name, counts.features.extent
        shapes = self.features.shapes(np.arange(len(counts.values)))
        for row in np.flatnonzero(shapely.area(shapes) == 0).tolist():
            issues.add("no area", "It has no area, so its people were spread within 1 m of it.", counts.layer, row)
        self._survey = None
        if nodata_is_empty and len(shapes):
            corners = transform(self.features.crs, WGS84, *shapely.get_coordinates(shapes).T.copy())
            self._survey = Survey.outlined(to_space(*corners))
        self.shapes, self.values = shapes, counts.values
        if census:
            self.shapes, self.values = Areas(shapes, counts, density, issues).apart(progress)

    def patch(self, plane: Plane, box: Box) -> Patch:
        index = self.features.near(plane, box).index
        index = index[~shapely.is_missing(self.shapes[index])]
        polygons, values = plane.shapes_from(self.features.crs, self.shapes[index]), self.values[index]
        for i in np.flatnonzero(~shapely.is_valid(polygons) & (shapely.area(polygons) > 0)).tolist():
            polygons[i] = solid(shapely.make_valid(polygons[i]))  # rings that touch may cross once projected
        flat = shapely.area(polygons) == 0
        polygons[flat] = shapely.buffer(shapely.make_valid(polygons[flat]), 1.0)
        density = values / (1e6 if self.density else self._areas(index, polygons))
        if self.nodata_is_empty and self._survey:
            holes = shapely.difference(self._survey.in_box(plane, box), shapely.union_all(polygons))
            polygons, density = np.append(polygons, solid(holes)), np.append(density, 0)
        known = ~np.isnan(density)
        return PolygonPatch(polygons[known], density[known], box)

    def _areas(self, index: Array, polygons: Array) -> Array:
        """Ground areas; on the ellipsoid for polygons that reach beyond the plane's accuracy."""
        areas = shapely.area(polygons)
        for i in np.flatnonzero(self.features.radius[index] > 20_000).tolist():
            areas[i] = ground_area(self.shapes[index[i]], self.features.crs) or areas[i]
        return areas


def ground_area(shape: shapely.Geometry, crs: str) -> float:
    """The area of a polygon on the ellipsoid, in m²."""
    degrees = shapely.transform(shape, lambda xy: np.column_stack(transform(crs, WGS84, *xy.T.copy())))
    return float(abs(GEOD.geometry_area_perimeter(shapely.normalize(degrees))[0]))


class PolygonPatch(SteppedPatch):
    """Polygons that do not overlap, with people per m² each. All other ground has no data."""

    def __init__(self, polygons: Array, density: Array, box: Box) -> None:
        #: People and missing data per m² outside all polygons, and what each polygon adds to them.
        self._outside = np.array([[0.0], [1.0]])
        values = np.array([density, np.full(len(polygons), -1.0)])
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
    def _outlines(self) -> Outlines:
        return Outlines.of(shapely.normalize(self._polygons))

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self._outlines, self._values)

    def on_squares(self, squares: Squares) -> Array:
        west, south, side, rows, columns = squares
        near = self._tree.query(shapely.box(west, south, west + columns * side, south + rows * side))
        if not len(near):
            return np.tile(self._outside[:, :, None], (1, rows, columns))
        rings = self._outlines
        ring = np.flatnonzero(np.isin(rings.zone, near))
        counts = np.diff(rings.offsets)[ring] - 1
        ends = ranges(rings.offsets[ring], counts) + np.array([[0], [1]])
        grids = of_edges(squares, rings.x[ends], rings.y[ends], self._values[:, rings.zone[ring].repeat(counts)])
        grids += self._outside[:, :, None]
        grids[0, grids[0] < 1e-6 * self.noise] = 0
        grids[1, grids[1] < 1e-6] = 0
        return grids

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
