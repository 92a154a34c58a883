"""A dense plume, by the usual fits to Britter and McQuaid's (1988) curves.

With the flow q, the wind u at 10 m and the reduced gravity g₀: D = √(q/u), l = g₀·q/u³ and α = 0.2·log₁₀(g₀²·q/u⁵).
A concentration reaches D·10^β, where β follows from α.

Their half width, D + 8·l + 2.5·(l·x²)^⅓, gives a large release in a light wind a cloud that is many times wider than
long. But gravity spreads a cloud no further across the wind than along it. So each concentration here bounds an
ellipse, which has their width and upwind reach up to a half and a third of its length.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from . import air
from .dispersion import Dispersion

#: For each C/C₀: β where flat, (slope, intercept) where rising, β on the plateau, and (slope, intercept) where falling.
_CURVES = {
    0.1: (1.75, (0.24, 1.88), math.inf, (-0.50, 1.78)),
    0.05: (1.92, (0.36, 2.16), 2.06, (-0.56, 1.96)),
    0.02: (2.08, (0.45, 2.39), 2.25, (-0.54, 2.16)),
    0.01: (2.25, (0.49, 2.59), 2.45, (-0.52, 2.35)),
    0.005: (2.40, (0.59, 2.80), 2.63, (-0.48, 2.56)),
    0.002: (2.60, (0.39, 2.87), 2.77, (-0.50, 2.71)),
}
_WIDEST = 0.5


@dataclass(frozen=True)
class DensePlume(Dispersion):
    """So many m³/s of gas of a density in kg/m³, in a wind at 10 m. Its shape is fitted at the concentration `edge`."""

    RATE_POWER = 0.5

    flow: float
    density: float
    wind: float
    edge: float
    #: The product's share of that gas, and the gas's temperature over the air's.
    share: float = 1.0
    coldness: float = 1.0
    air_density: float = air.DENSITY

    @property
    def _gravity(self) -> float:
        return 9.81 * (self.density / self.air_density - 1)

    @property
    def _size(self) -> float:
        return math.sqrt(self.flow / self.wind)

    @property
    def _buoyancy_length(self) -> float:
        return self._gravity * self.flow / self.wind**3

    @property
    def dense(self) -> bool:
        """Whether the gas is heavy enough for this model."""
        return self._buoyancy_length / self._size >= 0.15**3

    @cached_property
    def _axis(self) -> tuple[Array, Array]:
        """The logarithms of some distances downwind, and of the concentration at each."""
        alpha = min(0.2 * math.log10(self._gravity**2 * self.flow / self.wind**5), 1.0)
        beta = [
            min(max(flat, np.polyval(rising, alpha)), plateau, np.polyval(falling, alpha))
            for flat, rising, plateau, falling in _CURVES.values()
        ]
        fitted = 10 ** np.array(beta)
        # Their near field holds to 30·D, and is shortened where the curves begin sooner. The far field falls as 1/x².
        near = np.geomspace(0.3, 30, 16)
        distance = np.concatenate([near * min(1, fitted[0] / 52.5), fitted, [fitted[-1] * 1e4]])
        ratio = np.concatenate([306 / (306 + near**2), list(_CURVES), [0.002 / 1e8]])
        warmed = ratio / (ratio + (1 - ratio) * self.coldness)
        return np.log(distance * self._size), np.log(warmed * self.share)

    def length(self, concentration: float) -> float:
        """How far downwind a concentration reaches."""
        distances, concentrations = self._axis
        return math.exp(np.interp(-math.log(concentration), -concentrations, distances))

    @cached_property
    def _ellipse(self) -> tuple[float, float]:
        """The upwind reach and the half width, over the length."""
        length, size, buoyancy = self.length(self.edge), self._size, self._buoyancy_length
        widest_at = 2 / 3 * length
        width = min((size + 8 * buoyancy + 2.5 * (buoyancy * widest_at**2) ** (1 / 3)) / length, _WIDEST)
        # With more upwind reach than this, the cloud would end sooner beside the source than behind it.
        return min((size / 2 + 2 * buoyancy) / length, 4 / 3 * width**2), width

    def concentration(self, along: Array, across: Array) -> Array:
        upwind, width = self._ellipse
        middle, half = (1 - upwind) / 2, (1 + upwind) / 2
        # The length of the ellipse that passes through each point.
        length = (half * np.sqrt(along**2 + upwind * (across / width) ** 2) - middle * along) / upwind
        return np.exp(np.interp(np.log(np.maximum(length, 1e-9)), *self._axis))
