"""Exposure: people, buildings and sensitive features around segments."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..base import limits
from ..base.arrays import Array, factorize, objects, run_starts
from ..base.errors import InputError
from ..base.options import DEFAULT_ZONES, PROFILE_REACH_M
from ..base.progress import SILENT, Progress
from ..data import fields
from ..data.issues import Issues
from ..data.layer import Layer, constant
from ..geo.lines import Lines
from ..geo.tiles import PIECE_M
from ..reading.features import Features
from ..reading.repeats import without_repeats
from ..route.cutting import Segments
from .corridors import corridor_shapes, corridor_sums
from .counting import Counting, zone_columns
from .population import Population
from .profile import ProfilePlan
from .proximity import count_near
from .sources import People

#: The nearest feature is looked for this far, or as far as the widest zone.
NEAREST_M = 1000.0


def parse_zones(zones: str | Sequence[float]) -> tuple[int, ...]:
    """Zone radii in whole metres, ascending.

    >>> parse_zones("200; 50 m, 500")
    (50, 200, 500)
    """
    items = re.findall(r"[^\s,;]+", zones.replace("m", " ")) if isinstance(zones, str) else [f"{z:g}" for z in zones]
    if not items or not all(re.fullmatch(r"[1-9][0-9]{0,8}", item) for item in items):
        raise InputError(f'The zones "{zones}" are not whole metres above 0. Write them like 50,200,500.')
    radii = tuple(sorted({int(item) for item in items}))
    if radii[-1] > limits.DISTANCE_M or len(radii) > limits.ZONES:
        raise InputError(
            f"The limit is {limits.ZONES} zones of at most {limits.DISTANCE_M:,} m. Choose fewer or narrower zones."
        )
    return radii


class Exposure:
    """The people and features near a set of segments. They are counted around those, or around pieces of them."""

    def __init__(
        self,
        segments: Segments,
        people: People,
        issues: Issues,
        zones: Sequence[int] = DEFAULT_ZONES,
        profiles: float | ProfilePlan = PROFILE_REACH_M,
        needs_people: bool = False,
        progress: Progress = SILENT,
    ) -> None:
        plan = profiles if isinstance(profiles, ProfilePlan) else ProfilePlan(profiles)
        reach = float(np.max(plan.reach) if np.size(plan.reach) else 0)
        if not 0 <= reach <= limits.DISTANCE_M:
            raise InputError(
                f"A hazard that reaches {reach:,.0f} m is past the limit of {limits.DISTANCE_M:,} m. "
                "Check the pipe's size and units."
            )
        self._segments, self._layer, self._issues, self._zones = segments, segments.layer, issues, zones
        self._reach = np.broadcast_to(np.ceil(plan.reach), len(self._layer))
        self._by_direction = (self._reach > 0) & plan.by_direction
        self._search = max(NEAREST_M, *zones)
        self._population = None
        if people.source is not None or needs_people or people.placed or not people.given:
            self._population = people.population(segments.lines, max(reach, *zones), issues, progress.part(0, 0.2))
        self._lines, self._rows = self._pieces(segments)
        given = {"bld": people.buildings, "site": people.sites}
        self._features = {
            key: Features(
                layer, self._lines, self._search, issues, progress.part(0.2, 1) if key == "bld" else progress.part(1, 1)
            )
            for key, layer in given.items()
            if layer is not None
        }
        if "bld" in self._features:
            self._features["bld"] = without_repeats(self._features["bld"], issues)
        if people.placed:  # the population has read the same layers
            issues.found[:] = dict.fromkeys(issues.found)
        #: Which of "pop", "bld" and "site" have been found in any zone.
        self._met: set[str] = set()

    def _pieces(self, segments: Segments) -> tuple[Lines, Array]:
        """Lines that are short enough for a tile, and the row of each."""
        lines, line, _ = segments.lines.pieces(self._population.piece_m if self._population else PIECE_M)
        return lines, segments.rows[line]

    def segments(self, progress: Progress = SILENT) -> Layer:
        """The segments with their exposure fields."""
        gaps = self._issues.for_batch()  # they are no news if the population is refused
        layer = self.around(self._segments, np.arange(len(self._layer)), gaps, progress)
        self.check_overlap()
        self._issues.found += gaps.found
        return layer

    def around(self, pieces: Segments, source: Array, issues: Issues, progress: Progress) -> Layer:
        """Pieces of the `source` segments with their exposure fields. After the last, call `check_overlap`."""
        (lines, rows), count = self._pieces(pieces), len(pieces.layer)
        split, columns = 0.8 if self._features else 1.0, {}
        if self._population:
            reach = self._reach[source] if self._reach.any() else None
            by_direction = self._by_direction[source] if self._by_direction.any() else None
            counting = Counting(self._population, lines, rows, count, self._zones, reach, by_direction)
            columns = counting.columns(progress.part(0, split))
            _list_cover(self._population, pieces.layer, columns["pop_cover"], issues)
            self._met |= {"pop"} if columns["pop_cover"].any() else set()
        share, has_line = (1 - split) / max(1, len(self._features)), np.bincount(rows, minlength=count) > 0
        for i, (key, features) in enumerate(self._features.items()):
            stage = progress.part(split + i * share, split + (i + 1) * share)
            counts, nearest, total = count_near(features, lines, rows, self._zones, self._search, stage)
            columns |= {f"{key}_{r}": _on_rows(counts[:, z], has_line) for z, r in enumerate(self._zones)}
            columns[f"{key}_dist"] = _on_rows(nearest, has_line)
            self._met |= {key} if total[-1] else set()
        return fields.without_results(pieces.layer).adding(columns)

    def check_overlap(self) -> None:
        """Refuse a population that covered no zone, and list the layers of which no feature lay in one."""
        if self._population and "pop" not in self._met:
            raise self._population.misses(self._layer.name, self._lines)
        for key, features in self._features.items():
            if key not in self._met:
                self._issues.add("no overlap", "No feature lies in any zone. Check its CRS and extent.", features.layer)

    def summary(self, progress: Progress = SILENT) -> Layer:
        """A row for each route and one for all, each counting a person or a building once."""
        groups, names = factorize(_route_ids(self._layer)[self._rows])
        lengths = np.bincount(groups, self._lines.lengths)
        columns = {"route_id": objects([*names, fields.ALL]), "length_m": np.append(lengths, lengths.sum())}
        if self._population:
            sums = corridor_sums(self._population, self._lines, groups, self._zones, progress.part(0, 0.4))
            total = (
                sums
                if len(names) == 1
                else corridor_sums(self._population, self._lines, groups * 0, self._zones, progress.part(0.4, 0.8))
            )
            columns |= zone_columns(np.concatenate([sums, total], axis=1), self._zones)
        for key, features in self._features.items():
            counts, _, total = count_near(
                features, self._lines, groups, self._zones, max(self._zones), progress.part(0.8, 1)
            )
            columns |= {f"{key}_{r}": np.append(counts[:, z], total[z]) for z, r in enumerate(self._zones)}
        return Layer("Summary", columns)

    def zone_polygons(self, summary: Layer, progress: Progress = SILENT) -> Layer:
        """The dissolved zones of each route, widest first, with their people from the summary."""
        groups, names = factorize(_route_ids(self._layer)[self._rows])
        radii, crs = self._zones[::-1], str(self._layer.crs)
        shapes = [
            corridor_shapes(
                self._lines,
                groups,
                np.full(len(names), float(r)),
                crs,
                progress.part(i / len(radii), (i + 1) / len(radii)),
            )
            for i, r in enumerate(radii)
        ]
        columns = {"route_id": np.tile(objects(names), len(radii)), "zone_m": np.repeat(radii, len(names))}
        for name, key in (("people", "pop"), ("buildings", "bld")):
            if f"{key}_{radii[0]}" in summary.columns:
                columns[name] = np.concatenate([summary[f"{key}_{r}"][:-1] for r in radii])
        return replace(summary, name="Zones", columns=columns, wkb=shapely.to_wkb(np.concatenate(shapes)), crs=crs)


def _on_rows(values: Array, has_line: Array) -> Array:
    """Values up to the last row that has a line, as a whole column that is NULL on the rows without one."""
    column, rows = np.full(len(has_line), np.nan), np.flatnonzero(has_line)
    column[rows] = values[rows]
    return column


def _route_ids(layer: Layer) -> Array:
    return layer.labels("route_id") if layer.find("route_id") else constant("1", len(layer))


def _list_cover(population: Population, layer: Layer, cover: Array, issues: Issues) -> None:
    """List each run of segments that the data does not cover."""
    short = cover < 0.999
    if not short.any():
        return
    routes = factorize(_route_ids(layer))[0]
    heads = np.flatnonzero(short & run_starts(short, routes))
    for row, count in zip(heads.tolist(), np.add.reduceat(short.astype(int), heads).tolist()):
        message = f'"{population.name}" does not fully cover the zones of {count} segments from here. See pop_cover.'
        issues.add("population gap", message, layer, row)
