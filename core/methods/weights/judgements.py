"""Matrices of pairwise judgements, as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...reading.numbers import clean, is_blank, parse_number

#: Leaves room for 0.13 as the reciprocal of 8.
ROUNDING = 0.05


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


def read_matrix(names: Sequence[str], cells: Sequence[Sequence[Any]], size: int) -> tuple[Array, bool]:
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
    wrong = np.abs(matrix - expected) > 0.011 if complementary else np.abs(matrix / expected - 1) > ROUNDING
    for j, i in np.argwhere(wrong.any(axis=2).T):
        wanted, kind = ", ".join(f"{v:.4g}" for v in expected[i, j]), "complementary" if complementary else "reciprocal"
        raise InputError(f"the matrix is not {kind}: {place(i, j)} should be {wanted}. Correct it, or leave it empty")
    return matrix, complementary
