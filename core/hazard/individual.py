"""Individual risk: the yearly chance of death for a person who stays at one place, outdoors."""

from __future__ import annotations

import re

import numpy as np

from .. import limits
from ..arrays import Array, expand
from ..errors import InputError
from ..inputs.numbers import Bounded
from ..methods.base import Inputs
from ..methods.qra import Qra
from ..models.model import Model
from ..route.grid import PointGrid
from ..route.ground import Plane
from ..route.lines import Lines
from .casualties import fire_frequencies, fires_of
from .vulnerability import Vulnerability

#: Fires are followed out to a probability of death of 1e-6.
_SIGMAS = 4.75
#: Release points within that reach. Their spacing is then below the width of the probit's flank.
_POINTS_PER_REACH = 20


def fatal_length(death: Vulnerability, radiated: Array, flame: Array, offset: Array) -> Array:
    """The metres of a straight pipe on which a fire kills a person at an offset, weighted by the probability."""
    reach = death.reach(radiated, flame, _SIGMAS)[..., None]
    along = reach * (np.arange(200) + 0.5) / 200
    return 2 * (death.at(radiated[..., None], flame[..., None], np.hypot(offset[..., None], along)) * reach).mean(
        axis=-1
    )


def parse_levels(text: str) -> list[float]:
    """Risk levels from a list such as "1e-5, 1e-6"."""
    try:
        levels = [Bounded(1e-12, 1)(item) for item in re.findall(r"[^\s,;]+", text)]
    except InputError:
        levels = []
    if not 0 < len(levels) <= limits.ZONES or np.isnan(levels).any():
        raise InputError(f'"{text}" is not a list of up to {limits.ZONES} risks per year. Write it like 1e-5, 1e-6.')
    return sorted(set(levels), reverse=True)


def qra_of(model: Model) -> Qra:
    """The method of a model that must describe fires and deaths."""
    if not isinstance(model.method, Qra):
        raise InputError(f'Model "{model.file}" is a {model.method_name} model. Choose a qra model, or none.')
    return model.method


class FireSources:
    """The fires of each row of a layer, as (fire, row) arrays. Rows without a size have none."""

    def __init__(self, inputs: Inputs, model: Model) -> None:
        self.death, tree = qra_of(model).death.outdoors(), model.tree
        fires = fires_of(tree)
        sources = np.array([tree.release.source(fire, inputs.pipe) for fire in fires])
        self.sized = np.isfinite(sources).all(axis=(0, 1))
        self.radiated, self.flame = np.nan_to_num(sources).transpose(1, 0, 2)
        #: Fires per metre-year.
        self.rate = fire_frequencies(tree, inputs.tree) / 1000 * self.sized
        self.reach = self.death.reach(self.radiated, self.flame, _SIGMAS)

    def distance_to(self, level: float) -> Array:
        """How far from each row, as a long straight pipe, the risk falls to a level; 0 if it never reaches it."""
        distinct, index = np.unique(
            np.vstack([self.radiated, self.flame, self.rate, self.reach]), axis=1, return_inverse=True
        )
        radiated, flame, rate, reach = np.split(distinct, 4)
        low, high = np.zeros(distinct.shape[1]), reach.max(axis=0)
        for _ in range(24):
            middle = (low + high) / 2
            above = (rate * fatal_length(self.death, radiated, flame, middle[None])).sum(axis=0) >= level
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return np.where(self.sized, low[index.ravel()], np.nan)


class RiskField:
    """The risk that some straight edges add up to. `rows` gives each edge's row in the sources."""

    def __init__(self, edges: Lines, rows: Array, sources: FireSources) -> None:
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
        flat, grid = self.edges.flat(plane, near), PointGrid(x, y, self.reach[near].max() / 16)
        x, y, rows = x[grid.order], y[grid.order], self._rows[near]
        for radiated, flame, rate, reach in zip(
            *(v[:, rows] for v in (sources.radiated, sources.flame, sources.rate, sources.reach))
        ):
            counts = np.where(rate > 0, np.ceil(flat.lengths * _POINTS_PER_REACH / np.maximum(reach, 2.0)), 0)
            edge, rank = expand(counts)
            step, r = flat.lengths[edge] / counts[edge], reach[edge]
            px, py = flat.points(edge, (rank + 0.5) * step)
            for source, point in grid.pairs(px - r, py - r, px + r, py + r):
                distance = np.sqrt((x[point] - px[source]) ** 2 + (y[point] - py[source]) ** 2)
                keep = np.flatnonzero(distance < r[source])
                own = edge[source[keep]]
                chance = sources.death.at(radiated[own], flame[own], distance[keep])
                risk += np.bincount(grid.order[point[keep]], chance * rate[own] * step[source[keep]], len(risk))
        return risk
