"""One event tree that stands for those of several products. Each row is answered by the tree of its own product.

A row of an unknown product has the frequencies of the first tree, and effects of unknown reach. So every sum treats
it as it does a pipe of unknown size.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import PRODUCTS
from ..consequence.fluids import Fluid
from ..data.issues import Issues
from ..data.layer import Layer
from ..likelihood.model import Likelihood
from ..pipe.attributes import Attributes
from ..pipe.products import NO_PRODUCT, listed
from ..pipe.size import Pipe
from .event_tree import Branch, EventTree, TreeInputs
from .local_rates import LocalRates, read_history
from .mixed_effects import ProductEffect
from .shipped import shipped_likelihood

T = TypeVar("T")

#: The key of each row's product among a tree's values. No field can have this name.
_PRODUCT = " product"


def _groups(parts: Mapping[int, T], products: Array) -> Iterator[tuple[T, Array]]:
    """Each part that has rows, with those rows."""
    products = np.where(products == NO_PRODUCT, next(iter(parts)), products)
    if strangers := set(np.flatnonzero(np.bincount(products)).tolist()) - set(parts):
        raise InputError(
            f"Some rows carry {PRODUCTS[min(strangers)]}, which no line had when the model was made. "
            "Name the products in the field of the lines, not in a table or an overlay."
        )
    for product, part in parts.items():
        rows = np.flatnonzero(products == product)
        if len(rows) or not len(products):
            yield part, rows


def _by_row(parts: Mapping[int, T], pipe: Pipe, ask: Callable[[T, Array], Array]) -> Array:
    """What each part answers for its rows, as (..., row)."""
    answers = [(rows, ask(part, rows)) for part, rows in _groups(parts, pipe.products())]
    result = np.empty((*answers[0][1].shape[:-1], len(pipe.diameter)), answers[0][1].dtype)
    for rows, answer in answers:
        result[..., rows] = answer
    return result


class MixedLikelihood(Likelihood):
    """The failure rates of each row's product."""

    def __init__(self, parts: Mapping[int, Likelihood]) -> None:
        self._parts = parts
        self.sources = list(dict.fromkeys(source for part in parts.values() for source in part.sources))
        self.credibility = min(part.credibility for part in parts.values())

    def rates(self, pipe: Pipe, attributes: Attributes) -> Array:
        return _by_row(self._parts, pipe, lambda part, rows: part.rates(pipe.take(rows), attributes.take(rows)))

    def bounds(self, pipe: Pipe, attributes: Attributes) -> tuple[Array, Array]:
        low, high = _by_row(
            self._parts, pipe, lambda part, rows: np.array(part.bounds(pipe.take(rows), attributes.take(rows)))
        )
        return low, high

    def extremes(self, name: str, pipe: Pipe, attributes: Attributes) -> tuple[Attributes, Attributes, str]:
        spans = []

        def ends(part: Likelihood, rows: Array) -> Array:
            best, worst, span = part.extremes(name, pipe.take(rows), attributes.take(rows))
            spans.append(span)
            return np.array([getattr(best, name), getattr(worst, name)])

        best, worst = (replace(attributes, **{name: end}) for end in _by_row(self._parts, pipe, ends))
        return best, worst, "; ".join(dict.fromkeys(spans))

    def reasons(self, threat: Array, pipe: Pipe, attributes: Attributes) -> Array:
        return _by_row(
            self._parts, pipe, lambda part, rows: part.reasons(threat[rows], pipe.take(rows), attributes.take(rows))
        )

    def typical(self, pipe: Pipe) -> Attributes:
        return Attributes(
            *_by_row(self._parts, pipe, lambda part, rows: np.array([*vars(part.typical(pipe.take(rows))).values()]))
        )


@dataclass(frozen=True, eq=False)
class MixedFluid(Fluid):
    """The fluid of each row's product."""

    PHASE, NEEDS = "mixed", ("diameter", "pressure")

    parts: Mapping[int, Fluid]

    def _each(self, pipes: Pipe) -> Iterator[tuple[str, Fluid, Pipe]]:
        """Each product that some of the pipes carry: its name, its fluid and those pipes."""
        for product, fluid in self.parts.items():
            if len(rows := np.flatnonzero(pipes.products() == product)):
                yield PRODUCTS[product], fluid, pipes.take(rows)

    def sized(self, pipes: Pipe) -> Array:
        return _by_row(self.parts, pipes, lambda fluid, rows: fluid.sized(pipes.take(rows))) & pipes.known

    def hazard_distance(self, pipes: Pipe) -> Array:
        return np.where(pipes.known, super().hazard_distance(pipes), np.nan)

    def _hazard_distance(self, pipes: Pipe) -> Array:
        return _by_row(self.parts, pipes, lambda fluid, rows: fluid.hazard_distance(pipes.take(rows)))

    def _hazard_rule(self) -> str:
        return "hazard distance of each line's product"

    def radius_rule(self, pipes: Pipe) -> str:
        rules = _sharing((fluid.radius_rule(own), name) for name, fluid, own in self._each(pipes))
        return "; ".join(f"{rule} for {names}" for rule, names in rules.items()) or self._hazard_rule()

    def notes(self, pipes: Pipe) -> list[str]:
        notes = _sharing((note, name) for name, fluid, own in self._each(pipes) for note in fluid.notes(own))
        return [f"For {names}: {note}" for note, names in notes.items()]

    def scaled(self, pipes: Pipe) -> tuple[Pipe, Array | float]:
        if not pipes.hazard_distance:
            return pipes, 1.0

        def stand_in(fluid: Fluid, rows: Array) -> Array:
            plain, scale = fluid.scaled(pipes.take(rows))
            return np.array([plain.diameter, plain.pressure, scale])

        diameter, pressure, scale = _by_row(self.parts, pipes, stand_in)
        return replace(pipes, diameter=diameter, pressure=pressure, hazard_distance=None), scale

    def require_size(self, pipes: Pipe, layer: Layer, issues: Issues) -> None:
        if not pipes.known.any():
            return
        super().require_size(pipes, layer, issues)
        if not pipes.hazard_distance and np.isnan(pipes.pressure).all():  # liquids alone would be scored
            for _, fluid, own in self._each(pipes):
                if "pressure" in fluid.NEEDS:
                    fluid.require_size(own, layer, issues)


def _sharing(pairs: Iterator[tuple[str, str]]) -> dict[str, str]:
    """Each distinct text, with the names of the products that it is for."""
    names: dict[str, list[str]] = {}
    for text, name in pairs:
        names.setdefault(text, []).append(name)
    return {text: listed(each) for text, each in names.items()}


class MixedTree(EventTree):
    """Its scenarios are those of all the trees in turn, so an id may come several times."""

    def __init__(self, trees: Sequence[EventTree]) -> None:
        self._parts = parts = {PRODUCTS.index(tree.product): tree for tree in trees}
        self.product = ", ".join(tree.product for tree in trees)
        self.fluid = MixedFluid({product: tree.fluid for product, tree in parts.items()})
        self.likelihood = None
        if any(tree.likelihood for tree in trees):
            self.likelihood = MixedLikelihood(
                {product: tree.likelihood or shipped_likelihood(tree.product) for product, tree in parts.items()}
            )
        self.sources = list(dict.fromkeys(source for tree in trees for source in tree.sources))
        self.frequency, self.frequency_field = np.nan, trees[0].frequency_field
        self.defaults = {key: value for tree in trees for key, value in tree.defaults.items()}
        self.field_names = {key: name for tree in trees for key, name in tree.field_names.items()}
        self._limits = {}
        for tree in trees:
            for name, values in tree._limits.items():
                self._limits.setdefault(name, set()).update(values)
        self.branches = [Branch(tree.product, [], tree.branches, path=tree.product) for tree in trees]
        self.scenarios = [
            replace(scenario, effect=scenario.effect and ProductEffect(scenario.effect, product))
            for product, tree in parts.items()
            for scenario in tree.scenarios
        ]
        self.effects = list(dict.fromkeys(s.effect for s in self.scenarios if s.effect))

    @property
    def trees(self) -> list[EventTree]:
        return list(self._parts.values())

    def read(self, layer: Layer, pipe: Pipe, attributes: Attributes, issues: Issues) -> TreeInputs:
        total, known = np.empty(len(layer)), np.empty(len(layer), bool)
        values = {name: np.zeros(len(layer)) for name in self.defaults}
        unknown = {name: np.zeros(len(layer), bool) for name in self.defaults}
        for tree, rows in _groups(self._parts, pipe.products()):
            own = tree.read(layer.take(rows), pipe.take(rows), attributes.take(rows), issues)
            total[rows], known[rows] = own.local.total if own.local else own.frequency, own.frequency_known
            for name in tree.defaults:
                values[name][rows], unknown[name][rows] = own.values[name], own.unknown[name]
            if self.likelihood and not tree.likelihood:
                issues.assume(f"The one rate of {tree.product} is shared among the threats as the shipped rates are.")
        local = LocalRates(self.likelihood, pipe, attributes, read_history(layer), total) if self.likelihood else None
        return self.for_pipe(TreeInputs(total, known, values, unknown, local), pipe)

    def for_pipe(self, inputs: TreeInputs, pipe: Pipe, attributes: Attributes | None = None) -> TreeInputs:
        inputs = super().for_pipe(inputs, pipe, attributes)
        return replace(inputs, values={**inputs.values, _PRODUCT: pipe.products()})

    def probabilities(self, inputs: TreeInputs) -> Array:
        result = np.zeros((len(self.scenarios), len(inputs.frequency)))
        starts = dict(zip(self.trees, np.cumsum([0, *(len(tree.scenarios) for tree in self.trees)])))
        for tree, rows in _groups(self._parts, inputs.values[_PRODUCT]):
            values = {name: value[rows] if np.ndim(value) else value for name, value in inputs.values.items()}
            own = tree.probabilities(replace(inputs, frequency=inputs.frequency[rows], values=values))
            result[starts[tree] : starts[tree] + len(own), rows] = own
        return result
