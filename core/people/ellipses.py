"""Where circles on the ground cross the lines of a grid. The plane and `frames` are those of `cells.py`.

In the grid's plane, a circle of radius r is an ellipse about its centre, with t running from -π to π:

    u = r·u_scale·cos t        v = r·(v_cos·cos t + v_sin·sin t)

Its seam is the point at t = ±π. Each radius tries a fixed number of grid lines each way, so the crossings of all radii
fit arrays of (line, point). A line that misses its ellipse gives two equal crossings, which cancel.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, expand, offsets_of


def cells_per_metre(frames: Array) -> tuple[Array, Array]:
    """The most that u, and that v, change over a metre of ground."""
    _, _, ux, uy, vx, vy = frames
    return np.sqrt(ux * ux + uy * uy), np.sqrt(vx * vx + vy * vy)


def cells_per_m2(frames: Array) -> Array:
    """The area in cells of a square metre of ground."""
    _, _, ux, uy, vx, vy = frames
    return np.abs(ux * vy - uy * vx)


class Ellipses:
    """The circles of some radii around some points. `line_counts` are the lines that each radius tries."""

    def __init__(self, frames: Array, radii: Array, line_counts: Array) -> None:
        self._u, self._v, ux, uy, vx, vy = frames
        self._u_scale, self._v_scale = cells_per_metre(frames)
        self._per_m2 = cells_per_m2(frames)
        self._v_cos = (ux * vx + uy * vy) / self._u_scale
        self._v_sin = self._per_m2 / self._u_scale

        self._radii, self._line_counts = radii[:, None], line_counts
        self._ring, self._rank = expand(line_counts)
        self._radius = self._radii[self._ring]
        self._area_per_radian = self._radius**2 * (self._per_m2 / 2)
        #: The numbers of lines and of points.
        self.shape = self._area_per_radian.shape

    def areas(self) -> Array:
        """The areas in cells, as (radius, point)."""
        return np.pi * self._radii**2 * self._per_m2

    def seams(self) -> tuple[Array, Array]:
        """The u and v of the seams, as (radius, point)."""
        return self._u - self._radii * self._u_scale, self._v - self._radii * self._v_cos

    def total(self, terms: Array) -> Array:
        """Sum (channel, line, point) into (channel, radius, point)."""
        bounds = offsets_of(self._line_counts).tolist()
        sums = [terms[:, first:stop].sum(axis=1) for first, stop in zip(bounds, bounds[1:])]
        return np.stack(sums, axis=1)

    def _cuts(self, centre: Array, scale: Array) -> tuple[Array, Array, Array, Array]:
        """The lines of one axis: number, ground metres from the centre, and the half angle and half chord cut off."""
        radius = self._radius
        before_first = np.floor(centre - self._radii * scale)
        line = before_first[self._ring] + (self._rank[:, None] + 1.0)
        offset = np.clip((line - centre) / scale, -radius, radius)
        return line.astype(np.intp), offset, np.arccos(offset / radius), np.sqrt(radius * radius - offset * offset)

    def column_crossings(self) -> Iterator[tuple[Array, Array, Array]]:
        """Both crossings of each column's left side: the column, v, and the weight of the step in value there.

        F has no jump at such a side, so the weight is ∫ (u - side) dv: a sector of the ellipse, less a triangle.
        """
        column, offset, angle, half_chord = self._cuts(self._u, self._u_scale)
        middle, spread = offset * self._v_cos, half_chord * self._v_sin
        sector, half_base = angle * self._area_per_radian, offset * (self._u_scale / 2)
        rise = middle + spread
        yield column, self._v + rise, sector - half_base * rise
        rise = middle - spread
        yield column, self._v + rise, sector + half_base * rise

    def row_crossings(self) -> Iterator[tuple[Array, Array, Array, Array, np.ufunc]]:
        """Both crossings of each row's upper side: the row, u, ∫ u dv and ∫ dv up to there, and their sign."""
        row, offset, angle, half_chord = self._cuts(self._v, self._v_scale)
        middle = offset * (self._u_scale * self._v_cos / self._v_scale)
        spread = half_chord * (self._u_scale * self._v_sin / self._v_scale)
        rise = offset * self._v_scale

        t_at_greatest_v = np.arctan2(self._v_sin, self._v_cos)
        t_entering, t_leaving = t_at_greatest_v - angle, t_at_greatest_v + angle
        t_leaving -= (t_leaving > np.pi) * (2 * np.pi)
        for run, t, sign in ((middle - spread, t_leaving, np.add), (middle + spread, t_entering, np.subtract)):
            u_dv = rise * (self._u + run / 2) + self._area_per_radian * t
            yield row, self._u + run, u_dv, rise, sign
