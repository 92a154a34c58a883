"""Several scorings of the same segments, side by side."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array, blanked, objects
from ..data.fields import without_scores
from ..data.layer import Layer
from ..reading.numbers import read_column


def mean_ranks(values: Array) -> Array:
    """Ranks from 1, with ties sharing their mean."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1) / 2


def spearman(a: Array, b: Array) -> float:
    """The rank correlation of the rows that both have; NaN if either is constant there."""
    both = ~np.isnan(a + b)
    x, y = (ranks - (both.sum() + 1) / 2 for ranks in (mean_ranks(a[both]), mean_ranks(b[both])))
    return float(x @ y / np.sqrt((x @ x) * (y @ y))) if x.any() and y.any() else np.nan


def tags_of(runs: Sequence[Layer]) -> list[str]:
    """What field names call each run: its method, or its number if two share a method."""
    methods = [str(run["risk_meth"][0]) for run in runs]
    if len(set(methods)) == len(runs):
        return [name[:6] for name in methods]
    return [str(i) for i in range(1, len(runs) + 1)]


def compare(base: Layer, runs: Sequence[Layer]) -> tuple[Layer, Layer]:
    """The segments with every run's rank and level, and the rank correlation of each pair of runs.

    Two runs of one method are read as before and after, and also get their change.
    """
    methods, tags = [str(run["risk_meth"][0]) for run in runs], tags_of(runs)
    rank, level, score = (
        np.array([read_column(run, name) for run in runs]) for name in ("risk_rank", "risk_level", "risk_score")
    )
    position = np.full(rank.shape, np.nan)
    for row, ranks in zip(position, rank):
        known = ~np.isnan(ranks)
        row[known] = (mean_ranks(ranks[known]) - 0.5) / max(known.sum(), 1)
    comparable = (~np.isnan(rank)).sum(axis=0) >= 2
    columns = {
        f"{prefix}_{tag}": row
        for prefix, table in (("rk", rank), ("lv", level), ("sc", score))
        for tag, row in zip(tags, table)
    }
    columns["disagree"] = np.where(comparable, np.fmax.reduce(position) - np.fmin.reduce(position), np.nan)
    columns["worst_by"] = blanked(objects(tags)[np.nan_to_num(position, nan=2).argmin(axis=0)], ~comparable)
    if len(runs) == 2 and methods[0] == methods[1]:
        columns |= {"d_score": score[1] - score[0], "d_level": level[1] - level[0]}
    pairs = [
        (tags[i], tags[j], spearman(rank[i], rank[j]), int((~np.isnan(rank[i] + rank[j])).sum()))
        for i, j in itertools.combinations(range(len(runs)), 2)
    ]
    table = Layer.from_rows("Rank correlations", ("run_a", "run_b", "spearman", "segments"), pairs)
    return replace(without_scores(base).adding(columns), name="Comparison"), table
