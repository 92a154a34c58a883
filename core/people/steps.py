"""Exact sums of a density that is constant between straight edges, such as that of census polygons.

A zone that is all in sight of a point p holds density(p) times its area, plus, for every edge that it reaches,
the step in density across that edge times the part of the zone that lies behind the edge as seen from p.
Points are complex numbers here.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, expand, run_starts
from ..base.progress import Progress
from ..geo.grid import PointGrid
from .outlines import Outlines

_EDGE_M = 100.0


def _cross(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real


class Steps:
    """The edges of clockwise rings whose zones have `values`, as (channel, zone)."""

    def __init__(self, rings: Outlines, values: Array) -> None:
        point = rings.x + 1j * rings.y
        real = point[:-1] != point[1:]
        real[rings.offsets[1:-1] - 1] = False
        edge = np.flatnonzero(real)
        a, b, zone = point[edge], point[edge + 1], np.repeat(rings.zone, np.diff(rings.offsets))[edge]
        # A border between two zones becomes one edge.
        turned = b.real + b.imag * np.e < a.real + a.imag * np.e
        a, b, jumps = np.where(turned, b, a), np.where(turned, a, b), values[:, zone] * np.where(turned, 1, -1)
        keys = np.round([a.real, a.imag, b.real, b.imag], 7)
        order = np.lexsort(keys)
        first = run_starts(*keys[:, order])
        jumps = np.array([np.bincount(first.cumsum() - 1, channel[order]) for channel in jumps])
        a, b = a[order[first]], b[order[first]]

        counts = np.ceil(np.abs(b - a) / _EDGE_M) * jumps.any(axis=0)
        edge, rank = expand(counts)
        step = (b - a)[edge] / counts[edge]
        start = a[edge] + rank * step
        self._grid = PointGrid((start + step / 2).real, (start + step / 2).imag, _EDGE_M)
        order = self._grid.order
        #: `_jumps` are the values on the left of each edge less those on its right.
        self._start, self._step, self._jumps = start[order], step[order], jumps[:, edge[order]]

    def _near(self, centres: Array, reach: Array) -> Iterator[tuple[Array, Array, Array, Array, Array]]:
        """Batches of a centre, the ends of an edge within its reach, their distance, and the step outward.

        The ends are relative to the centre, and follow each other anticlockwise.
        """
        x, y, pad = centres.real, centres.imag, reach + _EDGE_M / 2
        for centre, edge in self._grid.pairs(x - pad, y - pad, x + pad, y + pad, 40_000):
            a, step = self._start[edge] - centres[centre], self._step[edge]
            share = -(a.real * step.real + a.imag * step.imag) / (step.real**2 + step.imag**2)
            distance, turn = np.abs(a + step * np.clip(share, 0, 1)), _cross(a, step)
            keep = np.flatnonzero((distance < reach[centre]) & (turn != 0))
            a, b, forward = a[keep], a[keep] + step[keep], turn[keep] > 0
            jumps = self._jumps[:, edge[keep]] * np.where(forward, -1, 1)
            yield centre[keep], np.where(forward, a, b), np.where(forward, b, a), distance[keep], jumps

    def in_discs(self, centres: Array, radii: Array, progress: Progress) -> Array:
        """What the edges add within each radius of some points, as (channel, radius, point)."""
        size, r2 = len(radii) + 1, radii**2
        # Edges wholly inside a disc add sector·r² - triangle to it and to all larger ones.
        sector, triangle, partial = totals = np.zeros((3, len(self._jumps), len(centres) * size))
        for centre, a, b, distance, jumps in self._near(centres, np.full(len(centres), radii[-1])):
            progress.check()
            if not len(centre):
                continue
            length = np.abs(b - a)
            base, facing = _cross(a, b - a), a.real * b.real + a.imag * b.imag
            h, t0 = base / length, (facing - a.real**2 - a.imag**2) / length
            t1 = t0 + length
            first = np.searchsorted(radii, distance)
            whole = np.maximum(np.searchsorted(r2, h * h + np.maximum(t0 * t0, t1 * t1)), first)
            low, high = centre[0] * size, (centre[-1] + 1) * size
            slot = centre * size - low

            pair, rank = expand(whole - first)
            ring, hp = first[pair] + rank, h[pair]
            chord = np.sqrt(np.maximum(r2[ring] - hp * hp, 0))
            s0, s1 = np.maximum(t0[pair], -chord), np.minimum(t1[pair], chord)
            inside = hp * (s1 - s0)
            behind = r2[ring] * np.arctan2(inside, hp * hp + s0 * s1) - inside
            angle = np.arctan2(base, facing)
            for channel, jump in enumerate(jumps):
                sector[channel, low:high] += np.bincount(slot + whole, jump * angle, high - low)
                triangle[channel, low:high] += np.bincount(slot + whole, jump * base, high - low)
                partial[channel, low:high] += np.bincount(slot[pair] + ring, jump[pair] * behind, high - low)
        sector, triangle, partial = totals.reshape(3, -1, len(centres), size)[..., :-1]
        return (sector.cumsum(axis=2) * r2 - triangle.cumsum(axis=2) + partial).transpose(0, 2, 1) / 2

    def in_stars(self, centres: Array, rings: Outlines) -> Array:
        """What the edges add inside anticlockwise rings of one size, each in sight of its centre."""
        corners = (rings.x + 1j * rings.y).reshape(len(centres), -1) - centres[:, None]
        wedges, sums = corners.shape[1] - 1, np.zeros((len(self._jumps), len(centres)))
        turns = np.maximum(np.angle(corners[:, 1:] * corners[:, :-1].conj()), 0)
        # Where each wedge ends, on a scale that runs on through all rings.
        ends = (turns.cumsum(axis=1) + 8.0 * np.arange(len(centres))[:, None]).ravel()

        def wedge_at(centre: Array, angle: Array) -> Array:
            lap = angle > 2 * np.pi
            found = np.searchsorted(ends, 8.0 * centre + angle - lap * (2 * np.pi)) - centre * wedges
            return np.minimum(found, wedges - 1) + lap * wedges

        for centre, a, b, _, jumps in self._near(centres, np.abs(corners).max(axis=1)):
            angle = np.angle(a * corners[centre, 0].conj()) % (2 * np.pi)
            first = wedge_at(centre, angle)
            counts = wedge_at(centre, angle + np.abs(np.angle(b * a.conj()))) - first + 1
            pair, rank = expand(counts)
            corner = centre[pair] * (wedges + 1) + (first[pair] + rank) % wedges
            p, q, a, b = corners.take(corner), corners.take(corner + 1), a[pair], b[pair]
            behind = _behind(a, b, p, q, np.where(rank == 0, a, p), np.where(rank == counts[pair] - 1, b, q))
            behind = np.bincount(pair, behind, len(centre))
            sums += [np.bincount(centre, jump * behind, len(centres)) for jump in jumps]
        return sums


def _behind(a: Array, b: Array, p: Array, q: Array, start: Array, end: Array) -> Array:
    """The area beyond the line a-b and short of the line p-q, between the directions `start` and `end`."""
    opening, edge, side = _cross(start, end), b - a, q - p
    with np.errstate(all="ignore"):
        # Where each line meets the two directions, as multiples of them.
        s0, s1 = (_cross(a, edge) / _cross(direction, edge) for direction in (start, end))
        z0, z1 = (_cross(p, side) / _cross(direction, side) for direction in (start, end))
        gap0, gap1 = np.maximum(z0 - s0, 0), np.maximum(z1 - s1, 0)
        triangle = (gap0 * gap0 * s1 * z1 - gap1 * gap1 * s0 * z0) / (z0 * s1 - s0 * z1)
        area = np.where((gap0 > 0) & (gap1 > 0), z0 * z1 - s0 * s1, triangle) * opening / 2
    return np.where((gap0 + gap1 > 0) & (opening > 0) & (s0 > 0) & (s1 > 0) & np.isfinite(area), area, 0)
