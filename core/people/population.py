"""What every kind of population data answers."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.progress import Progress
from ..geo.ground import Box, Plane
from ..geo.lines import FlatLines, Lines
from ..geo.tiles import PIECE_M, TILE_M
from .falloff import Falloff
from .outlines import buffers
from .polar import Polar


class Sums(NamedTuple):
    """For each zone: its people, its area, and the part of that area which the data covers (m²)."""

    people: Array
    area: Array
    covered: Array


class Patch(ABC):
    """The population of one tile, in its plane."""

    #: The width of the smallest detail in metres.
    grain_m: float = 0.0

    @abstractmethod
    def within(self, zones: Array) -> Sums:
        """Sums inside polygons."""

    def around(self, lines: FlatLines, radius: float) -> Sums:
        """Sums within a distance of each line."""
        return self.within(buffers(lines.shapes, radius))

    @abstractmethod
    def rings(self, lines: FlatLines, radii: Array, progress: Progress) -> tuple[Array, Array]:
        """People, and area without data, in each ring around a point that is anywhere on each line.

        Both are means along the line, with a row for each line and a column for each ring.
        """

    @abstractmethod
    def weighed(self, x: Array, y: Array, falloff: Falloff, progress: Progress) -> Array:
        """People, and area without data, around each point and weighted by their distance from it: (2, point)."""

    @abstractmethod
    def polar(self, x: Array, y: Array, cells: Polar, progress: Progress) -> Array:
        """People, and area without data, in the polar cells around each point: (2, point, ring, sector)."""

    def weighed_by_each(self, x: Array, y: Array, falloffs: Sequence[Falloff], progress: Progress) -> Array:
        """`weighed` for falloffs that differ little, such as those of day and night: (falloff, 2, point)."""
        return np.array([self.weighed(x, y, falloff, progress) for falloff in falloffs])


class Blank(Patch):
    """Ground with nobody on it, which the data covers either wholly or not at all."""

    grain_m = TILE_M

    def __init__(self, covered: bool) -> None:
        self._missing = float(not covered)

    def within(self, zones: Array) -> Sums:
        area = shapely.area(zones)
        return Sums(np.zeros(len(zones)), area, area * (1 - self._missing))

    def rings(self, lines: FlatLines, radii: Array, progress: Progress) -> tuple[Array, Array]:
        return np.zeros((len(lines), len(radii))), np.tile(self._missing * ring_areas(radii), (len(lines), 1))

    def weighed(self, x: Array, y: Array, falloff: Falloff, progress: Progress) -> Array:
        return np.array([np.zeros(len(x)), np.full(len(x), self._missing * falloff.area)])

    def polar(self, x: Array, y: Array, cells: Polar, progress: Progress) -> Array:
        sums = np.zeros((2, len(x), *cells.shape), np.float32)
        sums[1] = self._missing * cells.areas
        return sums


class Part(NamedTuple):
    """Some lines in the plane of a patch, and their numbers."""

    patch: Patch
    flat: FlatLines
    lines: Array


class Population(ABC):
    """A population source, prepared for the ground near some lines."""

    name: str
    #: The source's extent in degrees, for messages.
    extent: Box | None
    tile_m = TILE_M
    #: Whether holes inside the data are read as uninhabited.
    nodata_is_empty = False
    #: Whether `together` does anything.
    joins_tiles = False

    @property
    def piece_m(self) -> float:
        """The longest line that one tile should hold."""
        return min(PIECE_M, self.tile_m)

    @abstractmethod
    def patch(self, plane: Plane, box: Box) -> Patch:
        """The population in a box of a plane."""

    def together(self, parts: Iterable[Part]) -> Iterator[Part]:
        """The lines of several tiles in as few patches as gives the same zones and rings."""
        return iter(parts)

    def strict(self) -> Population:
        """The same population, with its holes unknown."""
        twin = copy.copy(self)
        twin.nodata_is_empty = False
        return twin

    def misses(self, route_name: str, lines: Lines) -> InputError:
        """The refusal for data that covers none of a route."""

        def words(box: Box | None) -> str:
            return (
                "nothing"
                if box is None
                else f"longitude {box[0]:.3f} to {box[2]:.3f}, latitude {box[1]:.3f} to {box[3]:.3f}"
            )

        route = lines.lon.min(), lines.lat.min(), lines.lon.max(), lines.lat.max()
        cure = "Choose population data that covers the route, or correct the CRS of either layer."
        swapped = route[1], route[0], route[3], route[2]
        if self.extent and _meet(swapped, self.extent) and not _meet(route, self.extent):
            cure = (
                "They would meet with longitude and latitude exchanged, so one of the two seems to have its "
                'latitude first. Correct that layer with "Swap X and Y coordinates", or load it with longitude as X.'
            )
        return InputError(
            f'Population "{self.name}" does not overlap the route "{route_name}" with any value. '
            f"The route's extent is {words(route)}; the population's extent is {words(self.extent)}. {cure}"
        )


def _meet(a: Box, b: Box) -> bool:
    """Whether two extents in degrees come within a few kilometres of each other."""
    return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]) < 0.05


class Combined(Population):
    """A population with more people added, such as those of a proposed development. It covers what its base does."""

    def __init__(self, base: Population, *extras: Population) -> None:
        self._parts = base, *extras
        self.name, self.extent, self.tile_m = base.name, base.extent, base.tile_m

    def patch(self, plane: Plane, box: Box) -> Patch:
        return CombinedPatch(*(part.patch(plane, box) for part in self._parts))


class CombinedPatch(Patch):
    """A patch with the people of some others added."""

    def __init__(self, base: Patch, *extras: Patch) -> None:
        self._base, self._extras = base, extras
        self.grain_m = min(part.grain_m for part in (base, *extras))

    def within(self, zones: Array) -> Sums:
        sums = self._base.within(zones)
        return sums._replace(people=sums.people + sum(extra.within(zones).people for extra in self._extras))

    def around(self, lines: FlatLines, radius: float) -> Sums:
        sums = self._base.around(lines, radius)
        return sums._replace(people=sums.people + sum(extra.around(lines, radius).people for extra in self._extras))

    def rings(self, lines: FlatLines, radii: Array, progress: Progress) -> tuple[Array, Array]:
        people, gaps = self._base.rings(lines, radii, progress)
        return people + sum(extra.rings(lines, radii, progress)[0] for extra in self._extras), gaps

    def weighed(self, x: Array, y: Array, falloff: Falloff, progress: Progress) -> Array:
        return self.weighed_by_each(x, y, [falloff], progress)[0]

    def weighed_by_each(self, x: Array, y: Array, falloffs: Sequence[Falloff], progress: Progress) -> Array:
        sums = self._base.weighed_by_each(x, y, falloffs, progress)
        for extra in self._extras:
            sums[:, 0] += extra.weighed_by_each(x, y, falloffs, progress)[:, 0]
        return sums

    def polar(self, x: Array, y: Array, cells: Polar, progress: Progress) -> Array:
        sums = self._base.polar(x, y, cells, progress)
        for extra in self._extras:
            sums[0] += extra.polar(x, y, cells, progress)[0]
        return sums


def ring_areas(radii: Array) -> Array:
    """The area of each ring; the first is a disc."""
    return np.pi * np.diff(radii**2, prepend=0)
