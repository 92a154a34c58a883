"""How much a person counts at each distance from a point, such as their chance of death from a fire there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array


@dataclass(frozen=True)
class Falloff:
    """A weight that never rises with distance, linear between the given distances and 0 beyond the last."""

    distance: Array
    weight: Array

    @property
    def reach(self) -> float:
        """The distance beyond which nobody counts."""
        return float(self.distance[-1])

    @property
    def area(self) -> float:
        """The ground in m², each part by its weight."""
        return float(self._areas()[-1])

    def at(self, distance: Array) -> Array:
        """The weight at some distances."""
        return np.interp(distance, self.distance, self.weight, right=0)

    def _areas(self) -> Array:
        """The weighted area within each of the distances."""
        between = (self.weight + np.append(self.weight[0], self.weight[:-1])) / 2
        return np.cumsum(between * np.pi * np.diff(self.distance**2, prepend=0))

    def rings(self, count: int) -> tuple[Array, Array]:
        """The outer radius and the mean weight of at most `count` rings.

        Borders lie at even steps of the weight's fourth root, so the thin tail has narrow rings too,
        and a sudden drop is a border.
        """
        root = self.weight**0.25
        steps = np.linspace(root[0], root[-1], count + 1)[1:-1]
        outer = np.unique(np.append(np.searchsorted(-root, -steps), len(root) - 1))
        radii = self.distance[outer]
        return radii, self.means(radii)

    def means(self, radii: Array) -> Array:
        """The mean weight in rings with some outer radii; the first is a disc."""
        within = np.interp(radii**2, np.append(0, self.distance**2), np.append(0, self._areas()))
        return np.diff(within, prepend=0) / (np.pi * np.diff(radii**2, prepend=0))
