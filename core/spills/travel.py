"""Where the spills from some holes go: downhill until the oil is used up or meets water, and then downstream."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, objects
from ..base.progress import Progress
from ..reading.features import Features
from .heights import Dem
from .streams import Streams
from .terrain import Terrain
from .trails import Step, Trails
from .waters import find, water_cells

#: How a path ends. From `DEM_ENDS` on, where the oil goes next is unknown.
ENDS = objects(
    ["used up", "response time", "sea", "DEM ends", "broken stream", "level stream", "wide hollow", "too far", "no DEM"]
)
USED_UP, RESPONSE, SEA, DEM_ENDS, BROKEN, LEVEL, HOLLOW, TOO_FAR, NO_DEM = range(len(ENDS))
#: No spill is followed further over land.
LONGEST_M = 50_000.0


class Travel:
    """Holes at `lon` and `lat` have oil for `reach` metres over land, and time for `by_water` metres of stream.

    Those that are `wet` lie in water already.
    """

    def __init__(
        self,
        dem: Dem,
        lon: Array,
        lat: Array,
        reach: Array,
        by_water: float,
        streams: Features | None,
        sea: Features | None,
        wet: Array,
        progress: Progress,
    ) -> None:
        self.dem, self.by_water = dem, by_water
        column, row = dem.place(lon, lat)
        self._progress = replace(progress, report=lambda share: None)
        margin = (min(reach.max(), LONGEST_M) + by_water) / dem.cell_size(lon, lat)[0] + 100
        low = np.maximum([column.min() - margin, row.min() - margin], 1e-3)
        high = np.minimum([column.max() + margin, row.max() + margin], np.array([dem.width, dem.height]) - 1e-3)
        box = low[0], low[1], max(high[0], low[0] + 1), max(high[1], low[1] + 1)
        self._sea = water_cells(sea, dem, box).cells
        self._streams = Streams(water_cells(streams, dem, box), self._sea, dem, self._progress)
        self._bare = Terrain(dem, self._sea, progress)
        cells = dem.cell(column, row)
        #: The holes that lie on the DEM. `start` and `limit` are of those.
        self.traced = np.flatnonzero(cells >= 0)
        #: For every hole: how its path ends, the metres over land, whether it reaches water, and where it ends.
        self.end, self.over_land = np.full(len(lon), DEM_ENDS), np.zeros(len(lon))
        self.reaches_water, self.last_cell = wet.copy(), cells.copy()
        self._over_land(cells[self.traced], reach[self.traced], wet[self.traced], progress.part(0, 0.7))
        self._downstream(progress.part(0.7, 1))

    def _over_land(self, cells: Array, reach: Array, wet: Array, progress: Progress) -> None:
        water, self.limit = np.union1d(self._streams.cells, self._sea), np.minimum(reach, LONGEST_M)
        self.limit[wet] = 0
        terrain = Terrain(self.dem, water, progress)
        land = Trails.follow(cells, self.limit, terrain.step, progress.part(0, 0.9), terrain.rest)
        if len(land.circles):  # blocks that each see a part of a hollow send the oil to each other
            land = Trails.follow(cells, self.limit, self._wider(terrain, water, land), progress.part(0.9, 1))
        self.land, self.start = land, np.searchsorted(land.cells, cells)
        root, metres = land.root[self.start], land.to_root[self.start]
        arrives = metres <= self.limit
        stopped = np.where(reach > LONGEST_M, TOO_FAR, USED_UP)
        self.end[self.traced] = np.where(arrives, np.where(np.isin(root, land.circles), HOLLOW, DEM_ENDS), stopped)
        self.over_land[self.traced] = np.minimum(metres, self.limit)
        self.reaches_water[self.traced] |= arrives & (find(land.cells[root], water) >= 0)
        self.last_cell[self.traced] = np.where(wet, cells, land.cells[root])

    def _wider(self, terrain: Terrain, water: Array, land: Trails) -> Step:
        """A step that takes larger blocks near the circles of an earlier try."""
        wide = Terrain(self.dem, water, self._progress, scale=2)
        troubled = np.unique(wide.blocks_around(land.cells[land.circles]))

        def step(cells: Array) -> tuple[Array, Array]:
            near = np.isin(wide.block_of(cells), troubled)
            ahead, metres = np.empty_like(cells), np.empty(len(cells))
            for ground, some in ((wide, near), (terrain, ~near)):
                ahead[some], metres[some] = ground.step(cells[some])
            return ahead, metres

        return step

    def _downstream(self, progress: Progress) -> None:
        #: The holes whose oil is followed in water, and the node of `water` at which each enters it.
        self.afloat = np.flatnonzero(self.reaches_water & (self.last_cell >= 0))
        entries = np.unique(self.last_cell[self.afloat])
        self.water = water = Trails.follow(entries, np.full(len(entries), self.by_water), self._float, progress)
        self.entry = np.searchsorted(water.cells, self.last_cell[self.afloat])
        index, at_sea = find(water.cells, self._streams.cells), find(water.cells, self._sea) >= 0
        mapped = index >= 0
        mouth, level = ~mapped, np.zeros(len(index), bool)
        mouth[mapped] = self._streams.step(index[mapped])[0] == water.cells[mapped]
        level[mapped] = self._streams.level[index[mapped]]
        node, metres = water.first(at_sea | mouth | level, self.entry)
        at_edge = (water.following[node] == node) & ~np.isin(node, water.circles)
        end = np.select([at_sea[node], level[node], at_edge], [SEA, LEVEL, DEM_ENDS], BROKEN)
        self.end[self.afloat] = np.where(metres <= self.by_water, end, RESPONSE)
        self.last_cell[self.afloat] = water.cells[node]

    def _float(self, cells: Array) -> tuple[Array, Array]:
        """A step downstream. Where a mapped stream breaks off, the oil goes on over the DEM."""
        index, ahead, metres = find(cells, self._streams.cells), cells.copy(), np.zeros(len(cells))
        ahead[index >= 0], metres[index >= 0] = self._streams.step(index[index >= 0])
        off = (ahead == cells) & (find(cells, self._sea) < 0)
        ahead[off], metres[off] = self._bare.step(cells[off])
        return ahead, metres
