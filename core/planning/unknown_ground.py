"""The ground that a line of unknown size or product could harm. There, the risk of the others is a lower bound."""

from __future__ import annotations

import threading

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.progress import SILENT, Progress
from ..consequence.clouds.plume import FURTHEST_M
from ..consequence.effect import MAPPED
from ..geo.lines import Lines
from ..methods.base import Inputs
from ..methods.model import Model, qra_of
from ..people.corridors import corridor_shapes
from ..pipe.size import Pipe
from ..risk.individual import Hazards
from .risk_grid import BLOCK, BlockWriter, RiskGrid

#: A pipe of unknown size may reach as far as this one: 56 inches at 150 bar.
_LARGEST = Pipe(np.array([1422.0]), np.array([150e5]))


def possible_reach(hazards: Hazards, inputs: Inputs, model: Model) -> Array:
    """How far each source feature does harm, or could if its size or its product is unknown."""
    reach = hazards.reach.max(axis=0)
    if hazards.sized.all():
        return reach
    people = qra_of(model).death.outdoors()
    effects = [effect for tree in model.tree.trees for effect in tree.effects]
    furthest = max(effect.zones(_LARGEST, people, inputs.weather).reach(MAPPED)[0] for effect in effects)
    reach = np.where(hazards.sized, reach, max(furthest, reach.max()))
    return np.where(inputs.pipe.known, reach, FURTHEST_M)  # an unknown product may drift as a cloud


def ground_in(crs: str, edges: Lines, reach: Array) -> shapely.Geometry:
    """All that is within each edge's reach in ground metres, in a CRS."""
    radii, group = np.unique(reach, return_inverse=True)
    return shapely.union_all(corridor_shapes(edges, group, radii, crs, SILENT))


class _Cells:
    """The cells of a grid whose centres lie on some ground."""

    def __init__(self, grid: RiskGrid, ground: shapely.Geometry) -> None:
        self._columns, self._rows = grid.width // BLOCK, grid.height // BLOCK
        self._ground = shapely.transform(ground, lambda xy: (xy - (grid.west, grid.north)) / (grid.cell, -grid.cell))
        self._lock = threading.Lock()  # a prepared geometry is for one thread at a time
        shapely.prepare(self._ground)

    def _boxes(self, column: Array | int, row: int) -> Array:
        return shapely.box(column * BLOCK, row * BLOCK, (column + 1) * BLOCK, (row + 1) * BLOCK)

    def blocks(self) -> list[tuple[int, int]]:
        """The (column, row) of the blocks that touch the ground."""
        if self._ground.is_empty:
            return []
        west, top, east, bottom = (np.array(self._ground.bounds) // BLOCK).astype(int).tolist()
        across = np.arange(max(west, 0), min(east + 1, self._columns))
        return [
            (column, row)
            for row in range(max(top, 0), min(bottom + 1, self._rows))
            for column in across[shapely.intersects(self._ground, self._boxes(across, row))].tolist()
        ]

    def in_block(self, column: int, row: int) -> Array:
        """Which cells of a block are on the ground, as (row, column). One value stands for all where they agree."""
        box, centres = self._boxes(column, row), np.arange(BLOCK) + 0.5
        with self._lock:
            if (touches := shapely.intersects(self._ground, box)) and not shapely.covers(self._ground, box):
                x, y = np.meshgrid(column * BLOCK + centres, row * BLOCK + centres)
                return shapely.intersects_xy(self._ground, x, y)
        return np.array(touches)


def risk_or_null(risk: Array, unknown: Array, lowest: float) -> Array:
    """NaN on unknown ground, wherever a risk would be below the `lowest` level only for lack of data."""
    return np.where(unknown & (risk < lowest), np.nan, risk)


def writer_with_nulls(
    write: BlockWriter, grid: RiskGrid, ground: shapely.Geometry, lowest: float, progress: Progress
) -> BlockWriter:
    """A writer that applies `risk_or_null`. The blocks on the ground that no known line harms are written now."""
    cells = _Cells(grid, ground)

    def with_nulls(column: int, row: int, risk: Array) -> None:
        write(column, row, risk_or_null(risk, cells.in_block(column // BLOCK, row // BLOCK), lowest))

    for column, row in sorted(set(cells.blocks()) - set(map(tuple, grid.blocks.tolist()))):
        progress.check()
        with_nulls(column * BLOCK, row * BLOCK, np.zeros((BLOCK, BLOCK)))
    return with_nulls
