"""Turning the findings along paths into stretches with one grade each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, objects
from ..layer import Layer
from ..route.intervals import Intervals
from ..route.paths import Paths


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
    """Give every point the highest grade found there, and merge neighbours that are alike."""
    pieces, holds = paths.painted([finding.ground for finding in (*now, *before)])
    grades = np.where(holds, np.array([finding.grade for finding in (*now, *before)])[:, None], otherwise.grade)
    grade, was = (part.max(axis=0, initial=otherwise.grade) for part in (grades[: len(now)], grades[len(now) :]))
    runs, first = paths.runs(pieces, grade, was)
    deciding = np.logical_or.reduceat(holds[: len(now)] & (grades[: len(now)] == grade), first, axis=1)
    reasons = objects(
        ["; ".join(f.reason for f, on in zip(now, row) if on) or otherwise.reason for row in deciding.T.tolist()]
    )
    layer, run = paths.stretches(name, runs)
    return Zoning(layer, Intervals(runs.start[run], runs.end[run]), grade[first][run], was[first][run], reasons[run])
