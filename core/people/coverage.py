"""The mean of a density over each square of a grid, for polygons and for rasters."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, expand
from .polar import Squares


def of_edges(squares: Squares, x: Array, y: Array, values: Array) -> Array:
    """For clockwise rings, given as edges: `x` and `y` are (end, edge), and `values` (channel, edge) lie on the right.

    Each edge adds its value, times its rise within a row, to all of that row east of it.
    """
    u, v = (x - squares.west) / squares.side, (y - squares.south) / squares.side
    low, high = np.clip(np.sort(v, axis=0), 0, squares.rows)
    crosses = (high > low) & (u.min(axis=0) < squares.columns)
    edge, rank = expand((np.ceil(high) - np.floor(low)) * crosses)
    row = np.floor(low[edge]) + rank
    bottom, top = np.maximum(low[edge], row), np.minimum(high[edge], row + 1)
    (u0, u1), (v0, v1) = u[:, edge], v[:, edge]
    slope = (u1 - u0) / (v1 - v0)
    start, run, rise = u0 + slope * (bottom - v0), slope * (top - bottom), (top - bottom) * np.sign(v1 - v0)

    counts = np.where(np.maximum(start, start + run) > 0, np.ceil(np.abs(run) + 1e-9), 1)
    part, rank = expand(counts)
    middle = np.clip(start[part] + run[part] * (rank + 0.5) / counts[part], 0, squares.columns)
    width, column = squares.columns + 2, np.floor(middle)
    square, later = (row[part] * width + column).astype(np.intp), middle - column
    square, share = np.append(square, square + 1), np.append(1 - later, later)
    steps = np.tile(values[:, edge[part]] * (rise / counts)[part], 2) * share
    grids = np.array([np.bincount(square, channel, squares.rows * width) for channel in steps], float)
    return grids.reshape(len(values), squares.rows, width).cumsum(axis=2)[:, :, :-2]


def of_cells(grids: Array, u: Array, v: Array, width: float, height: float) -> Array:
    """The means of rasters (channel, row, column) over boxes around points. A box is no larger than a cell."""
    _, rows, columns = grids.shape
    column = np.clip(np.floor(u - width / 2), 0, columns - 2)
    row = np.clip(np.floor(v - height / 2), 0, rows - 2)
    right = np.clip((u + width / 2 - column - 1) / width, 0, 1)
    below = np.clip((v + height / 2 - row - 1) / height, 0, 1)
    cell, values = (row * columns + column).astype(np.intp), grids.reshape(len(grids), -1)

    def along_row(first: Array) -> Array:
        return values.take(first, axis=1) * (1 - right) + values.take(first + 1, axis=1) * right

    return along_row(cell) * (1 - below) + along_row(cell + columns) * below
