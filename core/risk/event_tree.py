"""Event trees from a model: a starting frequency, and branches down to scenarios."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..base import limits
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import PRODUCTS
from ..consequence.catalogue import effect_keys, parse_effect, parse_fluid
from ..consequence.effect import Effect
from ..data.issues import Issues
from ..data.layer import Layer
from ..pipe.size import Pipe
from ..reading.numbers import Bounded, read_column
from ..reading.spec import Spec, sources_in, suggest

#: The variable that branches by size read. It cannot be the name of a field.
DIAMETER = " diameter"
_TOLERANCE = 1e-6

Values = dict[str, Array]


@dataclass(frozen=True)
class BySize:
    """A probability that steps with the diameter; a break belongs to the class above it."""

    breaks: Array
    values: Array


@dataclass
class Branch:
    """A branch whose probability is the product of its factors, or with none the rest of 1."""

    name: str
    factors: list[float | str | BySize]
    children: list[Branch] = field(default_factory=list)
    scenario: str = ""
    effect: Effect | None = None
    path: str = ""

    def given(self, values: Values) -> Array | float:
        """The product of the factors."""
        result: Array | float = 1.0
        for factor in self.factors:
            if isinstance(factor, BySize):
                result = result * factor.values[np.searchsorted(factor.breaks, values[DIAMETER] + 1e-9, "right")]
            else:
                result = result * (values[factor] if isinstance(factor, str) else factor)
        return result


@dataclass(frozen=True)
class TreeInputs:
    """What a tree reads from some rows. Unknown values hold the model's default."""

    frequency: Array
    frequency_known: Array
    values: Values
    unknown: Values


class EventTree:
    """The event tree of one product."""

    def __init__(self, spec: Spec) -> None:
        spec.allow("product", "frequency", "fields", "branches", "release", "sources")
        self.product = spec["product"].choice(PRODUCTS)
        self.fluid = parse_fluid(spec["release"])
        self.sources = sources_in(spec)
        start = spec["frequency"].allow("value", "field")
        self.frequency, self.frequency_field = start["value"].number(1e-12, 100), start.text_at("field")
        fields = (
            {key: item.allow("name", "default") for key, item in spec["fields"].mapping().items()}
            if "fields" in spec
            else {}
        )
        if len(fields) > limits.TREE_FIELDS:
            raise spec["fields"].error(f"the limit is {limits.TREE_FIELDS} fields. Combine some in the layer.")
        self.defaults = {key: item["default"].number(0, 1) for key, item in fields.items()}
        self.field_names = {key: item.text_at("name", key) for key, item in fields.items()}
        #: The leaves, in the order of the file.
        self.scenarios: list[Branch] = []
        self._size_breaks: set[float] = set()
        self.branches = self._parse(spec["branches"], "")
        #: The distinct effects of the scenarios.
        self.effects = list(dict.fromkeys(s.effect for s in self.scenarios if s.effect))

    def _parse(self, spec: Spec, path: str) -> list[Branch]:
        branches = []
        for item in spec.items():
            item.allow("name", "p", *(["branches"] if "branches" in item else ["scenario", *effect_keys(), "branches"]))
            name = item["name"].text()
            rest = not item["p"].is_list and not item["p"].is_mapping and item["p"].text().casefold() == "rest"
            branch = Branch(
                name, [] if rest else [self._factor(f) for f in item["p"].one_or_more()], path=f"{path}{name}"
            )
            if "branches" in item:
                branch.children = self._parse(item["branches"], f"{branch.path} > ")
            else:
                branch.scenario = self._scenario_id(item["scenario"])
                branch.effect = parse_effect(item, self.fluid)
                self.scenarios.append(branch)
            branches.append(branch)
        rests = sum(not branch.factors for branch in branches)
        values = {**{key: np.array(p) for key, p in self.defaults.items()}, DIAMETER: np.array([0, *self._size_breaks])}
        for total in np.ravel(sum(branch.given(values) for branch in branches if branch.factors)):
            if rests > 1 or total > 1 + _TOLERANCE or (not rests and total < 1 - _TOLERANCE):
                raise spec.error(
                    f"the probabilities add up to {total:.6g}, not to 1. Correct them, "
                    'or give exactly one branch "p: rest".'
                )
        return branches

    def _factor(self, spec: Spec) -> float | str | BySize:
        if spec.is_mapping:
            breaks = spec.allow("diameter_mm", "values")["diameter_mm"].ascending()
            self._size_breaks.update(breaks.tolist())
            return BySize(breaks, spec["values"].numbers(len(breaks) + 1, 0, 1))
        if spec.text() in self.defaults:
            return spec.text()
        if spec.text()[0].isalpha():
            raise spec.error(
                f'"{spec.text()}" is not listed under "fields". {suggest(spec.text(), [*self.defaults, "rest"])}'
            )
        return spec.number(0, 1)

    def _scenario_id(self, spec: Spec) -> str:
        name = spec.text()
        if not re.fullmatch(r"[a-z0-9_]{1,8}", name) or any(name == other.scenario for other in self.scenarios):
            raise spec.error(
                "a scenario needs an id of its own, of up to 8 small letters, digits or _: it becomes a field name."
            )
        if len(self.scenarios) >= limits.SCENARIOS:
            raise spec.error(f"the limit is {limits.SCENARIOS} scenarios. Merge some.")
        return name

    def read(self, layer: Layer, pipe: Pipe, issues: Issues) -> TreeInputs:
        """The tree's fields on every row, with each assumption stated."""

        def column(name: str, high: float, default: float, unit: str) -> tuple[Array, Array]:
            values = (
                read_column(layer, name, Bounded(0, high)) if name and layer.find(name) else np.full(len(layer), np.nan)
            )
            unknown = np.isnan(values)
            if unknown.any() and name:
                issues.assume(
                    f'"{name}" is {default:g}{unit} where the layer does not give it ({unknown.sum():,} of '
                    f"{len(layer):,} rows)."
                )
            return np.where(unknown, default, values), unknown

        frequency, assumed = column(self.frequency_field, 100, self.frequency, " leaks per km-year")
        for row in np.flatnonzero((frequency == 0) & (np.diff(frequency, prepend=1) != 0)).tolist():
            issues.add(
                "zero frequency",
                "No pipe is free of leaks: the model's frequency was used.",
                layer,
                row,
                self.frequency_field,
            )
        assumed |= frequency == 0
        values, unknown = {}, {}
        for name, default in self.defaults.items():
            values[name], unknown[name] = column(name, 1, default, "")
        if self._size_breaks:
            unknown[DIAMETER] = np.isnan(pipe.diameter)
            values[DIAMETER] = np.where(unknown[DIAMETER], max(self._size_breaks), pipe.diameter)
            if unknown[DIAMETER].any():
                issues.assume("Where the diameter is unknown, the event tree takes its branch for the largest pipes.")
        inputs = TreeInputs(np.where(assumed, self.frequency, frequency), ~assumed, values, unknown)
        wrong = np.abs(self.probabilities(inputs).sum(axis=0) - 1) > 100 * _TOLERANCE
        if wrong.any():
            raise InputError(
                f"{layer.where(int(wrong.argmax()))}: the branch probabilities from the fields "
                f"{', '.join(self.defaults)} do not add up to 1. Correct them."
            )
        return inputs

    def split(self, branches: list[Branch], values: Values) -> list[Array | float]:
        """The probability of each of some sibling branches."""
        given = [branch.given(values) if branch.factors else 0.0 for branch in branches]
        rest = np.maximum(1 - sum(given), 0)
        return [p if branch.factors else rest for branch, p in zip(branches, given)]

    def probabilities(self, inputs: TreeInputs) -> Array:
        """The probability of each scenario given a leak, as (scenario, row)."""

        def leaves(branches: list[Branch], reached: Array) -> Iterator[Array]:
            for branch, p in zip(branches, self.split(branches, inputs.values)):
                yield from leaves(branch.children, reached * p) if branch.children else [reached * p]

        return np.array(list(leaves(self.branches, np.ones(len(inputs.frequency)))))

    def effect_frequencies(self, inputs: TreeInputs) -> Array:
        """Each of the `effects` per km-year, as (effect, row)."""
        frequencies = self.probabilities(inputs) * inputs.frequency
        return np.array([frequencies[[s.effect == e for s in self.scenarios]].sum(axis=0) for e in self.effects])

    def extremes(self, inputs: TreeInputs) -> Iterator[TreeInputs]:
        """The inputs with the unknown values at every combination of their limits.

        Scenario frequencies are linear in each value, so their bounds are among these.
        """
        names = [name for name, unknown in inputs.unknown.items() if unknown.any()]
        limits_ = [[0.0, *self._size_breaks] if name == DIAMETER else [0.0, 1.0] for name in names]
        for corner in itertools.product(*limits_) if names else ():
            filled = {name: np.where(inputs.unknown[name], v, inputs.values[name]) for name, v in zip(names, corner)}
            yield replace(inputs, values={**inputs.values, **filled})
