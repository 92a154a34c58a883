"""People in rings around points of a line, exact for any density that is constant between straight edges.

A disc of radius r around p holds density(p)·πr², plus, for every edge that it reaches, the step in
density across that edge times the part of the disc that lies behind the edge as seen from p.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, expand
from ..progress import Progress
from ..route.grid import PointGrid
from ..route.lines import FlatLines
from .population import Patch, ring_areas

#: Outer ring of each band, and the spacing of release points for it in metres, finest to coarsest.
#: Every spacing divides 100 m and is short beside both the band's radii and the data's grain.
_BANDS = ((5, 3.125, 12.5), (17, 6.25, 25.0), (26, 12.5, 50.0), (35, 25.0, 100.0))
_FRAME_M = 100.0
#: Keeps a release point off an edge that the route runs along.
_NUDGE_M = (1.37e-4, 0.71e-4)


@dataclass(frozen=True)
class Steps:
    """Edges in the source's own plane, and the values on their left less those on their right.

    `jumps` has a row for people per unit of source area, and one for missing data (1 or 0) if any is.
    """

    u0: Array
    v0: Array
    u1: Array
    v1: Array
    jumps: Array


class SteppedPatch(Patch):
    """A patch whose density is constant between edges."""

    #: The width of the smallest detail in metres, and the size of a search cell in source units.
    grain_m: float
    cell: float

    @abstractmethod
    def steps(self) -> Steps:
        """The edges at which the density changes."""

    @abstractmethod
    def frames(self, x: Array, y: Array) -> Array:
        """Rows u, v, du/dx, du/dy, dv/dx, dv/dy: points of the plane, in the source's plane."""

    @abstractmethod
    def values(self, u: Array, v: Array) -> Array:
        """The rows of `Steps.jumps`, as values at points."""

    def even(self, frames: Array, radius: Array) -> Array:
        """Which points are sure to have no edge within a radius."""
        return np.zeros(frames.shape[1], bool)

    @cached_property
    def _index(self) -> tuple[PointGrid, Steps, float]:
        s = self.steps()
        grid = PointGrid((s.u0 + s.u1) / 2, (s.v0 + s.v1) / 2, self.cell)
        reach = max(np.abs(s.u1 - s.u0).max(initial=0), np.abs(s.v1 - s.v0).max(initial=0)) / 2
        order = grid.order
        return grid, Steps(s.u0[order], s.v0[order], s.u1[order], s.v1[order], s.jumps[:, order]), reach

    def rings(self, lines: FlatLines, radii: Array, progress: Progress) -> tuple[Array, Array]:
        scale = 2 ** np.floor(np.log2(max(1, radii[-1] / 800)))
        piece, start, end = lines.divisions(_FRAME_M * scale)
        x, y = lines.points(piece, (start + end) / 2)
        frames, span = self.frames(x, y), end - start
        share = np.divide(span, lines.lengths[piece], out=np.ones(len(piece)), where=span > 0)
        result, inner = np.zeros((2, len(lines), len(radii))), 0
        for outer, finest, coarsest in _BANDS:
            band = radii[max(inner - 1, 0) : outer + 1]
            spacing = _FRAME_M * 2 ** np.floor(np.log2(self.grain_m * 1.05 / _FRAME_M))
            spacing = np.clip(spacing, finest * scale, coarsest * scale)
            # Where the density is even, one release point in the middle stands for all of a piece.
            counts = np.where(self.even(frames, band[-1] + span / 2), 1, np.maximum(np.ceil(span / spacing - 1e-3), 1))
            frame, rank = expand(counts)
            a = rank * spacing
            b = np.where(rank == counts[frame] - 1, span[frame], a + spacing)
            px, py = lines.points(piece[frame], start[frame] + (a + b) / 2)
            dx, dy = px - x[frame] + _NUDGE_M[0], py - y[frame] + _NUDGE_M[1]
            here = frames.take(frame, axis=1)
            here[0] += here[2] * dx + here[3] * dy
            here[1] += here[4] * dx + here[5] * dy
            weight = share[frame] * np.divide(b - a, span[frame], out=np.ones(len(frame)), where=b > a)
            discs = self._discs(here, piece[frame], weight, len(lines), band, progress)
            result[: len(discs), :, inner : outer + 1] = np.diff(discs, axis=2, prepend=0)[:, :, 1 if inner else 0 :]
            inner = outer + 1
        people, gaps = result
        return np.where(people > 1e-9, people, 0), np.clip(gaps, 0, ring_areas(radii))

    def _discs(self, frames: Array, line: Array, weight: Array, count: int, radii: Array, progress: Progress) -> Array:
        """Weighted sums by line over release points, as (channel, line, radius)."""
        grid, steps, reach = self._index
        u, v, ux, uy, vx, vy = frames
        det = ux * vy - uy * vx
        xu, xv, yu, yv = vy / det, -uy / det, -vx / det, ux / det
        channels, size, r2 = len(steps.jumps), len(radii), radii**2
        # People are per source area and missing data is per ground area.
        weights = np.array([weight * np.abs(det), weight])[:channels]
        # Edges wholly inside a disc add sector·r² - triangle to it and to all larger ones.
        sector, triangle, partial = np.zeros((3, channels, count * (size + 1)))
        for channel, values in enumerate(self.values(u, v) * weights):
            sector[channel, :: size + 1] = 2 * np.pi * np.bincount(line, values, count)
        weights = weights * np.sign(det)

        busy = np.flatnonzero(~self.even(frames, radii[-1]))
        half_u, half_v = (radii[-1] * np.sqrt(a[busy] ** 2 + b[busy] ** 2) + reach for a, b in ((ux, uy), (vx, vy)))
        for box, edge in grid.pairs(u[busy] - half_u, v[busy] - half_v, u[busy] + half_u, v[busy] + half_v, 30_000):
            progress.check()
            point = busy[box]
            a, b, c, d = xu[point], xv[point], yu[point], yv[point]
            u0, v0 = steps.u0[edge], steps.v0[edge]
            eu, ev, u0, v0 = steps.u1[edge] - u0, steps.v1[edge] - v0, u0 - u[point], v0 - v[point]
            x, y, ex, ey = a * u0 + b * v0, c * u0 + d * v0, a * eu + b * ev, c * eu + d * ev
            length = np.sqrt(ex * ex + ey * ey)
            h, t0 = (x * ey - y * ex) / length, (x * ex + y * ey) / length
            t1 = t0 + length
            nearest = h * h + (np.maximum(t0, 0) + np.minimum(t1, 0)) ** 2
            keep = np.flatnonzero(nearest < r2[-1])
            if not len(keep):
                continue
            point, edge, h, t0, t1 = point[keep], edge[keep], h[keep], t0[keep], t1[keep]
            jump = steps.jumps[:, edge] * weights[:, point] * -np.sign(h)
            h = np.abs(h)
            first = np.searchsorted(r2, nearest[keep])
            whole = np.searchsorted(r2, h * h + np.maximum(t0 * t0, t1 * t1))
            low, high = line[point[0]] * (size + 1), (line[point[-1]] + 1) * (size + 1)
            slot = line[point] * (size + 1) - low

            pair, rank = expand(whole - first)
            ring, hp = first[pair] + rank, h[pair]
            chord = np.sqrt(np.maximum(r2[ring] - hp * hp, 0))
            s0, s1 = np.maximum(t0[pair], -chord), np.minimum(t1[pair], chord)
            base = hp * (s1 - s0)
            behind = r2[ring] * np.arctan2(base, hp * hp + s0 * s1) - base
            base = h * (t1 - t0)
            angle = np.arctan2(base, h * h + t0 * t1)
            for channel in range(channels):
                sector[channel, low:high] += np.bincount(slot + whole, jump[channel] * angle, high - low)
                triangle[channel, low:high] += np.bincount(slot + whole, jump[channel] * base, high - low)
                partial[channel, low:high] += np.bincount(slot[pair] + ring, jump[channel][pair] * behind, high - low)
        sector, triangle, partial = (
            t.reshape(channels, count, size + 1)[:, :, :size] for t in (sector, triangle, partial)
        )
        return (sector.cumsum(axis=2) * r2 - triangle.cumsum(axis=2) + partial) / 2
