"""The distinct places of a point layer, and whether they are homes or the centres of whole areas."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ..base.arrays import Array
from ..geo.grid import PointGrid
from ..geo.ground import WGS84, to_space, transform
from .counts import Counts

#: A point stands alone if it holds more people than a house, and has no neighbour as near as a house has.
_MANY_PEOPLE, _ALONE_M = 25, 90.0
#: Such points are centroids if they hold this share of all people, and are several, or one is a town.
_SHARE, _SEVERAL, _TOWN = 0.25, 3, 1000
#: Mixes the numbers of a cube into one of 64 bits, which sorts several times faster than three.
_HASH = np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9])


def cubes(points: Array, size: float) -> tuple[Array, Array]:
    """The first of the points, as (point, axis), in each square or cube of a size, and the cube of every point."""
    keys = np.floor(points / size).astype(np.int64) @ _HASH[: points.shape[1]]
    _, first, cube = np.unique(keys, return_index=True, return_inverse=True)
    return first, cube


class Places:
    """The points near a route. Those that lie on each other are one place."""

    def __init__(self, counts: Counts) -> None:
        features, rows = counts.features, np.arange(len(counts.values))
        xyz, values = features.centre, counts.values
        if not features.plain_points:  # the people of a multipoint are shared between its points
            xy, rows = shapely.get_coordinates(features.shapes(rows), return_index=True)
            xyz = to_space(*transform(features.crs, WGS84, *xy.T.copy()))
            values = values[rows] / np.bincount(rows)[rows]
        first, place = cubes(xyz, 0.01)
        self.counts = counts
        #: For each place: where it is, its first row in `counts`, its number of points, and their people.
        self.xyz, self.rows, self.sizes = xyz[first], rows[first], np.bincount(place)
        self.people: Array = np.bincount(place, values)
        #: Whether all points of a place hold the same count.
        self.alike = np.bincount(place, values != values[first][place]) == 0

    @cached_property
    def centroids(self) -> Array:
        """The places that stand for whole areas; none if they are only a few large buildings among homes."""
        many = np.flatnonzero(self.people >= _MANY_PEOPLE)
        least = _SHARE * np.nansum(self.people)
        if not len(many) or self.people[many].sum() < least:
            return many[:0]
        x, y = self.xyz[:, np.argsort(np.abs(self.xyz.mean(axis=0)))[:2]].T  # the axes most along the ground
        grid, close = PointGrid(x, y, _ALONE_M), np.zeros(len(many))
        for own, other in grid.pairs(x[many] - _ALONE_M, y[many] - _ALONE_M, x[many] + _ALONE_M, y[many] + _ALONE_M):
            apart = np.linalg.norm(self.xyz[many[own]] - self.xyz[grid.order[other]], axis=1)
            close += np.bincount(own, apart < _ALONE_M, len(many))
        alone = many[close == 1]  # each is close to itself
        people = self.people[alone]
        enough = len(alone) >= _SEVERAL or people.max(initial=0) > _TOWN
        return alone if enough and people.sum() >= least else many[:0]
