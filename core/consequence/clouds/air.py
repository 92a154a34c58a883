"""The air that every cloud drifts in."""

from __future__ import annotations

#: In K and Pa.
TEMPERATURE, PRESSURE = 288.15, 101_325.0
#: In J/(kmol·K), for molar masses in kg/kmol.
GAS_CONSTANT = 8314.46


def gas_density(molar_mass: float) -> float:
    """The kg/m³ of an ideal gas at the air's temperature and pressure."""
    return PRESSURE * molar_mass / (GAS_CONSTANT * TEMPERATURE)


DENSITY = gas_density(28.96)
