"""Pairs of features that lie near each other, without a loop over features."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, batches, expand

_PAIRS_AT_ONCE = 1_000_000


def pairs_in(first: Array, stop: Array) -> Iterator[tuple[Array, Array]]:
    """Every i with every j from `first[i]` up to `stop[i]`, in batches."""
    counts = np.maximum(stop - first, 0)
    for part in batches(counts, _PAIRS_AT_ONCE):
        own, rank = expand(counts[part])
        yield own + part.start, first[part][own] + rank


def turn(degrees: Array) -> Array:
    """Angles from -180 to 180."""
    return (degrees + 180) % 360 - 180
