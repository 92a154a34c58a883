"""Part of a network, with the route ids and the chainage that it has in the whole."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, offsets_of, ranges, run_starts
from ..geo.lines import SNAP_M, Lines
from ..route.measures import Drift
from ..route.routes import Routes


def part_of(routes: Routes, features: Array) -> Routes:
    """The routes on the source features that are true in `features`. A chain ends where one is left out."""
    run = np.flatnonzero(features[routes.run_row])
    starts = run_starts(routes.run_chain[run], run - np.arange(len(run)))
    first, last, chain = run[starts], run[np.roll(starts, -1)], starts.cumsum() - 1
    start, end = routes.run_along[first], routes.run_along[last] + routes.run_length[last]
    chains = _between_vertices(routes.chains, start, end)
    return replace(
        routes,
        chains=chains,
        route_ids=routes.route_ids[routes.run_chain[first]],
        copies=routes.copies[routes.run_chain[first]],
        run_chain=chain,
        run_start=routes.run_start[run] - routes.run_start[first][chain],
        run_length=routes.run_length[run],
        run_row=routes.run_row[run],
        run_chainage=routes.run_chainage[run],
        drift=routes.drift and _moved(routes.drift, start, end, chains.starts),
    )


def _between_vertices(lines: Lines, start: Array, end: Array) -> Lines:
    """Unlike `Lines.cut`, it adds no vertex, for which a line would have no Z."""
    first = np.searchsorted(lines.along, start + SNAP_M) - 1
    sizes = np.searchsorted(lines.along, end - SNAP_M) - first + 1
    vertex = ranges(first, sizes)
    apart = Lines(offsets_of(sizes), lines.along[vertex], lines.lon[vertex], lines.lat[vertex])
    return apart.take(np.arange(len(apart)))


def _moved(drift: Drift, start: Array, end: Array, new_start: Array) -> Drift:
    """The drift within some stretches, once they begin at other positions."""
    marks = np.unique(np.concatenate([drift.along, start, end]))
    stretch = np.searchsorted(start, marks, "right") - 1
    inside = (stretch >= 0) & (marks <= end[stretch])
    marks, stretch = marks[inside], stretch[inside]
    gained = np.where(run_starts(stretch), 0, np.diff(np.interp(marks, drift.along, drift.gain), prepend=0))
    return Drift(marks + (new_start - start)[stretch], gained.cumsum())
