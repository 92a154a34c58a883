"""Mapped water as cells of the DEM, which know nothing of how it was drawn: in which direction, or in what pieces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, expand
from ..geo.ground import Box
from ..reading.features import Features
from ..reading.geometry import single_parts
from .heights import Dem


class WaterCells(NamedTuple):
    """The sorted cells that lines and banks pass through, and those at which the water may leave the map."""

    cells: Array
    mouths: Array


def water_cells(features: Features | None, dem: Dem, box: Box) -> WaterCells:
    """The cells of some water within a box of columns and rows. Of a polygon, they are those of its banks."""
    if features is None or not len(features.rows):
        return WaterCells(np.empty(0, np.int64), np.empty(0, np.int64))
    parts, _ = single_parts(features.shapes(np.arange(len(features.rows))))
    parts = shapely.transform(parts, lambda xy: np.column_stack(dem.place(xy[:, 0], xy[:, 1], features.crs)).round(5))
    dimension = shapely.get_dimensions(parts)
    lines, banks = (_clipped(some, box) for some in (parts[dimension == 1], shapely.boundary(parts[dimension == 2])))
    whole = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))) if len(lines) else lines
    ends = shapely.get_coordinates(shapely.boundary(whole))
    bank_cells = _crossed(banks, dem)
    return WaterCells(np.union1d(_crossed(lines, dem), bank_cells), np.union1d(dem.cell(*ends.T), bank_cells))


def _clipped(lines: Array, box: Box) -> Array:
    parts, _ = single_parts(shapely.intersection(lines, shapely.box(*box)))
    return parts[(shapely.get_dimensions(parts) == 1) & ~shapely.is_empty(parts)]


def _crossed(lines: Array, dem: Dem) -> Array:
    """The cells that hold a vertex, and those on either side of each grid line that an edge crosses."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    joined = np.flatnonzero(line[1:] == line[:-1])
    start, end, cells = xy[joined], xy[joined + 1], [dem.cell(*xy.T)]
    for axis in (0, 1):
        low, high = (np.floor(pick(start[:, axis], end[:, axis])) for pick in (np.minimum, np.maximum))
        edge, rank = expand(high - low)
        grid_line, run = low[edge] + 1 + rank, (end - start)[edge]
        points = (start[edge] + run * ((grid_line - start[edge, axis]) / run[:, axis])[:, None]).round(4)
        for side in (-0.5, 0.5):
            points[:, axis] = grid_line + side
            cells.append(dem.cell(*points.T))
    found = np.unique(np.concatenate(cells))
    return found[found >= 0]


def find(cells: Array, among: Array) -> Array:
    """The index of each cell among some sorted ones; -1 for one that is not there."""
    if not len(among):
        return np.full(len(cells), -1)
    index = np.minimum(np.searchsorted(among, cells), len(among) - 1)
    return np.where(among[index] == cells, index, -1)
