"""Individual risk: the yearly chance of death for a person who stays at one place, outdoors."""

from __future__ import annotations

import re

import numpy as np

from ..base import limits
from ..base.arrays import Array, distinct_rows, expand
from ..base.errors import InputError
from ..consequence.effect import MAPPED
from ..consequence.vulnerability import Vulnerability
from ..consequence.weather import DEFAULT_WEATHER, Weather
from ..geo.grid import PointGrid
from ..geo.ground import Plane
from ..geo.lines import Lines
from ..pipe.size import Pipe
from ..reading.numbers import Bounded
from .cloud_field import SIDES, Clouds
from .drift import as_cloud
from .event_tree import EventTree, TreeInputs

#: Release points within an effect's reach. Their spacing is then below the width of the probit's flank.
_POINTS_PER_REACH = 20


def parse_levels(text: str) -> list[float]:
    """Risk levels from a list such as "1e-5, 1e-6"."""
    try:
        levels = [Bounded(1e-12, 1)(item) for item in re.findall(r"[^\s,;]+", text)]
    except InputError:
        levels = []
    if not 0 < len(levels) <= limits.ZONES or np.isnan(levels).any():
        raise InputError(f'"{text}" is not a list of up to {limits.ZONES} risks per year. Write it like 1e-5, 1e-6.')
    return sorted(set(levels), reverse=True)


class Hazards:
    """The effects of each row of a layer on a person outdoors. Rows without a size have none."""

    def __init__(
        self, tree: EventTree, inputs: TreeInputs, pipe: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER
    ) -> None:
        sizes, self.size = pipe.distinct()
        #: For each effect. A row's pipe in them has the number `size`.
        self.zones = [effect.zones(sizes, people.outdoors(), weather) for effect in tree.effects]
        by_size = np.array([zones.reach(MAPPED) for zones in self.zones])
        reach = by_size[:, self.size]
        #: Which of the effects are clouds.
        self.drifts = np.array([zones.DRIFTS for zones in self.zones])
        self.clouds = Clouds(list(filter(None, map(as_cloud, self.zones))), np.nan_to_num(by_size[self.drifts]))
        #: Whether the two sides of a pipe may differ in risk.
        self.lopsided = bool(self.drifts.any()) and not weather.even
        self.sized = np.isfinite(reach).all(axis=0)
        #: As (effect, row): how far it does harm, and how often it happens per metre-year.
        self.reach, self.rate = np.nan_to_num(reach), tree.effect_frequencies(inputs) / 1000 * self.sized

    def distance_to(self, level: float) -> Array:
        """The widest of `distances_by_side`, which holds whichever way a row runs."""
        row, index = distinct_rows(self.size, *self.rate)
        return np.where(self.sized, self._by_side(level, row).max(axis=0)[index], np.nan)

    def distances_by_side(self, level: float) -> Array:
        """How far from each row, as a long straight pipe, the risk falls to a level; 0 if it never reaches it.

        It is (side, row), for the bearings `SIDES` at right angles to the pipe. An even rose has only one side.
        """
        row, index = distinct_rows(self.size, *self.rate)
        return np.where(self.sized, self._by_side(level, row)[:, index], np.nan)

    def _by_side(self, level: float, rows: Array) -> Array:
        low = np.zeros((len(SIDES) if self.lopsided else 1, len(rows)))
        high, size = low + self.reach[:, rows].max(axis=0), self.size[rows]
        for _ in range(24):
            middle = (low + high) / 2
            lengths = np.array([[zones.fatal_length(size, side) for side in middle] for zones in self.zones])
            for cloud, effect in enumerate(np.flatnonzero(self.drifts & self.lopsided)):
                lengths[effect] *= self.clouds.lean_beside(cloud, size, middle)
            above = (self.rate[:, None, rows] * lengths).sum(axis=0) >= level
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return low


class RiskField:
    """The risk that some straight edges add up to. `rows` gives each edge's row in the sources."""

    def __init__(self, edges: Lines, rows: Array, sources: Hazards) -> None:
        self.edges, self._rows, self._sources = edges, rows, sources
        #: How far each edge does harm.
        self.reach = sources.reach.max(axis=0)[rows]
        self._middle = (edges.xyz[::2] + edges.xyz[1::2]) / 2
        self._by_x = np.argsort(self._middle[:, 0])
        self._sorted_x, self._furthest = self._middle[self._by_x, 0], (self.reach + edges.lengths).max()

    def at(self, plane: Plane, x: Array, y: Array) -> Array:
        """The risk per year at points of a plane, which should lie near its origin."""
        radius, sources = np.hypot(x, y).max(), self._sources
        first, last = np.searchsorted(self._sorted_x, plane.origin[0] + np.array([-1, 1]) * (radius + self._furthest))
        near = self._by_x[first:last]
        near = near[
            np.linalg.norm(self._middle[near] - plane.origin, axis=1)
            <= radius + self.reach[near] + self.edges.lengths[near]
        ]
        near = near[self.reach[near] > 0]
        risk = np.zeros(len(x))
        if not len(near):
            return risk
        flat, rows = self.edges.flat(plane, near), self._rows[near]
        rates, reaches = sources.rate[:, rows], sources.reach[:, rows]
        if sources.drifts.any():
            risk += sources.clouds.risk(flat, sources.size[rows], rates[sources.drifts], x, y)
        fires = np.flatnonzero(~sources.drifts & (rates * reaches).any(axis=1))
        if not len(fires):
            return risk
        grid = PointGrid(x, y, reaches[fires].max() / 16)
        x, y = x[grid.order], y[grid.order]
        for zones, rate, reach in ((sources.zones[fire], rates[fire], reaches[fire]) for fire in fires):
            counts = np.where(rate > 0, np.ceil(flat.lengths * _POINTS_PER_REACH / np.maximum(reach, 2.0)), 0)
            edge, rank = expand(counts)
            step, r = flat.lengths[edge] / counts[edge], reach[edge]
            px, py = flat.points(edge, (rank + 0.5) * step)
            for source, point in grid.pairs(px - r, py - r, px + r, py + r):
                distance = np.sqrt((x[point] - px[source]) ** 2 + (y[point] - py[source]) ** 2)
                keep = np.flatnonzero(distance < r[source])
                own = edge[source[keep]]
                chance = zones.chance(sources.size[rows[own]], distance[keep])
                risk += np.bincount(grid.order[point[keep]], chance * rate[own] * step[source[keep]], len(risk))
        return risk
