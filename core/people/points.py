"""People at points, which count whole."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.progress import Progress
from ..data.issues import Issues
from ..geo.grid import PointGrid
from ..geo.ground import WGS84, Box, Plane, to_space
from ..geo.lines import FlatLines
from .counts import Counts
from .falloff import Falloff
from .places import Places
from .polar import Polar
from .polygons import PolygonPatch
from .population import Blank, Patch, Population, Sums, ring_areas
from .survey import Survey

#: Points say nothing of where their survey ends. They vouch for the ground this close to one of them.
POINTS_COVER_M = 5000.0
#: So many places have an outline, and their survey is taken to end this far beyond it.
_OUTLINED, _MARGIN_M = 20, 500.0
#: A point without a count stands for this much ground without data.
_UNKNOWN_POINT_M2 = 10_000.0
#: The share of the ground that counts as covered where the points are centroids.
_CENTROID_TRUST = 0.25


class PointPopulation(Population):
    """Points with a count. Without their `places`, they are sites that add to a population, and cover nothing."""

    def __init__(self, counts: Counts, places: Places | None, issues: Issues, nodata_is_empty: bool) -> None:
        self._counts, self.nodata_is_empty = counts, nodata_is_empty
        self.name, self.extent = counts.layer.name, counts.features.extent
        self._trust, self._nearby, self._outline = 1.0, None, None
        if places is None or not len(places.xyz):
            return
        self._nearby = self._outline = Survey.around(places.xyz, POINTS_COVER_M)
        if nodata_is_empty and len(places.xyz) >= _OUTLINED:
            self._outline = Survey.outlined(places.xyz, _MARGIN_M)
        if len(places.centroids):
            self._trust = _CENTROID_TRUST
            message = (
                f"Points that stand alone hold up to {places.people[places.centroids].max():,.0f} people each, like "
                "the centres of census areas. They count at their points, but the people may live anywhere between, "
                f"so only {_CENTROID_TRUST:.0%} of the ground counts as covered. Give the areas as polygons."
            )
            issues.add("centroids", message, counts.layer, places.rows[places.centroids[0]], counts.name)

    def patch(self, plane: Plane, box: Box) -> Patch:
        survey = self._outline if self.nodata_is_empty else self._nearby
        ground: Patch = Blank(covered=False)
        if survey is not None:
            covered = survey.in_box(plane, box)
            whole = covered.contains(shapely.box(*box))
            ground = Blank(covered=True) if whole else PolygonPatch(np.array([covered]), np.zeros(1), box)
        near = self._counts.features.near(plane, box)
        x, y, values = near.x, near.y, self._counts.values[near.index]
        if not near.features.plain_points:  # the people of a multipoint are shared between its points
            xy, row = shapely.get_coordinates(near.shapes(), return_index=True)
            x, y, values = xy[:, 0], xy[:, 1], (values / np.bincount(row, minlength=len(values)))[row]
        return _Points(x, y, values, ground, self._trust)


class SpotPopulation(Population):
    """People at geocentric places. They add to a population, and cover nothing."""

    def __init__(self, xyz: Array, people: Array) -> None:
        order = np.argsort(xyz[:, 0])
        self._xyz, self._people = xyz[order], people[order]
        self._sorted_x = self._xyz[:, 0].copy()

    def patch(self, plane: Plane, box: Box) -> Patch:
        x0, y0, x1, y1 = box
        middle = to_space(*plane.to_crs(WGS84, np.array([(x0 + x1) / 2]), np.array([(y0 + y1) / 2])))[0]
        radius = 0.51 * np.hypot(x1 - x0, y1 - y0)
        first, last = np.searchsorted(self._sorted_x, [middle[0] - radius, middle[0] + radius])
        _, y, z = self._xyz[first:last].T
        near = first + np.flatnonzero((np.abs(y - middle[1]) <= radius) & (np.abs(z - middle[2]) <= radius))
        x, y = plane.project(self._xyz[near])
        inside = (x >= x0) & (x <= x1) & (y >= y0) & (y <= y1)
        return _Points(x[inside], y[inside], self._people[near[inside]], Blank(covered=False), 1.0)


class _Points(Patch):
    """`ground` says what the points cover, and `trust` how much of that counts."""

    def __init__(self, x: Array, y: Array, values: Array, ground: Patch, trust: float) -> None:
        self._grid, self._ground, self._trust = PointGrid(x, y, 100.0), ground, trust
        self._x, self._y, values = x[self._grid.order], y[self._grid.order], values[self._grid.order]
        self._weights = np.array([np.nan_to_num(values), np.isnan(values) * _UNKNOWN_POINT_M2])
        #: The rows of the weights that hold anything. Most layers lack no count.
        self._channels = [(channel, row) for channel, row in enumerate(self._weights) if row.any()]

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self._x, self._y))

    def _sums(self, totals: Array, ground: Sums) -> Sums:
        return Sums(totals[0], ground.area, np.maximum(ground.covered - totals[1], 0) * self._trust)

    def _gaps(self, missing: Array, area: Array | float) -> Array:
        return area - np.maximum(area - missing, 0) * self._trust

    def within(self, zones: Array) -> Sums:
        zone, point = self._tree.query(zones, predicate="intersects")
        totals = np.array([np.bincount(zone, w[point], len(zones)) for w in self._weights], float)
        return self._sums(totals, self._ground.within(zones))

    def around(self, lines: FlatLines, radius: float) -> Sums:
        totals = np.zeros((2, len(lines)))
        x0, y0, x1, y1 = lines.bounds
        for line, point in self._grid.pairs(x0 - radius, y0 - radius, x1 + radius, y1 + radius):
            near = lines.distance(line, self._x[point], self._y[point]) <= radius
            totals += [np.bincount(line[near], w[point[near]], len(lines)) for w in self._weights]
        return self._sums(totals, self._ground.around(lines, radius))

    def weighed(self, x: Array, y: Array, falloff: Falloff, progress: Progress) -> Array:
        return self.weighed_by_each(x, y, [falloff], progress)[0]

    def weighed_by_each(self, x: Array, y: Array, falloffs: Sequence[Falloff], progress: Progress) -> Array:
        totals, reach = np.zeros((len(falloffs), 2, len(x))), max(falloff.reach for falloff in falloffs)
        for centre, point in self._grid.pairs(x - reach, y - reach, x + reach, y + reach):
            progress.check()
            dx, dy = self._x[point] - x[centre], self._y[point] - y[centre]
            distance = np.sqrt(dx * dx + dy * dy)
            near = np.flatnonzero(distance <= reach)
            first, last = centre[0], centre[-1] + 1
            own, point, distance = centre[near] - first, point[near], distance[near]
            for total, falloff in zip(totals, falloffs):
                weight = falloff.at(distance)
                for channel, values in self._channels:
                    total[channel, first:last] += np.bincount(own, weight * values[point], last - first)
        for total, falloff in zip(totals, falloffs):
            total[1] = self._gaps(total[1] + self._ground.weighed(x, y, falloff, progress)[1], falloff.area)
        return totals

    def polar(self, x: Array, y: Array, cells: Polar, progress: Progress) -> Array:
        sums, reach, size = self._ground.polar(x, y, cells, progress), cells.radii[-1], np.prod(cells.shape)
        for centre, point in self._grid.pairs(x - reach, y - reach, x + reach, y + reach):
            progress.check()
            cell = cells.cell_of(self._x[point] - x[centre], self._y[point] - y[centre])
            near, first, last = np.flatnonzero(cell < size), centre[0], centre[-1] + 1
            slot = (centre[near] - first) * size + cell[near]
            for channel, values in self._channels:
                found = np.bincount(slot, values[point[near]], (last - first) * size)
                sums[channel, first:last] += found.reshape(-1, *cells.shape)
        if self._trust < 1:
            sums[1] = self._gaps(sums[1], cells.areas)
        return sums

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
                for channel, values in self._channels:
                    discs[channel, :, ring] += np.bincount(line[e], chord[on] * values[point], len(lines))
        people, gaps = np.maximum(np.diff(discs / total[:, None], axis=2, prepend=0), 0)
        return people, self._gaps(gaps + self._ground.rings(lines, radii, progress)[1], ring_areas(radii))
