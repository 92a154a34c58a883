"""The one interface of everything that can kill: an effect, and its zones around the releases of some pipes.

Expected deaths, contours, FN curves and setbacks ask only these two classes, so a new effect reaches them all.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from statistics import NormalDist
from typing import ClassVar

import numpy as np
import shapely

from ..base.arrays import Array, chunks
from ..base.errors import InputError
from ..people.falloff import Falloff
from ..pipe.size import Pipe
from .vulnerability import Vulnerability
from .weather import DEFAULT_WEATHER, Weather

#: The chances of harm, about 1e-4 and 1e-6, out to which people are counted and individual risk is mapped.
COUNTED, MAPPED = NormalDist().cdf(-3.7), NormalDist().cdf(-4.75)


class Zones(ABC):
    """The chance of a harm around a release, for each of some pipes. A pipe of unknown size gives NaN."""

    #: Whether the harm lies downwind. One accident then has one direction, and `chance` is the mean over all of them.
    DRIFTS: ClassVar[bool] = False

    @abstractmethod
    def chance(self, pipe: Array, distance: Array) -> Array:
        """The chance at distances from releases on the pipes with these numbers. The two arrays are broadcast."""

    @abstractmethod
    def reach(self, least: float = COUNTED) -> Array:
        """For each pipe, the distance at which the chance falls to `least`."""

    @abstractmethod
    def drops(self) -> Array:
        """The distances at which the chance drops at once, as (drop, pipe). Within the first, harm is certain."""

    def outline(self, pipe: int, least: float) -> shapely.Polygon:
        """The ground where the chance is at least `least`, in metres east and north of one pipe's release."""
        return shapely.Point(0, 0).buffer(self.reach(least)[pipe], 90)

    def by_ring(self, radii: Array) -> Array:
        """The mean chance over each ring, as (pipe, ring)."""
        certain, outer = self.drops()[0], radii**2
        inner, samples = np.append(0, outer[:-1]), (np.arange(32) + 0.5) / 32
        means = np.empty((len(certain), len(radii)))
        for part in chunks(len(certain), 2000):
            # The part of a ring where harm is certain is exact. The rest is sampled at equal steps of area.
            edge = np.clip(certain[part, None] ** 2, inner, outer)
            distance = np.sqrt(edge[..., None] + (outer - edge)[..., None] * samples)
            beyond = self.chance(np.arange(len(certain))[part, None, None], distance).mean(axis=2)
            means[part] = ((edge - inner) + (outer - edge) * beyond) / (outer - inner)
        return means

    def falloff(self, pipe: int) -> Falloff:
        """The chance around one pipe's release, as a table that holds its drops."""
        reach, drops = self.reach()[pipe], self.drops()[:, pipe]
        sides = np.outer(drops[(drops > 0) & (drops < reach)], [1 - 1e-9, 1 + 1e-9]).ravel()
        distance = np.union1d(np.geomspace(reach / 20, reach, 1500), sides)
        return Falloff(distance, self.chance(np.array(pipe), distance))

    def fatal_length(self, pipe: Array, offset: Array) -> Array:
        """The metres of a straight pipe from which a release harms a person at an offset, weighted by the chance."""
        reach = self.reach(MAPPED)[pipe][..., None]
        along = reach * (np.arange(200) + 0.5) / 200
        return 2 * (self.chance(pipe[..., None], np.hypot(offset[..., None], along)) * reach).mean(axis=-1)


class Effect(ABC):
    """What a scenario does, such as a jet fire from a hole. It is a frozen dataclass, so equal ones are summed once."""

    #: What a footprint calls it.
    KIND: ClassVar[str] = "other"
    #: Whether it comes from a hole, and so is no part of a rupture's footprint.
    FROM_HOLE: ClassVar[bool] = False
    #: The optional keys of the section `release` that it cannot do without.
    READS: ClassVar[tuple[str, ...]] = ()

    def at_rate(self, rate: float) -> Effect:
        """The same kind of effect from a steady release in kg/s, whatever the pipe."""
        raise InputError(f'The effect "{self.KIND}" does not follow from a release rate. Leave RELEASE_RATE empty.')

    @abstractmethod
    def zones(self, pipes: Pipe, people: Vulnerability, weather: Weather = DEFAULT_WEATHER) -> Zones:
        """Its harm to some people around a release on each of some pipes."""
