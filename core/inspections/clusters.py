"""Features that lie so close together that they burst as one."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from .burst import Shell
from .pairs import pairs_in, turn


def cluster(start: Array, length: Array, clock: Array, width: Array, shell: Shell, walls: tuple[float, float]) -> Array:
    """The cluster of each feature, numbered from 0 along the pipe.

    Features are in the order of their starts, with sizes in mm and the clock in degrees. Two interact if the sound
    metal between them is within some `walls` both along and around the pipe. Without a clock, along is enough.
    """
    label = np.arange(len(start))
    reach = np.searchsorted(start, start + length + walls[0] * shell.wall, "right")
    # Around the pipe, a feature without a width is as wide as it is long.
    half = np.where(np.isnan(width), length, width) / 2
    for a, b in pairs_in(label + 1, reach):
        between = np.abs(turn(clock[a] - clock[b])) / 360 * np.pi * shell.diameter[a] - half[a] - half[b]
        near = ~(between > walls[1] * shell.wall[a])
        label = _joined(label, a[near], b[near])
    return np.unique(label, return_inverse=True)[1]


def _joined(label: Array, a: Array, b: Array) -> Array:
    """Labels in which each pair shares the lowest label of all that it is linked to."""
    while (apart := label[a] != label[b]).any():
        a, b, label = a[apart], b[apart], label.copy()
        np.minimum.at(label, np.maximum(label[a], label[b]), np.minimum(label[a], label[b]))
        while (label[label] != label).any():
            label = label[label]
    return label


def highest_of(clusters: Array, values: Array) -> Array:
    """For each feature, the highest value in its cluster."""
    highest = np.full(len(values), -np.inf)
    np.maximum.at(highest, clusters, values)
    return highest[clusters]
