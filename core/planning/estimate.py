"""Dwellings estimated from people: those in the corridor of each window along the paths."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, run_starts
from ..base.options import OccupancyOptions
from ..base.progress import Progress
from ..data.issues import Issues
from ..geo.intervals import NONE, Intervals
from ..geo.tiles import Tile, tiles_of
from ..people.outlines import quarter_steps
from ..people.population import Sums
from ..people.sources import People
from ..route.paths import Paths
from .rules import ClassRule

#: A window with a smaller share of its ground missing is taken as covered: such slivers lie between census areas.
_SLIVER = 1e-4
_SIMPLIFY_M = 0.05


class Estimate(NamedTuple):
    """Each window stands for the `starts` around its own. `missing` is the share of its `area` without data."""

    starts: Intervals
    dwellings: Array
    area: Array
    missing: Array
    #: The ground that has people beside it, where that was asked for.
    settled: Intervals = NONE


NO_ESTIMATE = Estimate(NONE, *np.empty((3, 0)))


class Corridors:
    """The population beside some paths, out to a class rule's half width."""

    def __init__(self, paths: Paths, rule: ClassRule, people: People, issues: Issues, progress: Progress) -> None:
        self._paths, self._rule, self._issues = paths, rule, issues
        # Dwellings are estimated where buildings are not given, or to check them, so neither they nor sites take part.
        existing = replace(people, development=None, occupancy=OccupancyOptions())
        self.population = existing.population(paths.edge_lines, rule.half_width, issues, progress)

    def _beside(self, stretches: Intervals, progress: Progress) -> Sums:
        """The sums beside stretches. Their ends are square, but the ground past a dead end belongs to it."""
        paths, width, lines = self._paths, self._rule.half_width, self._paths.cut(stretches)
        path, sums = paths.path_at(stretches.start), np.zeros((3, len(lines)))
        at_ends = np.abs([stretches.start - paths.spans.start[path], stretches.end - paths.spans.end[path]]) < 1e-3
        at_ends &= paths.dead_end[path].T

        def work(tile: Tile) -> None:
            flat, fineness = tile.flat(), quarter_steps(width)
            plain = shapely.simplify(flat.shapes, _SIMPLIFY_M, preserve_topology=False)
            zones = shapely.buffer(plain, width, quad_segs=fineness, cap_style="flat")
            for ends, vertex in zip(at_ends, (0, -1)):
                rows = np.flatnonzero(ends[tile.rows])
                discs = shapely.buffer(shapely.get_point(flat.shapes[rows], vertex), width, quad_segs=fineness)
                zones[rows] = shapely.union(zones[rows], discs)
            sums[:, tile.rows] = self.population.patch(tile.plane, flat.box(1.01 * width)).within(zones)

        progress.map(work, tiles_of(lines, self.population.tile_m))
        return Sums(*sums)

    def estimate(self, spacing: float, per_dwelling: float, progress: Progress) -> Estimate:
        """The dwellings in windows that are at most `spacing` apart."""
        windows = self._paths.windows(self._rule.window, spacing)
        people, area, covered = self._beside(windows, progress)
        if not covered.any():
            raise self.population.misses(self._paths.routes.layer.name, self._paths.lines)
        first = run_starts(self._paths.path_at(windows.start))
        # A millimetre is left between neighbours, so that no start has both.
        half = np.where(first, 0, np.diff(windows.start, prepend=0) / 2 - 5e-4)
        starts = Intervals(windows.start - half, windows.start + np.roll(half, -1))
        missing = 1 - covered / np.maximum(area, 1e-9)
        return Estimate(starts, people / per_dwelling, area, np.where(missing > _SLIVER, missing, 0))

    def settled(self, step: float, progress: Progress) -> Intervals:
        """The steps that have people beside them."""
        steps = self._paths.steps(step)
        # They overlap, so that one of them holds the outside of every bend.
        reach = np.minimum(steps.end + 1, self._paths.spans.end[self._paths.path_at(steps.start)])
        return steps.take(self._beside(Intervals(steps.start, reach), progress).people > 0)
