"""Filling the pits of a window of heights, and the way down from every cell."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from .forest import roots

#: The eight ways from a cell, as steps of rows and columns. Opposite ways are four apart.
DOWN, ACROSS = np.array([[0, 1, 0, -1, 1, 1, -1, -1], [1, 0, -1, 0, 1, -1, -1, 1]])[:, [0, 1, 4, 5, 2, 3, 6, 7]]
#: In place of a way: the cell leads nowhere.
NOWHERE = 8


def beside(mask: Array) -> Array:
    """The cells that are in a mask, next to it, or on the rim of the window."""
    padded = np.pad(mask, 1, constant_values=True)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]


def steepest(heights: Array, steps: Array) -> Array:
    """The way of steepest descent from each cell. `steps` is the ground length of each way."""
    (rows, columns), padded = heights.shape, np.pad(heights, 1, constant_values=np.nan)
    ways, best = np.zeros(heights.shape, np.int8), np.zeros_like(heights)
    for way, (down, across) in enumerate(zip(DOWN + 1, ACROSS + 1)):
        slope = (heights - padded[down : down + rows, across : across + columns]) / float(steps[way])
        # Counted from 1, the last way that was steeper is the highest. Assigning through a mask is far slower.
        np.maximum(ways, (slope > best) * np.int8(way + 1), out=ways)
        np.fmax(best, slope, out=best)
    return np.where(ways, ways - 1, np.int8(NOWHERE))


def filled(heights: Array, outlets: Array) -> Array:
    """Heights with every pit raised to where it spills. `outlets` must include the rim and all that is `beside` NaN.

    Cells are grouped by the pit that they run to. Then, as in Borůvka's algorithm, every basin rises to its lowest
    pass and joins the basin beyond it, until all have joined that of the outlets, which has the number 0.
    """
    ways = np.where(outlets, NOWHERE, steepest(heights, np.ones(8))).ravel()
    pit = roots(np.arange(heights.size) + np.append(DOWN * heights.shape[1] + ACROSS, 0)[ways])
    is_pit = (ways == NOWHERE) & ~outlets.ravel()
    basin = (np.cumsum(is_pit, dtype=np.int32) * is_pit)[pit].reshape(heights.shape)
    a, b, passes = _passes(basin, heights)
    count = int(is_pit.sum()) + 1
    group, level = np.arange(count), np.full(count, -np.inf, heights.dtype)
    while len(a):
        lowest = np.full(count, len(a))
        lowest[np.column_stack([a, b]).ravel()[::-1]] = np.arange(len(a))[::-1].repeat(2)  # the last write wins
        rising, joins = np.flatnonzero(lowest[1:] < len(a)) + 1, np.arange(count)
        over, rim = lowest[rising], np.full(count, -np.inf, heights.dtype)
        joins[rising], rim[rising] = a[over] + b[over] - rising, passes[over]
        level = np.maximum(level, rim[group])
        mutual = rising[(joins[joins[rising]] == rising) & (rising < joins[rising])]
        joins[mutual] = mutual
        joins = roots(joins)
        group, a, b = joins[group], joins[a], joins[b]
        a, b, passes = a[a != b], b[a != b], passes[a != b]
    return np.maximum(heights, level[basin])


def _passes(basin: Array, heights: Array) -> tuple[Array, Array, Array]:
    """The two basins and the height of the steps from one into another, from the lowest up.

    A diagonal step counts only over a saddle. Elsewhere, two straight ones lead around it and are no higher.
    """
    width, basin, heights = basin.shape[1], basin.ravel(), heights.ravel()
    shifts = (1, width - 1, width, width + 1)  # a step that wraps around joins two cells of the rim
    crosses = [basin[:-shift] != basin[shift:] for shift in shifts]
    nw, ne, sw, se = heights[: -width - 1], heights[1:-width], heights[width:-1], heights[width + 1 :]
    crosses[1][1:-1] &= np.maximum(ne, sw) < np.minimum(nw, se)
    crosses[3] &= np.maximum(nw, se) < np.minimum(ne, sw)
    starts = [np.flatnonzero(cross) for cross in crosses]
    here, there = np.concatenate(starts), np.concatenate([start + shift for start, shift in zip(starts, shifts)])
    passes = np.maximum(heights[here], heights[there])
    order = np.argsort(passes)
    return basin[here[order]], basin[there[order]], passes[order]


def ways_down(heights: Array, outlets: Array, steps: Array) -> Array:
    """The way from each cell over the filled ground. A flat is crossed in the fewest steps to where it spills."""
    level = filled(heights, outlets)
    ways = steepest(level, steps)
    flat = (ways == NOWHERE) & ~outlets
    front = np.flatnonzero(beside(flat) & ~flat)
    shifts, level, waiting, flat_ways = DOWN * heights.shape[1] + ACROSS, level.ravel(), flat.ravel(), ways.ravel()
    while len(front):
        reached = []
        for way in np.argsort(steps, kind="stable").tolist():
            cells = np.clip(front - shifts[way], 0, level.size - 1)  # the rim never waits
            cells = cells[waiting[cells] & (level[cells] == level[front])]
            flat_ways[cells], waiting[cells] = way, False
            reached.append(cells)
        front = np.concatenate(reached)
    return ways
