"""Footprints that a layer holds twice, exactly or as near copies from merged sources."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import Array
from ..data.issues import Issues
from ..geo.grid import close_pairs
from .features import Features

#: The centres of two copies lie within this distance, and within this share of the smaller one's radius.
_SHIFT_M, _SHIFT_SHARE = 3.0, 0.6
#: Two copies have this share of the larger one in common. The tests are strict, since merging lowers a count.
_COMMON = 0.6


def _crowded(xyz: Array) -> Array:
    """A few points that include all with another within `_SHIFT_M`. Sorting twice is quicker than a search for all.

    Points are put in bands along x, and a second time with the bands moved by half, so that each close pair shares one.
    """
    by_x, found = np.argsort(xyz[:, 0], kind="stable"), np.zeros(len(xyz), bool)
    x, y = xyz[by_x, 0], xyz[by_x, 1] / (2 * _SHIFT_M)
    for shift in (0, 0.5):
        band = np.floor(y + shift).astype(np.int64).astype(np.uint16)  # far bands may share a number
        order = np.argsort(band, kind="stable")
        close = np.flatnonzero(np.abs(np.diff(x[order])) <= _SHIFT_M)
        found[by_x[order[close]]] = found[by_x[order[close + 1]]] = True
    return np.flatnonzero(found)


def originals(features: Features, issues: Issues) -> Array:
    """For each row of the layer, the first row that has the same footprint. Points may be flats, and are all kept."""
    original = np.arange(len(features.layer))
    if features.dimension < 2:
        return original
    crowded = _crowded(features.centre)
    i, j, apart = close_pairs(features.centre[crowded], _SHIFT_M)
    i, j = crowded[i], crowded[j]
    near = apart < _SHIFT_SHARE * np.minimum(features.radius[i], features.radius[j])
    i, j = i[near], j[near]
    a, b = features.shapes(i), features.shapes(j)
    same = shapely.area(shapely.intersection(a, b)) > _COMMON * np.maximum(shapely.area(a), shapely.area(b))
    first, later = np.sort([features.rows[i[same]], features.rows[j[same]]], axis=0)
    np.minimum.at(original, later, first)
    while (original[original] != original).any():
        original = original[original]
    ids = features.layer.feature_ids
    for row in np.unique(later).tolist():
        message = f"The footprint repeats that of feature {ids[original[row]]}. The two count as one building."
        issues.add("repeated building", message, features.layer, row)
    return original


def without_repeats(features: Features, issues: Issues) -> Features:
    """Some buildings, each with its first footprint only."""
    first = originals(features, issues)[features.rows] == features.rows
    return features if first.all() else features.only(first)
