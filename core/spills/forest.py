"""Nodes that each lead to one other. A root leads to itself. Each round of a search looks twice as far ahead."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array


def roots(following: Array) -> Array:
    """The root that each node leads to.

    >>> roots(np.array([1, 2, 2, 3])).tolist()
    [2, 2, 2, 3]
    """
    while not np.array_equal(further := following[following], following):
        following = further
    return following


def sums_to_root(following: Array, values: Array) -> Array:
    """The sum of the values from each node to just before its root."""
    total = np.where(following == np.arange(len(following)), 0, values)
    while not np.array_equal(further := following[following], following):
        total, following = total + total[following], further
    return total


def circle_cuts(following: Array) -> Array:
    """One node of each circle, which makes a forest once it is a root."""
    lowest, ahead = np.arange(len(following)), following
    for _ in range(len(following).bit_length()):
        if np.array_equal(following[ahead], ahead):
            break
        lowest, ahead = np.minimum(lowest, lowest[ahead]), ahead[ahead]
    return np.unique(lowest[ahead[following[ahead] != ahead]])


def components(count: int, a: Array, b: Array) -> Array:
    """For each node, the lowest one that it is joined to by the links from `a` to `b`."""
    label = np.arange(count)
    while (apart := label[a] != label[b]).any():
        a, b = a[apart], b[apart]
        label[np.maximum(label[a], label[b])] = np.minimum(label[a], label[b])
        label = roots(label)
    return label
