"""Where a model finds an indicator, and how it grades the raw values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, factorize
from ..base.errors import InputError
from ..data.layer import Layer, label_of
from ..reading.numbers import Bounded, clean, is_blank, parse_number, read_column
from ..reading.spec import Spec

_ROMAN = {numeral: i for i, numeral in enumerate(("i", "ii", "iii", "iv", "v"), 1)}
_ORIGINS = ("field", "constant", "exposure", "product")
EXPOSURES = ("density", "households")


@dataclass(frozen=True)
class Scale:
    """The values that an indicator can take. Between `low` and `high` they are clipped to best and worst."""

    best: float
    worst: float
    low: float = -math.inf
    high: float = math.inf
    #: Of a scale of whole grades: the words for them.
    words: dict[str, float] | None = None

    def parse(self, value: Any) -> float:
        """A written value: 3, 3.0, III, Level 3 or a word for a grade; a number otherwise."""
        if is_blank(value):
            return math.nan
        if self.words is None:
            return self.numbers(value)
        text = re.sub(r"^(level|grade|class|category|l)[ _-]?(?=\d|[iv]+$)", "", clean(value))
        try:
            grade = self.words.get(text) or _ROMAN.get(text) or parse_number(text)
        except InputError:
            grade = math.nan
        if not self.low <= grade <= self.high or grade % 1:
            raise InputError(f'"{label_of(value)}" is out of range: a grade is {self.describe()}')
        return float(grade)

    @property
    def numbers(self) -> Bounded:
        """The parser of a scale without grades. A percent sign is allowed."""
        return Bounded(self.low, self.high, lambda v: parse_number(v.strip().rstrip("%") if isinstance(v, str) else v))

    def describe(self) -> str:
        """The allowed values in words."""
        ends = f"{self.best:g} (best) to {self.worst:g} (worst)"
        return f"{ends}, or {', '.join(self.words)}" if self.words else ends


def grade_scale(spec: Spec) -> Scale:
    """Grades 1 to 5, with the model's `words` for them."""
    words = (
        {clean(word): grade.number(1, 5) for word, grade in spec["words"].mapping().items()} if "words" in spec else {}
    )
    return Scale(1, 5, 1, 5, words)


@dataclass(frozen=True)
class Binding:
    """One place to look for an indicator's value, and how to grade what is found there."""

    origin: str
    name: str
    scale: Scale
    unit: str = ""
    meaning: str = ""
    breaks: Array | None = None
    values: Array | None = None
    break_is_above: bool = False
    categories: dict[str, float] | None = None

    @classmethod
    def parse(cls, spec: Spec, scale: Scale) -> Binding:
        spec.allow(*_ORIGINS, "name", "unit", "breaks", "values", "on_break", "categories")
        origins = [key for key in _ORIGINS if key in spec]
        if len(origins) != 1:
            raise spec.error(f"give exactly one of: {', '.join(_ORIGINS)}.")
        origin = origins[0]
        name = (
            ""
            if origin == "product"
            else spec[origin].choice(EXPOSURES)
            if origin == "exposure"
            else spec[origin].text()
        )
        binding = cls(origin, name, scale, spec.text_at("unit"), spec.text_at("name"))
        if "categories" in spec or origin == "product":
            table = spec["product" if origin == "product" else "categories"].mapping()
            binding = replace(binding, categories={clean(key): item.read(scale.parse) for key, item in table.items()})
        elif "breaks" in spec or "values" in spec:
            breaks, values = (
                spec["breaks"].ascending(),
                np.array([item.read(scale.parse) for item in spec["values"].items()]),
            )
            if len(values) != len(breaks) + 1:
                raise spec["values"].error(f"{len(breaks)} breaks need {len(breaks) + 1} values.")
            binding = replace(
                binding,
                breaks=breaks,
                values=values,
                break_is_above=spec.choice_at("on_break", ["below", "above"]) == "above",
            )
        if origin == "constant":
            spec[origin].read(binding.grade)
        return binding

    def grade(self, value: Any) -> float:
        """The indicator's value for a raw one."""
        if self.categories is not None:
            key = clean(label_of(value))
            if key not in self.categories and not is_blank(value):
                raise InputError(f'"{value}" is not one of: {", ".join(self.categories)}')
            return self.categories.get(key, math.nan)
        if self.breaks is None:
            return self.scale.parse(value)
        return float(self.grade_numbers(np.array(self._raw(value))))

    @property
    def _raw(self) -> Bounded:
        """The parser of the numbers that come before any breaks."""
        if self.breaks is None:
            return self.scale.numbers
        return Bounded(0 if self.breaks[0] >= 0 else -math.inf, math.inf)

    def grade_numbers(self, raw: Array) -> Array:
        """The indicator's values for raw numbers."""
        if self.breaks is None or self.values is None:
            return raw
        return np.where(
            np.isnan(raw),
            np.nan,
            self.values[np.searchsorted(self.breaks, raw, "right" if self.break_is_above else "left")],
        )

    def read(self, layer: Layer, product: str | Array, exposure: Callable[[str], Array | None]) -> Array | None:
        """The values on every row, or None if the layer lacks this source."""
        if self.origin == "field":
            if not layer.find(self.name):
                return None
            numeric = self.categories is None and (self.breaks is not None or self.scale.words is None)
            return (
                self.grade_numbers(read_column(layer, self.name, self._raw))
                if numeric
                else read_column(layer, self.name, self.grade)
            )
        if self.origin == "exposure":
            raw = exposure(self.name)
            return None if raw is None else self.grade_numbers(raw)
        if self.origin == "constant":
            return np.full(len(layer), self.grade(self.name))
        codes, names = (np.zeros(len(layer), np.intp), [product]) if isinstance(product, str) else factorize(product)
        return np.array([(self.categories or {}).get(name, math.nan) for name in names])[codes]

    def allowed(self) -> str:
        """The raw values that it takes, in words."""
        if self.categories is not None:
            return ", ".join(self.categories)
        return (
            self.scale.describe()
            if self.breaks is None
            else f"a number; classes change at {', '.join(f'{b:g}' for b in self.breaks)}"
        )
