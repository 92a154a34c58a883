"""The pressure at which metal loss bursts: ASME B31G, its modified form, and DNV-RP-F101.

All three have one shape. With x the depth over the wall, and M the bulging factor of the flaw's length,
burst = sound · (1 − a·x) / (1 − a·x / M), where a is the share of the flaw's box that is lost.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array

#: The share of the wall at which the formulas end.
DEEPEST = 0.8
#: The least yield and tensile stresses of API 5L's grades, in MPa.
_YIELD = (172, 207, 241, 290, 317, 359, 386, 414, 448, 483, 552, 690)
_TENSILE = (310, 331, 414, 414, 434, 455, 490, 517, 531, 565, 621, 758)


class Shell(NamedTuple):
    """The pipe at each flaw: diameter and wall in mm, yield stress and operating pressure in MPa."""

    diameter: Array
    wall: Array
    steel: Array
    pressure: Array


@dataclass(frozen=True)
class Strength:
    """The terms of the formula for flaws of some lengths.

    >>> pipe = Shell(*np.array([[762], [11.1252], [358.527], [6.0]]))
    >>> Strength.of("B31G", pipe, np.array([190.5])).burst(np.array([0.1 / 0.438])).round(2).tolist()
    [10.52]
    """

    sound: Array
    area: Array | float
    bulging: Array

    @classmethod
    def of(cls, method: str, shell: Shell, length: Array, flow_stress: tuple[float, float] = (1, 68.948)) -> Strength:
        """By one of `BURST_METHODS`. The modified method's flow stress is a multiple of yield, plus some MPa."""
        diameter, wall, steel, _ = shell
        z = length**2 / (diameter * wall)
        if method == "B31G":
            long = z > 20
            sound = 2 * wall / diameter * 1.1 * steel
            return cls(sound, np.where(long, 1, 2 / 3), np.where(long, np.inf, np.sqrt(1 + 0.8 * z)))
        if method == "DNV-RP-F101":
            return cls(2 * wall / (diameter - wall) * np.interp(steel, _YIELD, _TENSILE), 1.0, np.sqrt(1 + 0.31 * z))
        short = np.minimum(z, 50)
        bulging = np.where(z > 50, 0.032 * z + 3.3, np.sqrt(1 + 0.6275 * short - 0.003375 * short**2))
        return cls(2 * wall / diameter * (flow_stress[0] * steel + flow_stress[1]), 0.85, bulging)

    def burst(self, depth: Array) -> Array:
        """In MPa, for depths as shares of the wall; NaN past `DEEPEST`."""
        lost = self.area * np.where(depth > DEEPEST, np.nan, depth)
        return self.sound * (1 - lost) / (1 - lost / self.bulging)

    def failing_depth(self, pressure: Array) -> Array:
        """The share of the wall at which a flaw bursts at a pressure, or else `DEEPEST`."""
        load = np.minimum(pressure / self.sound, 1)
        return np.minimum((1 - load) / (self.area * np.maximum(1 - load / self.bulging, 1e-12)), DEEPEST)

    def ruptures(self, pressure: Array) -> Array:
        """Whether a slit of the flaw's length would run on at a pressure. A shorter one leaks."""
        return pressure * self.bulging >= self.sound
