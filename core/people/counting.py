"""The people around some segments, tile by tile: in zones, in the rings of a profile, and by direction."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, members
from ..base.progress import Progress
from ..data.layer import Columns, Layer
from ..geo.lines import Lines
from ..geo.tiles import Tile, jobs_of, tiles_of
from . import bearings
from .corridors import corridor_sums
from .population import Part, Population
from .profile import NewProfiles
from .profile_text import RINGS


class Counting:
    """One count around `count` segments. `rows` gives the segment of each line; a long one has several.

    `reach` and `by_direction` have a value for each segment. Where one is None, its field is left out.
    """

    def __init__(
        self,
        population: Population,
        lines: Lines,
        rows: Array,
        count: int,
        zones: Sequence[int],
        reach: Array | None,
        by_direction: Array | None,
    ) -> None:
        self._population, self._lines, self._rows, self._zones = population, lines, rows, zones
        #: The lines that are all of their segment.
        self._whole = np.bincount(rows)[rows] == 1
        self._sums = np.zeros((3, count, len(zones)))
        self._reach = np.zeros(count) if reach is None else reach
        self._profiles = None if reach is None else NewProfiles(reach)
        self._directions = None
        if by_direction is not None:
            self._directions = bearings.NewBearings(lines.lengths, rows, self._reach, by_direction)

    def columns(self, progress: Progress) -> Columns:
        """The fields of the population."""
        split, tiles = 1.0 if self._whole.all() else 0.6, tiles_of(self._lines, self._population.tile_m)
        jobs = jobs_of(tiles) if self._population.joins_tiles else [[tile] for tile in tiles]
        parts = [
            part for job in progress.part(0, split).map(lambda job: self._job(job, progress), jobs) for part in job
        ]
        if split < 1:
            pieces, rings = zip(*parts)
            self._join(np.concatenate(pieces), np.concatenate(rings, axis=1), progress.part(split, 1))
        columns = zone_columns(self._sums, self._zones)
        if self._profiles:
            columns["pop_prof"] = self._profiles.texts(self._lines, self._rows, Layer("", columns))
        if self._directions:
            columns[bearings.FIELD] = self._directions.texts(columns["pop_prof"])
        return columns

    def _job(self, tiles: Sequence[Tile], progress: Progress) -> list[tuple[Array, Array]]:
        parts = self._population.together(self._laid_out(tile, progress) for tile in tiles)
        return [self._count(part, progress) for part in parts]

    def _laid_out(self, tile: Tile, progress: Progress) -> Part:
        """A tile's lines and its people. Directions are counted here, since they need the tile's own plane."""
        progress.check()
        flat, reach = tile.flat(), self._reach[self._rows[tile.rows]].max()
        patch = self._population.patch(tile.plane, flat.box(1.01 * max(reach, *self._zones)))
        if self._directions:
            self._directions.count(patch, flat, tile.rows, progress)
        return Part(patch, flat, tile.rows)

    def _count(self, part: Part, progress: Progress) -> tuple[Array, Array]:
        """Count around a part's whole segments. Gives its other lines, and their rings as (2, line, ring)."""
        patch, flat, lines = part
        own, whole = self._rows[lines], self._whole[lines]
        reach = self._reach[own]
        simple = flat if whole.all() else flat.take(np.flatnonzero(whole))
        for z, radius in enumerate(self._zones if whole.any() else ()):
            progress.check()
            self._sums[:, own[whole], z] = patch.around(simple, radius)
        rings = np.zeros((2, len(flat), len(RINGS)))
        if self._profiles:
            for alike in members(reach):
                some = flat if len(alike) == len(flat) else flat.take(alike)
                rings[:, alike] = patch.rings(some, reach[alike[0]] * RINGS, progress)
            self._profiles.put(own[whole], *rings[:, whole])
        return lines[~whole], rings[:, ~whole]

    def _join(self, pieces: Array, rings: Array, progress: Progress) -> None:
        """Count around the segments that have several lines: in dissolved zones, and in the mean of their rings."""
        own, group = np.unique(self._rows[pieces], return_inverse=True)
        self._sums[:, own] = corridor_sums(self._population, self._lines.take(pieces), group, self._zones, progress)
        if self._profiles:
            lengths, means = np.maximum(self._lines.lengths[pieces], 1e-9), np.zeros((len(own), 2, len(RINGS)))
            share = lengths / np.bincount(group, lengths)[group]
            np.add.at(means, group, rings.transpose(1, 0, 2) * share[:, None, None])
            self._profiles.put(own, means[:, 0], means[:, 1])


def zone_columns(sums: Array, zones: Sequence[int]) -> Columns:
    """The fields of `Sums` that are given as (3, row, zone)."""
    people, area, covered = sums
    known = covered > 1e-6 * area
    people = np.where(known, people, np.nan)
    density = people / np.where(known, covered, 1) * 1e6
    cover = np.ceil(np.round(covered[:, -1] / np.maximum(area[:, -1], 1e-9), 6) * 1e4 - 1e-9) / 1e4
    return {
        **{f"pop_{r}": people[:, z] for z, r in enumerate(zones)},
        **{f"den_{r}": density[:, z] for z, r in enumerate(zones)},
        "pop_cover": np.abs(cover) * known[:, -1],
    }
