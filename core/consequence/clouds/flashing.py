"""The flow of a liquefied gas that boils as it escapes, by Leung's omega method.

As the pressure falls to a share η of the saturation pressure, the volume grows by the factor 1 + ω·(1/η - 1).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array

#: Of a sharp hole.
DISCHARGE = 0.62


@dataclass(frozen=True)
class Flashing:
    """A liquid's density in kg/m³, its absolute saturation pressure in Pa, and its ω."""

    density: float
    saturation: float
    omega: float

    @cached_property
    def saturated_flux(self) -> float:
        """The choked kg/m²s of the boiling liquid: η·√(P·ρ/ω), at the critical η."""
        omega, eta = self.omega, np.linspace(1e-3, 1, 4000)
        balance = eta**2 + (omega**2 - 2 * omega) * (1 - eta) ** 2 + 2 * omega**2 * (np.log(eta) + 1 - eta)
        return float(np.interp(0, balance, eta)) * math.sqrt(self.saturation * self.density / omega)

    def hole_flux(self, pressure: Array, discharge: float = DISCHARGE) -> Array:
        """The kg/m²s through a hole at an absolute pressure: Bernoulli's, and at least the saturated flux."""
        above = np.maximum(pressure - self.saturation, 0)
        return np.maximum(discharge * np.sqrt(2 * self.density * above), self.saturated_flux)

    def from_open_end(self, diameter: Array, friction: Array, seconds: Array) -> Array:
        """The kg that have left one end of long pipes by some times, as (pipe, time). Diameters are in metres.

        A boiling stretch grows into the pipe, and its friction slows the flux: G = G₀·(1 + t/τ)^(-1/3), with
        τ = 4·D·ρ²·P·I / (3·f·G₀³). I is the mean over η of r·(1 - r), where r is the density over the liquid's.
        """
        eta = (np.arange(200) + 0.5) / 200
        left = eta / (eta + self.omega * (1 - eta))
        emptied, flux = np.mean(left * (1 - left)), self.saturated_flux
        tau = (4 * diameter * self.density**2 * self.saturation * emptied / (3 * friction * flux**3))[:, None]
        first = flux * np.pi / 4 * diameter[:, None] ** 2
        return first * 1.5 * tau * ((1 + seconds / tau) ** (2 / 3) - 1)
