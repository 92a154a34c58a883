"""AHP-TOPSIS with fixed ideals, after Wang and Duan (2019)."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..data.layer import Columns, Layer
from ..reading.spec import Spec
from .base import Levels
from .index import COMMON_KEYS, IndexMethod, Values
from .indicators import Node, parse_node
from .tables import mean_table, result_names


def normalised(node: Node, values: Values) -> Array:
    """From 0 at the worst to 1 at the best; for a group, the weighted mean of its parts."""
    if node.parts:
        return np.sum([weight * normalised(part, values) for part, weight in zip(node.parts, node.weight)], axis=0)
    return (values[node.key] - node.scale.worst) / (node.scale.best - node.scale.worst)


def closeness(criterion: Node, values: Values) -> Array:
    """d⁻ / (d⁺ + d⁻), with the distances of the weighted indexes from the worst and from the best."""
    if not criterion.parts:
        return normalised(criterion, values)
    indexes, weight = np.array([normalised(part, values) for part in criterion.parts]), criterion.weight[:, None]
    from_worst, from_best = (np.sqrt(((weight * gap) ** 2).sum(axis=0)) for gap in (indexes, 1 - indexes))
    return from_worst / (from_worst + from_best)


class Topsis(IndexMethod):
    """The weighted sum of each criterion's closeness to the ideal pipe."""

    KEYS = (*COMMON_KEYS, "criteria")
    SCORE = "Closeness to the ideal (higher is safer)"

    def parse(self, spec: Spec) -> list[Node]:
        self.levels = Levels(spec["levels"], safer_up=True)
        self.criteria = parse_node("criteria", spec["criteria"], None, self.assume)
        if not self.criteria.parts:
            raise spec["criteria"].error('the key "parts" is missing. Add it.')
        self._names = result_names("tc_", self.criteria.parts)
        return [self.criteria]

    def value(self, values: Values) -> Array:
        return np.sum(
            [w * closeness(part, values) for part, w in zip(self.criteria.parts, self.criteria.weight)], axis=0
        )

    def columns(self, values: Values, known: Values) -> Columns:
        return {name: closeness(part, values) for name, part in self._names.items()}

    def aliases(self) -> dict[str, str]:
        return {name: f"Closeness: {part.name}" for name, part in self._names.items()}

    def details(self, scored: Layer) -> Layer:
        return mean_table(scored, "Closeness by criterion", self._names, self.criteria.weight)
