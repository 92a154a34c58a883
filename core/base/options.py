"""The choices of a run. Standard library only, so that QGIS can always list the algorithms.

The order of each tuple is public: Processing numbers its options by it.
"""

from __future__ import annotations

from dataclasses import dataclass

PRODUCTS = ("natural gas", "crude oil", "hydrogen")
METHODS = ("qra", "cask", "kent", "topsis", "fuzzy", "interval")
DIAMETER_UNITS = ("mm", "inch")
PRESSURE_UNITS = ("bar", "MPa", "psi", "kPa")
MEASURE_UNITS = ("m", "km", "ft", "mi", "US stations")
POPULATION_KINDS = ("count", "per km²")
WEIGHT_METHODS = ("eigenvector", "five-scale", "interval", "triangular fuzzy")

DEFAULT_ZONES = (50, 200, 500)
PROFILE_REACH_M = 800.0


@dataclass(frozen=True)
class RouteOptions:
    """How line features become routes with a chainage."""

    route_field: str | None = None
    tolerance: float = 1.0
    start_field: str | None = None
    use_measures: bool = False
    #: Of M values, and of chainages that name no unit. None: what the M values fit, or else metres.
    measure_unit: str | None = None


@dataclass(frozen=True)
class PipeOptions:
    """Where the product and the size of the pipe come from."""

    product: str = PRODUCTS[0]
    diameter: float | None = None
    diameter_field: str | None = None
    diameter_unit: str = DIAMETER_UNITS[0]
    pressure: float | None = None
    pressure_field: str | None = None
    pressure_unit: str = PRESSURE_UNITS[0]
    hazard_distance: float | None = None
