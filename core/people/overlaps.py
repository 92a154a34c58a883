"""Census areas that claim the same ground, made into areas that do not.

Three steps, each on what the last one left: copies of an area become one, a parent keeps only the people and
the ground that its parts leave, and any other shared ground goes to the denser area.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import shapely

from ..base.arrays import Array, chunks
from ..base.progress import Progress
from ..data.issues import Issues
from ..reading.geometry import single_parts
from .counts import Counts

#: Areas that share less than this part of the smaller one only have roughly drawn borders.
_SLIVER = 0.02
#: An area lies in another if this part of it does.
_INSIDE = 0.9
#: Counts this close to each other are the same people, in other years or from other sources.
_SAME_PEOPLE = 0.75


def solid(shape: shapely.Geometry) -> shapely.Geometry:
    """The parts of a shape that have an area."""
    parts, _ = single_parts(np.array([shape], object))
    parts = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(parts) if len(parts) else shapely.Polygon()


def _overlapping(shapes: Array, progress: Progress) -> tuple[Array, Array, Array]:
    """Pairs of polygons that share more than a sliver, the smaller first, and the area that they share.

    Most neighbours only touch, and an overlay is slow. It is made where a probe lies in both.
    """
    areas, bounds = shapely.area(shapes), shapely.bounds(shapes)
    a, b = shapely.STRtree(shapes).query(shapes)
    ordered = (areas[a] < areas[b]) | ((areas[a] == areas[b]) & (a > b))
    a, b = a[ordered], b[ordered]
    low = np.maximum(bounds[a, :2], bounds[b, :2])
    size = np.minimum(bounds[a, 2:], bounds[b, 2:]) - low
    roomy = (size.prod(axis=1) > _SLIVER * areas[a]) & (areas[a] > 0)
    a, b, low, size = a[roomy], b[roomy], low[roomy], size[roomy]
    spread = (np.arange(1, 17)[:, None] * [0.7549, 0.5698] + 0.5) % 1  # even over a square, in no rows
    shared = np.zeros(len(a))
    for part in chunks(len(a), 5000):
        progress.check()
        small, large = shapes[a[part]], shapes[b[part]]
        own, which = np.unique(a[part], return_inverse=True)
        middle = shapely.get_coordinates(shapely.point_on_surface(shapes[own]))[which]
        probes = np.concatenate([middle[:, None], low[part, None] + size[part, None] * spread], axis=1)
        shapely.prepare([small, large])
        pair, probe = np.nonzero(shapely.contains_xy(small[:, None], probes[..., 0], probes[..., 1]))
        pair = np.unique(pair[shapely.contains_xy(large[pair], *probes[pair, probe].T)])
        shapely.destroy_prepared([small, large])
        shared[part][pair] = shapely.area(shapely.intersection(small[pair], large[pair]))
    real = shared > _SLIVER * areas[a]
    return a[real], b[real], shared[real]


def _one_count(people: Array) -> float:
    """The people of an area that is given several times. Unlike counts without a total are groups, such as ages."""
    known = people[~np.isnan(people)]
    if not len(known):
        return np.nan
    distinct = np.unique(known)
    has_total = distinct[-1] >= 0.99 * distinct[:-1].sum()
    return float(distinct[-1] if has_total or distinct[0] >= _SAME_PEOPLE * distinct[-1] else known.sum())


class Areas:
    """Polygons in their layer's CRS, with counts or densities."""

    def __init__(self, shapes: Array, counts: Counts, density: bool, issues: Issues) -> None:
        self._shapes, self._counts, self._density, self._issues = shapes.copy(), counts, density, issues
        self._areas = shapely.area(shapes)
        #: In proportion to people, also where the layer holds densities.
        self._people = counts.values * (self._areas if density else 1.0)

    def apart(self, progress: Progress) -> tuple[Array, Array]:
        """The shapes, None for those of which nothing is left, and their values."""
        small, large, shared = _overlapping(self._shapes, progress)
        inside, copy = (shared >= _INSIDE * self._areas[own] for own in (small, large))
        for row, copies in self._partners(large[copy], small[copy])[::-1]:
            self._merge(row, copies)
        for row, parts in self._partners(large[inside & ~copy], small[inside & ~copy]):
            progress.check()
            self._leave_to_parts(row, parts)
        with np.errstate(invalid="ignore", divide="ignore"):
            density = np.nan_to_num(self._people / self._areas, nan=-1)
        # What a parent has kept is clear of its parts, unless one of them has no count.
        left = ~copy & (~inside | np.isnan(self._people[small]))
        small, large = small[left], large[left]
        small_wins = density[small] >= density[large]
        before = self._shapes.copy()
        for row, denser in self._partners(np.where(small_wins, large, small), np.where(small_wins, small, large)):
            progress.check()
            self._give_way(row, denser, before)
        if not self._density:
            return self._shapes, self._people
        return self._shapes, np.divide(self._people, self._areas, out=self._counts.values.copy(), where=self._areas > 0)

    def _partners(self, rows: Array, others: Array) -> list[tuple[int, Array]]:
        """Each row with its others, from the smallest area to the largest, among areas that are still there."""
        partners = defaultdict(list)
        there = ~shapely.is_missing(self._shapes)
        for row, other in zip(rows.tolist(), others.tolist()):
            if there[row] and there[other]:
                partners[row].append(other)
        return [(row, np.array(partners[row])) for row in sorted(partners, key=lambda row: (self._areas[row], -row))]

    def _list(self, kind: str, row: int, message: str, other: int) -> None:
        """The message has a place for the id of the other feature."""
        layer = self._counts.layer
        self._issues.add(kind, message.format(layer.feature_ids[other]), layer, row, self._counts.name)

    def _cut(self, row: int, others: Array) -> float:
        """Take the ground of other shapes from an area, and give the share that is left of it."""
        rest = solid(shapely.difference(self._shapes[row], shapely.union_all(others)))
        share = rest.area / self._areas[row]
        self._shapes[row], self._areas[row] = (rest, rest.area) if share > 1e-9 else (None, 0)
        return float(share)

    def _merge(self, row: int, copies: Array) -> None:
        copies = copies[~shapely.is_missing(self._shapes[copies])]
        if self._shapes[row] is None or not len(copies):
            return
        people = self._people[np.append(copies, row)]
        self._people[row], self._shapes[copies], self._areas[copies] = _one_count(people), None, 0
        if self._people[row] > np.nan_to_num(people).max():
            outcome = "The counts differ widely, so they were added up. Keep one row for each area."
        else:
            outcome = "It counts once, with the highest count. If the rows are different people, add them up first."
        for other in copies.tolist():
            self._list("repeated area", other, "It is the same area as feature {}. " + outcome, row)

    def _leave_to_parts(self, row: int, parts: Array) -> None:
        parts = parts[~np.isnan(self._people[parts]) & (self._areas[parts] > 0)]
        if not len(parts):
            return
        total, whole = self._people[row], self._areas[row]
        rest = total - self._people[parts].sum()
        share = self._cut(row, self._shapes[parts])
        if rest < -0.02 * total:  # they hold more than it does, so they are not its parts
            self._people[row] = total * share
        elif share < 1e-3 and rest > 0:  # no ground is left for the people that the parts lack
            self._people[parts] += rest * self._areas[parts] / whole
            self._people[row] = rest * share
        else:  # a density may be a background to its parts, and not their mean
            self._people[row] = np.maximum(rest, total * share if self._density else 0)
        message = "It contains other areas, such as feature {}, whose people count once. Keep one level of areas."
        self._list("parent area", row, message, parts[0])

    def _give_way(self, row: int, denser: Array, shapes: Array) -> None:
        share = self._cut(row, shapes[denser])
        self._people[row] *= share
        if share < 1 - 1e-6:
            message = "It overlaps feature {}. The shared ground counts once, at the higher density."
            self._list("overlapping areas", row, message, denser[0])
