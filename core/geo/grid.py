"""A spatial join of points and boxes, without making a geometry for either."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, batches, expand, ranges


class PointGrid:
    """Points sorted into square cells. `order` gives the sorted points' original rows."""

    def __init__(self, x: Array, y: Array, cell: float) -> None:
        self._cell = cell
        self._x0, self._y0 = (float(x.min()), float(y.min())) if len(x) else (0.0, 0.0)
        column, row = self._cells(x, y)
        self._width, self._height = column.max(initial=0) + 1, row.max(initial=0) + 1
        keys = row * self._width + column
        self.order = np.argsort(keys, kind="stable")
        self._keys = keys[self.order]

    def _cells(self, x: Array, y: Array) -> tuple[Array, Array]:
        return (
            np.floor((x - self._x0) / self._cell).astype(np.intp),
            np.floor((y - self._y0) / self._cell).astype(np.intp),
        )

    def pairs(self, x0: Array, y0: Array, x1: Array, y1: Array, budget: int = 60_000) -> Iterator[tuple[Array, Array]]:
        """Batches of (box, sorted point) that include every point inside a box.

        Boxes come in order, and all pairs of a box are in one batch.
        """
        (left, bottom), (right, top) = self._cells(x0, y0), self._cells(x1, y1)
        left, right = np.maximum(left, 0), np.minimum(right, self._width - 1)
        bottom, top = np.maximum(bottom, 0), np.minimum(top, self._height - 1)
        heights = np.where(right >= left, np.maximum(top - bottom + 1, 0), 0)
        for some in batches(heights, 8 * budget):
            box, rank = expand(heights[some])
            box += some.start
            base = (bottom[box] + rank) * self._width
            first = np.searchsorted(self._keys, base + left[box])
            counts = np.searchsorted(self._keys, base + right[box], "right") - first
            totals = np.bincount(box - some.start, counts, some.stop - some.start)
            for part in batches(totals, budget):
                a, b = np.searchsorted(box, [some.start + part.start, some.start + part.stop])
                if counts[a:b].any():
                    yield np.repeat(box[a:b], counts[a:b]), ranges(first[a:b], counts[a:b])


def close_pairs(xyz: Array, distance: float) -> tuple[Array, Array, Array]:
    """All pairs i < j of geocentric points within a distance, and how far apart they are."""
    grid = PointGrid(xyz[:, 0], xyz[:, 1], max(distance, 1.0))
    x, y = xyz[:, 0], xyz[:, 1]
    found = [np.empty((2, 0), np.intp)]
    for i, sorted_j in grid.pairs(x - distance, y - distance, x + distance, y + distance):
        j = grid.order[sorted_j]
        keep = (i < j) & (np.linalg.norm(xyz[i] - xyz[j], axis=1) <= distance)
        found.append(np.array([i[keep], j[keep]]))
    i, j = np.hstack(found)
    return i, j, np.linalg.norm(xyz[i] - xyz[j], axis=1)
