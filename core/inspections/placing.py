"""From a tool's odometer to a distance along its route."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.inspection_options import InspectionOptions, ListingOptions
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.ground import WGS84, placed, transform
from ..geo.wkb import parsed
from ..planning.footprint import Place
from ..reading.headings import split_unit
from ..reading.numbers import CHAINAGE_UNITS, parse_station, read_column
from .columns import ListingColumns
from .listing import Listing
from .track import Track

#: Two lengths fit if they differ by less than this share, and these metres.
_FIT, _SLACK_M = 0.01, 5.0
_MARKER_REACH_M = 100.0
_CHAINAGE = re.compile("at|(?:route_)?(?:chainage|station|measure)|kp|mp|milepost")


class Odometer:
    """It is stretched between markers. Beyond them, and without any, a metre on it is a metre of the route."""

    def __init__(
        self, track: Track, markers: Layer | None, options: InspectionOptions, columns: ListingOptions, issues: Issues
    ) -> None:
        self._track, self._issues = track, issues
        self._direction = -1 if options.against_route else 1
        if markers is None:
            self._readings, self._distances = np.zeros(1), self._launch(options)
        else:
            self._readings, self._distances = self._from_markers(markers, columns)
        way = "with" if self._direction > 0 else "against"
        reading, chainage = self._readings[0], track.chainage(self._distances[:1])[0]
        issues.assume(
            f'The tool ran {way} the chainage of route "{track.name}", and read {reading:,.0f} m at {chainage:,.0f} m.'
        )

    def distance(self, readings: Array) -> Array:
        """Where some readings lie. Those past an end of the route lie at that end."""
        return np.clip(self._unbounded(readings), 0, self._track.length)

    def check(self, listing: Listing) -> None:
        """List a run that is longer or shorter than its route, and the features that lie off it."""
        track, (low, high) = self._track, np.sort(self._unbounded(np.array(listing.span)))
        if (high < 0 or low > track.length) and high > low:
            raise InputError(
                f'No row of "{listing.table.name}" lies on route "{track.name}", which is {track.length:,.0f} m long: '
                f"the odometer starts at {listing.span[0]:,.0f} m. Check ODOMETER_UNIT, or give MARKERS."
            )
        if max(abs(low), abs(high - track.length)) > _FIT * track.length + _SLACK_M:
            message = (
                f'The listing runs from {low:,.0f} to {high:,.0f} m along route "{track.name}", which is '
                f"{track.length:,.0f} m long. Only what they share counts as inspected. If the tool ran all of it, "
                "check ODOMETER_UNIT, or give MARKERS."
            )
            self._issues.add("length misfit", message, listing.table)
        beyond = np.abs(self._unbounded(listing.odometer) - self.distance(listing.odometer))
        message = "The feature lies {:,.0f} m past an end of the route, and was put at that end."
        listing.list_features("off the route", beyond > _SLACK_M, "odometer", lambda i: message.format(beyond[i]))

    def _unbounded(self, readings: Array) -> Array:
        outside = readings - np.clip(readings, self._readings[0], self._readings[-1])
        return np.interp(readings, self._readings, self._distances) + self._direction * outside

    def _launch(self, options: InspectionOptions) -> Array:
        if options.launch_chainage is None:
            return np.array([self._track.length if options.against_route else 0.0])
        try:
            chainage = parse_station(options.launch_chainage, self._track.routes.unit)
        except InputError as error:
            raise InputError(f"LAUNCH_CHAINAGE: {error}. Correct it, or leave it empty.") from None
        if np.isnan(chainage):
            raise InputError("LAUNCH_CHAINAGE is no chainage. Correct it, or leave it empty.")
        return self._track.distance(np.array([chainage]))

    def _from_markers(self, markers: Layer, options: ListingOptions) -> tuple[Array, Array]:
        """The readings in their order, and the distances. Two markers or more tell the direction."""
        own = _chainage_column(markers)
        columns = ListingColumns(markers.without([own[0]] if own else []), options, False)
        columns.require("odometer")
        unit = columns.unit("odometer") or options.odometer_unit or "m"
        readings = columns.lengths("odometer", np.arange(len(markers)), unit)
        if own:
            chainage = read_column(markers, own[0], partial(parse_station, unit=own[1] or self._track.routes.unit))
        else:
            chainage = self._chainage_of_points(markers)
        usable = ~np.isnan(readings + chainage)
        for row in np.flatnonzero(~usable).tolist():
            message = f"It lacks a reading or a place, or lies over {_MARKER_REACH_M:.0f} m from the route."
            self._issues.add("marker skipped", message, markers, row)
        if not usable.any():
            raise InputError(f'No marker of "{markers.name}" has a reading and a place on the route. Check them.')
        rows = np.flatnonzero(usable)[np.argsort(readings[usable], kind="stable")]
        readings, distances = readings[rows], self._track.distance(chainage[rows])
        if len(rows) > 1:
            self._direction = 1 if distances[-1] > distances[0] else -1
        self._check_steps(markers, rows[1:], np.diff(readings), np.diff(distances) * self._direction)
        return readings, distances

    def _check_steps(self, markers: Layer, rows: Array, counted: Array, ground: Array) -> None:
        if (wrong := (counted <= 0) | (ground <= 0)).any():
            raise InputError(
                f"{markers.where(rows[wrong.argmax()])}: the marker is not in the same order on the odometer as on "
                "the route, or repeats another. Correct or remove it."
            )
        for i in np.flatnonzero(np.abs(counted - ground) > _FIT * ground + _SLACK_M).tolist():
            message = (
                f"From the marker before, the odometer counts {counted[i]:,.0f} m, and the route {ground[i]:,.0f} m. "
                "The odometer was stretched to fit. Check the marker and its units."
            )
            self._issues.add("length misfit", message, markers, rows[i])

    def _chainage_of_points(self, markers: Layer) -> Array:
        if markers.wkb is None or not markers.crs or not placed(markers.crs):
            raise InputError(f'The markers "{markers.name}" need a column "chainage", or points with a CRS. Add one.')
        xy, rows = shapely.get_coordinates(shapely.centroid(parsed(markers.wkb)), return_index=True)
        chainage = np.full(len(markers), np.nan)
        for row, lon, lat in zip(rows, *transform(markers.crs, WGS84, xy[:, 0], xy[:, 1])):
            try:
                place = Place.nearest(self._track.routes, lon, lat)
            except InputError:  # far from every line, which the caller lists
                continue
            if place.route_id == self._track.name and place.away <= _MARKER_REACH_M:
                chainage[row] = place.chainage
        return chainage


def _chainage_column(markers: Layer) -> tuple[str, str | None] | None:
    """Its heading, and the unit that this names or implies."""
    for heading in markers.columns:
        stem, unit = split_unit(heading, CHAINAGE_UNITS)
        if _CHAINAGE.fullmatch(stem):
            return heading, unit or {"kp": "km", "mp": "mi", "milepost": "mi"}.get(stem)
    return None
