"""Exact sums over the cells of a grid, in a plane with a unit for each cell: u counts columns, and v rows.

Let F(u, v) be the sum of a row up to u. Inside one cell it is a straight line, F = intercept + value·u.
By Green's theorem, the sum inside a curve is ∮ F dv. So the work grows with a zone's outline, not with its area.

A channel is one quantity, such as people. Grids are kept as (channel, cell), with the cells numbered row by row.
`frames` are (6, point): the rows u, v, du/dx, du/dy, dv/dx and dv/dy, where x and y are ground metres.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Array, chunks
from ..base.progress import Progress
from .ellipses import Ellipses, cells_per_m2, cells_per_metre
from .outlines import Outlines

_CROSSINGS_PER_BATCH = 60_000


class Cells:
    """Grids of the same shape, given as (channel, row, column)."""

    def __init__(self, grids: Array) -> None:
        channels, self._height, self._width = grids.shape
        self._grids = grids
        self._values = grids.reshape(channels, -1)
        right_sides = np.arange(1, self._width + 1)
        self._intercepts = (grids.cumsum(axis=2) - grids * right_sides).reshape(channels, -1)
        largest = max(self._intercepts[0].max(), -self._intercepts[0].min())
        #: The rounding error of a sum of the first channel.
        self.noise = 1e-9 + 1e-13 * largest

    def _cell(self, u: Array, v: Array) -> Array:
        return v.astype(np.intp) * self._width + u.astype(np.intp)

    def at(self, u: Array, v: Array) -> Array:
        """The values at points, as (channel, point)."""
        return self._values.take(self._cell(u, v), axis=1)

    def even(self, frames: Array, radius: Array | float) -> Array:
        """Which points are sure to have one value within a radius."""
        u, v = frames[:2]
        u_scale, v_scale = cells_per_metre(frames)
        left, right = _cells_within(u, radius * u_scale, self._width)
        top, bottom = _cells_within(v, radius * v_scale, self._height)
        in_rows, in_columns = self._changes
        changes = in_rows.count(top, bottom + 1, left, right) + in_columns.count(top, bottom, left, right + 1)
        return changes == 0

    @cached_property
    def _changes(self) -> tuple[_Marks, _Marks]:
        """The cells that differ from the next in their row, and those that differ from the next in their column."""
        grids = self._grids
        in_rows = (grids[:, :, :-1] != grids[:, :, 1:]).any(axis=0)
        in_columns = (grids[:, :-1] != grids[:, 1:]).any(axis=0)
        return _Marks(in_rows), _Marks(in_columns)

    def in_outlines(self, rings: Outlines, count: int) -> tuple[Array, Array]:
        """The area of each of `count` zones in cells, and its sums as (channel, zone)."""
        u, v = rings.x, rings.y
        cell = self._cell(u, v)
        start_cell, end_cell = cell[:-1], cell[1:]

        # Most edges stay in one cell, where ∫ F dv = intercept·∫ dv + value·∫ u dv.
        rise = np.diff(v)
        swept = (u[:-1] + u[1:]) * rise / 2
        integrals = self._intercepts.take(start_cell, axis=1) * rise + self._values.take(start_cell, axis=1) * swept

        leaves_cell = start_cell != end_cell
        leaves_cell[rings.joints] = False
        self._follow(np.flatnonzero(leaves_cell), u, v, integrals)

        signed_area = rings.total(swept, count)
        sums = np.array([rings.total(channel, count) for channel in integrals])
        return np.abs(signed_area), sums * np.sign(signed_area)

    def _follow(self, edge: Array, u: Array, v: Array, integrals: Array) -> None:
        """Set ∫ F dv of some edges in `integrals` (channel, edge). Each round takes all of them through one cell."""
        integrals[:, edge] = 0
        u0, v0 = u[edge], v[edge]
        du, dv = u[edge + 1] - u0, v[edge + 1] - v0
        column, row = np.floor(u0), np.floor(v0)
        enter = np.zeros(len(edge))  # `enter` and `leave` are shares of an edge's length
        while len(edge):
            to_column, to_row = _share_to_leave(column, u0, du), _share_to_leave(row, v0, dv)
            leave = np.minimum(np.minimum(to_column, to_row), 1)

            cell = self._cell(column, row)
            middle_u = u0 + du * (enter + leave) / 2
            rise = dv * (leave - enter)
            for total, intercepts, values in zip(integrals, self._intercepts, self._values):
                total[edge] += (intercepts[cell] + values[cell] * middle_u) * rise

            column = column + np.sign(du) * (to_column <= leave)
            row = row + np.sign(dv) * (to_row <= leave)
            going = np.flatnonzero(leave < 1)
            edge, enter = edge[going], leave[going]
            u0, du, column = u0[going], du[going], column[going]
            v0, dv, row = v0[going], dv[going], row[going]

    def in_discs(self, frames: Array, radii: Array, progress: Progress) -> Array:
        """The sums within each radius of some points, as (channel, radius, point)."""
        per_m2 = self.at(*frames[:2]) * cells_per_m2(frames)
        sums = per_m2[:, None] * (np.pi * radii[:, None] ** 2)
        uneven = np.flatnonzero(~self.even(frames, radii[-1]))
        if len(uneven):
            widest = max(scale.max() for scale in cells_per_metre(frames))
            line_counts = np.ceil(2 * radii * widest).astype(np.intp)
            for part in chunks(len(uneven), max(1, _CROSSINGS_PER_BATCH // line_counts.sum())):
                progress.check()
                points = uneven[part]
                sums[:, :, points] = self._in_ellipses(Ellipses(frames[:, points], radii, line_counts))
        return sums

    def _in_ellipses(self, ellipses: Ellipses) -> Array:
        """∮ F dv, summed by parts: at each grid line, the step in F times the integral from the seam to there.

        The seam, where the integral starts and ends, adds its own cell's value over the whole area.
        """
        value_from_left, value_from_above, intercept_from_above = self._steps
        terms = np.zeros((len(self._values), *ellipses.shape))  # (channel, line, point)
        # A line that misses its ellipse may lie off the grid. Its two terms cancel, whichever cell they take.
        for column, v, u_dv in ellipses.column_crossings():
            cell = v.astype(np.intp) * self._width + column
            terms += value_from_left.take(cell, axis=1, mode="clip") * u_dv
        for row, u, u_dv, dv, add_or_subtract in ellipses.row_crossings():
            cell = row * self._width + u.astype(np.intp)
            term = value_from_above.take(cell, axis=1, mode="clip") * u_dv
            term += intercept_from_above.take(cell, axis=1, mode="clip") * dv
            add_or_subtract(terms, term, out=terms)
        return self.at(*ellipses.seams()) * ellipses.areas() + ellipses.total(terms)

    @cached_property
    def _steps(self) -> tuple[Array, Array, Array]:
        """Each cell's value less that to its left; its value and its intercept less those above it."""
        return (
            _less_earlier(self._values, 1),
            _less_earlier(self._values, self._width),
            _less_earlier(self._intercepts, self._width),
        )


class _Marks:
    """Counts the marked cells in any box from four look-ups, in a summed-area table."""

    def __init__(self, marked: Array) -> None:
        table = np.zeros((marked.shape[0] + 1, marked.shape[1] + 1), np.int32)
        table[1:, 1:] = marked
        self._stride = table.shape[1]
        self._totals = table.cumsum(1, np.int32).cumsum(0, np.int32).ravel()

    def count(self, top: Array, bottom: Array, left: Array, right: Array) -> Array:
        """The marks in `[top:bottom, left:right]`."""
        totals, top, bottom = self._totals, top * self._stride, bottom * self._stride
        return totals[bottom + right] - totals[top + right] - totals[bottom + left] + totals[top + left]


def _cells_within(centre: Array, reach: Array, size: int) -> tuple[Array, Array]:
    """The first and the last cell within a reach, on an axis of `size` cells."""
    first = np.clip(centre - reach, 0, size - 1)
    last = np.clip(centre + reach, 0, size - 1)
    return first.astype(np.intp), last.astype(np.intp)


def _share_to_leave(cell: Array, start: Array, change: Array) -> Array:
    """The share of each edge at which it leaves a cell, on one axis. It is infinite for one that never does."""
    exit_side = cell + (change > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(change != 0, (exit_side - start) / change, np.inf)


def _less_earlier(grid: Array, back: int) -> Array:
    """Each cell less the one `back` cells before it; 0 where there is none."""
    step = np.zeros(grid.shape)
    np.subtract(grid[:, back:], grid[:, :-back], out=step[:, back:])
    return step
