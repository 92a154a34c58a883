"""Multistage fuzzy comprehensive assessment, after Miao and Zhao (2012)."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..data.layer import Columns, Layer
from ..reading.spec import Spec
from .bindings import grade_scale
from .index import COMMON_KEYS, IndexMethod, Values
from .indicators import Node, parse_node
from .tables import matrix_table, parse_matrix, result_names


def strongest(shares: Array) -> Array:
    """The grade with the largest share in each row; a tie goes to the worse grade."""
    return shares.shape[1] - np.round(shares[:, ::-1], 10).argmax(axis=1)


class Fuzzy(IndexMethod):
    """Grades of likelihood and consequence by largest membership, placed in a risk matrix."""

    KEYS = (*COMMON_KEYS, "words", "membership", "likelihood", "consequence", "matrix")
    SCORE = "Mean likelihood grade × mean consequence grade (1 to 25)"

    def parse(self, spec: Spec) -> list[Node]:
        self.matrix, self.levels = parse_matrix(spec)
        grading = np.array([row.numbers(5, 0, 1) for row in spec["membership"].items()])
        if len(grading) != 5 or (grading.diagonal() < grading.max(axis=1)).any() or not grading.diagonal().all():
            raise spec["membership"].error("five rows are needed, each with its largest value at its own grade.")
        grading /= grading.sum(axis=1, keepdims=True)
        #: The first stage: a factor of each grade, composed with the grading matrix.
        self._first_stage = grading @ grading
        roots = [parse_node(key, spec[key], grade_scale(spec), self.assume) for key in ("likelihood", "consequence")]
        self._causes = result_names("fg_", roots[0].parts)
        self._means = [list(root.shares()) for root in roots]
        return roots

    def membership(self, node: Node, values: Values) -> Array:
        """The membership of a node in each grade, as (row, grade)."""
        if not node.parts:
            return self._first_stage[self.grade(node, values) - 1]
        return np.sum(
            [w * self._first_stage[self.grade(p, values) - 1] for p, w in zip(node.parts, node.weight)], axis=0
        )

    def grade(self, node: Node, values: Values) -> Array:
        """The grade of a node, which is what it passes to the next stage."""
        return strongest(self.membership(node, values)) if node.parts else np.ceil(values[node.key]).astype(np.intp)

    def value(self, values: Values) -> Array:
        likelihood, consequence = (sum(values[node.key] * share for node, share in shares) for shares in self._means)
        return np.multiply(likelihood, consequence)

    def level(self, values: Values) -> Array:
        return self.matrix[tuple(self.grade(root, values) - 1 for root in self.roots)]

    def columns(self, values: Values, known: Values) -> Columns:
        columns = {name: self.grade(node, values) for name, node in self._causes.items()}
        for prefix, root in zip(("like", "cons"), self.roots):
            columns[f"{prefix}_lvl"] = self.grade(root, values)
            columns |= {f"{prefix}_m{i}": share for i, share in enumerate(self.membership(root, values).T, 1)}
        return columns

    def aliases(self) -> dict[str, str]:
        return {name: f"Grade: {node.name}" for name, node in self._causes.items()}

    def details(self, scored: Layer) -> Layer:
        return matrix_table(scored, self.matrix, self.levels)
