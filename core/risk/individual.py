"""Individual risk: the yearly chance of death for a person who stays at one place, outdoors."""

from __future__ import annotations

import re
from functools import lru_cache

import numpy as np

from ..base import limits
from ..base.arrays import Array, distinct_rows, expand, members
from ..base.errors import InputError
from ..consequence.effect import MAPPED, Zones
from ..consequence.vulnerability import Vulnerability
from ..consequence.weather import DEFAULT_WEATHER, Weather
from ..geo.grid import PointGrid
from ..geo.ground import Plane
from ..geo.lines import FlatLines, Lines
from ..pipe.size import Pipe
from ..reading.numbers import Bounded
from .cloud_field import SIDES, Clouds
from .drift import as_cloud
from .event_tree import EventTree, TreeInputs

#: Release points within an effect's reach. Their spacing is then below the width of the probit's flank.
_POINTS_PER_REACH = 20
#: A fire's chance is tabled for so many rings of equal area. One in which it changes by 0.1 % is not tabled.
_RINGS = 32_768


def parse_levels(text: str) -> list[float]:
    """Risk levels from a list such as "1e-5, 1e-6"."""
    try:
        levels = [Bounded(1e-12, 1)(item) for item in re.findall(r"[^\s,;]+", text)]
    except InputError:
        levels = []
    if not 0 < len(levels) <= limits.ZONES or np.isnan(levels).any():
        raise InputError(f'"{text}" is not a list of up to {limits.ZONES} risks per year. Write it like 1e-5, 1e-6.')
    return sorted(set(levels), reverse=True)


class _Fire:
    """The chance of death around one pipe's release, from a table: a map asks for it millions of times a km."""

    def __init__(self, zones: Zones, pipe: int, reach: float) -> None:
        self._zones, self._pipe, self.reach = zones, np.array(pipe), reach
        self._per_m2 = _RINGS / reach**2
        radii = np.sqrt(np.arange(2 * _RINGS + 1) / 2 / self._per_m2)
        chance = zones.chance(self._pipe, radii)
        inner, middle, outer = chance[:-1:2], chance[1::2], chance[2::2]
        #: NaN for a ring that is not tabled, and 0 beyond the last.
        self._table = np.append(np.where(np.abs(inner - outer) <= 1e-3 * middle, middle, np.nan), 0)

    def chance(self, squared: Array) -> Array:
        """At the squares of some distances."""
        chance = self._table.take((squared * self._per_m2).astype(np.intp), mode="clip")
        if len(steep := np.flatnonzero(np.isnan(chance))):
            chance[steep] = self._zones.chance(self._pipe, np.sqrt(squared[steep]))
        return chance


class Hazards:
    """The effects of each row of a layer on a person outdoors. Rows without a size have none."""

    def __init__(
        self, tree: EventTree, inputs: TreeInputs, pipe: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER
    ) -> None:
        sizes, self.size = pipe.distinct()
        #: For each effect. A row's pipe in them has the number `size`.
        self.zones = zones = [effect.zones(sizes, people.outdoors(), weather) for effect in tree.effects]
        by_size = np.array([one.reach(MAPPED) for one in zones])
        reach = by_size[:, self.size]
        #: Which of the effects are clouds.
        self.drifts = np.array([one.DRIFTS for one in zones])
        self.clouds = Clouds(list(filter(None, map(as_cloud, self.zones))), np.nan_to_num(by_size[self.drifts]))
        #: Whether the two sides of a pipe may differ in risk.
        self.lopsided = bool(self.drifts.any()) and not weather.even
        #: Whether each row's risk is known at all, and whether its product is.
        self.sized, self.has_product = np.isfinite(reach).all(axis=0), pipe.known
        #: As (effect, row): how far it does harm, and how often it happens per metre-year.
        self.reach, self.rate = np.nan_to_num(reach), tree.effect_frequencies(inputs) / 1000 * self.sized
        #: The `_Fire` of an effect and a size.
        self.fire = lru_cache(128)(lambda effect, size: _Fire(zones[effect], size, float(by_size[effect, size])))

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
        x, y, by_fire = x[grid.order], y[grid.order], np.zeros(len(x))
        for effect in fires.tolist():
            burning = np.flatnonzero(rates[effect] * reaches[effect])
            for own in (burning[some] for some in members(sources.size[rows[burning]])):
                fire = sources.fire(effect, int(sources.size[rows[own[0]]]))
                by_fire += _of_fire(fire, flat.take(own), rates[effect, own], grid, x, y)
        risk[grid.order] += by_fire
        return risk


def _of_fire(fire: _Fire, edges: FlatLines, rates: Array, grid: PointGrid, x: Array, y: Array) -> Array:
    """The risk at the sorted points of a grid, from edges that each have a rate per metre."""
    risk, reach = np.zeros(len(x)), fire.reach
    counts = np.ceil(edges.lengths * _POINTS_PER_REACH / max(reach, 2.0))
    edge, rank = expand(counts)
    step = edges.lengths[edge] / counts[edge]
    (px, py), per_year = edges.points(edge, (rank + 0.5) * step), rates[edge] * step
    for source, point in grid.pairs(px - reach, py - reach, px + reach, py + reach):
        chance = fire.chance((x[point] - px[source]) ** 2 + (y[point] - py[source]) ** 2)
        risk += np.bincount(point, chance * per_year[source], len(risk))
    return risk
