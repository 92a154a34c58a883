"""Exact sums over the cells of a grid, in a plane with a unit for each cell.

By Green's theorem, the sum inside a curve is the integral around it of the row sums, ∮ F dv.
Inside one cell, F(u, v) = intercept + value·u.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Array, chunks, expand, offsets_of
from ..base.progress import Progress
from .outlines import Outlines

_CROSSINGS_PER_BATCH = 60_000


class Cells:
    """Grids of the same shape, as (channel, row, column). `frames` are those of `SteppedPatch.frames`."""

    def __init__(self, grids: Array) -> None:
        self._grids, (self._height, self._width) = grids, grids.shape[1:]
        self._values = grids.reshape(len(grids), -1)
        self._intercepts = (grids.cumsum(axis=2) - grids * np.arange(1, self._width + 1)).reshape(len(grids), -1)
        #: The rounding error of a sum of the first channel.
        self.noise = 1e-9 + 1e-13 * max(self._intercepts[0].max(), -self._intercepts[0].min())

    def _cell(self, u: Array, v: Array) -> Array:
        return v.astype(np.intp) * self._width + u.astype(np.intp)

    def at(self, u: Array, v: Array) -> Array:
        """The value of each channel at points."""
        return self._values.take(self._cell(u, v), axis=1)

    @cached_property
    def _changes(self) -> list[Array]:
        """Running totals of the cells that differ from the next in their row, and from the next in their column."""
        g, tables = self._grids, []
        for changed in ((g[:, :, :-1] != g[:, :, 1:]).any(axis=0), (g[:, :-1] != g[:, 1:]).any(axis=0)):
            table = np.zeros((self._height + 1, self._width + 1), np.int32)
            table[1 : changed.shape[0] + 1, 1 : changed.shape[1] + 1] = changed
            tables.append(table.cumsum(1, np.int32).cumsum(0, np.int32).ravel())
        return tables

    def even(self, frames: Array, radius: Array | float) -> Array:
        """Which points are sure to have one value within a radius."""
        u, v, ux, uy, vx, vy = frames
        across, down = radius * np.sqrt(ux * ux + uy * uy), radius * np.sqrt(vx * vx + vy * vy)
        stride = self._width + 1
        left, right = (np.clip(u + k * across, 0, self._width - 1).astype(np.intp) for k in (-1, 1))
        top, bottom = (np.clip(v + k * down, 0, self._height - 1).astype(np.intp) * stride for k in (-1, 1))
        changes = [
            sums[row + column] - sums[top + column] - sums[row + left] + sums[top + left]
            for sums, row, column in zip(self._changes, (bottom + stride, bottom), (right, right + 1))
        ]
        return changes[0] + changes[1] == 0

    def in_outlines(self, rings: Outlines, count: int) -> tuple[Array, Array]:
        """The area of each of `count` zones in cells, and its sums as (channel, zone)."""
        u, v, values, intercepts = rings.x, rings.y, self._values, self._intercepts
        cell = self._cell(u, v)
        rise = np.diff(v)
        swept = (u[:-1] + u[1:]) * rise / 2
        integral = intercepts.take(cell[:-1], axis=1) * rise + values.take(cell[:-1], axis=1) * swept

        crossing = cell[:-1] != cell[1:]
        crossing[rings.offsets[1:-1] - 1] = False
        edge = np.flatnonzero(crossing)
        integral[:, edge] = 0
        u0, v0, du, dv = u[edge], v[edge], u[edge + 1] - u[edge], rise[edge]
        column, row, done = np.floor(u0), np.floor(v0), u0 * 0
        while len(edge):  # follow these edges from cell to cell
            with np.errstate(divide="ignore", invalid="ignore"):
                to_column = np.where(du != 0, (column + (du > 0) - u0) / du, np.inf)
                to_row = np.where(dv != 0, (row + (dv > 0) - v0) / dv, np.inf)
            leave = np.minimum(np.minimum(to_column, to_row), 1)
            here, middle, step = self._cell(column, row), u0 + du * (done + leave) / 2, dv * (leave - done)
            for channel, total in enumerate(integral):
                total[edge] += (intercepts[channel][here] + values[channel][here] * middle) * step
            column, row = column + np.sign(du) * (to_column <= leave), row + np.sign(dv) * (to_row <= leave)
            on = np.flatnonzero(leave < 1)
            edge, u0, v0, du, dv, column, row, done = (a[on] for a in (edge, u0, v0, du, dv, column, row, leave))

        area = rings.total(swept, count)
        return np.abs(area), np.array([rings.total(channel, count) for channel in integral]) * np.sign(area)

    @cached_property
    def _steps(self) -> tuple[Array, Array, Array]:
        """Each cell's value less that to its left; its value and its intercept less those above it."""
        steps = np.zeros((3, *self._values.shape))
        for step, grid, back in zip(steps, (self._values, self._values, self._intercepts), (1, *[self._width] * 2)):
            np.subtract(grid[:, back:], grid[:, :-back], out=step[:, back:])
        return steps[0], steps[1], steps[2]

    def in_discs(self, frames: Array, radii: Array, progress: Progress) -> Array:
        """The sums within each radius of some points, as (channel, radius, point)."""
        u, v, ux, uy, vx, vy = frames
        sums = (self.at(u, v) * np.abs(ux * vy - uy * vx))[:, None] * (np.pi * radii[:, None] ** 2)
        busy = np.flatnonzero(~self.even(frames, radii[-1]))
        if len(busy):
            widest = np.sqrt(max((ux * ux + uy * uy).max(), (vx * vx + vy * vy).max()))
            lines = np.ceil(2 * radii * widest).astype(np.intp)
            for part in chunks(len(busy), max(1, _CROSSINGS_PER_BATCH // lines.sum())):
                progress.check()
                sums[:, :, busy[part]] = self._in_ellipses(frames[:, busy[part]], radii, lines)
        return sums

    def _in_ellipses(self, frames: Array, radii: Array, lines: Array) -> Array:
        """A disc is the ellipse u = a·r·cos t, v = r·(c·cos t + b·sin t) about its centre.

        Summed by parts, its integral has a term for each crossing of a grid line, and one for the seam at t = π.
        Each radius tries so many `lines` each way. One that misses gives two equal crossings, which cancel.
        """
        u, v, ux, uy, vx, vy = frames
        det, a, s = np.abs(ux * vy - uy * vx), np.sqrt(ux * ux + uy * uy), np.sqrt(vx * vx + vy * vy)
        b, c = det / a, (ux * vx + uy * vy) / a
        ring, rank = expand(lines)
        radii = radii[:, None]
        r, sector = radii[ring], radii[ring] ** 2 * (det / 2)
        leftward, upward, intercept_upward = self._steps

        def crossings(centre: Array, scale: Array) -> tuple[Array, Array, Array, Array]:
            """Each grid line, its offset from the centre, and the angle and half chord that it cuts off."""
            line = np.floor(centre - radii * scale)[ring] + (rank[:, None] + 1.0)
            offset = np.clip((line - centre) / scale, -r, r)
            return line.astype(np.intp), offset, np.arccos(offset / r), np.sqrt(r * r - offset * offset)

        column, offset, angle, chord = crossings(u, a)
        middle, chord, lever, angle = offset * c, chord * b, offset * (a / 2), angle * sector
        terms = np.zeros((len(leftward), *angle.shape))
        for rise, add in ((middle + chord, np.subtract), (middle - chord, np.add)):
            cell = (v + rise).astype(np.intp) * self._width + column
            terms += leftward.take(cell, axis=1, mode="clip") * add(angle, lever * rise)

        row, offset, angle, chord = crossings(v, s)
        row, top = row * self._width, np.arctan2(b, c)
        middle, chord, lever = offset * (a * c / s), chord * (a * b / s), offset * s
        late = top + angle
        late -= (late > np.pi) * (2 * np.pi)
        for run, t, add in ((middle - chord, late, np.add), (middle + chord, top - angle, np.subtract)):
            cell = (u + run).astype(np.intp) + row
            term = upward.take(cell, axis=1, mode="clip") * (lever * (u + run / 2) + sector * t)
            add(terms, term + intercept_upward.take(cell, axis=1, mode="clip") * lever, out=terms)

        seam = self.at(u - radii * a, v - radii * c) * (np.pi * radii**2 * det)
        edges = offsets_of(lines).tolist()
        return seam + np.stack([terms[:, i:j].sum(axis=1) for i, j in zip(edges, edges[1:])], axis=1)
