"""The harm of one cloud in one wind."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely

from ...base.arrays import Array
from ..effect import COUNTED
from .dispersion import Dispersion
from .doses import Dose

#: No cloud is followed further. Briggs's curves end here, and a light wind does not hold for the hours that it takes.
FURTHEST_M = 10_000.0
#: Distances on the axis, between which a plume's end is sought.
_AXIS = np.geomspace(1e-3, FURTHEST_M, 200)
#: Shares of the reach at which a plume is tabulated. They are close near the source, and at the tip.
_RADII = np.sin(np.linspace(0, np.pi / 2, 241)) ** 2
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@lru_cache(maxsize=16_384)
def _length(spread: Dispersion, concentration: float) -> float:
    """How far downwind a concentration reaches; 0 if the source is thinner than that."""
    distance = _AXIS
    for _ in range(3):
        within = int((spread.concentration(distance, np.zeros(1)) >= concentration).sum())
        if within in (0, len(distance)):
            return FURTHEST_M if within else 0.0
        distance = np.linspace(distance[within - 1], distance[within], 100)
    return float(distance[0])


def _half_angles(spread: Dispersion, concentration: float, radii: Array) -> Array:
    """On each of some circles around the source, the angle from the axis up to which a concentration holds."""
    angle = np.full(len(radii), np.pi / 2)
    for step in np.pi / 2 ** np.arange(2, 17):
        inside = spread.concentration(radii * np.cos(angle), radii * np.sin(angle)) >= concentration
        angle += np.where(inside, step, -step)
    return angle


@lru_cache(maxsize=4096)
def _around(spread: Dispersion, dose: Dose) -> tuple[Array, Array, Array]:
    """Some radii, the half angle of the plume at each, and the mean chance on each circle."""
    least = dose.concentration_of(COUNTED)
    radii = _RADII * _length(spread, least)
    half = _half_angles(spread, least, radii)
    angles = half[:, None] * (_NODES + 1) / 2
    chance = dose.chance(spread.concentration(radii[:, None] * np.cos(angles), radii[:, None] * np.sin(angles)))
    return radii, half, (chance * _WEIGHTS).sum(axis=1) / 2 * half / np.pi


@dataclass(frozen=True)
class Plume:
    """Nobody is harmed beyond `reach`, `upwind` and `half_width`, where the chance outdoors is below `COUNTED`."""

    spread: Dispersion
    dose: Dose
    #: The share of the harm that buildings leave.
    unsheltered: float = 1.0
    #: The factor on all distances that makes up for a given hazard distance.
    scale: float = 1.0

    def chance(self, along: Array, across: Array) -> Array:
        """The chance of death at metres downwind and across. The two arrays are broadcast."""
        along, across = np.divide(along, self.scale), np.divide(across, self.scale)
        outdoors = self.dose.chance(self.spread.concentration(along, across))
        counted = (outdoors >= COUNTED) & (along**2 + across**2 <= (self.reach / self.scale) ** 2)
        return outdoors * counted * self.unsheltered

    def distance_to(self, least: float) -> float:
        """How far downwind the chance outdoors is at least `least`."""
        length = self.scale * _length(self.spread, self.dose.concentration_of(max(least, COUNTED)))
        return min(length, FURTHEST_M)

    @cached_property
    def reach(self) -> float:
        """How far downwind it does harm."""
        return self.distance_to(COUNTED)

    @cached_property
    def _edge(self) -> tuple[Array, Array]:
        """Points just outside one side, downwind and across."""
        radii, half, _ = _around(self.spread, self.dose)
        outside = np.minimum(np.append(radii[1:], radii[-1]) * self.scale, self.reach)
        return outside * np.cos(half), outside * np.sin(half)

    @property
    def upwind(self) -> float:
        """How far upwind it does harm."""
        return max(0.0, -float(self._edge[0].min()))

    @property
    def half_width(self) -> float:
        """How far to each side it does harm."""
        return float(self._edge[1].max())

    def around(self, distance: Array) -> Array:
        """The mean chance over all directions."""
        radii, _, mean = _around(self.spread, self.dose)
        return np.interp(distance, radii * self.scale, mean) * (distance <= self.reach) * self.unsheltered

    def outline(self, least: float) -> shapely.Polygon:
        """The ground where the chance outdoors is at least `least`, in metres downwind (x) and across (y)."""
        radii = _RADII * self.distance_to(least)
        half = _half_angles(self.spread, self.dose.concentration_of(max(least, COUNTED)), radii / self.scale)
        # Circles that lie wholly inside have no point on the outline, but for the last of them.
        first = max(int((half > np.pi - 1e-3).sum()) - 1, 0)
        along, across = (radii * np.cos(half))[first:], (radii * np.sin(half))[first:]
        return shapely.Polygon(np.column_stack([np.append(along, along[::-1]), np.append(-across, across[::-1])]))
