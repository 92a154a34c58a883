"""How a product escapes and burns: the section `release` of its model, in SI units."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import MISSING, dataclass, fields
from typing import Any, ClassVar

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..pipe.size import Pipe
from ..reading.spec import Spec
from . import correlations
from .blowdown import Blowdown, rough_friction

#: The flux at the potential impact radius, in W/m². It also sets the hazard distance of a pool fire.
HAZARD_FLUX = 15_770.0
#: With a hazard distance but no size, holes are sized as for a pipe at this pressure (Pa) or diameter (mm).
_STAND_IN_PRESSURE, _STAND_IN_DIAMETER = 70e5, 600.0


@dataclass(frozen=True)
class Fluid(ABC):
    """The fields of a subclass are the keys of its section. Those with a default may be left out."""

    #: The word for it under `phase`.
    PHASE: ClassVar[str]
    #: What its effects need to know of a pipe.
    NEEDS: ClassVar[tuple[str, ...]]

    @classmethod
    def parse(cls, spec: Spec) -> Fluid:
        spec.allow("phase", *(field.name for field in fields(cls)))
        keys = [field.name for field in fields(cls) if field.name in spec or field.default is MISSING]
        return cls(**{key: cls._value(spec, key) for key in keys})

    @classmethod
    def _value(cls, spec: Spec, key: str) -> Any:
        return spec[key].number(1.01, 2) if key == "heat_ratio" else spec[key].positive()

    @abstractmethod
    def _hazard_distance(self, pipes: Pipe) -> Array:
        """The hazard distance that follows from the size."""

    @abstractmethod
    def _hazard_rule(self) -> str:
        """What that distance is, as outputs cite it."""

    def _stand_in_diameter(self, hazard_distance: float) -> float:
        return _STAND_IN_DIAMETER

    def sized(self, pipes: Pipe) -> Array:
        """Which pipes have all that it needs."""
        return np.isfinite([getattr(pipes, name) for name in self.NEEDS]).all(axis=0)

    def hazard_distance(self, pipes: Pipe) -> Array:
        """The field `hazard_m`."""
        if pipes.hazard_distance:
            return np.full(len(pipes.diameter), pipes.hazard_distance)
        return self._hazard_distance(pipes)

    def radius_rule(self, pipes: Pipe) -> str:
        """Where the hazard distance comes from, as outputs cite it."""
        if pipes.hazard_distance:
            return f"given hazard distance of {pipes.hazard_distance:g} m"
        return self._hazard_rule()

    def notes(self, pipes: Pipe) -> list[str]:
        """The assumptions that every run on these pipes must state."""
        return []

    def scaled(self, pipes: Pipe) -> tuple[Pipe, Array | float]:
        """Pipes without a given hazard distance, and the factor on their distances that makes up for it."""
        if not pipes.hazard_distance:
            return pipes, 1.0
        sized, diameter = self.sized(pipes), self._stand_in_diameter(pipes.hazard_distance)
        plain = Pipe(np.where(sized, pipes.diameter, diameter), np.where(sized, pipes.pressure, _STAND_IN_PRESSURE))
        return plain, pipes.hazard_distance / self._hazard_distance(plain)

    def require_size(self, pipes: Pipe, layer: Layer, issues: Issues) -> None:
        """State its `notes`, and refuse a run in which no row has the size that its effects need."""
        for note in self.notes(pipes):
            issues.assume(note)
        lacking = ~self.sized(pipes)
        if pipes.hazard_distance:
            issues.assume(f"All fires and clouds are scaled to a hazard distance of {pipes.hazard_distance:g} m.")
            if lacking.any() and "pressure" in self.NEEDS:
                issues.assume(
                    "Where the size is unknown, holes are in proportion to a 70 bar pipe with that hazard distance."
                )
        elif lacking.all():
            missing = [name for name in self.NEEDS if np.isnan(getattr(pipes, name)).all()] or self.NEEDS
            cure = ", and ".join(f"{name.upper()} or {name.upper()}_FIELD" for name in missing)
            raise InputError(
                f'The pipe size is missing: no feature of layer "{layer.name}" has a {" and a ".join(missing)}. '
                f"Give {cure}; or give HAZARD_DISTANCE. No size is assumed."
            )


@dataclass(frozen=True)
class Gas(Fluid):
    """Its hazard distance is the potential impact radius."""

    PHASE, NEEDS = "gas", ("diameter", "pressure")

    heat_of_combustion: float
    radiated: float
    radius_factor: float
    discharge: float
    flow_factor: float
    sound_speed: float
    decay: float
    efficiency: float
    #: Only a blowdown reads these: the ratio of specific heats, and the roughness of the wall in metres.
    heat_ratio: float = 1.31
    roughness: float = 4.6e-5

    def flow(self, opening_mm: Array, pressure: Array) -> Array:
        """The first flow through one opening, in kg/s."""
        return correlations.choked_flow(opening_mm, pressure, self.discharge, self.flow_factor, self.sound_speed)

    def emptying(self, pipes: Pipe, length: float) -> tuple[Array, Blowdown]:
        """The first kg/s from one open end of a length of pipe, and how that flow falls."""
        first = correlations.choked_flow(pipes.diameter, pipes.pressure, 1.0, self.flow_factor, self.sound_speed)
        diameter = pipes.diameter / 1000
        friction = rough_friction(diameter, self.roughness)
        return first, Blowdown.of(diameter, length, self.heat_ratio, self.sound_speed, friction)

    def dose_flow(self, pipes: Pipe, length: float, seconds: float) -> Array:
        """The steady kg/s that give the heat dose of the first seconds in which a length of pipe empties at one end."""
        first, blowdown = self.emptying(pipes, length)
        return first * blowdown.steady_share(seconds)

    def radiation(self, flow: Array) -> Array:
        """The watts that a burning flow radiates."""
        return flow * self.efficiency * self.heat_of_combustion * self.radiated

    def _hazard_distance(self, pipes: Pipe) -> Array:
        return correlations.impact_radius(pipes.diameter, pipes.pressure, self.radius_factor)

    def _hazard_rule(self) -> str:
        flag = "" if self.radius_factor == 0.69 else " (unchecked default)"
        return f"potential impact radius, factor {self.radius_factor:g}{flag}"

    def _stand_in_diameter(self, hazard_distance: float) -> float:
        return hazard_distance / float(correlations.impact_radius(1, _STAND_IN_PRESSURE, self.radius_factor))


@dataclass(frozen=True)
class Liquid(Fluid):
    """Its hazard distance is the reach of a pool fire that the whole flow feeds."""

    PHASE, NEEDS = "liquid", ("diameter",)

    heat_of_combustion: float
    radiated: float
    density: float
    velocity: float
    burning_rate: float
    absorption: float

    def fed_pool(self, diameter_mm: Array, flow_share: float) -> Array:
        """The diameter of the pool that burns a share of a pipe's flow."""
        return diameter_mm / 1000 * np.sqrt(flow_share * self.density * self.velocity / self.burning_rate)

    def radiation(self, pool: Array) -> Array:
        """The watts that a burning pool of a diameter radiates."""
        burnt = correlations.pool_burning(pool, self.burning_rate, self.absorption)
        return burnt * self.heat_of_combustion * self.radiated

    def _hazard_distance(self, pipes: Pipe) -> Array:
        pool = self.fed_pool(pipes.diameter, 1.0)
        return np.maximum(pool / 2, correlations.flux_distance(self.radiation(pool), HAZARD_FLUX))

    def _hazard_rule(self) -> str:
        return "reach of a pool fire (unchecked default)"
