"""Weights from pairwise judgements, in four forms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...base import limits
from ...base.arrays import Array
from ...base.errors import InputError
from ...base.options import WEIGHT_METHODS
from .judgements import ROUNDING, read_matrix

PUBLISHED = "triangular fuzzy as published"
FORMS = (*WEIGHT_METHODS, PUBLISHED)
CONSISTENT = 0.1
#: Saaty's random index for 3 to 10 items.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49)


@dataclass(frozen=True)
class Weights:
    """Weights that add up to 1, with their bounds and what is known of the judgements behind them."""

    weight: Array
    low: Array
    high: Array
    consistency_ratio: float = 0.0
    #: The judgement that disagrees most with the others, in words.
    disagreement: str = ""
    #: Of the interval form: how far the judgements that the weights imply are from the given ones.
    error: float | None = None
    notes: list[str] = field(default_factory=list)
    #: The whole matrix as (row, column, ends).
    judgements: Array | None = None


def principal(matrix: Array) -> tuple[float, Array]:
    """The largest eigenvalue and its eigenvector, scaled to add up to 1."""
    values, vectors = np.linalg.eig(matrix)
    vector = vectors[:, values.real.argmax()].real
    return float(values.real.max()), vector / vector.sum()


def five_scale(row_sums: Array) -> Array:
    """Wang and Duan's (2019) weights from the row sums of a five-scale matrix.

    Their quasi-optimal matrix is consistent, so its eigenvector is the geometric mean of the rows.
    """
    spread = np.ptp(row_sums) or 1.0
    difference = row_sums[:, None] - row_sums
    judged = (np.abs(difference) / spread * (row_sums.max() / row_sums.min() - 1) + 1) ** np.sign(difference)
    means = np.exp(np.log(judged).mean(axis=1))
    return means / means.sum()


def interval_weights(low: Array, high: Array) -> tuple[Array, Array]:
    """k·x⁻ and m·x⁺ of the interval eigenvalue method. The first can come out above the second."""
    k, m = (np.sqrt((1 / matrix.sum(axis=0)).sum()) for matrix in (high, low))
    return k * principal(low)[1], m * principal(high)[1]


def interval_error(low: Array, high: Array, weight_low: Array, weight_high: Array) -> float:
    """Equation 16 of Yu and others (2018): how far the implied judgements are from the given ones.

    Two intervals differ by the sum of the distances between their ends; the diagonal is left out.
    """
    apart = np.abs(weight_low[:, None] / weight_high - low) + np.abs(weight_high[:, None] / weight_low - high)
    np.fill_diagonal(apart, 0)
    return float(np.linalg.norm(apart))


def fuzzy_sums(cells: Array, published: bool) -> Array:
    """The normalised row sums of a triangular fuzzy matrix, as (item, 3)."""
    sums = cells.sum(axis=1)
    return sums / (sums.sum(axis=0) if published else sums.sum(axis=0)[::-1])


def possibility(a: Array, b: Array, attitude: float = 0.5) -> float:
    """The degree to which one triangular number is at least another."""
    if a.min() > b.max() or a.max() < b.min():
        return float(a.min() > b.max())

    def half(lead: float, width: float) -> float:
        return max(1 - max(lead / width, 0), 0) if abs(width) > 1e-12 else (1 - float(np.sign(round(lead, 12)))) / 2

    lower, upper = half(b[1] - a[0], a[1] - a[0] + b[1] - b[0]), half(b[2] - a[1], a[2] - a[1] + b[2] - b[1])
    return attitude * lower + (1 - attitude) * upper


def fuzzy_weights(triples: Array, attitude: float = 0.5) -> Array:
    """2/n² times the row sums of the possibility matrix."""
    return np.array([sum(possibility(a, b, attitude) for b in triples) for a in triples]) * 2 / len(triples) ** 2


def weigh(names: Sequence[str], cells: Sequence[Sequence[Any]], form: str) -> Weights:
    """Weights from a square matrix of written judgements. A blank takes its value from the mirror cell."""
    if not 1 <= len(names) <= limits.MATRIX_SIZE:
        raise InputError(
            f"a matrix of {len(names)} items is outside the limit of 1 to {limits.MATRIX_SIZE}. Group the items"
        )
    if len(cells) != len(names) or any(len(row) != len(names) for row in cells):
        raise InputError(f"the matrix must be square, with a row and a column for each of {', '.join(names)}")
    size = {"eigenvector": 1, "five-scale": 1, "interval": 2}.get(form, 3)
    matrix, complementary = read_matrix(names, cells, size)
    return replace(_weights(names, matrix, complementary, form), judgements=matrix)


def _weights(names: Sequence[str], matrix: Array, complementary: bool, form: str) -> Weights:
    size = matrix.shape[2]
    middle = matrix[..., 1] if size == 3 else np.exp(np.log(matrix).mean(axis=2))
    ratio, disagreement = _consistency(names, 81 ** (middle - 0.5) if complementary else middle, complementary)
    if form == "interval":
        low, high = interval_weights(matrix[..., 0], matrix[..., 1])
        notes = [
            f'The interval of "{names[i]}" came out reversed, and its ends were swapped.'
            for i in np.flatnonzero(low > high + 1e-9)
        ]
        error = interval_error(matrix[..., 0], matrix[..., 1], low, high)
        return Weights(
            (low + high) / (low + high).sum(),
            np.minimum(low, high),
            np.maximum(low, high),
            ratio,
            disagreement,
            error,
            notes,
        )
    if size == 3:
        ends = np.array([fuzzy_weights(fuzzy_sums(matrix, form == PUBLISHED), attitude) for attitude in (0, 1)])
        return Weights(ends.mean(axis=0), ends.min(axis=0), ends.max(axis=0), ratio, disagreement)
    if form == "five-scale" and middle.max() > 5 * (1 + ROUNDING):
        raise InputError(
            f"{middle.max():g} is outside the five-scale's range of 1/5 to 5. Correct it, or use the eigenvector form"
        )
    weight = five_scale(middle.sum(axis=1)) if form == "five-scale" else principal(middle)[1]
    return Weights(weight, weight, weight, ratio, disagreement)


def _consistency(names: Sequence[str], matrix: Array, complementary: bool) -> tuple[float, str]:
    """Saaty's consistency ratio, and the judgement furthest from what the others imply."""
    n = len(names)
    if n < 3:
        return 0.0, ""
    index = _RANDOM_INDEX[n - 3] if n <= 10 else _RANDOM_INDEX[-1]
    ratio = max(0.0, (principal(matrix)[0] - n) / (n - 1) / index)
    logs = np.log(matrix)
    implied = (logs.sum(axis=1)[:, None] + logs.sum(axis=0) - 2 * logs) / (n - 2)
    i, j = divmod(int(np.triu(np.abs(logs - implied), 1).argmax()), n)
    if abs(logs[i, j] - implied[i, j]) < 1e-9:
        return ratio, ""
    given, other = (0.5 + v / np.log(81) if complementary else np.exp(v) for v in (logs[i, j], implied[i, j]))
    return ratio, f'"{names[i]}" over "{names[j]}" is {given:.3g}, while the other judgements imply {other:.3g}'
