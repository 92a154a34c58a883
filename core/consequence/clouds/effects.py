"""What an escape of a liquefied or sour gas does: a flash fire, a toxic cloud or a jet fire."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ...base.arrays import Array
from ...pipe.size import Pipe
from ..effect import Effect, Zones
from ..fires import HeatZones
from ..vulnerability import Vulnerability
from ..weather import DEFAULT_WEATHER, Weather, WeatherClass
from .doses import Toxic
from .fluids import DOSE_SECONDS, FLASH_SECONDS, Drifting, Liquefied
from .plume import Plume
from .zones import CloudZones

#: Indoors, the chance of death from a toxic cloud is this share of that outdoors.
TOXIC_INDOORS = 0.1


@dataclass(frozen=True)
class Escape(Effect):
    """From a rupture, from a hole, or at a steady rate in kg/s."""

    fluid: Drifting
    hole_mm: float | None = None
    rate: float | None = None

    def at_rate(self, rate: float) -> Effect:
        return replace(self, rate=rate)

    def _flows(self, pipes: Pipe, seconds: Array) -> tuple[Array, Array]:
        """The mean kg/s between some times as (pipe, time), and the factor on each pipe's distances."""
        same = np.ones(len(pipes.diameter))
        if self.rate:
            return np.full((len(same), len(seconds)), float(self.rate)), same
        plain, scale = self.fluid.scaled(pipes)
        return self.fluid.flows(plain, seconds, self.hole_mm), same * scale


class Cloud(Escape):
    """An escape that drifts with the wind."""

    #: The times between which its flows are averaged.
    SECONDS: Array

    @abstractmethod
    def _plume(self, flows: Array, people: Vulnerability, weather: WeatherClass) -> Plume:
        """The cloud of one pipe's flows."""

    def zones(self, pipes: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER) -> CloudZones:
        flows, scale = self._flows(pipes, self.SECONDS)

        def plume_of(pipe: int, one: WeatherClass) -> Plume:
            return replace(self._plume(flows[pipe], people, one), scale=float(scale[pipe]))

        return CloudZones(np.isfinite(flows[:, 0] * scale), plume_of, weather)


class FlashFire(Cloud):
    """The cloud lights when it is largest. All within it die, indoors too."""

    KIND, READS, SECONDS = "flash fire", ("flammable_limit",), FLASH_SECONDS

    fluid: Liquefied

    def _plume(self, flows: Array, people: Vulnerability, weather: WeatherClass) -> Plume:
        return self.fluid.flammable_plume(cast(float, self.fluid.flammable_limit), float(flows[0]), weather)


class ToxicCloud(Cloud):
    """People breathe the cloud for up to half an hour, and nobody flees."""

    KIND, READS, SECONDS = "toxic", ("toxic",), DOSE_SECONDS

    def _plume(self, flows: Array, people: Vulnerability, weather: WeatherClass) -> Plume:
        indoors = people.indoors[int(weather.night)]
        outdoors = self.fluid.toxic_plume(cast(Toxic, self.fluid.toxic), flows, weather)
        return replace(outdoors, unsheltered=1 - indoors * (1 - TOXIC_INDOORS))


class FlashingJetFire(Escape):
    """A liquefied gas that burns from the start, at its mean flow while people are exposed."""

    KIND, READS = "fire", ("heat_of_combustion", "radiated")

    fluid: Liquefied

    def zones(self, pipes: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER) -> Zones:
        flows, scale = self._flows(pipes, np.array([people.seconds]))
        radiated = flows[:, 0] * self.fluid.heat_of_combustion * self.fluid.radiated * scale**2
        return HeatZones(radiated, radiated * 0, people)


class HoleFlashFire(FlashFire):
    FROM_HOLE = True


class HoleToxicCloud(ToxicCloud):
    FROM_HOLE = True


class HoleJetFire(FlashingJetFire):
    FROM_HOLE = True
