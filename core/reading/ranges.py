"""Counts that are written as a range or a list, such as the storeys of a building."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ..base.arrays import Array, factorize
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from .numbers import Bounded, clean, is_blank, parse_number, read_column


def is_range(value: Any) -> bool:
    """Whether a value is text that holds more than one plain count."""
    if not isinstance(value, str) or is_blank(value):
        return False
    text = clean(value)
    if re.fullmatch(r"\d{1,2}[/,]\d{1,2}", text):  # 5/6 is a list, but 2,5 is two and a half
        return not text.endswith(",5")
    try:
        parse_number(value, whole=True)
    except InputError:
        return bool(re.search(r"\d", text))
    return False


def highest_count(value: Any) -> float:
    """A count, or the highest one that a range or a list allows. An open range gives the least that it allows.

    >>> [highest_count(text) for text in ("3", "5;6", "5-6", ">4", "4+", "<4", "G+4")]
    [3.0, 6.0, 6.0, 5.0, 4.0, 3.0, 5.0]
    """
    if not is_range(value):
        return parse_number(value, whole=True)
    text = clean(value)[:80]
    counts = [parse_number(item, whole=True) for item in re.findall(r"\d+(?:[.,]\d{3}(?!\d))*(?:\.\d+)?", text)]
    if not counts or re.match(r"\d{4}-\d\d-\d\d", text):
        raise InputError(f'"{value}" is not a count')
    if re.search(r"\w ?\+ ?\d", text):  # a word before the plus is the ground floor
        return sum(counts) + text[0].isalpha()
    if re.match(r">(?!=)|more than|over|above", text):
        return math.floor(max(counts)) + 1.0
    if re.match(r"<(?!=)|less than|fewer than|under|below", text):
        return max(math.ceil(max(counts)) - 1.0, 0)
    return max(counts)


def read_building_counts(buildings: Layer, name: str, issues: Issues) -> Array:
    """The dwellings or the storeys of some buildings; 1 where they are unknown."""

    def unreadable(row: int, why: str) -> None:
        issues.add("unknown count", f"{why}; 1 was used.", buildings, row, name)

    values = read_column(buildings, name, Bounded(0, 1e6, highest_count), unreadable)
    if buildings[name].dtype.kind not in "fiu":
        codes, written = factorize(buildings[name])
        for row in np.flatnonzero(np.array([*map(is_range, written)], bool)[codes] & (values > 0)).tolist():
            message = f'"{written[codes[row]]}" was read as {values[row]:g}, on the safe side.'
            issues.add("count range", message, buildings, row, name)
    if np.isnan(values).any():
        issues.assume(f'"{name}" is 1 for the {np.isnan(values).sum():,} nearby buildings that lack it.')
    return np.nan_to_num(values, nan=1.0)
