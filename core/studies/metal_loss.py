"""The output of `inspection`, as a review reads it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, distinct_rows, factorize, lowest_per
from ..base.errors import InputError
from ..data.layer import Layer
from ..inspections.burst import Shell, Strength
from ..reading.numbers import read_column

#: What the shipped rules call a feature without a priority.
WATCHED = "monitor"
_PIPE = ("od_mm", "t_mm", "smys_mpa", "maop_bar")


class Limits(NamedTuple):
    """The depths, in % of the wall, at which flaws of some lengths reach a repair factor of 1, and burst."""

    safe: Array
    failing: Array


class MetalLoss:
    """Assessed features. A dig is a cluster, and is known by the row of its deepest feature."""

    def __init__(self, layer: Layer) -> None:
        self.layer, self.routes = layer, layer.labels("route_id")
        self.at, self.depth, self.urgency, self.rank = map(self._filled, ("at_m", "depth_pct", "urgency", "dig_rank"))
        # Merged runs of several routes use the same ranks.
        self._cluster = distinct_rows(self.rank, factorize(self.routes)[0])[1] if len(layer) else np.empty(0, np.intp)
        deepest = lowest_per(self._cluster, -self.depth)
        #: In the order of their ranks.
        self.digs = deepest[np.lexsort((self.rank[deepest], self.urgency[deepest] > 1))]

    def _filled(self, name: str) -> Array:
        values = self.column(name)
        if np.isnan(values).any():
            where = self.layer.where(int(np.isnan(values).argmax()), name)
            raise InputError(f"{where}: it is empty. Choose the output of the inspection as it was written.")
        return values

    def column(self, name: str) -> Array:
        """A number field."""
        return read_column(self.layer, name)

    def of_digs(self, name: str, digs: Array) -> Array:
        """The sum of a field over the features of each of some digs."""
        return np.bincount(self._cluster, self.column(name))[self._cluster[digs]]

    def due(self, rows: Array) -> Array:
        """Those of some rows that are to be repaired, and not only watched."""
        watched = [urgency for urgency, name in self.priorities.items() if name == WATCHED]
        return rows[~np.isin(self.urgency[rows], watched)]

    def listed(self, most: int) -> Array:
        """So many first digs, and up to as many later ones that are due: far from people, those rank low."""
        later = self.due(self.digs[most:])
        later = later[np.argsort(self.urgency[later], kind="stable")[:most]]
        return np.concatenate([self.digs[:most], later[np.argsort(self.rank[later])]])

    @cached_property
    def priorities(self) -> dict[int, str]:
        """The name of each urgency that occurs, the most urgent first."""
        urgencies, rows = np.unique(self.urgency, return_index=True)
        return dict(zip(urgencies.astype(int).tolist(), self.layer.take(rows).labels("repair")))

    def counts(self, rows: Array) -> dict[str, int]:
        """How many of some rows have each priority. Those that none has are left out."""
        counts = {name: int((self.urgency[rows] == urgency).sum()) for urgency, name in self.priorities.items()}
        return {name: count for name, count in counts.items() if count}

    @cached_property
    def commonest_pipe(self) -> tuple[Shell, Array]:
        """The pipe that most digs are on, and those digs."""
        diameter, wall, steel, bar = sizes = np.array([self.column(name)[self.digs] for name in _PIPE])
        kind = distinct_rows(*sizes.round(2))[1]
        own = np.flatnonzero(kind == np.bincount(kind).argmax())
        return Shell(diameter[own[:1]], wall[own[:1]], steel[own[:1]], bar[own[:1]] / 10), self.digs[own]

    def limits(self, method: str, design_factor: float, lengths: Array) -> Limits:
        """Of the commonest pipe. A rules file can change the flow stress, so the stored burst pressures set it."""
        shell, digs = self.commonest_pipe
        usual = Strength.of(method, shell, self.column("cluster_mm")[digs]).burst(self.depth[digs] / 100)
        ratios = self.column("burst_bar")[digs] / 10 / usual
        ratios, strength = ratios[~np.isnan(ratios)], Strength.of(method, shell, lengths)
        strength = replace(strength, sound=strength.sound * (np.median(ratios) if len(ratios) else 1))
        return Limits(*(100 * strength.failing_depth(shell.pressure / factor) for factor in (design_factor, 1)))

    def thinned(self, rows: Array, across: Array, up: Array) -> Array:
        """Of some rows at places on a grid of unit cells, the deepest of each priority in each cell."""
        if not len(rows):
            return rows
        cell = distinct_rows(np.floor(across), np.floor(up), self.urgency[rows])[1]
        return rows[lowest_per(cell, -self.depth[rows])]
