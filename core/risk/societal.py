"""FN curves: the yearly frequency F of accidents with N or more deaths, and the lines that judge it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, objects

#: The last, for -1, is no verdict.
VERDICTS = objects(["acceptable", "ALARP", "intolerable", None])
WORST = "worst kilometre"
_CURVE_POINTS = 200
#: Past so many accidents, a curve is made of classes whose N differ by this share at most.
_EXACT, _CLASS_WIDTH = 250_000, 1e-4


def fn_curve(frequency: Array, deaths: Array) -> tuple[Array, Array]:
    """The distinct N from 1 up, ascending, and F for each.

    >>> [v.tolist() for v in fn_curve(np.array([0.5, 0.25]), np.array([5.0, 20.0]))]
    [[5.0, 20.0], [0.75, 0.25]]
    """
    counted = (deaths >= 1) & (frequency > 0)
    n, index = np.unique(deaths[counted], return_inverse=True)
    return n, np.bincount(index, frequency[counted], len(n))[::-1].cumsum()[::-1]


def class_of(deaths: Array, width: float) -> Array:
    """The class of each N from 1 up. Those of one class differ by a share `width` at most."""
    return (np.log(deaths) / width).astype(np.intp)


def highest_by_class(deaths: Array, width: float) -> Array:
    """The highest N of each class, which stands for all of them; 0 for a class that has none."""
    classes = class_of(deaths, width)
    highest = np.zeros(classes.max(initial=0) + 1)
    np.maximum.at(highest, classes, deaths)
    return highest


def summed_curve(batches: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """`fn_curve` for batches of frequencies and deaths, however many they are."""
    frequency: Array = np.zeros(0)
    deaths: Array = np.zeros(0)
    for more_often, more_deaths in batches:
        fatal = (more_deaths >= 1) & (more_often > 0)
        frequency, deaths = np.append(frequency, more_often[fatal]), np.append(deaths, more_deaths[fatal])
        if len(deaths) > _EXACT:
            frequency = np.bincount(class_of(deaths, _CLASS_WIDTH), frequency)
            frequency, deaths = frequency[frequency > 0], highest_by_class(deaths, _CLASS_WIDTH)[frequency > 0]
    return fn_curve(frequency, deaths)


def thinned(n: Array, f: Array, criterion: Criterion) -> tuple[Array, Array]:
    """At most 200 points of a curve, spaced evenly on a log scale of F, and the one that decides its verdict."""
    if len(n) <= _CURVE_POINTS:
        return n, f
    spaced = len(n) - np.geomspace(1, len(n), _CURVE_POINTS).round().astype(int)
    keep = np.union1d(spaced, criterion.ratio(f, n).argmax())
    return n[keep], f[keep]


@dataclass(frozen=True)
class Criterion:
    """Two lines F = constant / N^slope, which apply from some N up."""

    name: str
    upper: float
    lower: float
    slope: float
    from_n: float = 1.0

    def ratio(self, f: Array, n: Array) -> Array:
        """Points of a curve as a share of the upper line."""
        return np.where(n >= self.from_n, f * n**self.slope / self.upper, 0)

    def worst_ratio(self, frequency: Array, deaths: Array) -> Array:
        """The highest ratio on the curve of each row of events."""
        order = np.argsort(-deaths, axis=-1)
        f, n = (np.take_along_axis(values, order, axis=-1) for values in (frequency, deaths))
        return self.ratio(f.cumsum(axis=-1), n).max(axis=-1, initial=0)

    def verdict(self, ratio: Array) -> Array:
        """The index in `VERDICTS`."""
        return (ratio > self.lower / self.upper).astype(int) + (ratio > 1)
