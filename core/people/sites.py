"""Sites such as schools and works, whose people are there for a part of the week."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.progress import SILENT
from ..data.issues import Issues
from ..data.layer import Layer
from ..reading.features import Features
from ..reading.numbers import Bounded, read_column
from ..reading.ranges import highest_count
from .counts import Counts
from .points import PointPopulation
from .polygons import PolygonPopulation
from .population import Population

WEEK_HOURS = 168.0
_LARGEST = 1e6


class Sites:
    """The sites near some lines: their head counts, and the share of the time that each is in use."""

    def __init__(self, features: Features, people_field: str, hours_field: str | None, issues: Issues) -> None:
        near = features.layer.take(features.rows)
        self._features, self._near, self._name = features, near, near.require(people_field)
        self._heads = read_column(near, people_field, Bounded(0, _LARGEST, highest_count))
        self._shares = _shares_in_use(near, hours_field, self._heads > 0, issues)
        self._solid = shapely.area(features.shapes(np.arange(len(near)))) > 0
        for row in np.flatnonzero(np.isnan(self._heads)).tolist():
            issues.add("no count", "The site has no head count, so it adds nobody. Give it one.", near, row, self._name)
        if not len(near):
            issues.add("no overlap", "No site lies near the route. Check its CRS and extent.", near)
        issues.assume(f'The people at the sites of "{near.name}" are added to the population while those are in use.')

    def on_average(self) -> list[Population]:
        """Their people by their share of the time."""
        return list(self._populations(self._heads * self._shares))

    def in_use(self) -> list[tuple[float, Population]]:
        """Their full head counts, in groups with one share of the time, the longest first."""
        return [
            (share, population)
            for share in np.unique(self._shares[self._shares > 0])[::-1].tolist()
            for population in self._populations(np.where(self._shares == share, self._heads, 0))
        ]

    def _populations(self, people: Array) -> Iterator[Population]:
        """One for the polygons that have people, and one for the other shapes."""
        for solid in (True, False):
            kept = (people > 0) & (self._solid == solid)
            if not kept.any():
                continue
            counts = Counts(self._features.only(kept), self._near.take(np.flatnonzero(kept)), self._name, people[kept])
            if solid:
                yield PolygonPopulation(counts, Issues(), False, False, census=False, progress=SILENT)
            else:
                yield PointPopulation(counts, None, Issues(), False)


def _shares_in_use(sites: Layer, name: str | None, peopled: Array, issues: Issues) -> Array:
    if not name:
        issues.assume("No hours of use are given, so every site is taken to be always in use.")
        return np.ones(len(sites))
    hours = read_column(sites, name, Bounded(0, WEEK_HOURS))
    if unknown := np.count_nonzero(np.isnan(hours) & peopled):
        issues.assume(f'The {unknown:,} nearby sites that lack "{name}" are taken to be always in use.')
    return np.nan_to_num(hours / WEEK_HOURS, nan=1.0)
