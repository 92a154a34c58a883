"""From a concentration, as a share of the volume, to the chance of death outdoors."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ...base.arrays import Array
from ...reading.spec import Spec
from ..correlations import probability
from . import air


class Dose(ABC):
    """How a cloud kills."""

    @abstractmethod
    def chance(self, concentration: Array) -> Array:
        """The chance of death at some concentrations."""

    @abstractmethod
    def concentration_of(self, chance: float) -> float:
        """The least concentration that kills with a chance."""


@dataclass(frozen=True)
class Flammable(Dose):
    """All die within the lower flammable limit, and nobody outside it."""

    limit: float

    def chance(self, concentration: Array) -> Array:
        return (concentration >= self.limit) * 1.0

    def concentration_of(self, chance: float) -> float:
        return self.limit


@dataclass(frozen=True)
class Toxic(Dose):
    """The probit constant + slope·ln(C^power·minutes). C is in a unit of which the pure gas has `pure`."""

    constant: float
    slope: float
    power: float
    pure: float
    minutes: float = 30.0

    @classmethod
    def parse(cls, spec: Spec, molar_mass: float) -> Toxic:
        spec.allow("constant", "slope", "power", "unit")
        pure = {"ppm": 1e6, "mg/m3": 1e6 * air.gas_density(molar_mass)}
        return cls(
            spec["constant"].number(-200, 0),
            spec["slope"].number(0.1, 10),
            spec["power"].number(0.5, 10),
            pure[spec["unit"].choice(list(pure))],
        )

    def chance(self, concentration: Array) -> Array:
        load = self.power * np.log(np.maximum(concentration * self.pure, 1e-30)) + math.log(self.minutes)
        return probability(self.constant + self.slope * load)

    def concentration_of(self, chance: float) -> float:
        load = (5 + NormalDist().inv_cdf(chance) - self.constant) / self.slope
        return math.exp((load - math.log(self.minutes)) / self.power) / self.pure
