"""Buildings and other features near lines, measured from their nearest edge."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from ..base.arrays import Array, join_columns, run_starts
from ..base.progress import Progress
from ..geo.grid import PointGrid
from ..geo.lines import FlatLines, Lines
from ..geo.tiles import Tile, tiles_of
from ..reading.features import Features, NearFeatures

#: Features up to this radius are found by their centres; larger ones by their shapes.
_COMPACT_M = 40.0


class Proximity:
    """Distances between the lines and the features of one tile.

    A feature's bounding circle settles most questions; its shape is fetched only for the rest.
    """

    def __init__(self, lines: FlatLines, near: NearFeatures) -> None:
        self.lines, self.near = lines, near
        self._shapes = np.full(len(near.index), None, object)
        self._fetched = np.zeros(len(near.index), bool)
        compact = np.flatnonzero(near.radius <= _COMPACT_M)
        self._grid = PointGrid(near.x[compact], near.y[compact], 60.0)
        self._compact, self._large = compact[self._grid.order], np.flatnonzero(near.radius > _COMPACT_M)
        self._margin = near.radius[compact].max(initial=0)

    def shapes(self, feature: Array) -> Array:
        """The shapes of features, in the plane."""
        new = np.unique(feature[~self._fetched[feature]])
        self._shapes[new], self._fetched[new] = self.near.shapes(new), True
        return self._shapes[feature]

    def candidates(self, line: Array, reach: float) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Batches of line, feature, and the least and most that their distance can be."""
        x0, y0, x1, y1 = self.lines.bounds[:, line]
        pad = reach + self._margin
        for box, point in self._grid.pairs(x0 - pad, y0 - pad, x1 + pad, y1 + pad):
            feature = self._compact[point]
            centre = self.lines.distance(line[box], self.near.x[feature], self.near.y[feature])
            keep = np.flatnonzero(centre <= pad)
            centre, radius = centre[keep], self.near.radius[feature[keep]]
            yield line[box[keep]], feature[keep], centre - radius, centre + radius
        if len(self._large) and len(line):
            boxes = shapely.box(x0 - reach, y0 - reach, x1 + reach, y1 + reach)
            large, box = shapely.STRtree(boxes).query(self.shapes(self._large), predicate="intersects")
            distance = self.exact(line[box], self._large[large])
            yield line[box], self._large[large], distance, distance.copy()

    def exact(self, line: Array, feature: Array) -> Array:
        """The distance of each pair."""
        return shapely.distance(self.lines.shapes[line], self.shapes(feature))

    def settled(self, line: Array, radii: Array, nearest: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Batches of line, feature and the first radius that holds it. Lowers `nearest` on the way."""
        for near, feature, low, high in self.candidates(line, radii[-1]):
            zone = np.searchsorted(radii, high)
            _lower(nearest, near, high)
            if not self.near.features.plain_points:
                open_ = (low < high) & ((np.searchsorted(radii, low) < zone) | (low < nearest[near]))
                high[open_] = self.exact(near[open_], feature[open_])
                zone[open_] = np.searchsorted(radii, high[open_])
                _lower(nearest, near[open_], high[open_])
            inside = zone < len(radii)
            yield near[inside], feature[inside], zone[inside]


def _lower(target: Array, index: Array, values: Array) -> None:
    """`np.minimum.at`, which is slow in older numpy, for an index that comes in runs."""
    if len(index):
        heads = np.flatnonzero(np.diff(index, prepend=-1))
        np.minimum.at(target, index[heads], np.minimum.reduceat(values, heads))


def count_near(
    features: Features, lines: Lines, groups: Array, zones: Sequence[int], search: float, progress: Progress
) -> tuple[Array, Array, Array]:
    """Count each feature once for each group of lines.

    Gives counts as (group, zone), each group's distance to its nearest feature (NaN beyond `search`),
    and the counts over all groups together.
    """
    radii, size = np.array(zones, float), groups.max() + 1
    alone = np.bincount(groups)[groups] == 1
    counts, nearest = np.zeros((size, len(radii)), np.int64), np.full(len(lines), np.inf)
    seen = np.zeros((len(radii), len(features.rows)), bool)

    def work(tile: Tile) -> tuple[Array, Array, Array]:
        flat = tile.flat()
        near = features.near(tile.plane, flat.box(search))
        proximity, closest = Proximity(flat, near), np.full(len(flat), np.inf)
        tally, shared = np.zeros(len(flat) * len(radii), np.int64), [(np.empty(0, np.intp),) * 3]
        single = alone[tile.rows]
        for line, feature, zone in proximity.settled(np.arange(len(flat)), radii, closest):
            progress.check()
            seen[zone, near.index[feature]] = True
            tally += np.bincount(line * len(radii) + zone, minlength=len(tally))
            if not single.all():
                keep = ~single[line]
                shared.append(_first_zone(groups[tile.rows[line[keep]]], near.index[feature[keep]], zone[keep]))
        for _ in proximity.settled(np.flatnonzero(closest > radii[-1]), np.array([search]), closest):
            progress.check()
        counts[groups[tile.rows[single]]] = tally.reshape(len(flat), -1)[single]
        nearest[tile.rows] = closest
        return _first_zone(*join_columns(shared))

    group, _, zone = _first_zone(*join_columns(progress.map(work, tiles_of(lines))))
    np.add.at(counts, (group, zone), 1)
    closest = np.full(size, np.inf)
    _lower(closest, groups, nearest)
    total = np.logical_or.accumulate(seen).sum(axis=1)
    return counts.cumsum(axis=1), np.where(closest <= search, closest, np.nan), total


def _first_zone(group: Array, feature: Array, zone: Array) -> tuple[Array, Array, Array]:
    """Each pair of group and feature once, with its innermost zone."""
    # Sorting one number for each triple is several times as fast as sorting by three columns.
    shape = tuple(int(column.max(initial=0)) + 1 for column in (group, feature, zone))
    triples = np.sort(np.ravel_multi_index((group, feature, zone), shape))
    pair, zone = np.divmod(triples, shape[2])
    innermost = run_starts(pair)
    group, feature = np.divmod(pair[innermost], shape[1])
    return group, feature, zone[innermost]
