"""The risk matrix, result fields and tables that indicator methods share."""

from __future__ import annotations

import re

import numpy as np

from ..base.arrays import Array, objects
from ..data.layer import Layer
from ..reading.numbers import read_column
from ..reading.spec import Spec
from .base import Levels
from .indicators import Node


def result_names(prefix: str, nodes: list[Node]) -> dict[str, Node]:
    """A result field of at most 10 characters for each node, named after its key."""
    names: dict[str, Node] = {}
    for node in nodes:
        name = (prefix + re.sub(r"^[a-z]_|[^a-z0-9_]", "", node.key.lower()))[:10]
        if names.setdefault(name, node) is not node:
            raise node.spec.error(
                f'its result field "{name}" is taken. Make the keys differ within their first letters.'
            )
    return names


def parse_matrix(model: Spec) -> tuple[Array, Levels]:
    """A model's risk matrix as [likelihood - 1, consequence - 1], and its levels. Files have likelihood 5 on top."""
    spec, levels = model["matrix"], Levels(model["levels"], by_score=False)
    matrix = np.array([row.numbers(5, 1, len(levels.labels)) for row in spec.items()])[::-1]
    if (
        len(matrix) != 5
        or (matrix % 1).any()
        or (np.diff(matrix, axis=0) < 0).any()
        or (np.diff(matrix, axis=1) < 0).any()
    ):
        raise spec.error("five rows of five whole levels are needed, never falling towards the top or the right.")
    return matrix, levels


def matrix_table(scored: Layer, matrix: Array, levels: Levels) -> Layer:
    """The rows and the kilometres in each cell of a risk matrix."""
    likelihood, consequence, length = (read_column(scored, name) for name in ("like_lvl", "cons_lvl", "length_m"))
    rated = ~np.isnan(likelihood)
    cell = (likelihood[rated] * 5 + consequence[rated] - 6).astype(np.intp)
    columns = {
        "like_lvl": np.repeat(np.arange(1, 6), 5),
        "cons_lvl": np.tile(np.arange(1, 6), 5),
        "risk_level": matrix.ravel(),
        "risk_label": objects(levels.labels)[matrix.ravel().astype(int) - 1],
        "segments": np.bincount(cell, minlength=25),
        "km": np.bincount(cell, np.nan_to_num(length[rated]), 25) / 1000,
    }
    return Layer("Risk matrix", columns)


def mean_table(scored: Layer, name: str, rows: dict[str, Node], weights: Array) -> Layer:
    """The weight and the length-weighted mean of some result fields."""
    length = np.maximum(np.nan_to_num(read_column(scored, "length_m")), 1e-9)
    values = np.array([read_column(scored, key) for key in rows])
    mean = np.nansum(values * length, axis=1) / np.maximum((~np.isnan(values) * length).sum(axis=1), 1e-300)
    columns = {"name": objects([node.name for node in rows.values()]), "weight": weights, "mean": mean}
    return Layer(name, {**columns, "lowest": np.fmin.reduce(values, axis=1), "highest": np.fmax.reduce(values, axis=1)})
