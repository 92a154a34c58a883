"""Fires, as points that radiate heat. Jet fires follow Stephens (2000), and pool fires NUREG-1805."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..pipe.size import Pipe
from . import correlations
from .effect import COUNTED, Effect, Zones
from .fluids import Gas, Liquid
from .vulnerability import Vulnerability
from .weather import DEFAULT_WEATHER, Weather


@dataclass(frozen=True)
class HeatZones(Zones):
    """Around points that radiate so many watts, from within flames of a radius."""

    radiated: Array
    flame: Array
    people: Vulnerability

    def chance(self, pipe: Array, distance: Array) -> Array:
        by_heat = self.people.of_flux(correlations.point_flux(self.radiated[pipe], distance))
        return np.where(distance <= self.flame[pipe], 1.0, by_heat)

    def reach(self, least: float = COUNTED) -> Array:
        return np.maximum(self.drops()[0], correlations.flux_distance(self.radiated, self.people.flux_of(least)))

    def drops(self) -> Array:
        certain = np.maximum(self.flame, correlations.flux_distance(self.radiated, self.people.certain_above))
        return np.array([certain, correlations.flux_distance(self.radiated, self.people.no_shelter_above)])


@dataclass(frozen=True)
class Fire(Effect):
    """A fire of some fluid. Where a hazard distance is given, it is scaled to that."""

    KIND = "fire"

    fluid: Gas | Liquid

    @abstractmethod
    def source(self, pipes: Pipe, seconds: float) -> tuple[Array, Array]:
        """The steady watts that give its heat dose in the first seconds, and the radius of its flames."""

    def zones(self, pipes: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER) -> Zones:
        plain, scale = self.fluid.scaled(pipes)
        radiated, flame = self.source(plain, people.seconds)
        return HeatZones(radiated * scale**2, flame * scale, people)

    def at_rate(self, rate: float) -> Effect:
        return SteadyFire(self.fluid, rate)


@dataclass(frozen=True)
class SteadyFire(Effect):
    """A given flow in kg/s, which burns as a jet, or as the pool that it feeds."""

    KIND = "fire"

    fluid: Gas | Liquid
    rate: float

    def zones(self, pipes: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER) -> Zones:
        rate = np.full(len(pipes.diameter), self.rate)
        if isinstance(self.fluid, Gas):
            return HeatZones(self.fluid.radiation(rate), rate * 0, people)
        pool = np.sqrt(4 / np.pi * rate / self.fluid.burning_rate)
        return HeatZones(self.fluid.radiation(pool), pool / 2, people)

    def at_rate(self, rate: float) -> Effect:
        return SteadyFire(self.fluid, rate)


@dataclass(frozen=True)
class JetFire(Fire):
    """Gas from one hole, which is no wider than the pipe."""

    FROM_HOLE = True

    fluid: Gas
    hole_mm: float

    def source(self, pipes: Pipe, seconds: float) -> tuple[Array, Array]:
        flow = self.fluid.flow(np.minimum(self.hole_mm, pipes.diameter), pipes.pressure)
        return self.fluid.radiation(flow), flow * 0


@dataclass(frozen=True)
class RuptureFire(Fire):
    """Gas from both ends of a parted pipe, at a steady share of its first flow."""

    fluid: Gas

    def source(self, pipes: Pipe, seconds: float) -> tuple[Array, Array]:
        flow = 2 * self.fluid.decay * self.fluid.flow(pipes.diameter, pipes.pressure)
        return self.fluid.radiation(flow), flow * 0


@dataclass(frozen=True)
class BlowdownFire(Fire):
    """Gas from both ends of a parted pipe, alight from the start, while so many kilometres on each side empty."""

    fluid: Gas
    blowdown_km: float

    def source(self, pipes: Pipe, seconds: float) -> tuple[Array, Array]:
        flow = 2 * self.fluid.dose_flow(pipes, 1000 * self.blowdown_km, seconds)
        return self.fluid.radiation(flow), flow * 0


@dataclass(frozen=True)
class PoolFire(Fire):
    """A pool of a given diameter."""

    fluid: Liquid
    pool_m: float

    def source(self, pipes: Pipe, seconds: float) -> tuple[Array, Array]:
        pool = np.where(np.isnan(pipes.diameter), np.nan, self.pool_m)
        return self.fluid.radiation(pool), pool / 2


@dataclass(frozen=True)
class FedPoolFire(Fire):
    """A pool that grows until it burns a share of the pipe's flow."""

    fluid: Liquid
    flow_share: float

    def source(self, pipes: Pipe, seconds: float) -> tuple[Array, Array]:
        pool = self.fluid.fed_pool(pipes.diameter, self.flow_share)
        return self.fluid.radiation(pool), pool / 2
