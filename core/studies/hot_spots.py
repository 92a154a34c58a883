"""Hot spots: the places where raised risk lies together, whichever lines and levels make them up."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, objects, run_starts
from ..data.fields import zones_in
from ..data.layer import Layer
from ..geo.clusters import Heights, Sizes, clusters_of
from ..geo.ground import to_space
from ..reading.geometry import shapes_of
from ..reading.numbers import read_column
from ..route.cutting import Segments
from .naming import Places, line_names

#: Raised pipe within 500 m is one place. Where that is over 8 km across, its peaks are, with 2 km between them.
SIZES = Sizes(500.0, 8000.0, 2000.0)
#: Two lines are both named if that takes no more letters than this.
_BOTH_NAMES = 40
_FROM_THE_WORST = ("risk_level", "risk_label", "risk_score", "risk_rank", "driver")


class Run(NamedTuple):
    """The part of one route in a place, from its first chainage to its last."""

    route: str
    start: float
    end: float


@dataclass(frozen=True)
class Spot:
    """One place. `rows` are its segments, in route order, and `worst` is the row of the worst."""

    rows: Array
    worst: int
    #: Its lines, the one that holds most first.
    lines: list[str]
    place: str | None
    runs: list[Run]
    length: float
    #: Expected deaths a year; NaN if the method gives none.
    deaths: float
    #: Longitude and latitude of the middle of its worst segment.
    degrees: tuple[float, float]

    @property
    def name(self) -> str:
        """Such as "Coast line and 2 other lines near Eastwick"."""
        first, *others = self.lines
        if len(others) == 1 and len(first + others[0]) <= _BOTH_NAMES:
            first += f" and {others[0]}"
        elif others:
            first += f" and {len(others)} other line{'s' * (len(others) > 1)}"
        return f"{first} near {self.place}" if self.place else first


class HotSpots:
    """The hot spots of segments in route order, worst first, and the places that have no score.

    A segment is raised from the middle one of the model's `levels` up, or else at the highest level that any has.
    With `deaths`, the score is in deaths per km-year, and places rank by the sum of score times length. Otherwise they
    rank by their highest level, then by their length at it, and then by their worst segment. A site stands alone.
    """

    def __init__(
        self, segments: Segments, levels: int, deaths: bool, name_field: str | None = None, places: Places | None = None
    ) -> None:
        self._segments, self._places, scored = segments, places, segments.layer
        self._level, self._rank, self._length, self._start, self._end = (
            read_column(scored, name) for name in ("risk_level", "risk_rank", "length_m", "from_m", "to_m")
        )
        self._length = np.nan_to_num(self._length)
        self._routes, self.line_names = scored.labels("route_id"), line_names(scored, name_field)
        self.by_deaths = deaths and bool(self._length.any())
        #: The lowest level that counts as raised.
        self.raised_from = int(min(levels // 2 + 1, max(np.nan_to_num(self._level).max(), 1)))
        #: What each segment holds: deaths a year, or else its length weighted by its level.
        self.held = self._length * (read_column(scored, "risk_score") / 1000 if self.by_deaths else self._level)
        #: The sum of that.
        self.total = float(np.nansum(self.held))
        raised = self._level >= self.raised_from
        raised &= self.held > 0 if self.by_deaths else True
        plateau = (run_starts(self._routes, self._rank) | (np.abs(self._start - np.roll(self._end, 1)) > 1)).cumsum()
        self.ranked = sorted(self._spots(raised, Heights(self._rank, self._level, plateau)), key=self._order)
        for spot in self.ranked:
            raised[spot.rows] = False
        #: The rows of the raised pipe that lies between hot spots.
        self.between = np.flatnonzero(raised & (self._length > 0))

    @cached_property
    def unscored(self) -> list[Spot]:
        """The places without a score, the longest first. Any of them may be worse than the hot spots."""
        return sorted(self._spots(np.isnan(self._level)), key=lambda spot: -spot.length)

    def _order(self, spot: Spot) -> tuple[float, ...]:
        if self.by_deaths:
            return -spot.deaths, self._rank[spot.worst]
        highest = self._level[spot.worst]
        at_highest = self._length[spot.rows] @ (self._level[spot.rows] == highest)
        return -highest, -round(at_highest), self._rank[spot.worst]

    def _spots(self, chosen: Array, heights: Heights | None = None) -> list[Spot]:
        lines, rows = self._segments.lines, self._segments.rows
        pipe = np.flatnonzero((chosen & (self._length > 0))[rows])
        weight = np.where(np.isnan(self.held), self._length, self.held)
        groups = clusters_of(lines.take(pipe), rows[pipe], SIZES, heights) if len(pipe) else []
        groups += list(np.unique(rows[(chosen & (self._length == 0))[rows]])[:, None])
        if not groups:
            return []
        people = people_around(self._segments.layer)
        worst = [int(group[np.lexsort((-people[group], np.nan_to_num(self._rank[group])))[0]]) for group in groups]
        line = np.searchsorted(rows, worst)
        lon, lat = lines.points(line, lines.lengths[line] / 2)
        return [self._spot(*each, weight) for each in zip(groups, worst, zip(lon.tolist(), lat.tolist()))]

    def _spot(self, rows: Array, worst: int, degrees: tuple[float, float], weight: Array) -> Spot:
        by_line: Counter[str] = Counter()
        for name, held in zip(self.line_names[rows], weight[rows].tolist()):
            by_line[name] += held
        by_route = np.split(rows, np.flatnonzero(run_starts(self._routes[rows]))[1:])
        by_route.sort(key=lambda own: -weight[own].sum())
        return Spot(
            rows,
            worst,
            [name for name, _ in by_line.most_common()],
            self._places.nearest(to_space(*np.array(degrees)[:, None])[0]) if self._places else None,
            [Run(self._routes[own[0]], self._start[own[0]], self._end[own[-1]]) for own in by_route],
            float(self._length[rows].sum()),
            float(self.held[rows].sum()) if self.by_deaths else np.nan,
            degrees,
        )

    def layer(self, spots: list[Spot]) -> Layer:
        """A row for each place, with its pipe as geometry. Route and chainage are of the route that holds most."""
        scored, deaths = self._segments.layer, np.array([spot.deaths for spot in spots], float)
        worst = scored.take(np.array([spot.worst for spot in spots], np.intp))
        columns = {
            "number": np.arange(1, len(spots) + 1),
            "name": objects([spot.name for spot in spots]),
            "line": objects([spot.lines[0] for spot in spots]),
            "place": objects([spot.place for spot in spots]),
            "route_id": objects([spot.runs[0].route for spot in spots]),
            "from_m": np.array([spot.runs[0].start for spot in spots], float),
            "to_m": np.array([spot.runs[0].end for spot in spots], float),
            "n_routes": np.array([len(spot.runs) for spot in spots], int),
            "length_m": np.array([spot.length for spot in spots], float),
            "deaths_yr": deaths,
            "share": deaths / (self.total or np.nan),
            **{name: worst[name] for name in _FROM_THE_WORST},
        }
        shapes = [_together(shapes_of(scored.take(spot.rows))) for spot in spots]
        return Layer("Hot spots", columns, shapely.to_wkb(objects(shapes)), scored.crs)


def people_around(scored: Layer) -> Array:
    """Those in each row's widest zone. Of rows with one score, that with most counts as the worst."""
    names = [f"pop_{radius}" for radius in zones_in(scored) if scored.find(f"pop_{radius}")]
    return np.nan_to_num(read_column(scored, names[-1])) if names else np.zeros(len(scored))


def _together(shapes: Array) -> shapely.Geometry:
    parts = shapely.get_parts(shapes)
    lines = parts[shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING]
    return shapely.line_merge(shapely.multilinestrings(lines)) if len(lines) else shapes[0]
