"""Turning the findings along paths into stretches with one grade each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, objects, run_starts
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.intervals import Intervals
from ..route.paths import Paths, pipe_layer
from ..route.routes import Routes


class Finding(NamedTuple):
    """Ground that has at least a grade, and why. A grade between whole numbers means "unknown"."""

    grade: float
    reason: str
    ground: Intervals


class Zoning(NamedTuple):
    """Stretches: their place, their intervals on the paths, their grade now and before, and the reasons."""

    layer: Layer
    intervals: Intervals
    grade: Array
    before: Array
    reason: Array


def zoned(paths: Paths, name: str, now: Sequence[Finding], before: Sequence[Finding], otherwise: Finding) -> Zoning:
    """Give every point the highest grade that any path finds there, and merge neighbours that are alike."""
    pieces, holds = paths.painted([paths.everywhere(finding.ground) for finding in (*now, *before)])
    pieces, painted = paths.read_parts(pieces)
    holds = holds[:, painted]
    grades = np.where(holds, np.array([finding.grade for finding in (*now, *before)])[:, None], otherwise.grade)
    grade, was = (part.max(axis=0, initial=otherwise.grade) for part in (grades[: len(now)], grades[len(now) :]))
    first = np.flatnonzero(run_starts(paths.locate(pieces.middles)[0], grade, was))
    runs = Intervals(np.minimum.reduceat(pieces.start, first), np.maximum.reduceat(pieces.end, first))
    deciding = np.logical_or.reduceat(holds[: len(now)] & (grades[: len(now)] == grade), first, axis=1)
    reasons = objects(
        ["; ".join(f.reason for f, on in zip(now, row) if on) or otherwise.reason for row in deciding.T.tolist()]
    )
    return Zoning(pipe_layer(paths.routes, name, paths.pipe_of(runs)[0]), runs, grade[first], was[first], reasons)


def list_stretches(routes: Routes, pipe: Intervals, kind: str, what: str, source: Layer | str, issues: Issues) -> None:
    """List a finding at the middle of each unbroken stretch of some pieces of pipe."""
    pipe = pipe.merged()
    places, chains = pipe_layer(routes, "", pipe), routes.chains
    chain = np.searchsorted(chains.starts, pipe.middles) - 1
    lon, lat = chains.points(chain, pipe.middles - chains.starts[chain])
    for route, start, end, *at in zip(places["route_id"], places["from_m"], places["to_m"], lon, lat):
        issues.add(kind, f'Route "{route}", {start:,.0f} to {end:,.0f} m: {what}', source, at=(at[0], at[1]))
