"""Indicators: where a model finds each one, how it grades raw values, and how it weighs them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..inputs.numbers import Bounded, clean, is_blank, parse_number, read_column
from ..layer import Layer, label_of
from ..models.spec import Spec
from ..weights.ahp import CONSISTENT, FORMS, Weights, weigh
from ..weights.fault_tree import FaultTree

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

    def read(self, layer: Layer, product: str, exposure: Callable[[str], Array | None]) -> Array | None:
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
        value = self.grade(self.name) if self.origin == "constant" else (self.categories or {}).get(product, math.nan)
        return np.full(len(layer), value)

    def allowed(self) -> str:
        """The raw values that it takes, in words."""
        if self.categories is not None:
            return ", ".join(self.categories)
        return (
            self.scale.describe()
            if self.breaks is None
            else f"a number; classes change at {', '.join(f'{b:g}' for b in self.breaks)}"
        )


@dataclass
class Node:
    """A group of weighted parts, or an indicator."""

    key: str
    name: str
    spec: Spec
    parts: list[Node] = field(default_factory=list)
    weights: Weights | None = None
    scale: Scale = Scale(0, 1)
    bindings: list[Binding] = field(default_factory=list)
    #: Whether the worst of the known bindings counts, and not the first.
    worst_of: bool = False
    #: A field that grades a whole group above it, used where no binding has a value.
    fallbacks: list[Binding] = field(default_factory=list)
    assumed: float = math.nan

    @property
    def weight(self) -> Array:
        """The weights of the parts."""
        return self.weights.weight if self.weights else np.ones(0)

    def walk(self) -> Iterator[Node]:
        """This node and all below it."""
        yield self
        for part in self.parts:
            yield from part.walk()

    def shares(self, share: float = 1.0) -> Iterator[tuple[Node, float]]:
        """Every indicator below, with its share of the whole weight."""
        if not self.parts:
            yield self, share
        for part, weight in zip(self.parts, self.weight):
            yield from part.shares(share * weight)


_GROUP_KEYS = ("name", "weight", "weights", "parts")
_INDICATOR_KEYS = ("name", "weight", "unit", "from", "combine", "assume")


def parse_node(
    key: str, spec: Spec, scale: Scale | None, assume: str, extra: tuple[str, ...] = (), above: tuple[Binding, ...] = ()
) -> Node:
    """A tree of indicators on one `scale`; with None, each indicator gives its own best and worst."""
    node = Node(key, spec.text_at("name", key), spec)
    if "parts" in spec:
        spec.allow(*_GROUP_KEYS, *(["field"] if scale else []))
        if scale and "field" in spec:
            above = (Binding("field", spec["field"].text(), scale, meaning=f"{node.name}, as a whole"), *above)
        node.parts = [
            parse_node(name, part, scale, assume, extra, above) for name, part in spec["parts"].mapping().items()
        ]
        if not node.parts:
            raise spec["parts"].error("a group needs at least one part.")
        node.weights = _weights(spec, node.parts)
        return node
    spec.allow(*_INDICATOR_KEYS, *extra, *([] if scale else ["best", "worst", "range"]))
    node.scale = scale or _own_scale(spec)
    node.fallbacks, node.worst_of = list(above), spec.choice_at("combine", ["first", "worst"]) == "worst"
    if "from" in spec:
        node.bindings = [Binding.parse(item, node.scale) for item in spec["from"].one_or_more()]
    else:
        node.bindings = [Binding("field", key, node.scale, spec.text_at("unit"))]
    named = {"worst": node.scale.worst, "middle": (node.scale.best + node.scale.worst) / 2}
    word = spec.text_at("assume", assume).casefold()
    node.assumed = named[word] if word in named else spec["assume"].read(node.scale.parse)
    return node


def _own_scale(spec: Spec) -> Scale:
    best, worst = spec["best"].number(-1e12, 1e12), spec["worst"].number(-1e12, 1e12)
    if best == worst:
        raise spec["worst"].error("best and worst are equal, so no value could be graded. Give the indicator a range.")
    if "range" in spec:
        return Scale(best, worst, *spec["range"].numbers(2))
    return Scale(
        best, worst, 0 if min(best, worst) >= 0 else -math.inf, 100 if spec.text_at("unit") == "%" else math.inf
    )


def _weights(spec: Spec, parts: list[Node]) -> Weights:
    """A group's weights: from a matrix, a fault tree, a number on each part, or else equal."""
    numbered = [part for part in parts if "weight" in part.spec]
    names = [part.key for part in parts]
    if "weights" not in spec:
        weight = (
            np.array([part.spec["weight"].number(0, 1) for part in parts])
            if numbered
            else np.full(len(parts), 1 / len(parts))
        )
        if abs(weight.sum() - 1) > 0.011:
            raise spec["parts"].error(f"the weights add up to {weight.sum():.4g}, not to 1. Correct them.")
        return Weights(*[weight / weight.sum()] * 3)
    if numbered:
        raise numbered[0].spec["weight"].error('the group has "weights" already. Remove one of the two.')
    given = spec["weights"]
    if "fault_tree" in given:
        expression = given.allow("fault_tree")["fault_tree"].text()
        try:
            importance = FaultTree(expression).importance()
        except InputError as error:
            raise given["fault_tree"].error(str(error)) from None
        if set(importance) != set(names):
            raise given["fault_tree"].error(
                "its events must be the group's parts. These are not both: "
                f"{', '.join(sorted(set(importance) ^ set(names)))}."
            )
        return Weights(*[np.array([importance[name] for name in names]) / sum(importance.values())] * 3)
    given.allow("form", "matrix", "inconsistent", "fault_tree")
    form, cells = given.choice_at("form", FORMS), matrix_cells(given["matrix"])
    try:
        weights = weigh(names, cells, form)
    except InputError as error:
        raise given["matrix"].error(f"{error}.") from None
    if given.choice_at("inconsistent", ["refuse", "allow"]) == "refuse" and weights.consistency_ratio > CONSISTENT:
        raise given["matrix"].error(
            f"the judgements are inconsistent (consistency ratio {weights.consistency_ratio:.2f}, above {CONSISTENT}): "
            f'{weights.disagreement}. Revise that one, or add "inconsistent: allow".'
        )
    return weights


def matrix_cells(spec: Spec) -> list[list[Any]]:
    """The judgements of a model's matrix as text, or lists of text."""
    return [
        [[end.text() for end in cell.items()] if cell.is_list else cell.text() for cell in row.items()]
        for row in spec.items()
    ]
