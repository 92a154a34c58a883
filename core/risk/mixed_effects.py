"""An effect in a mixed network, which does no harm on the pipes of other products."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..consequence.clouds.plume import Plume
from ..consequence.clouds.zones import CloudZones
from ..consequence.effect import COUNTED, Effect, Zones
from ..consequence.vulnerability import Vulnerability
from ..consequence.weather import DEFAULT_WEATHER, Weather
from ..people.falloff import Falloff
from ..pipe.products import NO_PRODUCT
from ..pipe.size import Pipe

_NO_HARM = Falloff(np.array([1e-3, 2e-3]), np.zeros(2))


@dataclass(frozen=True)
class ProductEffect(Effect):
    """The effect of the product with an index in `PRODUCTS`."""

    effect: Effect
    product: int

    def __post_init__(self) -> None:
        vars(self).update(KIND=self.effect.KIND, FROM_HOLE=self.effect.FROM_HOLE)

    def zones(self, pipes: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER) -> Zones:
        own = np.flatnonzero(pipes.products() == self.product)
        zones = self.effect.zones(pipes.take(own), people, weather)
        elsewhere = np.where(pipes.products() == NO_PRODUCT, np.nan, 0.0)
        return (_ProductClouds if zones.DRIFTS else _ProductZones)(zones, own, elsewhere)


class _ProductZones(Zones):
    """Zones that were worked out for the `own` pipes only. `elsewhere` is 0, or NaN for an unknown product."""

    def __init__(self, zones: Zones, own: Array, elsewhere: Array) -> None:
        self._zones, self._own, self._elsewhere = zones, own, elsewhere
        #: The number of each pipe among the own ones, or -1.
        self._number = np.full(len(elsewhere), -1)
        self._number[own] = np.arange(len(own))

    def _spread(self, values: Array) -> Array:
        """From (..., own pipe) to (..., pipe)."""
        result = np.broadcast_to(self._elsewhere, (*values.shape[:-1], len(self._elsewhere))).copy()
        result[..., self._own] = values
        return result

    def _at(self, ask: Callable[[Array, Array], Array], pipe: Array, distance: Array) -> Array:
        number = self._number[pipe]
        if number.size and number.min() >= 0:
            return ask(number, distance)
        pipe, number, distance = np.broadcast_arrays(pipe, number, distance)
        result, own = np.array(self._elsewhere[pipe]), number >= 0
        if own.any():
            result[own] = ask(number[own], distance[own])
        return result

    def chance(self, pipe: Array, distance: Array) -> Array:
        return self._at(self._zones.chance, pipe, distance)

    def fatal_length(self, pipe: Array, offset: Array) -> Array:
        return self._at(self._zones.fatal_length, pipe, offset)

    def reach(self, least: float = COUNTED) -> Array:
        return self._spread(self._zones.reach(least))

    def drops(self) -> Array:
        return self._spread(self._zones.drops())

    def by_ring(self, radii: Array) -> Array:
        return self._spread(self._zones.by_ring(radii).T).T

    def falloff(self, pipe: int) -> Falloff:
        return self._zones.falloff(self._number[pipe]) if self._number[pipe] >= 0 else _NO_HARM


class _ProductClouds(_ProductZones, CloudZones):
    """Only a pipe with a reach above 0 has plumes."""

    _zones: CloudZones

    @property
    def weather(self) -> Weather:  # type: ignore[override]
        return self._zones.weather

    def plume(self, pipe: int, weather_class: int) -> Plume:
        if self._number[pipe] < 0:
            raise LookupError("The pipe carries another product.")
        return self._zones.plume(self._number[pipe], weather_class)
