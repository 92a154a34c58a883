"""The factors of a branch's probability. Each reads `Values`: the rows' fields, and what follows from the pipe."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..base.arrays import Array
from ..likelihood.threats import SIZES
from ..reading.spec import Spec, suggest

Values = dict[str, Array]
#: Values that follow from the pipe: mm, bar·m², and each release size's share. No field can have these names.
DIAMETER, PD2, SHARES = " diameter", " pd2", tuple(f" {size}" for size in SIZES)


class Factor(Protocol):
    """A probability on every row."""

    def of(self, values: Values) -> Array | float:
        """Its value."""


@dataclass(frozen=True)
class Constant:
    value: float

    def of(self, values: Values) -> float:
        return self.value


@dataclass(frozen=True)
class FromField:
    name: str

    def of(self, values: Values) -> Array:
        return values[self.name]


@dataclass(frozen=True)
class ByDiameter:
    """It steps with the diameter. A break belongs to the class above it."""

    breaks: Array
    steps: Array

    def of(self, values: Values) -> Array:
        return self.steps[np.searchsorted(self.breaks, values[DIAMETER] + 1e-9, "right")]


@dataclass(frozen=True)
class ByPd2:
    """It rises with pressure × diameter², up to a limit."""

    base: float
    slope: float
    most: float

    def of(self, values: Values) -> Array:
        return np.minimum(self.base + self.slope * values[PD2], self.most)


@dataclass(frozen=True)
class ByRelease:
    """It has a value for each release size, and is their mean by the sizes' shares."""

    each: Array

    def of(self, values: Values) -> Array:
        return np.sum([p * values[share] for p, share in zip(self.each, SHARES)], axis=0)


def parse_factor(spec: Spec, fields: Collection[str], has_sizes: bool) -> Factor:
    """A factor in a tree that lists some `fields`, and whose likelihood tells release sizes apart if `has_sizes`."""
    sizes = SIZES if has_sizes else ()
    if spec.is_mapping and "pd2" in spec:
        line = spec.allow("pd2")["pd2"].allow("base", "slope", "most")
        return ByPd2(*(line[key].number(0, 1) for key in ("base", "slope", "most")))
    if spec.is_mapping and any(size in spec for size in sizes):
        return ByRelease(np.array([spec.allow(*sizes)[size].number(0, 1) for size in sizes]))
    if spec.is_mapping:
        breaks = spec.allow("diameter_mm", "values", "pd2", *sizes)["diameter_mm"].ascending()
        return ByDiameter(breaks, spec["values"].numbers(len(breaks) + 1, 0, 1))
    word = spec.text()
    if word in fields:
        return FromField(word)
    if word in sizes:
        return ByRelease(np.array([size == word for size in sizes], float))
    if word[0].isalpha():
        raise spec.error(f'"{word}" is not listed under "fields". {suggest(word, [*fields, *sizes, "rest"])}')
    return Constant(spec.number(0, 1))
