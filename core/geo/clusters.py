"""Joining lines that lie near each other into clusters, and finding the peaks of those that are too wide."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, distinct_rows, expand, members
from .grid import close_pairs
from .ground import to_space
from .lines import Lines

#: Lines are sampled at this share of the gap, which is how exactly the gap is kept.
_STEP = 0.1


class Sizes(NamedTuple):
    """In metres: the gap that joins lines, the widest cluster that stays whole, and the space between two peaks."""

    gap: float
    widest: float
    apart: float


class Heights(NamedTuple):
    """For each owner: its rank from the highest, its level, and a label that it shares with its equal neighbours."""

    rank: Array
    level: Array
    plateau: Array


def samples_of(lines: Lines, step: float) -> tuple[Array, Array]:
    """Points at most a step apart along lines, with both ends: the line of each, and its geocentric place."""
    steps = np.maximum(np.ceil(lines.lengths / step), 1)
    line, rank = expand(steps + 1)
    return line, to_space(*lines.points(line, lines.lengths[line] * rank / steps[line]))


def clusters_of(lines: Lines, owner: Array, sizes: Sizes, heights: Heights | None = None) -> list[Array]:
    """The owners of lines, in clusters. Lines within the gap of each other join, and an owner is never divided.

    With `heights`, a cluster that is too wide gives way to its peaks, and the owners between those are left out.
    """
    if not len(lines):
        return []
    line, xyz = samples_of(lines, _STEP * sizes.gap)
    owner, found = owner[line], []
    for group in members(_joined(xyz, owner, sizes.gap)):
        if heights is None or _across(xyz[group]) <= sizes.widest:
            found.append(np.unique(owner[group]))
        else:
            found += _peaks(xyz[group], owner[group], sizes, heights)
    return found


def _peaks(xyz: Array, owner: Array, sizes: Sizes, heights: Heights) -> list[Array]:
    """From the highest down, so that no owner which is left out is higher than a peak beside it."""
    axis = np.ptp(xyz, axis=0).argmax()
    order = np.argsort(xyz[:, axis], kind="stable")
    xyz, owner, found = xyz[order], owner[order], []
    along, plateau, free = xyz[:, axis].copy(), heights.plateau[owner], np.ones(owner.max() + 1, bool)
    firsts = np.unique(owner, return_index=True)[1]
    for first in firsts[np.argsort(heights.rank[owner[firsts]], kind="stable")].tolist():
        if not free[owner[first]]:
            continue
        top = xyz[plateau == plateau[first]]
        low, high = top.min(axis=0) - sizes.widest - sizes.apart, top.max(axis=0) + sizes.widest + sizes.apart
        near = np.arange(*np.searchsorted(along, [low[axis], high[axis]]))
        near = near[free[owner[near]] & ((xyz[near] >= low) & (xyz[near] <= high)).all(axis=1)]
        peak = _peak(xyz[near], owner[near], owner[first], sizes, heights)
        inside, others = (near[np.isin(owner[near], peak) == side] for side in (True, False))
        i, j, _ = close_pairs(xyz[np.append(inside, others)], sizes.apart)
        beside = others[j[(i < len(inside)) & (j >= len(inside))] - len(inside)]
        free[peak] = free[owner[beside]] = False
        found.append(peak)
    return found


def _peak(xyz: Array, owner: Array, highest: int, sizes: Sizes, heights: Heights) -> Array:
    """What is joined to an owner and at most one level below it; if that is too wide, the part around its plateau."""

    def joined(chosen: Array) -> Array:
        points = np.flatnonzero(chosen)
        label = _joined(xyz[points], owner[points], sizes.gap)
        return points[label == label[(owner[points] == highest).argmax()]]

    high = heights.level[owner] >= heights.level[highest] - 1
    if _across(xyz[points := joined(high)]) > sizes.widest:
        top = heights.plateau[owner] == heights.plateau[highest]
        around = np.linalg.norm(xyz - xyz[top].mean(axis=0), axis=1) <= sizes.widest / 2
        points = joined(top | (high & around))
    return np.unique(owner[points])


def _joined(xyz: Array, owner: Array, gap: float) -> Array:
    """A label for each point, which those share that are near each other or have one owner."""
    first, cell = distinct_rows(*np.floor(xyz / (_STEP * gap / 2)).T)  # one point stands for those in its cell
    near, other, _ = close_pairs(xyz[first], gap)
    owner = np.unique(owner, return_inverse=True)[1]
    a, b = np.append(owner[first[near]], owner), np.append(owner[first[other]], owner[first[cell]])
    label = np.arange(owner.max() + 1)
    while (apart := label[a] != label[b]).any():
        a, b = a[apart], b[apart]
        np.minimum.at(label, np.maximum(label[a], label[b]), np.minimum(label[a], label[b]))
        while (label[label] != label).any():
            label = label[label]
    return label[owner]


def _across(xyz: Array) -> float:
    """The extent of some points along the longest of their principal axes."""
    centred = xyz - xyz.mean(axis=0)
    return float(np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1], axis=0).max())
