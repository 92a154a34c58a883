"""The formulas of fires, blasts and slicks, in SI units unless a name says otherwise."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..reading.numbers import FOOT_M, PSI_PA

_Z = np.linspace(-9, 9, 18_001)
_LOG_CDF = np.log([math.erfc(-z / math.sqrt(2)) / 2 for z in _Z.tolist()])

#: Pressure (Pa), its exponent, impulse (Pa·s) and its exponent, for houses of up to four storeys.
BUILDING_DAMAGE = {"major": (17_500, 8.4, 290, 9.3), "light": (4_600, 3.9, 110, 5.0)}


def probability(probit: Any) -> Array:
    """The probability of a probit: Φ(probit - 5), and 0 below 1e-19.

    >>> round(float(probability(3.18)), 4)
    0.0344
    """
    return np.exp(np.interp(np.subtract(probit, 5), _Z, _LOG_CDF, left=-np.inf))


def heat_probit(flux: Any, seconds: float, constant: float, slope: float) -> Array:
    """constant + slope·ln(t·I^(4/3)), with the flux I in W/m²."""
    return constant + slope * (math.log(seconds) + 4 / 3 * np.log(np.maximum(flux, 1e-30)))


def building_probit(overpressure: float, seconds: float, damage: str) -> float:
    """5 - 0.26·ln[(P₀/P)^a + (i₀/i)^b], for a triangular pulse of impulse i = P·t/2."""
    pressure, a, impulse, b = BUILDING_DAMAGE[damage]
    return 5 - 0.26 * math.log((pressure / overpressure) ** a + (impulse / (overpressure * seconds / 2)) ** b)


def impact_radius(diameter_mm: Any, pressure: Any, factor: float = 0.69) -> Array:
    """The potential impact radius: factor·d·√p feet, with d in inches and p in psi, here in metres.

    >>> round(float(impact_radius(762, 1000 * PSI_PA)), 2)
    199.52
    """
    return factor * np.divide(diameter_mm, 25.4) * np.sqrt(np.divide(pressure, PSI_PA)) * FOOT_M


def choked_flow(diameter_mm: Any, pressure: Any, discharge: float, flow_factor: float, sound_speed: float) -> Array:
    """Gas through one opening in kg/s: C·(πd²/4)·p·φ/a₀."""
    return discharge * np.pi * np.square(diameter_mm) / 4e6 * pressure * flow_factor / sound_speed


def pool_burning(diameter: Any, rate: float, absorption: float) -> Array:
    """What a pool fire burns in kg/s: m∞·(1 - exp(-kβ·D)) over its area."""
    return rate * (1 - np.exp(-absorption * np.asarray(diameter))) * np.pi * np.square(diameter) / 4


def point_flux(radiated: Any, distance: Any) -> Array:
    """The flux in W/m² at a distance from a point that radiates so many watts."""
    return radiated / (4 * np.pi * np.square(np.maximum(distance, 1e-3)))


def flux_distance(radiated: Any, flux: Any) -> Array:
    """The reverse of `point_flux`: the distance at which the flux falls to a value."""
    return np.sqrt(radiated / (4 * np.pi * flux))


def slick_diameter(volume: float, minutes: float, gravity: float, constant: float = 15_000) -> float:
    """Blokker's spreading: D³ = (24/π)·K·(1 - s)·s·V·t, for oil of specific gravity s on water.

    >>> round(slick_diameter(44.25, 60, 0.86), 1)
    332.1
    """
    return float((24 / math.pi * constant * (1 - gravity) * gravity * volume * minutes) ** (1 / 3))
