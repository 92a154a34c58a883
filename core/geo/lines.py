"""Many polylines in a few arrays, on the ellipsoid and in a plane."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..base.arrays import Array, expand, offsets_of, ranges
from .ground import CHORD_M, GEOD, WGS84, Box, Plane, geodesic, ground_steps, over_chords, to_space, transform, unwrap

#: A cut this close to a vertex is on it.
SNAP_M = 1e-6
#: Longer edges are divided, so that a geodesic is straight in any plane or raster.
LONGEST_EDGE_M = 1000.0


@dataclass(frozen=True)
class _Polylines:
    #: Line i has the vertices offsets[i] to offsets[i + 1] - 1; at least two.
    offsets: Array
    #: Ground distance at each vertex. It runs on through all lines, so one search serves them all.
    along: Array

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def starts(self) -> Array:
        return self.along[self.offsets[:-1]]

    @cached_property
    def lengths(self) -> Array:
        return self.along[self.offsets[1:] - 1] - self.starts

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def line_of_vertex(self) -> Array:
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def edges(self) -> Array:
        """The first vertex of every edge."""
        return ranges(self.offsets[:-1], self.sizes - 1)

    def _select(self, lines: Array) -> tuple[Array, Array, Array]:
        vertex = ranges(self.offsets[lines], self.sizes[lines])
        offsets = offsets_of(self.sizes[lines])
        local = self.along[vertex] - np.repeat(self.starts[lines], self.sizes[lines])
        return vertex, offsets, _running(local, offsets)

    def divisions(self, step: float) -> tuple[Array, Array, Array]:
        """Line, start and end of consecutive pieces of `step` metres; the last is shorter."""
        counts = np.maximum(1, np.ceil(self.lengths / step - 1e-3)).astype(np.intp)
        line, rank = expand(counts)
        return line, rank * step, np.where(rank == counts[line] - 1, self.lengths[line], (rank + 1) * step)


def _running(local: Array, offsets: Array) -> Array:
    """Distances within each line, as one increasing array with a step between lines."""
    lengths = local[offsets[1:] - 1] + 1.0
    return local + np.repeat(np.cumsum(lengths) - lengths, np.diff(offsets))


@dataclass(frozen=True)
class Lines(_Polylines):
    """Polylines whose edges are geodesics between WGS 84 vertices."""

    lon: Array
    lat: Array

    @classmethod
    def from_vertices(cls, lon: Array, lat: Array, offsets: Array) -> Lines:
        """Measure lines given by their vertices."""
        steps = np.concatenate([[0.0], ground_steps(lon, lat)])
        steps[offsets[1:-1]] = 1.0
        return cls(offsets, np.cumsum(steps), lon, lat)

    @cached_property
    def xyz(self) -> Array:
        """The vertices in geocentric space."""
        return to_space(self.lon, self.lat)

    def take(self, lines: Array) -> Lines:
        """The given lines."""
        vertex, offsets, along = self._select(lines)
        return Lines(offsets, along, self.lon[vertex], self.lat[vertex])

    def chained(self, order: Array, flipped: Array, counts: Array) -> Lines:
        """Lines made of `counts` consecutive lines of `order`. A joint adds no length."""
        item, rank = expand(self.sizes[order])
        line = order[item]
        vertex = np.where(flipped[item], self.offsets[line + 1] - 1 - rank, self.offsets[line] + rank)
        steps = np.where(rank == 0, 0.0, np.abs(np.diff(self.along[vertex], prepend=0.0)))
        offsets = offsets_of(self.sizes[order])[offsets_of(counts)]
        steps[offsets[1:-1]] = 1.0
        return Lines(offsets, np.cumsum(steps), self.lon[vertex], self.lat[vertex])

    def _edge_at(self, line: Array, at: Array, nudge: float) -> Array:
        edge = np.searchsorted(self.along, self.starts[line] + at + nudge) - 1
        return np.clip(edge, self.offsets[line], self.offsets[line + 1] - 2)

    def _point_on(self, edge: Array, along: Array) -> tuple[Array, Array]:
        at, length = along - self.along[edge], self.along[edge + 1] - self.along[edge]
        lon, lat = over_chords(self.xyz.take(edge, axis=0), self.xyz.take(edge + 1, axis=0), at, length)
        if len(far := np.flatnonzero(length > CHORD_M)):
            long, own = np.unique(edge[far], return_inverse=True)
            azimuth = geodesic(GEOD.inv, self.lon[long], self.lat[long], self.lon[long + 1], self.lat[long + 1])[0]
            lon[far], lat[far], _ = geodesic(GEOD.fwd, self.lon[edge[far]], self.lat[edge[far]], azimuth[own], at[far])
        for vertex in (edge, edge + 1):
            on = np.abs(self.along[vertex] - along) <= SNAP_M
            lon[on], lat[on] = self.lon[vertex[on]], self.lat[vertex[on]]
        return lon, lat

    def points(self, line: Array, at: Array) -> tuple[Array, Array]:
        """Longitude and latitude `at` metres along the given lines."""
        return self._point_on(self._edge_at(line, at, SNAP_M), self.starts[line] + at)

    def cut(self, line: Array, start: Array, end: Array) -> Lines:
        """The stretches from `start` to `end` metres along the given lines."""
        first = self._edge_at(line, start, SNAP_M)
        last = np.maximum(first, self._edge_at(line, end, -SNAP_M))
        sizes = last - first + 2
        vertex, offsets = ranges(first, sizes), offsets_of(sizes)
        base = self.starts[line]
        lon, lat, local = self.lon[vertex], self.lat[vertex], self.along[vertex] - np.repeat(base + start, sizes)
        head, tail = offsets[:-1], offsets[1:] - 1
        lon[head], lat[head] = self._point_on(first, base + start)
        lon[tail], lat[tail] = self._point_on(last, base + end)
        local[head], local[tail] = 0.0, end - start
        return Lines(offsets, _running(local, offsets), lon, lat).densified()

    def densified(self) -> Lines:
        """The same lines with no edge longer than `LONGEST_EDGE_M`."""
        steps = np.diff(self.along, append=self.along[-1:])
        counts = np.maximum(1, np.ceil(steps / LONGEST_EDGE_M - 1e-6)).astype(np.intp)
        if (counts == 1).all():
            return self
        edge, rank = expand(counts)
        along = self.along[edge] + steps[edge] * rank / counts[edge]
        lon, lat = self.lon[edge], self.lat[edge]
        lon[rank > 0], lat[rank > 0] = self._point_on(edge[rank > 0], along[rank > 0])
        return Lines(offsets_of(counts)[self.offsets], along, lon, lat)

    def straight_pieces(self, longest: float) -> tuple[Lines, Array, Array]:
        """Every edge in equal pieces of at most `longest` metres, with each piece's line and start."""
        vertex = self.edges[np.diff(self.along)[self.edges] > 10 * SNAP_M]
        length = self.along[vertex + 1] - self.along[vertex]
        edge, rank = expand(counts := np.ceil(length / longest))
        step, vertex = (length / counts)[edge], vertex[edge]
        along = self.along[vertex].repeat(2) + np.column_stack([rank * step, (rank + 1) * step]).ravel()
        offsets, line = np.arange(len(edge) + 1) * 2, self.line_of_vertex[vertex]
        pieces = Lines(
            offsets, _running(along - along[::2].repeat(2), offsets), *self._point_on(vertex.repeat(2), along)
        )
        return pieces, line, along[::2] - self.starts[line]

    def pieces(self, longest: float) -> tuple[Lines, Array, Array]:
        """The lines in pieces of at most `longest` metres, with each piece's line and start."""
        line, start, end = self.divisions(longest)
        return (self.densified() if len(line) == len(self) else self.cut(line, start, end)), line, start

    def flat(self, plane: Plane, lines: Array) -> FlatLines:
        """The given lines in a plane."""
        vertex, offsets, along = self._select(lines)
        return FlatLines(offsets, along, *plane.project(self.xyz[vertex]))

    def to_wkb(self, crs: str) -> Array:
        """The lines as WKB in a CRS."""
        if not len(self):
            return np.empty(0, object)
        x, y = transform(WGS84, crs, self.lon, self.lat)
        x = unwrap(x, x[self.offsets[:-1]][self.line_of_vertex], crs)
        data, ends = np.column_stack([x, y]).astype("<f8").tobytes(), (self.offsets * 16).tolist()
        heads = {n: b"\x01\x02\x00\x00\x00" + int(n).to_bytes(4, "little") for n in np.unique(self.sizes).tolist()}
        wkb = (heads[n] + data[a:b] for n, a, b in zip(self.sizes.tolist(), ends, ends[1:]))
        return np.fromiter(wkb, object, len(self))


@dataclass(frozen=True)
class FlatLines(_Polylines):
    """Polylines in a `Plane`."""

    x: Array
    y: Array

    @classmethod
    def joined(cls, parts: Sequence[FlatLines]) -> FlatLines:
        """The lines of several sets, one after another."""
        offsets = offsets_of(np.concatenate([part.sizes for part in parts]))
        local = np.concatenate([part.along - part.starts.repeat(part.sizes) for part in parts])
        x, y = np.concatenate([part.x for part in parts]), np.concatenate([part.y for part in parts])
        return cls(offsets, _running(local, offsets), x, y)

    def take(self, lines: Array) -> FlatLines:
        """The given lines."""
        vertex, offsets, along = self._select(lines)
        return FlatLines(offsets, along, self.x[vertex], self.y[vertex])

    def points(self, line: Array, at: Array) -> tuple[Array, Array]:
        """The points `at` metres along the given lines."""
        along = self.starts[line] + at
        return np.interp(along, self.along, self.x), np.interp(along, self.along, self.y)

    def ends(self, last: bool) -> FlatLines:
        """The first or the last point of each line, as a line of no length."""
        vertex = np.repeat(self.offsets[1:] - 1 if last else self.offsets[:-1], 2)
        return FlatLines(
            np.arange(len(self) + 1) * 2,
            np.repeat(np.arange(len(self), dtype=float), 2),
            self.x[vertex],
            self.y[vertex],
        )

    @cached_property
    def middles(self) -> tuple[Array, Array]:
        """The point halfway along each line."""
        return self.points(np.arange(len(self)), self.lengths / 2)

    @cached_property
    def bounds(self) -> Array:
        """Rows of x min, y min, x max and y max, with a column for each line."""
        heads = self.offsets[:-1]
        return np.array([f.reduceat(v, heads) for f in (np.minimum, np.maximum) for v in (self.x, self.y)])

    @cached_property
    def shapes(self) -> Array:
        """The lines as shapely geometries."""
        return shapely.linestrings(self.x, self.y, indices=self.line_of_vertex)

    def box(self, margin: float) -> Box:
        """The extent of all lines, with a margin."""
        return self.x.min() - margin, self.y.min() - margin, self.x.max() + margin, self.y.max() + margin

    def distance(self, line: Array, x: Array, y: Array) -> Array:
        """Distance from each point to its line."""
        dx, dy = np.diff(self.x), np.diff(self.y)
        inverse = 1 / np.maximum(dx * dx + dy * dy, 1e-18)

        def squared(edge: Array, px: Array, py: Array) -> Array:
            px, py, ex, ey = px - self.x[edge], py - self.y[edge], dx[edge], dy[edge]
            share = np.clip((px * ex + py * ey) * inverse[edge], 0, 1)
            return (px - share * ex) ** 2 + (py - share * ey) ** 2

        first, sizes = self.offsets[line], self.sizes[line]
        best = squared(first, x, y)
        rows, rank = np.flatnonzero(sizes > 2), 1
        while len(rows):
            best[rows] = np.minimum(best[rows], squared(first[rows] + rank, x[rows], y[rows]))
            rank += 1
            rows = rows[sizes[rows] > rank + 1]
        return np.sqrt(best)
