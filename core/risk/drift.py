"""Clouds on polar cells: one plume by its angle from the wind, and a year of them by bearing.

Within a sector of the rose, the wind blows from all directions alike.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..base.arrays import Array
from ..consequence.clouds.plume import Plume
from ..consequence.clouds.zones import CloudZones
from ..consequence.effect import Zones
from ..consequence.weather import SECTORS, Weather
from ..people.polar import Polar

#: Directions of the wind, 2° apart. The narrowest plume, a passive one in class F, has a spread of 2.3°.
DIRECTIONS = 180
#: Rings are even up to the first radius, and then grow by a share. There are so many in that part and in a doubling.
_EVEN_M, _RINGS = 100.0, 24
#: People are not placed much more finely than this, however small the cloud.
_FINEST_M = 4.0


def as_cloud(zones: Zones) -> CloudZones | None:
    """The same zones, if they drift."""
    return zones if isinstance(zones, CloudZones) else None


def fine_cells(reach: float) -> Polar:
    """Cells with a sector for each direction, out to at least some reach."""
    return _ladder(int(np.ceil(4 * np.log2(max(reach, 1) / _EVEN_M))) * _RINGS // 4)


@lru_cache(maxsize=32)
def _ladder(steps: int) -> Polar:
    inner = _EVEN_M * 2 ** (min(steps, 0) / _RINGS)
    count = int(np.clip(inner * _RINGS / _EVEN_M, _RINGS / 3, _RINGS))
    radii = np.append(inner * np.arange(1, count + 1) / count, _EVEN_M * 2 ** (np.arange(1, steps + 1) / _RINGS))
    return Polar(radii, DIRECTIONS, int(np.clip(radii[-1] / _FINEST_M, 16, 64)), inner_m=2 * _EVEN_M)


def blowing_towards(weather: Weather) -> Array:
    """The share of the time in which the wind blows towards each direction, as (class, direction)."""
    origin = np.rint(np.arange(DIRECTIONS) * SECTORS / DIRECTIONS + SECTORS / 2).astype(int) % SECTORS
    return weather.share[:, origin] * SECTORS / DIRECTIONS


@lru_cache(maxsize=512)
def _spectrum(plume: Plume, cells: Polar, samples: int) -> Array:
    """The Fourier series around each ring of a plume's mean chance in each direction. It is even, and so real."""
    steps = (np.arange(samples) + 0.5) / samples
    inner = np.append(0, cells.radii[:-1])
    reached = inner < plume.reach
    distance = np.sqrt(inner[reached, None] ** 2 + (cells.radii**2 - inner**2)[reached, None] * steps)
    angle = (np.arange(DIRECTIONS // 2 + 1)[:, None] + steps - 0.5) * 2 * np.pi / DIRECTIONS
    along, across = np.multiply.outer(distance, np.cos(angle)), np.multiply.outer(distance, np.sin(angle))
    near = (along >= -1.1 * plume.upwind - 1) & (np.abs(across) <= 1.1 * plume.half_width + 1)
    chance, one_side = np.zeros(along.shape), np.zeros((len(inner), len(angle)))
    chance[near] = plume.chance(along[near], across[near])
    one_side[reached] = chance.mean(axis=(1, 3))
    return np.fft.rfft(np.hstack([one_side, one_side[:, -2:0:-1]])).real


class Drift:
    """The plumes of one pipe in every class of the weather, on the rings of some cells.

    A cell has the mean of so many `samples` a side. One keeps a cloud's edge sharp, as the deaths of an accident need.
    """

    def __init__(self, zones: CloudZones, pipe: int, cells: Polar, samples: int = 3) -> None:
        self._cells, self.towards = cells, blowing_towards(zones.weather)
        plumes = [zones.plume(pipe, one) for one in range(len(self.towards))]
        #: As (class, ring, frequency).
        self._spectra = np.array(
            [_spectrum(replace(one, unsheltered=1.0), cells, samples) * one.unsheltered for one in plumes]
        )

    def over_the_year(self) -> Array:
        """The mean chance in each cell, as (ring, sector)."""
        spectrum = np.einsum("crf,cf->rf", self._spectra, np.fft.rfft(self.towards))
        chance, merged = np.round(np.fft.irfft(spectrum), 13), DIRECTIONS // self._cells.sectors
        return np.maximum(np.roll(chance, merged // 2, axis=1), 0).reshape(*self._cells.shape, merged).mean(axis=2)

    def harmed(self, people: Array) -> Array:
        """From people as (release, ring, direction), those whom each wind harms: (release, class, direction)."""
        harmed = np.zeros((len(people), len(self.towards), DIRECTIONS))
        if len(busy := np.flatnonzero(people.any(axis=(1, 2)))):
            spectrum = np.ascontiguousarray(np.fft.rfft(people[busy].astype(float)).T)  # numpy 2 would keep float32
            # With real and imaginary parts side by side, each frequency is one product of real matrices.
            summed = np.ascontiguousarray(self._spectra.transpose(2, 0, 1)) @ spectrum.view(float)
            harmed[busy] = np.maximum(np.round(np.fft.irfft(summed.view(complex).T), 7), 0)
        return harmed


class Lean:
    """How much more or less often than in an even rose one pipe's cloud harms each place."""

    def __init__(self, zones: CloudZones, pipe: int, reach: float) -> None:
        self._cells = fine_cells(reach)
        chance = Drift(zones, pipe, self._cells).over_the_year()
        mean = chance.mean(axis=1, keepdims=True)
        self._factors = np.divide(chance, mean, out=np.ones(chance.shape), where=mean > 0).ravel()

    def at(self, east: Array, north: Array) -> Array:
        """The factor at offsets from the release."""
        return self._factors.take(self._cells.cell_of(east, north), mode="clip")
