"""The numbers of a `likelihood` block, read and checked."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..pipe.attributes import PROTECTIONS
from ..reading.spec import Spec
from .threats import THREATS

LOCAL = ("at_road", "at_rail", "at_river", "unstable")
#: The limits of each attribute's range when it is unknown. Wall and steel are multiples of the typical ones.
_RANGE_LIMITS = {
    "wall_mm": (0.1, 10),
    "steel": (0.1, 10),
    "cover_m": (0, 100),
    "installed": (1800, 2200),
    "loc_class": (1, 4),
    "protection": (0, len(PROTECTIONS) - 1),
}
RANGED = tuple(_RANGE_LIMITS)
_FACTOR = (1e-6, 1e6)
_PA_PER_BAR = 1e5


class Coefficients:
    """What differs by threat is a column of (threat, 1), which broadcasts over rows."""

    def __init__(self, spec: Spec) -> None:
        factors = ("diameter", "installed", "stress", "wall", "cover", "loc_class", "protection", "local")
        spec.allow("rates", "sizes", *factors, "typical", "unknown", "credibility", "sources")
        self.rate = _column([item.number(1e-15, 1) for item in _each_threat(spec["rates"])])
        self._read_sizes(spec["sizes"])
        self._read_diameter(spec["diameter"].allow("reference_mm", "held_mm", "bend", "threats"))
        self._read_installed(spec["installed"].allow("years", "threats"))
        self._read_typical(spec["typical"])

        stress = spec["stress"].allow("power", "held")
        self.stress_power = stress["power"].number(0, 10)
        self.held_stress = _span(stress["held"], 0.01, 2)
        wall = spec["wall"].allow("powers", "held")
        self.wall_power = _some_threats(wall["powers"], 0, (0, 10))
        self.held_wall = _span(wall["held"], 0.01, 100, around=1)
        cover = spec["cover"].allow("weak", "strong", "deepest_m")
        self.weak_cover = cover["weak"].number(0, 10)
        self.strong_cover = cover["strong"].number(self.weak_cover, 10)
        self.deepest = cover["deepest_m"].number(self.typical_cover, 20)
        self.loc_class = _steps(spec["loc_class"], 4, rising=True)
        self.protection = _steps(spec["protection"], len(PROTECTIONS), rising=False)

        local, unknown = spec["local"].allow(*LOCAL), spec["unknown"].allow(*RANGED)
        self.local = {name: _some_threats(local[name], 1, (1, 1e6)) for name in LOCAL}
        self.ranges = {name: _span(unknown[name], *limits) for name, limits in _RANGE_LIMITS.items()}
        self.credibility = spec["credibility"].positive()

    def _read_sizes(self, spec: Spec) -> None:
        rows = [item.allow("hole", "rupture", "stress") for item in _each_threat(spec)]
        self.hole = _column([row["hole"].number(1e-9, 1) for row in rows])
        self.rupture = _column([row["rupture"].number(1e-9, 1) for row in rows])
        for row, total in zip(rows, (self.hole + self.rupture).ravel()):
            if total >= 1:
                raise row.error("holes and ruptures leave no share for pinholes. Make them add up to less than 1.")
        #: A threat with no stress of its own does not follow the stress.
        self.stressed = _column(["stress" in row for row in rows])
        self.pivot_stress = _column([row["stress"].number(0.01, 2) if "stress" in row else 1 for row in rows])

    def _read_diameter(self, spec: Spec) -> None:
        rows = [item.allow("scale", "slope") for item in _each_threat(spec["threats"])]
        self.reference_mm = spec["reference_mm"].number(10, 5000)
        self.held_mm = _span(spec["held_mm"], 10, 5000)
        self.bend = spec["bend"].number(-2, 2)
        self.scale = _column([row["scale"].number(*_FACTOR) for row in rows])
        self.slope = _column([row["slope"].number(-5, 5) for row in rows])

    def _read_installed(self, spec: Spec) -> None:
        self.years = spec["years"].ascending()
        self.by_year = [_steps(item, len(self.years), rising=False) for item in _each_threat(spec["threats"])]

    def _read_typical(self, spec: Spec) -> None:
        spec.allow("diameter_mm", "wall_mm", "steel_mpa", "pressure_bar", "installed", "cover_m")
        spec["diameter_mm"].numbers(None, 10, 5000)
        self.typical_mm = spec["diameter_mm"].ascending()
        count = len(self.typical_mm)
        self.typical_wall = spec["wall_mm"].numbers(count, 0.5, 100)
        self.typical_steel = spec["steel_mpa"].numbers(count, 10, 2000)
        self.typical_pressure = spec["pressure_bar"].numbers(count, 0.1, 1000) * _PA_PER_BAR
        self.typical_year = spec["installed"].numbers(count, 1800, 2200)
        self.typical_cover = spec["cover_m"].number(0, 10)


def _column(values: list) -> Array:
    return np.array(values)[:, None]


def _each_threat(spec: Spec) -> list[Spec]:
    spec.allow(*THREATS)
    return [spec[threat] for threat in THREATS]


def _some_threats(spec: Spec, neutral: float, limits: tuple[float, float]) -> Array:
    """A number for the threats that are named, and the neutral one for the others."""
    spec.allow(*THREATS)
    return _column([spec[threat].number(*limits) if threat in spec else neutral for threat in THREATS])


def _span(spec: Spec, low: float, high: float, around: float | None = None) -> tuple[float, float]:
    first, last = spec.numbers(2, low, high)
    if first > last:
        raise spec.error("the lower end comes first. Swap the numbers.")
    if around is not None and not first <= around <= last:
        raise spec.error(f"the range must include {around:g}. Widen it.")
    return first, last


def _steps(spec: Spec, count: int, rising: bool) -> Array:
    """Factors that run one way, so that the ends of a range bound the rate."""
    factors = spec.numbers(count, *_FACTOR)
    if (np.diff(factors if rising else -factors) < 0).any():
        raise spec.error(f"each factor must be at {'least' if rising else 'most'} the one before it. Correct them.")
    return factors
