"""A passive Gaussian plume from the ground, with Briggs's (1973) spreads for open country.

C = q / (π·u·σy·σz) · exp(-y² / 2σy²)

At the height h at which people breathe, σz becomes √(σz² + h²). That is never below the Gaussian's own value at that
height, and unlike it does not fall to nothing beside the source.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from .dispersion import Dispersion

#: σy = a·x / √(1 + 0.0001·x), and σz = b·x / (1 + k·x)^p, as (a, b, k, p).
_SPREADS = {
    "A": (0.22, 0.20, 0.0, 0.0),
    "B": (0.16, 0.12, 0.0, 0.0),
    "C": (0.11, 0.08, 0.0002, 0.5),
    "D": (0.08, 0.06, 0.0015, 0.5),
    "E": (0.06, 0.03, 0.0003, 1.0),
    "F": (0.04, 0.016, 0.0003, 1.0),
}
#: Over open country, the wind grows with this power of the height.
WIND_POWERS = {"A": 0.07, "B": 0.07, "C": 0.10, "D": 0.15, "E": 0.35, "F": 0.55}
_BREATHING_M = 1.5


def wind_near_ground(speed: float, stability: str) -> float:
    """The wind at 2 m from that at 10 m. It is not slowed below 1 m/s, where a plume meanders instead."""
    return max(speed * 0.2 ** WIND_POWERS[stability], min(speed, 1.0))


@dataclass(frozen=True)
class PassivePlume(Dispersion):
    """So many m³/s of gas, of which a share is the product, carried by a wind in m/s."""

    RATE_POWER = 1.0

    flow: float
    wind: float
    stability: str
    share: float = 1.0

    def concentration(self, along: Array, across: Array) -> Array:
        a, b, k, p = _SPREADS[self.stability]
        downwind, upwind = np.maximum(along, 0), np.minimum(along, 0)
        # The source is as wide as the undiluted gas needs, so that no concentration exceeds its own.
        source = self.flow / (np.pi * self.wind)
        wide = source + (a * downwind) ** 2 / (1 + 0.0001 * downwind)
        high = source + _BREATHING_M**2 + (b * downwind / (1 + k * downwind) ** p) ** 2
        return self.share * source / np.sqrt(wide * high) * np.exp(-(across**2 + upwind**2) / (2 * wide))
