"""What becomes of the spill from each hole: how it ends, whether it reaches water, and the receptors that it meets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, distinct_rows, join_columns, objects, ranges
from ..base.errors import InputError
from ..base.progress import SILENT, Progress
from ..base.spill_options import TravelOptions
from ..data.issues import Issues
from ..data.layer import Layer
from ..reading.features import Features
from . import travel
from .heights import Dem
from .receptors import Receptors, near
from .release import Line
from .travel import Travel

HOW = objects(["directly", "over land", "by water"])
_UNKNOWN = {
    travel.DEM_ENDS: "reaches a void or the edge of the DEM. Give a DEM that is wider, or has its voids filled",
    travel.BROKEN: "reaches the end of a mapped stream, and was followed on over the DEM. Join the stream to the next",
    travel.LEVEL: "enters water with too little fall to show its direction. Give the streams as far as their mouth",
    travel.HOLLOW: "enters a hollow too wide to see where it spills. Give its streams, or a coarser DEM",
    travel.TOO_FAR: f"has oil left after {travel.LONGEST_M / 1000:g} km over land. Give the streams",
    travel.NO_DEM: "cannot be followed without a DEM. Give one",
}


@dataclass(frozen=True)
class Surroundings:
    """The layers that a spill may reach."""

    streams: Layer | None = None
    sea: Layer | None = None
    receptors: Sequence[Layer] = ()


class Hits(NamedTuple):
    """Each way in which the spill from a hole meets a receptor: an index of `HOW`, after so many metres and hours."""

    hole: Array
    receptor: Array
    how: Array
    metres: Array
    hours: Array


class Fate:
    """The spills of some `volumes` from some `stations` of a line. The sea counts as the last of the receptors."""

    def __init__(
        self,
        line: Line,
        stations: Array,
        volumes: Array,
        dem: Dem | None,
        around: Surroundings,
        options: TravelOptions,
        issues: Issues,
        progress: Progress,
    ) -> None:
        for name in ("film_depth", "path_width", "stream_speed", "land_speed", "response_time"):
            if not 0 < getattr(options, name) < np.inf:
                raise InputError(f"{name.upper()} must be above 0. Correct it, or leave it at its default.")
        self.options, self.lon, self.lat = options, line.lon[stations], line.lat[stations]
        #: The m³ that stay on each metre of a path.
        self.film = options.film_depth / 1000 * options.path_width
        reach, by_water = volumes / self.film, options.stream_speed * options.response_time * 3600
        within, chains = (
            min(reach.max(), travel.LONGEST_M) + by_water + 1000 + options.receptor_distance,
            line.routes.chains,
        )
        layers = [*around.receptors, *([] if around.sea is None else [around.sea])]
        self.receptors = Receptors(layers, options.name_field, chains, within, issues)
        streams, sea = (_water(layer, line, within, issues) for layer in (around.streams, around.sea))
        if streams is not None and not len(streams.rows):
            raise InputError(
                f'Layer "{streams.layer.name}" has no stream within {within / 1000:,.0f} km of the lines. '
                "Check its CRS and filter, or leave STREAMS empty."
            )
        in_stream, at_sea = self._inside(streams), self._inside(sea)
        #: For each hole: an index of `travel.ENDS`, the metres over land, and whether it reaches water.
        self.end, self.over_land = np.full(len(stations), travel.NO_DEM), np.zeros(len(stations))
        self.reaches_water, self.travel = in_stream | at_sea, None
        beside = options.receptor_distance + line.spacing / 2
        hole, receptor = self.receptors.near(self.lon, self.lat, beside, progress.part(0, 0.02))
        hits = [(hole, receptor, np.zeros(len(hole), int), *np.zeros((2, len(hole))))]
        if dem is not None:
            wet, part = self.reaches_water, progress.part(0.02, 0.85)
            self.travel = went = Travel(dem, self.lon, self.lat, reach, by_water, streams, sea, wet, part)
            self.end, self.over_land, self.reaches_water = went.end, went.over_land, went.reaches_water
            hits += self._on_the_way(went, progress.part(0.85, 1))
        self.end[at_sea] = travel.SEA
        self.hits, self.unknown = Hits(*join_columns(hits)), self.end >= travel.DEM_ENDS
        #: Whether each spill reaches the sea: 1, 0, or NaN for unknown. Oil that is still in a stream gets there
        #: if the response fails, which is what the event tree asks.
        unsettled = self.unknown | (self.end == travel.RESPONSE)
        self.coastal = np.where(unsettled | (sea is None), np.nan, self.end == travel.SEA)
        if sea is not None:
            self.coastal[self.hits.hole[self.hits.receptor >= self.receptors.firsts[-2]]] = 1
        self._list_unknown(line.routes.layer.name, issues)

    def _inside(self, water: Features | None) -> Array:
        inside = np.zeros(len(self.lon), bool)
        if water is not None and water.dimension == 2:
            inside[near(water, self.lon, self.lat, 0)[0]] = True
        return inside

    def _on_the_way(self, went: Travel, progress: Progress) -> list[tuple[Array, ...]]:
        """The hits over land and by water. A path may run anywhere in its cells, so they widen the search."""
        options, dem = self.options, went.dem
        distance = options.receptor_distance + np.hypot(*dem.cell_size(self.lon, self.lat)) / 2
        places = self.receptors.near(*dem.centres(went.land.cells), distance, progress.part(0, 0.7))
        spill, receptor, metres = went.land.meetings(went.start, went.limit, *places)
        on_land = went.traced[spill], receptor, np.full(len(spill), 1), metres, metres / options.land_speed / 3600
        progress.set(0.9)
        entries, own = np.unique(went.entry, return_inverse=True)
        places = self.receptors.near(*dem.centres(went.water.cells), distance, progress.part(0.9, 1))
        entry, receptor, metres = went.water.meetings(entries, np.full(len(entries), went.by_water), *places)
        counts = np.bincount(entry, minlength=len(entries))[own]
        hole, met = went.afloat.repeat(counts), ranges(np.searchsorted(entry, own), counts)
        hours = (went.over_land[hole] / options.land_speed + metres[met] / options.stream_speed) / 3600
        return [on_land, (hole, receptor[met], np.full(len(hole), 2), went.over_land[hole] + metres[met], hours)]

    def _list_unknown(self, layer: str, issues: Issues) -> None:
        """A finding where spills are lost from sight: one for each reason in about a square kilometre."""
        holes = np.flatnonzero(self.unknown)
        lon, lat = self.lon[holes], self.lat[holes]
        if self.travel is None:
            holes = holes[:1]
        else:
            on = self.travel.last_cell[holes] >= 0
            lon[on], lat[on] = self.travel.dem.centres(self.travel.last_cell[holes[on]])
        for i in distinct_rows(self.end[holes], lon[: len(holes)].round(2), lat[: len(holes)].round(2))[0].tolist():
            message = f"A spill {_UNKNOWN[self.end[holes[i]]]}. What else it affects is unknown."
            issues.add("path unknown", message, layer, at=(lon[i], lat[i]))


def _water(layer: Layer | None, line: Line, within: float, issues: Issues) -> Features | None:
    if layer is None:
        return None
    features = Features(layer, line.routes.chains, within, issues, SILENT)
    if len(layer) and features.dimension < 1:
        raise InputError(f'Layer "{layer.name}" has no lines or polygons, so it shows no water. Choose another layer.')
    return features
