"""Dwellings along paths: counted from buildings, estimated from people, or proposed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array, join_columns
from ..errors import InputError
from ..exposure.people import People, people_field
from ..inputs.features import Features
from ..inputs.geometry import shapes_of
from ..inputs.numbers import Bounded, parse_number, read_column
from ..issues import Issues
from ..layer import Layer
from ..progress import Progress
from ..route.intervals import NONE, Intervals
from ..route.paths import Paths
from ..route.tiles import Tile, tiles_of
from .reach import Radius, within_reach

_ESTIMATE_STEP_M = 50.0
_POINTS_PER_DEVELOPMENT = 1600


class Dwellings(NamedTuple):
    """For each interval that a building reaches: the building, its dwelling units and its storeys."""

    keys: Array
    start: Array
    end: Array
    units: Array
    storeys: Array

    @property
    def intervals(self) -> Intervals:
        return Intervals(self.start, self.end)

    def plus(self, other: Dwellings) -> Dwellings:
        """Both sets, with the keys kept apart."""
        return Dwellings(*join_columns([self, other._replace(keys=other.keys + self.keys.max(initial=0) + 1)]))


NOBODY = Dwellings(np.empty(0, np.intp), *np.empty((4, 0)))


@dataclass(frozen=True)
class Surroundings:
    """What stands near the routes."""

    people: People
    units_field: str | None = None
    storeys_field: str | None = None
    roads: Layer | None = None

    @property
    def estimates(self) -> bool:
        """Whether some dwellings are worked out from people."""
        return self.people.buildings is None or self.people.development is not None


class Census:
    """Finds the surroundings along some paths. `furthest` bounds every radius that is asked for."""

    def __init__(
        self, paths: Paths, around: Surroundings, furthest: float, per_dwelling: float, issues: Issues
    ) -> None:
        self._paths, self._around, self._furthest, self._per_dwelling, self._issues = (
            paths,
            around,
            furthest,
            per_dwelling,
            issues,
        )
        self._features: dict[int, Features] = {}
        self._proposed = _spread(around.people, per_dwelling) if around.people.development is not None else None

    def reached(
        self, layer: Layer, radius: Radius, progress: Progress, square: bool = False
    ) -> tuple[Array, Intervals]:
        """`within_reach` for a layer, which is prepared once."""
        if id(layer) not in self._features:
            features = self._features[id(layer)] = Features(
                layer, self._paths.edge_lines, self._furthest, self._issues, progress.part(0, 0.3)
            )
            if not len(features.rows):
                self._issues.add("no overlap", "No feature lies near the route. Check its CRS and extent.", layer)
        return within_reach(
            self._paths, self._features[id(layer)], radius, self._furthest, progress.part(0.3, 1), square
        )

    def ground(self, layer: Layer | None, radius: Radius, progress: Progress) -> Intervals:
        """The ground from which a circle touches any feature of a layer."""
        return NONE if layer is None else self.reached(layer, radius, progress)[1].merged()

    def existing(self, radius: Radius, square: bool, progress: Progress) -> Dwellings:
        """The dwellings of the buildings layer."""
        layer = self._around.people.buildings
        if layer is None:
            return NOBODY
        rows, intervals = self.reached(layer, radius, progress, square)
        distinct, index = np.unique(rows, return_inverse=True)
        near = layer.take(distinct)
        units, storeys = (
            self._count(near, name)[index] for name in (self._around.units_field, self._around.storeys_field)
        )
        if not self._around.storeys_field and square:
            self._issues.assume("No storeys field is given, so class 4 cannot be told from class 3.")
        return Dwellings(rows, intervals.start, intervals.end, units, storeys)

    def _count(self, layer: Layer, name: str | None) -> Array:
        if not name:
            return np.ones(len(layer))
        values = read_column(
            layer,
            name,
            Bounded(0, 1e6),
            lambda row, reason: self._issues.add("unknown count", f"{reason}; 1 was used.", layer, row, name),
        )
        if np.isnan(values).any():
            self._issues.assume(f'"{name}" is 1 for the {np.isnan(values).sum():,} nearby buildings that lack it.')
        return np.where(np.isnan(values), 1, values)

    def proposed(self, radius: Radius, square: bool, progress: Progress) -> Dwellings | None:
        """The dwellings of the proposed development, if there is one."""
        if self._proposed is None:
            return None
        self._issues.assume(
            f"The development's people live {self._per_dwelling:g} to a dwelling, evenly spread, in low buildings."
        )
        rows, intervals = self.reached(self._proposed, radius, progress, square)
        return Dwellings(rows, intervals.start, intervals.end, self._proposed["units"][rows], np.ones(len(rows)))

    def estimated(self, half_width: float, progress: Progress) -> tuple[Dwellings, Intervals]:
        """Dwellings from the population, and the ground where that has gaps.

        A step gets the people that its zone adds to a circle at its ends, which adds up to the corridor's.
        """
        steps = self._paths.steps(_ESTIMATE_STEP_M)
        lines, people = self._paths.cut(steps), self._around.people
        population = People(people.source, people.field, people.density, people.nodata_is_empty).population(
            lines, half_width, self._issues, progress.part(0, 0)
        )
        heads, cover = np.zeros((2, len(lines)))

        def work(tile: Tile) -> None:
            flat = tile.flat()
            patch = population.patch(tile.plane, flat.box(1.01 * half_width))
            sums = patch.around(flat, half_width)
            ends = [patch.around(flat.ends(last), half_width).people for last in (False, True)]
            heads[tile.rows], cover[tile.rows] = (
                np.maximum(sums.people - np.mean(ends, axis=0), 0),
                sums.covered / sums.area,
            )

        progress.map(work, tiles_of(lines, population.tile_m))
        if not cover.any():
            raise population.misses(self._paths.routes.layer.name, lines)
        middle, gaps = (steps.start + steps.end) / 2, cover < 0.95
        dwellings = Dwellings(np.arange(len(middle)), middle, middle, heads / self._per_dwelling, np.ones(len(middle)))
        return Dwellings(*(column[heads > 0] for column in dwellings)), Intervals(
            steps.start[gaps], steps.end[gaps]
        ).merged()


def _spread(people: People, per_dwelling: float) -> Layer:
    """A development as a grid of points that share its dwellings."""
    layer = people.development
    if layer is None or not len(layer):
        raise InputError("The proposed development has no features. Check its filter and selection.")
    name = people_field(layer, people.development_field)
    counts, points, units = read_column(layer, name, Bounded(0, 1e8, partial(parse_number, whole=True))), [], []
    for row, shape in enumerate(shapes_of(layer)):
        if np.isnan(counts[row]) or shape is None or shape.is_empty:
            raise InputError(f"{layer.where(row, name)}: a development needs a shape and a number of people. Add them.")
        x0, y0, x1, y1 = shape.bounds
        share = (np.arange(side := int(_POINTS_PER_DEVELOPMENT**0.5)) + 0.5) / side
        x, y = (grid.ravel() for grid in np.meshgrid(x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
        inside = shapely.contains_xy(shape, x, y)
        points.append(
            shapely.points(x[inside], y[inside]) if inside.any() else np.array([shape.representative_point()])
        )
        units.append(np.full(len(points[-1]), counts[row] / per_dwelling / len(points[-1])))
    return Layer(layer.name, {"units": np.concatenate(units)}, shapely.to_wkb(np.concatenate(points)), layer.crs)
