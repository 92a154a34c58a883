"""Dwellings along paths: counted from buildings, or proposed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, join_columns
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issue, Issues
from ..data.layer import Layer
from ..geo.intervals import NONE, Intervals, merged_by
from ..people.sources import People, people_field
from ..reading.features import Features
from ..reading.geometry import shapes_of
from ..reading.numbers import Bounded, parse_number, read_column
from ..reading.ranges import read_building_counts
from ..reading.repeats import originals
from ..route.paths import Paths
from .reach import Radius, within_reach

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
        self._originals: Array | None = None
        self._listed: set[Issue] = set()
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
        if self._originals is None:
            self._originals = originals(self._features[id(layer)], self._issues)
        keys, intervals = merged_by(self._originals[rows], intervals)
        if not self._around.storeys_field and square:
            self._issues.assume("No storeys field is given, so class 4 cannot be told from class 3.")
        near, counts = np.flatnonzero(np.isin(self._originals, keys)), np.zeros((2, len(layer)))
        for highest, name in zip(counts, (self._around.units_field, self._around.storeys_field)):
            np.maximum.at(highest, self._originals[near], self._count(layer.take(near), name))
        return Dwellings(keys, intervals.start, intervals.end, *counts[:, keys])

    def _count(self, layer: Layer, name: str | None) -> Array:
        """Dwelling units or storeys. A building in which people stay has at least one of each."""
        if not name:
            return np.ones(len(layer))
        doubts = Issues(assumptions=self._issues.assumptions)
        values = read_building_counts(layer, name, doubts)
        self._issues.found += [issue for issue in doubts.found if issue not in self._listed]
        self._listed.update(doubts.found)
        if (values < 1).any():
            self._issues.assume(
                f'"{name}" is 1 for the {(values < 1).sum():,} nearby buildings that have less: one in which people '
                "stay counts once, even if nobody lives there. Leave the others out as uninhabited."
            )
        return np.fmax(values, 1)

    def proposed(self, radius: Radius, square: bool, progress: Progress) -> Dwellings | None:
        """The dwellings of the proposed development, if there is one."""
        if self._proposed is None:
            return None
        self._issues.assume(
            f"The development's people live {self._per_dwelling:g} to a dwelling, evenly spread, in low buildings."
        )
        rows, intervals = self.reached(self._proposed, radius, progress, square)
        return Dwellings(rows, intervals.start, intervals.end, self._proposed["units"][rows], np.ones(len(rows)))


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
