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
from ..data.layer import Layer
from ..geo.tiles import Tile, tiles_of
from ..people.proximity import Proximity
from ..reading.features import Features
from ..route.routes import Routes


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


def failure_history(
    routes: Routes,
    incidents: Layer,
    cause_field: str | None,
    years: float,
    reach: float,
    issues: Issues,
    progress: Progress,
) -> tuple[Layer, Layer]:
    """A table by route and cause, and the routes with a `leak_freq` for the event tree.

    `leak_freq` adds to each route's record that of the network up to one expected failure, so a short
    route with a clean record does not get a frequency of zero.
    """
    if not 0 < years <= 200 or not 0 < reach <= limits.DISTANCE_M:
        raise InputError(
            f"The period must be from 0 to 200 years, and the search distance from 0 to {limits.DISTANCE_M:,} m."
        )
    rows, chain = _nearest_chains(routes, incidents, reach, issues, progress)
    for row in np.setdiff1d(np.arange(len(incidents)), rows).tolist():
        issues.add(
            "incident off route", f"It is not within {reach:g} m of a route, and is not counted.", incidents, row
        )
    route, names = factorize(routes.route_ids)
    cause, causes = factorize(incidents.labels(cause_field, "(unknown)")[rows]) if cause_field else (rows * 0, [ALL])
    counts = np.zeros((len(names) + 1, len(causes) + 1))
    np.add.at(counts, (route[chain], cause), 1)
    counts[-1] = counts.sum(axis=0)
    counts[:, -1] = counts.sum(axis=1)
    counts, causes = (counts, [*causes, ALL]) if cause_field else (counts[:, -1:], causes)
    km = np.bincount(route, routes.chains.lengths) / 1000
    km = np.append(km, km.sum())
    rate = (counts / (years * km[:, None])).ravel()
    columns = {
        "route_id": objects([*names, ALL]).repeat(len(causes)),
        "cause": np.tile(objects(causes), len(km)),
        "failures": counts.ravel().astype(int),
        "length_m": km.repeat(len(causes)) * 1000,
        "freq_km_yr": rate,
        "prob_km_yr": -np.expm1(-rate),
    }
    network = max(counts[-1, -1], 0.5) / (years * km[-1])
    frequency = (
        (counts[:-1, -1] + 1) / (years * km[:-1] + 1 / network) if counts[-1, -1] else np.full(len(names), network)
    )
    issues.assume(
        "leak_freq blends each route's record with the network's. A network with no failure counts half of one."
    )
    runs = routes.stretches("Failure history", routes.run_chain, routes.run_start, routes.run_start + routes.run_length)
    source = routes.layer.without(PLACE).take(routes.run_row).adding({"leak_freq": frequency[route[routes.run_chain]]})
    return Layer("Failure frequencies", columns), replace(
        runs, columns={**runs.columns, **source.columns}, types=source.types
    )
