"""The FN verdict on changed pipe. Segments hold mean deaths, so it is found from the population itself."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.options import RouteOptions
from ...base.progress import Progress
from ...data.fields import without_results
from ...data.issues import Issues
from ...geo.lines import Lines
from ...people.sources import People
from ...planning.kilometres import WINDOW_M
from ...planning.neighbourhood import SocietalRisk
from ...risk.societal import Criterion
from ...route.building import build_routes
from .trial import Trial

_SECTION = "measure here"
#: Lines are sampled this often, and sorted into cubes that are wider than a window by two such steps.
_STEP_M = 100.0


class Verdict(NamedTuple):
    """On the worst kilometre that holds changed pipe. `deaths_yr` is of all the pipe that was looked at."""

    verdict: str | None = None
    ratio: float = np.nan
    deaths_yr: float = np.nan


def around(lines: Lines, chosen: Array) -> Array:
    """Which lines could share a kilometre with the chosen ones, on whatever route. Some further ones come too."""
    steps, line, _ = lines.pieces(_STEP_M)
    cubes = np.floor(steps.xyz[steps.offsets[:-1]] / (WINDOW_M + 2 * _STEP_M)).astype(np.int64)
    weights = np.array([1 << 40, 1 << 20, 1])
    keys, neighbours = cubes @ weights, np.array(list(itertools.product((-1, 0, 1), repeat=3))) @ weights
    near = np.isin(keys, np.unique(keys[chosen[line]])[:, None] + neighbours)
    return np.bincount(line, near, len(lines)) > 0


def verdict_on(
    trial: Trial,
    rows: Array,
    changed: Array,
    tolerance: float,
    people: People,
    criterion: Criterion,
    issues: Issues,
    progress: Progress,
) -> Verdict:
    """Run the calculation of `fncurve` on some rows, and judge those of them that are `changed`."""
    layer = without_results(trial.inputs.layer).adding({_SECTION: np.where(changed, "yes", "no").astype(object)})
    routes = build_routes(layer.take(rows), RouteOptions("route_id", tolerance), Issues())
    inputs = replace(replace(trial.scoring, section_field=_SECTION).inputs(routes.layer, Issues()), issues=issues)
    sections = SocietalRisk(routes, inputs, trial.scoring.model, people, criterion, "", progress).sections(_SECTION)
    own = list(sections["section"]).index("yes")
    return Verdict(sections["verdict"][own], sections["fn_ratio"][own], np.nansum(sections["deaths_yr"]))
