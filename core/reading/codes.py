"""Fields that store a code and show a label: which of the two is the value meant.

Code 9 with the label 36" means 36 inches. Grade 4 with the label "High", and route 7 with the label "Coast line",
mean their codes. What is known of the field's use decides, and otherwise the labels do.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, blanked, factorize, objects
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer, label_of
from .numbers import DIAMETER_UNITS, LENGTH_UNITS, PRESSURE_UNITS, clean, is_blank, numbers_if_possible, parse_number

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_FIGURES = re.compile(r"[\d.,/ -]+")
_UNITS = {"", "%", *DIAMETER_UNITS, *PRESSURE_UNITS, *LENGTH_UNITS}
#: A pipe's outside diameter is up to this many times the nominal size that labels it.
_OUTSIDE_TO_NOMINAL = 1.2


@dataclass(frozen=True)
class Use:
    """How a run reads a field: as an amount, as words of which it `knows` some, or in no known way."""

    amount: bool = False
    knows: Callable[[str], bool] | None = None


def decoded(layer: Layer, name: str, labels: Mapping[str, str], use: Use, issues: Issues) -> Array | None:
    """The values meant by a coded field, or None if they are the stored ones. `labels` has the label of each code."""
    unknown = {code for code, label in labels.items() if _says_unknown(code, label, use)}
    meaningful = {code: label for code, label in labels.items() if code not in unknown}
    if not (use.amount or use.knows or _mostly_amounts(meaningful)):
        return None
    index, values = factorize(layer[name])
    stored = [label_of(value) for value in values]
    if _labels_are_meant(meaningful, use):
        shown = [None if not code or code in unknown else labels.get(code, f"code {code}") for code in stored]
        example = next((f" ({code} is {labels[code]})" for code in stored if code in meaningful), "")
        message = f"The field holds codes{example}. Their labels were read, and outputs carry those."
        issues.add("coded values", message, layer, name=name)
        return numbers_if_possible(objects(shown))[index]
    if use.amount and meaningful and not any(map(_NUMBER.search, meaningful.values())):
        message = "The field holds codes whose labels have no number, so the codes were read as amounts. Check them."
        issues.add("coded values", message, layer, name=name)
    if found := sorted(unknown.intersection(stored)):
        message = f'The code {found[0]} stands for "{labels[found[0]]}", and was read as empty.'
        issues.add("coded values", message, layer, name=name)
        return blanked(layer[name], np.isin(stored, found)[index])
    return None


def _says_unknown(code: str, label: str, use: Use) -> bool:
    """Whether a code stands for no value. "None" is one (no dwellings), and so is a grade, whatever its label."""
    if use.knows is None and clean(label) == "other":
        return True
    blank = clean(label) in ("not known", "no data") or (is_blank(label) and clean(label) != "none")
    return blank and not (use.knows and use.knows(code))


def _mostly_amounts(labels: Mapping[str, str]) -> bool:
    """Whether most labels are one number, alone or with a unit."""
    words = [_FIGURES.split(clean(label).lstrip("ø⌀").rstrip(".")) for label in labels.values()]
    amounts = [len(around) == 2 and "".join(around) in _UNITS for around in words]
    return sum(amounts) > len(amounts) / 2


def _labels_are_meant(labels: Mapping[str, str], use: Use) -> bool:
    if use.knows is None:
        return any(_NUMBER.search(label) and not _states(label, code) for code, label in labels.items())
    known_codes, known_labels = sum(map(use.knows, labels)), sum(map(use.knows, labels.values()))
    return known_labels > known_codes or (bool(labels) and not known_codes)


def _states(label: str, code: str) -> bool:
    """Whether a label only puts its code's amount in words, as 12 inch does for 12 or for 12.75."""
    try:
        amount = parse_number(code)
        numbers = [parse_number(number, whole="," in number) for number in _NUMBER.findall(label)]
    except InputError:
        return False
    return any(number <= amount <= number * _OUTSIDE_TO_NOMINAL for number in numbers)
