"""Work along a route in tiles, each small enough for one plane and one raster window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, batches, members
from .ground import Plane
from .lines import FlatLines, Lines

TILE_M = 64_000.0
#: Lines are cut to this length before they are put in tiles.
PIECE_M = 4_000.0
#: A tile with more lines is shared between several jobs.
_LINES_PER_JOB = 6_000
#: Setting up a tile takes about as long as so many lines.
_LINES_PER_TILE = 100


@dataclass(frozen=True)
class Tile:
    """Some lines that lie close together."""

    plane: Plane
    lines: Lines
    rows: Array

    def flat(self) -> FlatLines:
        """The tile's lines in its plane."""
        return self.lines.flat(self.plane, self.rows)


def jobs_of(tiles: Sequence[Tile]) -> list[Sequence[Tile]]:
    """Consecutive tiles that together have about as much line as one full tile."""
    costs = [_LINES_PER_TILE + _costs(tile.lines, tile.rows).sum() for tile in tiles]
    return [tiles[part] for part in batches(np.array(costs), _LINES_PER_JOB)]


def _costs(lines: Lines, rows: Array) -> Array:
    return np.maximum(1, lines.lengths[rows] / 100)


def tiles_of(lines: Lines, size: float = TILE_M) -> list[Tile]:
    """Sort lines into cubes of geocentric space.

    The cubes are fixed, so a line's plane, and its results, do not depend on the other lines.
    They know no poles and no antimeridian.
    """
    cube = np.floor(lines.xyz[lines.offsets[:-1]] / size).astype(np.int64)
    tiles = []
    for rows in members((cube[:, 0] << 40) + (cube[:, 1] << 20) + cube[:, 2]):
        plane = Plane((cube[rows[0]] + 0.5) * size)
        tiles += [Tile(plane, lines, rows[part]) for part in batches(_costs(lines, rows), _LINES_PER_JOB)]
    return tiles
