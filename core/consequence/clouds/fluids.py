"""Products that form a cloud: how much escapes, and in what state."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...pipe.size import Pipe
from ...reading.spec import Spec
from ..blowdown import Blowdown, rough_friction
from ..fluids import Fluid, Gas
from ..weather import WeatherClass
from . import air
from .briggs import PassivePlume, wind_near_ground
from .britter_mcquaid import DensePlume
from .dispersion import Dispersion
from .doses import Flammable, Toxic
from .flashing import DISCHARGE, Flashing
from .plume import FURTHEST_M, Plume

#: A flammable cloud is that of the mean flow in so many seconds, which is about the time that it takes to form.
FLASH_SECONDS = np.array([120.0])
#: A toxic dose is summed over the mean flows between these times.
DOSE_SECONDS = np.arange(1, 7) * 300.0
#: A hazard distance is the longer of those in these two classes. It does not depend on the run's weather.
_HAZARD_WEATHER = (WeatherClass("D", 5.0, night=False), WeatherClass("F", 1.5, night=True))
_IN_HAZARD_WEATHER = "in class D at 5 m/s or F at 1.5 m/s (unchecked default)"
#: The chance of death outdoors at a hazard distance, at which a dense plume's shape is fitted too.
_EDGE = 0.01
_METHANE, _HYDROGEN_SULPHIDE = 16.04, 34.08


class Drifting(Fluid):
    """A fluid that forms a cloud."""

    toxic: Toxic | None

    @abstractmethod
    def _from_rupture(self, pipes: Pipe, seconds: Array) -> Array:
        """The kg that have left both ends of parted pipes by some times, as (pipe, time)."""

    @abstractmethod
    def _from_hole(self, pipes: Pipe, hole_mm: Array) -> Array:
        """The first kg/s through a hole."""

    @abstractmethod
    def spread(self, rate: float, weather: WeatherClass, edge: float) -> Dispersion:
        """The plume of a steady release in kg/s, whose shape matters most at the concentration `edge`."""

    def flows(self, pipes: Pipe, seconds: Array, hole_mm: float | None = None) -> Array:
        """The mean kg/s between some times, from 0 on, as (pipe, time). A hole never gives more than a rupture."""
        escaped = self._from_rupture(pipes, seconds)
        if hole_mm:
            escaped = np.minimum(
                escaped, np.outer(self._from_hole(pipes, np.minimum(hole_mm, pipes.diameter)), seconds)
            )
        return np.diff(escaped, prepend=0) / np.diff(seconds, prepend=0)

    def flammable_plume(self, limit: float, rate: float, weather: WeatherClass) -> Plume:
        """The cloud of a release in kg/s, out to a lower flammable limit."""
        return Plume(self.spread(rate, weather, limit), Flammable(limit))

    def toxic_plume(self, toxic: Toxic, flows: Array, weather: WeatherClass) -> Plume:
        """The cloud of the first of the flows of `DOSE_SECONDS`, for as long as gives the dose of them all."""
        first = float(flows[0])
        spread = self.spread(first, weather, toxic.concentration_of(_EDGE))
        weights = (np.maximum(flows, 0) / first) ** (toxic.power * spread.RATE_POWER)
        return Plume(spread, replace(toxic, minutes=float(weights.mean()) * DOSE_SECONDS[-1] / 60))

    def _cloud_distance(self, pipes: Pipe, toxic: Toxic | None, limit: float | None) -> Array:
        """The furthest that a rupture's cloud burns, or kills one in a hundred outdoors."""
        sizes, size = pipes.distinct()
        first, flows = self.flows(sizes, FLASH_SECONDS)[:, 0], self.flows(sizes, DOSE_SECONDS)
        distance = np.full(len(first), np.nan)
        for pipe in np.flatnonzero(self.sized(sizes)):
            plumes = [self.toxic_plume(toxic, flows[pipe], one) for one in _HAZARD_WEATHER if toxic]
            plumes += [self.flammable_plume(limit, first[pipe], one) for one in _HAZARD_WEATHER if limit]
            distance[pipe] = max(plume.distance_to(_EDGE) for plume in plumes)
        return distance[size]

    def notes(self, pipes: Pipe) -> list[str]:
        return [
            "Clouds assume flat ground and a steady wind, and are followed for at most "
            f"{FURTHEST_M / 1000:g} km. Dense gas that follows a valley can reach further."
        ]


@dataclass(frozen=True)
class Liquefied(Drifting):
    """A gas that the pressure keeps liquid. In a pipe below its saturation pressure, it is a vapour."""

    PHASE, NEEDS = "liquefied gas", ("diameter", "pressure")

    molar_mass: float
    density: float
    #: Absolute, in Pa.
    saturation_pressure: float
    omega: float
    #: The flow in the pipe in m/s, which the pumps keep up, and the pipe that empties on each side.
    velocity: float
    line_km: float
    roughness: float = 4.6e-5
    #: Of the saturated vapour.
    compressibility: float = 1.0
    heat_ratio: float = 1.31
    #: The gas that starts the plume, if not the pure product at the air's temperature.
    source_share: float = 1.0
    source_temperature: float = air.TEMPERATURE
    source_density: float | None = None
    flammable_limit: float | None = None
    heat_of_combustion: float | None = None
    radiated: float | None = None
    toxic: Toxic | None = None
    #: What every output must say of this product.
    caution: str = ""

    @classmethod
    def parse(cls, spec: Spec) -> Fluid:
        if "toxic" not in spec and "flammable_limit" not in spec:
            raise spec.error('a liquefied gas needs "flammable_limit" or "toxic". Add one.')
        return super().parse(spec)

    @classmethod
    def _value(cls, spec: Spec, key: str) -> Any:
        if key == "toxic":
            return Toxic.parse(spec[key], spec["molar_mass"].positive())
        if key in ("flammable_limit", "source_share", "compressibility", "radiated"):
            return spec[key].number(1e-4, 1)
        return spec[key].text() if key == "caution" else super()._value(spec, key)

    @cached_property
    def _liquid(self) -> Flashing:
        return Flashing(self.density, self.saturation_pressure, self.omega)

    def is_vapour(self, pipes: Pipe) -> Array:
        """Which pipes are below the saturation pressure."""
        return pipes.pressure + air.PRESSURE < self.saturation_pressure

    def _vapour(self, pipes: Pipe) -> tuple[Array, Array]:
        """The choked kg/m²s of the vapour, and its speed of sound."""
        pressure, ratio = pipes.pressure + air.PRESSURE, self.heat_ratio
        compressibility = 1 - (1 - self.compressibility) * np.minimum(pressure / self.saturation_pressure, 1)
        sound_speed = np.sqrt(ratio * compressibility * air.GAS_CONSTANT * air.TEMPERATURE / self.molar_mass)
        return pressure * ratio / sound_speed * (2 / (ratio + 1)) ** ((ratio + 1) / (2 * ratio - 2)), sound_speed

    def _from_rupture(self, pipes: Pipe, seconds: Array) -> Array:
        diameter, length = np.where(self.sized(pipes), pipes.diameter / 1000, np.nan), 1000 * self.line_km
        bore, friction = np.pi / 4 * diameter[:, None] ** 2, rough_friction(diameter, self.roughness)
        one_end = np.minimum(self._liquid.from_open_end(diameter, friction, seconds), self.density * bore * length)
        liquid = one_end + np.maximum(one_end, self.density * bore * self.velocity * seconds)
        flux, sound_speed = self._vapour(pipes)
        blowdown = Blowdown.of(diameter, length, self.heat_ratio, sound_speed, friction)
        vapour = 2 * flux[:, None] * bore * blowdown.escaped_by(seconds)
        return np.where(self.is_vapour(pipes)[:, None], vapour, liquid)

    def _from_hole(self, pipes: Pipe, hole_mm: Array) -> Array:
        liquid = self._liquid.hole_flux(pipes.pressure + air.PRESSURE)
        return np.where(self.is_vapour(pipes), DISCHARGE * self._vapour(pipes)[0], liquid) * np.pi * hole_mm**2 / 4e6

    def spread(self, rate: float, weather: WeatherClass, edge: float) -> Dispersion:
        pure, coldness = air.gas_density(self.molar_mass), self.source_temperature / air.TEMPERATURE
        warm_flow, density = rate / pure / self.source_share, self.source_density or pure / coldness
        dense = DensePlume(warm_flow * coldness, density, weather.speed, edge, self.source_share, coldness)
        if dense.dense:
            return dense
        wind = wind_near_ground(weather.speed, weather.stability)
        return PassivePlume(warm_flow, wind, weather.stability, self.source_share)

    def _hazard_distance(self, pipes: Pipe) -> Array:
        return self._cloud_distance(pipes, self.toxic, self.flammable_limit)

    def _hazard_rule(self) -> str:
        kinds = ["flammable"] * bool(self.flammable_limit) + ["1 % lethal"] * bool(self.toxic)
        return f"reach of a rupture's {' or '.join(kinds)} cloud {_IN_HAZARD_WEATHER}"

    def notes(self, pipes: Pipe) -> list[str]:
        notes = super().notes(pipes) + [self.caution] * bool(self.caution)
        if self.is_vapour(pipes).any():
            notes.append(
                f"Below {(self.saturation_pressure - air.PRESSURE) / 1e5:.1f} bar the product is not liquid at 15 °C. "
                "Pipes at such a pressure release vapour, which is far less. Check the pressure and its unit."
            )
        return notes


@dataclass(frozen=True)
class SourGas(Drifting, Gas):
    """Natural gas with a share of H₂S by volume. It flows and burns as methane does, and drifts along the ground."""

    PHASE = "sour gas"

    h2s_share: float = 0.05
    line_km: float = 20.0
    toxic: Toxic | None = None

    @classmethod
    def parse(cls, spec: Spec) -> Fluid:
        if "toxic" not in spec or "h2s_share" not in spec:
            raise spec.error('sour gas needs "h2s_share" and "toxic". Add them, or make it a gas.')
        return super().parse(spec)

    @classmethod
    def _value(cls, spec: Spec, key: str) -> Any:
        if key == "toxic":
            return Toxic.parse(spec[key], _HYDROGEN_SULPHIDE)
        return spec[key].number(1e-6, 1) if key == "h2s_share" else super()._value(spec, key)

    def _from_rupture(self, pipes: Pipe, seconds: Array) -> Array:
        first, blowdown = self.emptying(pipes, 1000 * self.line_km)
        return 2 * first[:, None] * blowdown.escaped_by(seconds)

    def _from_hole(self, pipes: Pipe, hole_mm: Array) -> Array:
        return self.flow(hole_mm, pipes.pressure)

    def spread(self, rate: float, weather: WeatherClass, edge: float) -> Dispersion:
        wind = wind_near_ground(weather.speed, weather.stability)
        return PassivePlume(rate / air.gas_density(_METHANE), wind, weather.stability, self.h2s_share)

    def _hazard_distance(self, pipes: Pipe) -> Array:
        return np.maximum(super()._hazard_distance(pipes), self._cloud_distance(pipes, self.toxic, None))

    def _hazard_rule(self) -> str:
        return f"potential impact radius or, if further, reach of a rupture's 1 % lethal cloud {_IN_HAZARD_WEATHER}"

    def notes(self, pipes: Pipe) -> list[str]:
        share = f"The sour gas holds {100 * self.h2s_share:g} % of H₂S by volume, and its cloud does not rise."
        return [*super().notes(pipes), share]
