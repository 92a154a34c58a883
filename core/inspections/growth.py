"""Growth rates from two runs whose depths are noisy.

Most of the change in one feature's depth is the tools' error. So each rate is drawn towards the mean of all, by as
much as noise explains their scatter. That alone would hide one fast pit among thousands of slow ones, so no rate lies
further below its measured one than the tolerance (limited translation: Efron and Morris 1972).
"""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .rules import RepairRules

#: A tolerance that holds for 80 % of the features, in standard deviations.
TOLERANCE_SIGMAS = NormalDist().inv_cdf(0.9)
#: Fewer matches, or a smaller share of the features of the shorter listing, tell nothing of the line as a whole.
_ENOUGH, ENOUGH_SHARE = 30, 0.3


class Growth(NamedTuple):
    """In mm a year: each feature's rate, and the mean that was measured. `biased` if that is below 0 beyond doubt."""

    rate: Array
    mean: float
    biased: bool


def growth(change: Array, matched: Array, sigma: Array, years: float, trusted: bool, rules: RepairRules) -> Growth:
    """From each feature's change of depth and the deviation of one measurement, both in mm.

    The change of a feature that is not `matched` is the least that it can have grown unseen.
    """
    measured, noise = change / years, 2 * (sigma / years) ** 2
    sample = measured[matched]
    mean = float(sample.mean()) if len(sample) else np.nan
    usual, scatter, biased = rules.default_growth, 0.0, False
    if trusted and len(sample) >= _ENOUGH:
        scatter = float(sample.var(ddof=1))
        error = np.sqrt(scatter / len(sample))
        noise, biased = np.minimum(noise, scatter), bool(mean < -3 * error)
        if biased:  # metal does not grow back: one tool reads deeper than the other
            measured = measured - mean
        else:
            usual = max(mean + TOLERANCE_SIGMAS * error, rules.least_growth)
    signal = np.maximum(scatter - noise, (rules.variation * usual) ** 2)
    drawn = usual + signal / (signal + noise) * (measured - usual)
    rate = np.maximum(np.where(matched & (trusted and not biased), drawn, usual), rules.least_growth)
    return Growth(np.maximum(rate, measured - TOLERANCE_SIGMAS * np.sqrt(noise)), mean, biased)
