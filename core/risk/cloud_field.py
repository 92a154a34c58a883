"""Individual risk from clouds, which change within metres near the pipe and reach for kilometres.

So the harm around a release is split into bands of distance that fade into each other, each twice as far as the last.
A band has its own spacing of release points, and a far one is summed on a coarse lattice and interpolated.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..base.arrays import Array, expand, members
from ..consequence.clouds.zones import CloudZones
from ..geo.grid import PointGrid
from ..geo.lines import FlatLines
from .drift import Lean

_FIRST_BAND_M = 25.0
#: Within a band's radius: release points, steps of the lattice, and steps of the table of chances.
_RELEASES, _LATTICE, _TABLE = 32, 48, 128
#: The bearings from a pipe at which a setback is tried.
SIDES = np.arange(0.0, 360, 10)


def _within(distance: Array, radius: float) -> Array:
    """1 up to half a radius, falling smoothly to 0 at the whole."""
    share = np.clip(2 - 2 * distance / radius, 0, 1)
    return share * share * (3 - 2 * share)


class Clouds:
    """The drifting effects of some distinct pipes on a person outdoors. `reach` is (effect, pipe), and 0 for none."""

    def __init__(self, zones: list[CloudZones], reach: Array) -> None:
        self._zones, self._reach = zones, reach
        self._lean, self._table = lru_cache(None)(self._new_lean), lru_cache(256)(self._new_table)
        self._by_side = lru_cache(None)(self._new_by_side)

    def _new_lean(self, effect: int, pipe: int) -> Lean:
        return Lean(self._zones[effect], pipe, self._reach[effect, pipe])

    def _chance(self, effect: int, pipe: int, east: Array, north: Array) -> Array:
        """The year's mean chance at offsets from a release."""
        zones = self._zones[effect]
        even = zones.chance(np.array(pipe), np.hypot(east, north))
        return even if zones.weather.even else even * self._lean(effect, pipe).at(east, north)

    def _new_table(self, effect: int, pipe: int, radius: float) -> Array:
        """One band's part of the chance, on a square grid around the release."""
        east, north = np.meshgrid(*[np.linspace(-radius, radius, 2 * _TABLE + 1)] * 2)
        distance = np.hypot(east, north)
        weight = _within(distance, radius) - (_within(distance, radius / 2) if radius > _FIRST_BAND_M else 0)
        return (weight * self._chance(effect, pipe, east, north)).astype(np.float32).ravel()

    def risk(self, edges: FlatLines, pipes: Array, rates: Array, x: Array, y: Array) -> Array:
        """The risk at points from straight edges, each with a pipe, and with rates per metre as (effect, edge)."""
        risk, (x0, y0, x1, y1) = np.zeros(len(x)), edges.bounds
        away = np.maximum.reduce([x0 - x.max(), x.min() - x1, y0 - y.max(), y.min() - y1])
        reach, radius = self._reach[:, pipes] * (rates > 0), _FIRST_BAND_M
        while (active := (reach > away) & (reach > (radius / 4 if radius > _FIRST_BAND_M else 0))).any():
            near = np.flatnonzero(active.any(axis=0) & (away < radius))
            if len(near):
                lattice = _Lattice(x, y, radius / _LATTICE)
                sources = edges.take(near), pipes[near], (rates * active)[:, near]
                risk += lattice.at_points(self._of_band(radius, *sources, lattice.x, lattice.y))
            radius *= 2
        return risk

    def _of_band(self, radius: float, edges: FlatLines, pipes: Array, rates: Array, x: Array, y: Array) -> Array:
        grid, risk, scale = PointGrid(x, y, radius / 4), np.zeros(len(x)), _TABLE / radius
        u, v, counts = x[grid.order] * scale, y[grid.order] * scale, np.ceil(edges.lengths * _RELEASES / radius)
        for own in members(pipes):
            edge, rank = expand(counts[own])
            edge = own[edge]
            step = edges.lengths[edge] / counts[edge]
            px, py = edges.points(edge, (rank + 0.5) * step)
            effects = np.flatnonzero(rates[:, own].any(axis=1))
            harms = [(self._table(one, pipes[own[0]], radius), rates[one, edge] * step) for one in effects]
            left, bottom = px * scale - _TABLE - 0.5, py * scale - _TABLE - 0.5
            for source, point in grid.pairs(px - radius, py - radius, px + radius, py + radius):
                # Beyond the table, its rim of zeros is read.
                column = np.clip(u[point] - left[source], 0, 2 * _TABLE).astype(np.intp)
                cell = np.clip(v[point] - bottom[source], 0, 2 * _TABLE).astype(np.intp) * (2 * _TABLE + 1) + column
                risk += np.bincount(point, sum(table[cell] * rate[source] for table, rate in harms), len(risk))
        return risk[np.argsort(grid.order)]

    def _new_by_side(self, effect: int, pipe: int) -> tuple[Array, Array]:
        """Some offsets from a long straight pipe, and `lean_beside` at each as (side, offset)."""
        reach, zones = self._reach[effect, pipe], self._zones[effect]
        offset, root = reach * np.linspace(0.02, 0.999, 40)[:, None] ** 2, (np.arange(-80, 80) + 0.5) / 80
        along = np.sqrt(reach**2 - offset**2) * root * np.abs(root)
        weight = zones.chance(np.array(pipe), np.hypot(offset, along)) * np.abs(root) + 1e-300
        sin, cos = np.sin(np.radians(SIDES))[:, None, None], np.cos(np.radians(SIDES))[:, None, None]
        lean = self._lean(effect, pipe).at(offset * sin + along * cos, offset * cos - along * sin)
        return offset[:, 0], (lean * weight).sum(axis=2) / weight.sum(axis=1)

    def lean_beside(self, effect: int, pipes: Array, offset: Array) -> Array:
        """The risk at an offset from long straight pipes, over that in an even rose: (side, pipe)."""
        factors = np.ones((len(SIDES), len(pipes)))
        for own in members(pipes):
            if self._reach[effect, pipes[own[0]]] > 0:
                offsets, by_side = self._by_side(effect, pipes[own[0]])
                factors[:, own] = [np.interp(at, offsets, side) for at, side in zip(offset[:, own], by_side)]
        return factors


class _Lattice:
    """Where to sum a smooth field for some points: on a square lattice over them, or at them if they are fewer."""

    def __init__(self, x: Array, y: Array, step: float) -> None:
        self._u, self._v = (x - x.min()) / step, (y - y.min()) / step
        self._columns, rows = int(self._u.max()) + 2, int(self._v.max()) + 2
        self._coarse = self._columns * rows < len(x)
        self.x, self.y = x, y
        if self._coarse:
            row, column = np.divmod(np.arange(self._columns * rows), self._columns)
            self.x, self.y = x.min() + column * step, y.min() + row * step

    def at_points(self, values: Array) -> Array:
        if not self._coarse:
            return values
        column, row = self._u.astype(np.intp), self._v.astype(np.intp)
        node, right = row * self._columns + column, self._u - column
        below, above = (values[at] + (values[at + 1] - values[at]) * right for at in (node, node + self._columns))
        return below + (above - below) * (self._v - row)
