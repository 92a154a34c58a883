"""A model's tree of indicators, and their weights."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..reading.spec import Spec
from .bindings import Binding, Scale
from .weights.ahp import CONSISTENT, FORMS, Weights, weigh
from .weights.fault_tree import FaultTree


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
