"""The chance that a feature fails within one year, given that it has held until then.

Its true depth is normal around the measured one, and it deepens at a steady rate that is log-normal. For one rate the
chance that it still holds is a normal integral, and the rates are summed by the trapezoidal rule.
"""

from __future__ import annotations

import math

import numpy as np

from ..base.arrays import Array, chunks

_EDGE, _STEPS = 12.0, 24_000
#: The chance that a standard normal value is above each of equal steps from 0 to `_EDGE`.
_TAIL = np.array([math.erfc(z / math.sqrt(2)) / 2 for z in np.linspace(0, _EDGE, _STEPS + 1)] + [0.0])
#: The rates that are summed, in standard deviations of their logarithm.
_SLOWEST, _FASTEST = -5.0, 6.5


def _above(z: Array) -> Array:
    """The chance that a standard normal value is above z."""
    step = np.minimum(np.abs(z), _EDGE) * (_STEPS / _EDGE)
    index = step.astype(np.intp)
    low = _TAIL[index]
    tail = low + (step - index) * (_TAIL[index + 1] - low)
    return np.where(z < 0, 1 - tail, tail)


def yearly_chance(margin: Array, rate: Array, sigma: float, variation: float, age: float) -> Array:
    """The chance of failure from `age` years after the run to a year later.

    `margin` is the depth that was left until failure, `rate` the mean growth a year, and `sigma` the deviation of the
    measured depth, all as shares of the wall. `variation` is the deviation of the rate over its mean.
    """
    spread = math.sqrt(math.log1p(variation**2))
    # The rates that fail in that year are a band, which is at least sigma wide in their logarithm.
    nodes = np.arange(_SLOWEST, _FASTEST, min(1.5 * sigma / spread, 0.5))
    weights, factors = np.exp(-(nodes**2) / 2), np.exp(spread * nodes - spread**2 / 2)
    weights /= weights.sum()
    chance = np.ones(len(margin))
    for part in chunks(len(margin), 1000):
        left, step = margin[part, None] / sigma, rate[part, None] * factors / sigma
        before, after = (_above(left - step * years) for years in (age, age + 1))
        held = (1 - before) @ weights
        np.divide((after - before) @ weights, held, out=chance[part], where=held > 1e-6)
    return np.clip(chance, 0, 1)
