"""Interval AHP, after Yu, Liang, Zhang, Reniers and Lu (2018). Higher scores are safer."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, batches, members
from ..data.layer import Columns, Layer
from ..reading.spec import Spec
from .bindings import grade_scale
from .fuzzy import strongest
from .index import COMMON_KEYS, IndexMethod, Values
from .indicators import Node, parse_node
from .tables import matrix_table, parse_matrix

#: The scores that separate levels 1 to 5. A score on a border takes the worse level.
_BORDERS = np.array([0.8, 0.6, 0.4, 0.2])
#: Past this many combinations of half the unknowns, their sums are rounded to 1e-5.
_EXACT_COMBINATIONS = 20_000


def level_shares(low: Array, high: Array) -> Array:
    """The share of each interval that lies in each level, as (row, level)."""
    below = np.clip((_BORDERS - low[:, None]) / np.maximum(high - low, 1e-12)[:, None], 0, 1)
    return -np.diff(below, prepend=1, append=0)


class _Axis:
    """Likelihood or severity: a weighted sum, so each index has one lower and one upper weight."""

    def __init__(self, root: Node, inset: float) -> None:
        pairs = list(_weight_products(root, 1.0, 1.0))
        self.keys = [key for key, _, _ in pairs]
        self.low, self.high = np.array([pair[1:] for pair in pairs]).T
        self._inset = inset

    def _terms(self, levels: Array) -> tuple[Array, Array]:
        """What each index adds to the two ends; `levels` is (index, row)."""
        return self.low[:, None] * (1 - 0.2 * levels + self._inset), self.high[:, None] * (
            1.2 - 0.2 * levels - self._inset
        )

    def ends(self, values: Values) -> tuple[Array, Array]:
        low, high = self._terms(np.array([values[key] for key in self.keys]))
        return low.sum(axis=0), high.sum(axis=0)

    def probabilities(self, values: Values, known: Values) -> Array:
        """The share of all completions of the unknown indexes whose midpoint is in each level."""
        mask = np.array([known[key] for key in self.keys])
        given = (np.add(*self._terms(np.array([values[key] for key in self.keys]))) / 2 * mask).sum(axis=0)
        options = np.add(*self._terms(np.arange(1.0, 6)[None])) / 2
        at_most = np.zeros((len(given), len(_BORDERS)))
        for rows in members(np.unique(mask, axis=1, return_inverse=True)[1].ravel()):
            # Meet in the middle: search the sorted sums of most unknowns once for each sum of the rest.
            unknown = options[~mask[:, rows[0]]]
            split = max(6, (len(unknown) + 1) // 2)
            (many, many_shares), (few, few_shares) = _sums(unknown[:split]), _sums(unknown[split:])
            cumulative = np.append(0, many_shares.cumsum())
            starts, index = np.unique(given[rows], return_inverse=True)
            room = _BORDERS - starts[:, None] + 1e-12
            found = [
                cumulative[np.searchsorted(many, room[part, :, None] - few, "right")] @ few_shares
                for part in batches(np.full(len(starts), len(few)), 500_000)
            ]
            at_most[rows] = np.vstack(found)[index]
        return np.maximum(-np.diff(at_most, prepend=1, append=0), 0)


def _sums(options: Array) -> tuple[Array, Array]:
    """The sorted sums of one choice from each row, and the share of combinations that gives each."""
    sums: Array = np.zeros(1)
    shares: Array = np.ones(1)
    for choices in options:
        sums, shares = (sums[:, None] + choices).ravel(), np.repeat(shares / len(choices), len(choices))
        sums, index = np.unique(np.round(sums, 5) if len(sums) > _EXACT_COMBINATIONS else sums, return_inverse=True)
        shares = np.bincount(index, shares)
    return sums, shares


def _weight_products(node: Node, low: float, high: float) -> list[tuple[str, float, float]]:
    if node.weights is None:
        return [(node.key, low, high)]
    parts = zip(node.parts, node.weights.low, node.weights.high)
    return [found for part, a, b in parts for found in _weight_products(part, low * a, high * b)]


class Interval(IndexMethod):
    """The level under most of the rectangle of likelihood L by severity S."""

    KEYS = (*COMMON_KEYS, "words", "arithmetic", "likelihood", "severity", "matrix")
    SCORE = "Centre of the L × S rectangle (higher is safer)"

    def parse(self, spec: Spec) -> list[Node]:
        self.matrix, self.levels = parse_matrix(spec)
        self.levels.safer_up = True
        inset = 0.0 if spec.choice_at("arithmetic", ["strict", "thirds"]) == "strict" else 0.2 / 3
        roots = [parse_node(key, spec[key], grade_scale(spec), self.assume) for key in ("likelihood", "severity")]
        self.axes = [_Axis(root, inset) for root in roots]
        return roots

    def ends(self, values: Values) -> tuple[Array, Array]:
        low, high = np.mean([axis.ends(values) for axis in self.axes], axis=0)
        return low, high

    def value(self, values: Values) -> Array:
        return np.add(*self.ends(values)) / 2

    def _overall(self, likelihood: Array, severity: Array) -> Array:
        """Shares of the risk levels, from independent shares of the two axes' levels."""
        cells = self.matrix[..., None] == np.arange(1, len(self.levels.labels) + 1)
        return (likelihood[:, :, None] * severity[:, None, :]).reshape(-1, 25) @ cells.reshape(25, -1)

    def level(self, values: Values) -> Array:
        return strongest(self._overall(*(level_shares(*axis.ends(values)) for axis in self.axes))).astype(float)

    def swing(self, values: Values, node: Node) -> Array:
        """The paper's sensitivity: the move of the midpoint of L or of S, which is twice that of the score."""
        return 2 * super().swing(values, node)

    def columns(self, values: Values, known: Values) -> Columns:
        columns: Columns = {}
        shares, chances = [], []
        for prefix, axis in zip(("like", "cons"), self.axes):
            low, high = axis.ends(values)
            shares.append(level_shares(low, high))
            chances.append(axis.probabilities(values, known))
            columns |= {f"{prefix}_lo": low, f"{prefix}_hi": high, f"{prefix}_lvl": strongest(shares[-1])}
        tables = {
            "share_": self._overall(*shares),
            "chance_": self._overall(*chances),
            "like_p": chances[0],
            "cons_p": chances[1],
        }
        for prefix, table in tables.items():
            columns |= {f"{prefix}{i}": np.round(column, 9) for i, column in enumerate(table.T, 1)}
        return columns

    def details(self, scored: Layer) -> Layer:
        return matrix_table(scored, self.matrix, self.levels)
