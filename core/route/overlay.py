"""Where routes enter and leave the polygons of a layer."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import Array, join_columns
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.lines import FlatLines, Lines
from ..geo.tiles import PIECE_M, Tile, tiles_of
from ..reading.features import Features
from ..reading.geometry import single_parts


def inside(flat: FlatLines, polygons: Array, points: bool = False) -> tuple[Array, Array, Array, Array]:
    """Line, polygon, start and end of the stretches of lines that lie in polygons.

    With `points`, a mere meeting counts as a stretch of no length, so the shapes may be lines too.
    """
    edge = flat.edges[flat.along[flat.edges + 1] > flat.along[flat.edges]]
    xy = np.column_stack([flat.x, flat.y])
    edges = shapely.linestrings(np.stack([xy[edge], xy[edge + 1]], axis=1))
    polygon, hit = shapely.STRtree(edges).query(polygons, predicate="intersects")
    shapely.prepare(polygons)
    common = edges[hit]
    partly = ~shapely.contains_properly(polygons[polygon], common)
    common[partly] = shapely.intersection(common[partly], polygons[polygon[partly]])
    parts, pair = single_parts(common)
    kept = ~shapely.is_empty(parts) if points else shapely.length(parts) > 0
    parts, pair = parts[kept], pair[kept]
    ends = (np.where(shapely.get_dimensions(parts) == 0, parts, shapely.get_point(parts, i)) for i in (0, -1))
    a, b = (shapely.line_locate_point(edges[hit[pair]], end, normalized=True) for end in ends)
    vertex = edge[hit[pair]]
    line, length = flat.line_of_vertex[vertex], flat.along[vertex + 1] - flat.along[vertex]
    base = flat.along[vertex] - flat.starts[line]
    return line, polygon[pair], base + np.minimum(a, b) * length, base + np.maximum(a, b) * length


class Overlay:
    """A polygon layer along some chains. Where polygons overlap, the smallest wins."""

    def __init__(self, layer: Layer, chains: Lines, issues: Issues, progress: Progress) -> None:
        self.layer = layer
        pieces, chain, offset = chains.pieces(PIECE_M)
        features = Features(layer, pieces, 1.0, issues, progress.part(0, 0))
        if features.dimension != 2:
            raise InputError(f'Layer "{layer.name}" has no polygons to cut at. Choose a polygon layer.')

        def work(tile: Tile) -> tuple[Array, ...]:
            flat = tile.flat()
            near = features.near(tile.plane, flat.box(1.0))
            polygons = near.polygons()
            line, polygon, start, end = inside(flat, polygons)
            base = chains.starts[chain[tile.rows[line]]] + offset[tile.rows[line]]
            return near.rows[polygon], shapely.area(polygons)[polygon], base + start, base + end

        rows, area, start, end = join_columns(progress.map(work, tiles_of(pieces)))
        self._marks = np.unique(
            np.round(np.concatenate([start, end, chains.starts, chains.starts + chains.lengths]), 4)
        )
        middle = (self._marks[1:] + self._marks[:-1]) / 2
        self._rows, depth = np.full(len(middle), -1), np.zeros(len(middle), int)
        for i in np.argsort(-area, kind="stable").tolist():
            span = slice(*np.searchsorted(middle, [start[i], end[i]]))
            self._rows[span] = rows[i]
            depth[span] += 1
        self.breaks = self._marks[1:-1][np.diff(self._rows) != 0]
        for row in np.unique(self._rows[(depth > 1) & (np.diff(self._marks) > 0.5)]).tolist():
            issues.add("polygon overlap", "It overlaps a larger polygon on the route, and wins.", layer, row)
        if not len(rows):
            issues.add("no overlap", "No polygon lies on the route, so its fields are NULL. Check its CRS.", layer)

    def rows_at(self, along: Array) -> Array:
        """The polygon at each position on the scale of `chains.along`, or -1."""
        return self._rows[np.clip(np.searchsorted(self._marks, along) - 1, 0, len(self._rows) - 1)]
