"""The volume to expect of a failure, whose worst release is known."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..likelihood.threats import SIZES

#: The mean m³ of 415 leaks and 113 punctures and other releases, on US crude and refined lines from 2010 to 2019.
MEAN_M3 = {"pinhole": 42.0, "hole": 103.0, "rupture": np.inf}
LIMITS = np.array([MEAN_M3[size] for size in SIZES])


def expected(failures: Array, worst: Array, lost: Array | float = 0.0) -> Array:
    """The m³ a year, less what is `lost` of each spill on its way. `failures` a year are by size, as (size, ...).

    A rupture releases the worst. A smaller hole releases the mean of its kind, or the worst if that is less.
    """
    return np.asarray(sum(rate * np.maximum(np.minimum(worst, most) - lost, 0) for rate, most in zip(failures, LIMITS)))
