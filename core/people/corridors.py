"""Dissolved zones around groups of lines, in which each person counts once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..base.arrays import Array, members
from ..base.progress import Progress
from ..geo.lines import FlatLines, Lines
from ..geo.tiles import TILE_M, Tile, tiles_of
from .outlines import buffers
from .population import Population


def _merged(flat: FlatLines, groups: Array) -> tuple[Array, Array]:
    """The distinct groups, and each one's lines as one geometry with few vertices."""
    order = np.argsort(groups, kind="stable")
    distinct, index = np.unique(groups[order], return_inverse=True)
    whole = shapely.multilinestrings(flat.shapes[order], indices=index)
    # Merging drops lines of no length, which stand for sites.
    sited = np.bincount(index, flat.lengths[order] == 0) > 0
    return distinct, np.where(sited, whole, shapely.simplify(shapely.line_merge(whole), 0.005))


def _dissolved(merged: Array, radius: float) -> Array:
    """Buffers of multi-lines. GEOS unites separate buffers faster than it buffers a tangle."""
    parts, index = shapely.get_parts(merged, return_index=True)
    zones = buffers(parts, radius, fineness=2)
    united = [zones[rows[0]] if len(rows) == 1 else shapely.union_all(zones[rows]) for rows in members(index)]
    return np.array(united, object)


def corridor_sums(
    population: Population, lines: Lines, groups: Array, zones: Sequence[int], progress: Progress
) -> Array:
    """`Sums` of the dissolved zones of each group, as (3, group, zone).

    A tile counts the ground that its own lines reach, less what lines of earlier tiles have counted.
    """
    tiles = tiles_of(lines, population.tile_m)
    heads = lines.xyz[lines.offsets[:-1]]
    boxes = np.array([[heads[t.rows].min(axis=0), heads[t.rows].max(axis=0)] for t in tiles])
    reach = 2 * (max(zones) + lines.lengths.max())

    def work(number: int) -> tuple[Array, Array]:
        tile, low, high = tiles[number], boxes[number, 0] - reach, boxes[number, 1] + reach
        flat = tile.flat()
        close = np.flatnonzero(((boxes[:number, 0] <= high) & (boxes[:number, 1] >= low)).all(axis=1))
        earlier = np.concatenate([np.empty(0, np.intp), *(tiles[i].rows for i in close)])
        earlier = earlier[((heads[earlier] >= low) & (heads[earlier] <= high)).all(axis=1)]
        earlier = earlier[np.isin(groups[earlier], groups[tile.rows])]
        own, merged = _merged(flat, groups[tile.rows])
        if len(earlier):
            shared, counted = _merged(lines.flat(tile.plane, earlier), groups[earlier])
        patch, sums = population.patch(tile.plane, flat.box(1.01 * max(zones))), []
        for radius in zones:
            progress.check()
            shapes = _dissolved(merged, radius)
            if len(earlier):
                rows = np.searchsorted(own, shared)
                shapes[rows] = shapely.difference(shapes[rows], _dissolved(counted, radius))
            sums.append(patch.within(shapes))
        return own, np.transpose(sums, (1, 2, 0))

    totals = np.zeros((3, groups.max() + 1, len(zones)))
    for own, sums in progress.map(work, range(len(tiles))):
        totals[:, own] += sums
    return totals


def corridor_shapes(lines: Lines, groups: Array, radii: Array, crs: str, progress: Progress) -> Array:
    """The dissolved zone of each group of lines, at the group's radius, in a CRS."""

    def work(tile: Tile) -> tuple[Array, Array]:
        own, merged = _merged(tile.flat(), groups[tile.rows])
        shapes = np.empty(len(own), object)
        for rows in members(radii[own]):
            shapes[rows] = _dissolved(merged[rows], radii[own[rows[0]]])
        return own, tile.plane.shapes_to(crs, shapely.segmentize(shapes, 500))

    own, shapes = (np.concatenate(part) for part in zip(*progress.map(work, tiles_of(lines, TILE_M))))
    result = np.full(len(radii), None, object)
    for rows in members(own):
        result[own[rows[0]]] = shapely.union_all(shapely.make_valid(shapes[rows]))
    return result
