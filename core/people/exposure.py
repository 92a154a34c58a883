"""Exposure: people, buildings and sensitive features around segments."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ..base import limits
from ..base.arrays import Array, factorize, members, objects
from ..base.errors import InputError
from ..base.options import DEFAULT_ZONES, PROFILE_REACH_M
from ..base.progress import SILENT, Progress
from ..data import fields
from ..data.issues import Issues
from ..data.layer import Columns, Layer, constant
from ..geo.tiles import PIECE_M, Tile, tiles_of
from ..reading.features import Features
from ..reading.repeats import without_repeats
from ..route.cutting import Segments
from . import bearings
from .corridors import corridor_shapes, corridor_sums
from .population import Population
from .profile import NewProfiles, ProfilePlan
from .profile_text import RINGS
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
    """The exposure of one set of segments."""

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
        self._layer, self._issues, self._zones = segments.layer, issues, zones
        self._reach = np.broadcast_to(np.ceil(plan.reach), len(self._layer))
        self._by_direction = (self._reach > 0) & plan.by_direction
        self._search = max(NEAREST_M, *zones)
        self._population = None
        if people.source is not None or needs_people or people.placed or not people.given:
            self._population = people.population(segments.lines, max(reach, *zones), issues, progress.part(0, 0.2))
        self._lines, line, _ = segments.lines.pieces(self._population.piece_m if self._population else PIECE_M)
        self._rows = segments.rows[line]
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

    def segments(self, progress: Progress = SILENT) -> Layer:
        """The segments with their exposure fields."""
        split = 0.8 if self._features else 1.0
        columns = self._people_columns(self._population, progress.part(0, split)) if self._population else {}
        share = (1 - split) / max(1, len(self._features))
        for i, (key, features) in enumerate(self._features.items()):
            stage = progress.part(split + i * share, split + (i + 1) * share)
            counts, nearest, total = count_near(features, self._lines, self._rows, self._zones, self._search, stage)
            columns |= {f"{key}_{r}": self._by_row(counts[:, z]) for z, r in enumerate(self._zones)}
            columns[f"{key}_dist"] = self._by_row(nearest)
            if not total[-1]:
                self._issues.add("no overlap", "No feature lies in any zone. Check its CRS and extent.", features.layer)
        return fields.without_results(self._layer).adding(columns)

    def _by_row(self, values: Array) -> Array:
        """Values of rows that have a line, as a whole column."""
        column, rows = np.full(len(self._layer), np.nan), np.unique(self._rows)
        column[rows] = values[rows]
        return column

    def _people_columns(self, population: Population, progress: Progress) -> Columns:
        lines, rows, zones, count = self._lines, self._rows, self._zones, len(self._layer)
        whole = np.bincount(rows)[rows] == 1
        profiles, sums, profiled = NewProfiles(self._reach), np.zeros((3, count, len(zones))), self._reach.any()
        directions = bearings.NewBearings(lines.lengths, rows, self._reach, self._by_direction)

        def work(tile: Tile) -> tuple[Array, Array]:
            flat, own, single = tile.flat(), rows[tile.rows], whole[tile.rows]
            patch = population.patch(tile.plane, flat.box(1.01 * max(self._reach[own].max(), *zones)))
            simple = flat if single.all() else flat.take(np.flatnonzero(single))
            for z, radius in enumerate(zones if single.any() else ()):
                progress.check()
                sums[:, own[single], z] = patch.around(simple, radius)
            rings = np.zeros((2, len(flat), len(RINGS)))
            if profiled:
                for alike in members(self._reach[own]):
                    some = flat if len(alike) == len(flat) else flat.take(alike)
                    rings[:, alike] = patch.rings(some, self._reach[own[alike[0]]] * RINGS, progress)
                profiles.put(own[single], *rings[:, single])
                directions.count(patch, flat, tile.rows, progress)
            return tile.rows[~single], rings[:, ~single]

        split = 1.0 if whole.all() else 0.6
        parts = progress.part(0, split).map(work, tiles_of(lines, population.tile_m))
        if not whole.all():
            pieces = np.concatenate([part[0] for part in parts])
            own, group = np.unique(rows[pieces], return_inverse=True)
            sums[:, own] = corridor_sums(population, lines.take(pieces), group, zones, progress.part(split, 1))
            if profiled:
                weight, means = np.maximum(lines.lengths[pieces], 1e-9), np.zeros((len(own), 2, len(RINGS)))
                rings = np.concatenate([part[1] for part in parts], axis=1).transpose(1, 0, 2)
                np.add.at(means, group, rings * (weight / np.bincount(group, weight)[group])[:, None, None])
                profiles.put(own, means[:, 0], means[:, 1])

        columns = _zone_columns(sums, zones)
        cover = columns["pop_cover"]
        if not cover.any():
            raise population.misses(self._layer.name, lines)
        self._list_cover(population, cover)
        if profiled:
            columns["pop_prof"] = profiles.texts(lines, rows, Layer("", columns))
        if self._by_direction.any():
            columns[bearings.FIELD] = directions.texts(columns["pop_prof"])
        return columns

    def _list_cover(self, population: Population, cover: Array) -> None:
        """List each run of segments that the data does not cover."""
        short = cover < 0.999
        routes = factorize(self._route_ids)[0]
        heads = np.flatnonzero(short & ~(np.roll(short, 1) & (np.diff(routes, prepend=-1) == 0)))
        for row, count in zip(heads.tolist(), np.add.reduceat(short.astype(int), heads).tolist() if len(heads) else []):
            message = (
                f'"{population.name}" does not fully cover the zones of {count} segments from here. See pop_cover.'
            )
            self._issues.add("population gap", message, self._layer, row)

    @cached_property
    def _route_ids(self) -> Array:
        return self._layer.labels("route_id") if self._layer.find("route_id") else constant("1", len(self._layer))

    def summary(self, progress: Progress = SILENT) -> Layer:
        """A row for each route and one for all, each counting a person or a building once."""
        groups, names = factorize(self._route_ids[self._rows])
        lengths = np.bincount(groups, self._lines.lengths)
        columns = {"route_id": objects([*names, fields.ALL]), "length_m": np.append(lengths, lengths.sum())}
        if self._population:
            sums = corridor_sums(self._population, self._lines, groups, self._zones, progress.part(0, 0.4))
            total = (
                sums
                if len(names) == 1
                else corridor_sums(self._population, self._lines, groups * 0, self._zones, progress.part(0.4, 0.8))
            )
            columns |= _zone_columns(np.concatenate([sums, total], axis=1), self._zones)
        for key, features in self._features.items():
            counts, _, total = count_near(
                features, self._lines, groups, self._zones, max(self._zones), progress.part(0.8, 1)
            )
            columns |= {f"{key}_{r}": np.append(counts[:, z], total[z]) for z, r in enumerate(self._zones)}
        return Layer("Summary", columns)

    def zone_polygons(self, summary: Layer, progress: Progress = SILENT) -> Layer:
        """The dissolved zones of each route, widest first, with their people from the summary."""
        groups, names = factorize(self._route_ids[self._rows])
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


def _zone_columns(sums: Array, zones: Sequence[int]) -> Columns:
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
