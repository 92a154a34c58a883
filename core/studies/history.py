"""Failure frequencies from past incidents, after Dong, Wei and Wang (2015): r = M / (N·L)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base import limits
from ..base.arrays import Array, factorize, join_columns, lowest_per, objects
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.fields import ALL, PLACE
from ..data.issues import Issues
from ..data.layer import Columns, Layer, constant
from ..geo.tiles import Tile, tiles_of
from ..people.proximity import Proximity
from ..reading.features import Features
from ..route.routes import Routes

_UNKNOWN = "(unknown)"


def _nearest_chains(
    routes: Routes, incidents: Layer, reach: float, issues: Issues, progress: Progress
) -> tuple[Array, Array]:
    """The incidents within reach of a chain, and the nearest chain of each."""
    pieces, chain, _ = routes.chains.pieces(500.0)
    features = Features(incidents, pieces, reach, issues, progress.part(0, 0))

    def work(tile: Tile) -> tuple[Array, ...]:
        flat = tile.flat()
        near = features.near(tile.plane, flat.box(reach))
        proximity, found = Proximity(flat, near), [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
        for line, feature, _, _ in proximity.candidates(np.arange(len(flat)), reach):
            found.append((near.rows[feature], chain[tile.rows[line]], proximity.exact(line, feature)))
        return join_columns(found)

    row, on, distance = join_columns(progress.map(work, tiles_of(pieces)))
    best = lowest_per(row, distance)
    best = best[distance[best] <= reach]
    return row[best], on[best]


class History:
    """The incidents of a period, each on its nearest route."""

    def __init__(
        self,
        routes: Routes,
        incidents: Layer,
        cause_field: str | None,
        years: float,
        reach: float,
        issues: Issues,
        progress: Progress,
    ) -> None:
        if not 0 < years <= 200 or not 0 < reach <= limits.DISTANCE_M:
            raise InputError(
                f"The period must be from 0 to 200 years, and the search distance from 0 to {limits.DISTANCE_M:,} m."
            )
        self._routes, self.incidents, self.cause_field, self.years = routes, incidents, cause_field, years
        #: The incidents that count.
        self.rows, chain = _nearest_chains(routes, incidents, reach, issues, progress)
        for row in np.setdiff1d(np.arange(len(incidents)), self.rows).tolist():
            message = f"It is not within {reach:g} m of a route, and is not counted."
            issues.add("incident off route", message, incidents, row)
        route, self.names = factorize(routes.route_ids)
        #: The index in `names` of each incident that counts, and of each run.
        self.route, self.run_route = route[chain], route[routes.run_chain]
        causes = incidents.labels(cause_field, _UNKNOWN) if cause_field else constant(_UNKNOWN, len(incidents))
        self.causes = causes[self.rows]
        self._km = np.bincount(route, routes.chains.lengths) / 1000

    def table(self) -> Layer:
        """A row for each route and cause, with totals."""
        cause, causes = factorize(self.causes)
        counts = np.zeros((len(self.names) + 1, len(causes) + 1))
        np.add.at(counts, (self.route, cause), 1)
        counts[-1] = counts.sum(axis=0)
        counts[:, -1] = counts.sum(axis=1)
        counts, causes = (counts, [*causes, ALL]) if self.cause_field else (counts[:, -1:], [ALL])
        km = np.append(self._km, self._km.sum())
        rate = (counts / (self.years * km[:, None])).ravel()
        columns = {
            "route_id": objects([*self.names, ALL]).repeat(len(causes)),
            "cause": np.tile(objects(causes), len(km)),
            "failures": counts.ravel().astype(int),
            "length_m": km.repeat(len(causes)) * 1000,
            "freq_km_yr": rate,
            "prob_km_yr": -np.expm1(-rate),
        }
        return Layer("Failure frequencies", columns)

    def blended(self, issues: Issues) -> Array:
        """Each route's frequency, for a model without rates by threat.

        It adds to the route's record that of the network up to one expected failure, so a short route with a clean
        record does not get a frequency of zero.
        """
        issues.assume(
            "leak_freq blends each route's record with the network's. A network with no failure counts half of one."
        )
        network = max(len(self.rows), 0.5) / (self.years * self._km.sum())
        if not len(self.rows):
            return np.full(len(self.names), network)
        return (np.bincount(self.route, minlength=len(self.names)) + 1) / (self.years * self._km + 1 / network)

    def lines(self, columns: Columns) -> Layer:
        """The runs of the routes with their own fields, and with some more."""
        routes = self._routes
        ends = routes.run_start, routes.run_start + routes.run_length
        runs = routes.stretches("Failure history", routes.run_chain, *ends)
        source = routes.layer.without(PLACE).take(routes.run_row).adding(columns)
        return replace(runs, columns={**runs.columns, **source.columns}, types=source.types)
