"""The falling flow from one open end of a long gas pipe, by Wilson's double exponential.

    Q(t) / Q₀ = [exp(-t / α²β) + α·exp(-t / β)] / (1 + α)

Q₀ is the choked flow of the full bore, β the time in which the pipe empties, and α its inventory over β·Q₀.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array

#: A heat dose grows with this power of the flux, and so of the flow.
_DOSE_POWER = 4 / 3
#: Gauss's rule on 0 to 1, in the cube root of the time, so that the first fast fall has most of the points.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_TIMES, _SHARES = ((_ROOTS + 1) / 2) ** 3, 1.5 * _WEIGHTS * ((_ROOTS + 1) / 2) ** 2


def rough_friction(diameter: Array, roughness: float) -> Array:
    """Darcy's friction factor of fully rough flow: 1/√f = 2·log₁₀(3.7·D/ε), with ε at most a twentieth of D."""
    return (2 * np.log10(3.7 * np.maximum(diameter / roughness, 20))) ** -2


@dataclass(frozen=True)
class Blowdown:
    """Of each of some pipes: α, and β in seconds."""

    alpha: Array
    beta: Array

    @classmethod
    def of(
        cls, diameter: Array, length: float, heat_ratio: float, sound_speed: Array | float, friction: Array
    ) -> Blowdown:
        """For pipes of some diameters in metres, with Darcy's friction factor."""
        choking = ((heat_ratio + 1) / 2) ** ((heat_ratio + 1) / (heat_ratio - 1))
        openness = diameter / (heat_ratio * friction * length)
        crossing = length / sound_speed
        beta = 2 / 3 * crossing * openness * choking**1.5 * ((1 + 1 / (openness * choking)) ** 1.5 - 1)
        return cls(crossing * choking**0.5 / beta, beta)

    def share_at(self, seconds: Array) -> Array:
        """The flow at some times over the first flow, as (pipe, time)."""
        alpha, beta = self.alpha[:, None], self.beta[:, None]
        return (np.exp(-seconds / (alpha**2 * beta)) + alpha * np.exp(-seconds / beta)) / (1 + alpha)

    def escaped_by(self, seconds: Array) -> Array:
        """What has escaped by some times over the first flow, as (pipe, time). It ends at the inventory."""
        alpha, beta = self.alpha[:, None], self.beta[:, None]
        fast, slow = -np.expm1(-seconds / (alpha**2 * beta)), -np.expm1(-seconds / beta)
        return alpha * beta * (alpha * fast + slow) / (1 + alpha)

    def steady_share(self, seconds: float) -> Array:
        """The steady flow whose fire gives the same heat dose in the first seconds, over the first flow."""
        return (self.share_at(seconds * _TIMES) ** _DOSE_POWER * _SHARES).sum(axis=1) ** (1 / _DOSE_POWER)
