"""Weights from pairwise judgements, in four forms."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError
from ..inputs.numbers import clean, is_blank, parse_number
from ..options import WEIGHT_METHODS

PUBLISHED = "triangular fuzzy as published"
FORMS = (*WEIGHT_METHODS, PUBLISHED)
CONSISTENT = 0.1
#: Saaty's random index for 3 to 10 items.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49)
#: Leaves room for 0.13 as the reciprocal of 8.
_RECIPROCAL = 0.05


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
    matrix, complementary = _completed(names, cells, size)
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
    if form == "five-scale" and middle.max() > 5 * (1 + _RECIPROCAL):
        raise InputError(
            f"{middle.max():g} is outside the five-scale's range of 1/5 to 5. Correct it, or use the eigenvector form"
        )
    weight = five_scale(middle.sum(axis=1)) if form == "five-scale" else principal(middle)[1]
    return Weights(weight, weight, weight, ratio, disagreement)


def _judgement(cell: Any, size: int) -> list[float]:
    """A cell as `size` numbers: 3, 1/3, (2, 3), 2-3, 2..3 or 0.6;0.7;0.8. A single number fills them all."""
    if isinstance(cell, str) and not is_blank(cell):
        text = clean(cell)[:200]
        marks = r"\s*(?:;|\.\.|~|–|, |(?<=\d)-|\bto\b)\s*"
        listed = text[0] in "([" or (size > 1 and (text.count(",") > 1 or "/" in text))
        text = text.strip("()[] ")
        if size > 1 and re.fullmatch(r"[1-9],[1-9]", text) and not listed:
            raise InputError(f'"{cell}" is ambiguous: write ({text}) for a range, or use a decimal point')
        if size > 1 and not re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d+-[a-z]+.*", text):
            parts = re.split(marks, text)
            cell = (
                parts if len(parts) > 1 else text.split(" ") if " " in text else text.split(",") if listed else [text]
            )
    values = [parse_number(part) for part in (cell if isinstance(cell, list) else [cell])]
    if (
        len(values) not in (1, size)
        or values != sorted(values)
        or any(v <= 0 or not (1e-6 <= v <= 1e6 or v != v) for v in values)
    ):
        raise InputError(
            f'"{cell}" is not {("a number", "two rising numbers", "three rising numbers")[size - 1]} above 0'
        )
    return values * (size // len(values))


def _completed(names: Sequence[str], cells: Sequence[Sequence[Any]], size: int) -> tuple[Array, bool]:
    """The checked matrix as (row, column, size), and whether it is on the 0.1 to 0.9 scale."""
    matrix = np.empty((len(names), len(names), size))

    def place(i: int, j: int) -> str:
        return f'row "{names[i]}", column "{names[j]}"'

    for i, j in np.ndindex(matrix.shape[:2]):
        try:
            matrix[i, j] = _judgement(cells[i][j], size)
        except InputError as error:
            raise InputError(f"{place(i, j)}: {error}") from None
    complementary = bool(size == 3 and np.nan_to_num(matrix).max() < 1)
    mirror = matrix.transpose(1, 0, 2)[..., ::-1]
    expected = 1 - mirror if complementary else 1 / mirror
    expected[np.diag_indices(len(names))] = 0.5 if complementary else 1
    matrix = np.where(np.isnan(matrix), expected, matrix)
    for i, j in np.argwhere(np.isnan(matrix).any(axis=2)):
        raise InputError(f"{place(i, j)} is empty, and so is its mirror cell. Fill in one of them")
    wrong = np.abs(matrix - expected) > 0.011 if complementary else np.abs(matrix / expected - 1) > _RECIPROCAL
    for j, i in np.argwhere(wrong.any(axis=2).T):
        wanted, kind = ", ".join(f"{v:.4g}" for v in expected[i, j]), "complementary" if complementary else "reciprocal"
        raise InputError(f"the matrix is not {kind}: {place(i, j)} should be {wanted}. Correct it, or leave it empty")
    return matrix, complementary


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
