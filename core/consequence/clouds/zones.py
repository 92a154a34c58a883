"""The zones of a cloud over a year of weather."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from ...people.falloff import Falloff
from ..effect import COUNTED, Zones
from ..weather import Weather, WeatherClass
from .plume import Plume

#: The table of a pipe has so many even steps in the root of the distance.
_STEPS = 800
_SHARES = np.linspace(0, 1, _STEPS + 1) ** 2


class CloudZones(Zones):
    """`chance` is the mean over the weather's classes and over all directions, which is right for an even rose.

    `reach` is that of the longest plume, outdoors and on its axis. One accident is one `plume` in one direction.
    """

    DRIFTS = True

    def __init__(self, sized: Array, plume_of: Callable[[int, WeatherClass], Plume], weather: Weather) -> None:
        self.weather, self._sized, self._plume_of = weather, sized, plume_of
        self._time = weather.share.sum(axis=1)

    def plume(self, pipe: int, weather_class: int) -> Plume:
        """The cloud of a pipe of known size in one class, for the people of that class's day or night."""
        return self._plume_of(int(pipe), self.weather.classes[weather_class])

    @cached_property
    def _plumes(self) -> dict[int, list[Plume]]:
        """For each pipe of known size, those of the classes that occur."""
        occurring = np.flatnonzero(self._time)
        return {pipe: [self.plume(pipe, one) for one in occurring] for pipe in np.flatnonzero(self._sized).tolist()}

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """The reach of each pipe, and the mean chance at `_SHARES` of it as (pipe, distance)."""
        reach, table = np.maximum(self.reach(), 1e-3), np.full((len(self._sized), len(_SHARES)), np.nan)
        for pipe, plumes in self._plumes.items():
            distance = _SHARES * reach[pipe]
            mean = np.average([plume.around(distance) for plume in plumes], 0, self._time[self._time > 0])
            table[pipe] = np.maximum.accumulate(mean[::-1])[::-1]
        return reach, table

    def chance(self, pipe: Array, distance: Array) -> Array:
        reach, table = self._table
        place = np.nan_to_num(np.sqrt(distance / reach[pipe])) * _STEPS
        step = np.minimum(place, _STEPS - 1).astype(int)
        near, far = table[pipe, step], table[pipe, step + 1]
        return (near + (far - near) * np.minimum(place - step, 1)) * (place <= _STEPS)

    def reach(self, least: float = COUNTED) -> Array:
        reach = np.full(len(self._sized), np.nan)
        for pipe, plumes in self._plumes.items():
            reach[pipe] = max(plume.distance_to(least) for plume in plumes)
        return reach

    def drops(self) -> Array:
        return np.where(self._sized, 0.0, np.nan)[None]

    def falloff(self, pipe: int) -> Falloff:
        reach, table = self._table
        return Falloff(_SHARES[1:] * reach[pipe], table[pipe, 1:])

    def by_ring(self, radii: Array) -> Array:
        means = np.full((len(self._sized), len(radii)), np.nan)
        for pipe in self._plumes:
            means[pipe] = self.falloff(pipe).means(radii)
        return means

    def fatal_length(self, pipe: Array, offset: Array) -> Array:
        # The mean chance falls steeply near the source, so the steps grow with the distance.
        reach, root = self._table[0][pipe][..., None], (np.arange(200) + 0.5) / 200
        chance = self.chance(pipe[..., None], np.hypot(offset[..., None], reach * root**2))
        return 2 * (chance * 2 * root * reach).mean(axis=-1)
