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
from ..data.layer import Columns, Layer
from ..likelihood.model import Likelihood
from ..pipe.attributes import Attributes
from ..pipe.reading import percent, share_of_length
from ..pipe.size import Pipe
from ..reading.numbers import Bounded, read_column
from ..reading.spec import Spec, sources_in
from .factors import DIAMETER, PD2, SHARES, ByDiameter, ByPd2, Factor, Values, parse_factor
from .local_rates import LocalRates, read_history

_TOLERANCE = 1e-6
#: A pd² in bar·m² past that of any pipe.
_LARGEST_PD2 = 1e6


@dataclass
class Branch:
    """A branch whose probability is the product of its factors, or with none the rest of 1."""

    name: str
    factors: list[Factor]
    children: list[Branch] = field(default_factory=list)
    scenario: str = ""
    effect: Effect | None = None
    path: str = ""

    def given(self, values: Values) -> Array | float:
        """The product of the factors."""
        result: Array | float = 1.0
        for factor in self.factors:
            result = result * factor.of(values)
        return result


@dataclass(frozen=True)
class TreeInputs:
    """What a tree reads from some rows. Unknown values hold the model's default."""

    frequency: Array
    frequency_known: Array
    values: Values
    unknown: Values
    #: None for a tree with one frequency for all pipes.
    local: LocalRates | None = None


class EventTree:
    """The event tree of one product."""

    def __init__(self, spec: Spec) -> None:
        spec.allow("product", "frequency", "likelihood", "fields", "branches", "release", "sources")
        self.product = spec["product"].choice(PRODUCTS)
        self.fluid = parse_fluid(spec["release"])
        self.likelihood = Likelihood(spec["likelihood"]) if "likelihood" in spec else None
        self.sources = sources_in(spec) + (self.likelihood.sources if self.likelihood else [])
        start = spec["frequency"].allow("field", *([] if self.likelihood else ["value"]))
        #: Leaks per km-year on every pipe; NaN where the likelihood gives them.
        self.frequency = np.nan if self.likelihood else start["value"].number(1e-12, 100)
        self.frequency_field = start.text_at("field")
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
        #: For each value of the pipe that a branch reads, those at which a probability is at a limit.
        self._limits: dict[str, set[float]] = {}
        self.branches = self._parse(spec["branches"], "")
        #: The distinct effects of the scenarios.
        self.effects = list(dict.fromkeys(s.effect for s in self.scenarios if s.effect))

    @property
    def trees(self) -> list[EventTree]:
        """The tree of each product that it stands for."""
        return [self]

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
        values = self._trial_values()
        for total in np.ravel(sum(branch.given(values) for branch in branches if branch.factors)):
            if rests > 1 or total > 1 + _TOLERANCE or (not rests and total < 1 - _TOLERANCE):
                raise spec.error(
                    f"the probabilities add up to {total:.6g}, not to 1. Correct them, "
                    'or give exactly one branch "p: rest".'
                )
        return branches

    def _factor(self, spec: Spec) -> Factor:
        factor = parse_factor(spec, self.defaults, self.likelihood is not None)
        if isinstance(factor, ByDiameter):
            self._limits.setdefault(DIAMETER, {0.0}).update(factor.breaks.tolist())
        elif isinstance(factor, ByPd2):
            self._limits[PD2] = {0.0, _LARGEST_PD2}
        return factor

    def _trial_values(self) -> Values:
        """The fields at their defaults, on pipes of every kind that the branches tell apart."""
        kinds = [range(len(SHARES)), *map(sorted, self._limits.values())]
        size, *others = np.array(list(itertools.product(*kinds))).T
        values = {key: np.array(p) for key, p in self.defaults.items()} | dict(zip(self._limits, others))
        return values | {share: (size == i) * 1.0 for i, share in enumerate(SHARES)}

    def _scenario_id(self, spec: Spec) -> str:
        name = spec.text()
        if not re.fullmatch(r"[a-z0-9_]{1,8}", name) or any(name == other.scenario for other in self.scenarios):
            raise spec.error(
                "a scenario needs an id of its own, of up to 8 small letters, digits or _: it becomes a field name."
            )
        if len(self.scenarios) >= limits.SCENARIOS:
            raise spec.error(f"the limit is {limits.SCENARIOS} scenarios. Merge some.")
        return name

    def read(self, layer: Layer, pipe: Pipe, attributes: Attributes, issues: Issues) -> TreeInputs:
        """The tree's fields on every row, with each assumption stated."""

        def share_of(rows: Array) -> str:
            return f"{percent(share_of_length(rows, read_column(layer, 'length_m')))} of the length"

        def column(name: str, high: float, otherwise: str) -> Array:
            found = name and layer.find(name)
            values = read_column(layer, name, Bounded(0, high)) if found else np.full(len(layer), np.nan)
            if name and otherwise and (unknown := np.isnan(values)).any():
                issues.assume(f'"{name}" is {otherwise} where the layer does not give it ({share_of(unknown)}).')
            return values

        given = column(self.frequency_field, 100, "" if self.likelihood else f"{self.frequency:g} leaks per km-year")
        for row in np.flatnonzero((given == 0) & (np.diff(given, prepend=1) != 0)).tolist():
            message = "No pipe is free of leaks: the model's frequency was used."
            issues.add("zero frequency", message, layer, row, self.frequency_field)
        known = given > 0
        values, unknown = {}, {}
        for name, default in self.defaults.items():
            values[name] = column(name, 1, f"{default:g}")
            unknown[name] = np.isnan(values[name])
            values[name] = np.where(unknown[name], default, values[name])
        inputs = TreeInputs(np.where(known, given, self.frequency), known, values, unknown)
        if self.likelihood:
            local = LocalRates(self.likelihood, pipe, attributes, read_history(layer), inputs.frequency)
            inputs = replace(inputs, local=local)
            if known.any():
                issues.assume(f'"{self.frequency_field}" sets the total rate where it is given ({share_of(known)}).')
        inputs = self.for_pipe(inputs, pipe)
        if any(inputs.unknown[name].any() for name in self._limits):
            issues.assume("Where the diameter is unknown, the event tree takes its branch for the largest pipes.")
        wrong = np.abs(self.probabilities(inputs).sum(axis=0) - 1) > 100 * _TOLERANCE
        if wrong.any():
            raise InputError(
                f"{layer.where(int(wrong.argmax()))}: the branch probabilities from the fields "
                f"{', '.join(self.defaults)} do not add up to 1. Correct them."
            )
        return inputs

    def for_pipe(self, inputs: TreeInputs, pipe: Pipe, attributes: Attributes | None = None) -> TreeInputs:
        """Some inputs with all that follows from a pipe, and from its attributes if those are to change too."""
        values, unknown, sized = dict(inputs.values), dict(inputs.unknown), self.fluid.scaled(pipe)
        # A hazard distance stands for the pd² of the pipe that has it.
        pd2 = sized[0].pressure / 1e5 * (sized[0].diameter * sized[1] / 1000) ** 2
        for name, value in ((DIAMETER, pipe.diameter), (PD2, pd2)):
            if name in self._limits:
                unknown[name] = np.isnan(value)
                values[name] = np.where(unknown[name], max(self._limits[name]), value)
        if inputs.local is None:
            return replace(inputs, values=values, unknown=unknown)
        local = replace(inputs.local, pipe=pipe, attributes=attributes or inputs.local.attributes)
        frequency = local.by_size.sum(axis=0)
        values |= dict(zip(SHARES, local.by_size / frequency))
        return replace(inputs, frequency=frequency, values=values, unknown=unknown, local=local)

    def given_size(self, inputs: TreeInputs, outcomes: Array) -> Array:
        """The mean of an outcome of each scenario, as (scenario, row), after a release of each size: (size, row)."""
        only = [{share: np.array(float(share == size)) for share in SHARES} for size in SHARES]
        trees = (replace(inputs, values=inputs.values | shares) for shares in only)
        return np.array([(self.probabilities(tree) * outcomes).sum(axis=0) for tree in trees])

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

    def scenario_fields(self, inputs: TreeInputs) -> Columns:
        """Each scenario per km-year. Scenarios of several products that have one id share its field."""
        columns: Columns = {}
        for scenario, frequency in zip(self.scenarios, self.probabilities(inputs) * inputs.frequency):
            name = f"p_{scenario.scenario}"
            columns[name] = columns[name] + frequency if name in columns else frequency
        return columns

    def effect_frequencies(self, inputs: TreeInputs) -> Array:
        """Each of the `effects` per km-year, as (effect, row)."""
        frequencies = self.probabilities(inputs) * inputs.frequency
        return np.array([frequencies[[s.effect == e for s in self.scenarios]].sum(axis=0) for e in self.effects])

    def extremes(self, inputs: TreeInputs) -> Iterator[TreeInputs]:
        """The inputs with the unknown values at every combination of their limits.

        Scenario frequencies are linear in each value, so their bounds are among these.
        """
        names = [name for name, unknown in inputs.unknown.items() if unknown.any()]
        limits_ = [sorted(self._limits.get(name, (0.0, 1.0))) for name in names]
        for corner in itertools.product(*limits_) if names else ():
            filled = {name: np.where(inputs.unknown[name], v, inputs.values[name]) for name, v in zip(names, corner)}
            yield replace(inputs, values={**inputs.values, **filled})
