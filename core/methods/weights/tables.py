"""Weights as the algorithms take and give them."""

from __future__ import annotations

import re

import numpy as np

from ...base import limits
from ...base.arrays import objects
from ...base.errors import InputError
from ...data.issues import Issues
from ...data.layer import Layer
from ...reading.numbers import clean
from .ahp import Weights, weigh
from .fault_tree import FaultTree


def weigh_table(table: Layer, form: str) -> tuple[Layer, Weights]:
    """Weights from a matrix whose first column names the rows. Columns with the rows' names may be in any order."""
    fields = list(table.without(["fid"]).columns)
    names = table.labels(fields[0], "").tolist() if fields else []
    if len(set(names)) != len(names) or "" in names:
        raise InputError(f'Table "{table.name}": each row needs a name of its own in the first column, "{fields[0]}".')
    by_name = {clean(field): field for field in fields[1:]}
    matched = [by_name.get(clean(name)) for name in names]
    columns = [str(field) for field in matched] if all(matched) and len(fields) == len(names) + 1 else fields[1:]
    if columns != matched and any(field not in (None, own) for field, own in zip(matched, columns)):
        raise InputError(
            f'Table "{table.name}": the columns ({", ".join(fields[1:])}) do not match the rows '
            f"({', '.join(names)}). Name them alike."
        )
    try:
        weights = weigh(names, list(zip(*(table.columns[field].tolist() for field in columns))), form)
    except InputError as error:
        raise InputError(f'Table "{table.name}": {error}.') from None
    return Layer(
        "Weights",
        {"name": objects(names), "weight": weights.weight, "weight_lo": weights.low, "weight_hi": weights.high},
    ), weights


def read_fault_tree(expression: str, issues: Issues) -> FaultTree:
    """A fault tree, with a warning if it seems to write AND as letters side by side."""
    tree = FaultTree(expression)
    letters = "".join(tree.events)
    if re.fullmatch(r"[A-Z+=\s]+", expression) and len(set(letters)) < len(letters):
        issues.add(
            "fault tree",
            f'"{max(tree.events, key=len)}" is read as one event. Write A*B for A and B together.',
            "EXPRESSION",
        )
    return tree


def importance_table(tree: FaultTree) -> Layer:
    """Each event's importance and weight."""
    importance = np.array(list(tree.importance().values()))
    return Layer(
        "Importance", {"event": objects(tree.events), "importance": importance, "weight": importance / importance.sum()}
    )


def cut_set_table(tree: FaultTree, issues: Issues) -> Layer:
    """The minimal cut sets."""
    cuts = tree.cut_sets()
    if cuts is None:
        issues.add(
            "fault tree",
            f"There are more cut sets than the limit of {limits.CUT_SETS:,}, so none is listed. "
            "The importances are exact.",
            "EXPRESSION",
        )
    return Layer.from_rows("Minimal cut sets", ("cut_set", "size"), [("*".join(cut), len(cut)) for cut in cuts or []])
