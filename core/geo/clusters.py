"""Joining lines that lie near each other into clusters of bounded size."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, distinct_rows, expand, members
from .grid import close_pairs
from .ground import to_space
from .lines import Lines

#: Lines are sampled at this share of the gap, which is how exactly the gap is kept.
_STEP = 0.1
#: A cluster that is too wide is cut in one of these slices, but in none of the outer ones.
_SLICES, _OUTER = 20, 4


def samples_of(lines: Lines, step: float) -> tuple[Array, Array]:
    """Points at most a step apart along lines, with both ends: the line of each, and its geocentric place."""
    steps = np.maximum(np.ceil(lines.lengths / step), 1)
    line, rank = expand(steps + 1)
    return line, to_space(*lines.points(line, lines.lengths[line] * rank / steps[line]))


def clusters_of(lines: Lines, owner: Array, weight: Array, gap: float, widest: float) -> list[Array]:
    """The owners of lines, in clusters. An owner is never divided, and `weight` is indexed by it.

    Lines within `gap` metres of each other join. A cluster of more than `widest` metres across is cut across its
    longest axis where it holds least weight, so a peak stays whole, and each side is joined anew.
    """
    if not len(lines):
        return []
    line, xyz = samples_of(lines, _STEP * gap)
    owner, found = owner[line], []
    waiting = [np.arange(len(owner))]
    while waiting:
        some = waiting.pop()
        for group in members(_joined(xyz[some], owner[some], gap)):
            points = some[group]
            side = _sides(xyz[points], owner[points], weight, widest)
            if side.all() or not side.any():
                found.append(np.unique(owner[points]))
            else:
                waiting += [points[side], points[~side]]
    return found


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


def _sides(xyz: Array, owner: Array, weight: Array, widest: float) -> Array:
    """On which side of the cut each point's owner lies. All are on one if no cut is needed."""
    centred = xyz - xyz.mean(axis=0)
    if np.linalg.norm(np.ptp(centred, axis=0)) <= widest:
        return np.ones(len(xyz), bool)
    axes = np.linalg.eigh(centred.T @ centred)[1]
    along = max((centred @ axis for axis in axes.T), key=np.ptp)
    if np.ptp(along) <= widest:
        return np.ones(len(xyz), bool)
    own = np.unique(owner, return_inverse=True)[1]
    counts = np.bincount(own)
    held, edges = np.histogram(along, _SLICES, weights=weight[owner] / counts[own])
    inner = np.arange(_OUTER, _SLICES - _OUTER)
    inner = inner[np.argsort(np.abs(inner - (_SLICES - 1) / 2), kind="stable")]
    quietest = inner[np.argmax(held[inner] <= 1.05 * held[inner].min())]  # of near equals, the most central
    middles = np.bincount(own, along) / counts
    cut = np.clip(edges[quietest : quietest + 2].mean(), middles.min(), np.nextafter(middles.max(), -np.inf))
    return (middles <= cut)[own]
