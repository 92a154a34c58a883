"""The job `valves`."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import objects
from ..base.errors import InputError
from ..base.spill_options import PlacingOptions
from ..data.layer import Layer, constant
from ..geo.ground import WGS84, transform
from ..spills.placing import MOST_PLACES, Plan, best_plans, sections
from ..spills.release import Line
from .liquid_line import SOURCES, LiquidLine, prepare
from .work import Result, Work

MOST_VALVES = 50


def valves(work: Work, given: LiquidLine, options: PlacingOptions) -> Result:
    """Place new block valves, and say what each further one buys."""
    if options.count not in range(1, MOST_VALVES + 1):
        raise InputError(f"COUNT must be a whole number from 1 to {MOST_VALVES}, not {options.count:g}.")
    ready, count = prepare(work, given), int(options.count)
    line, overlaps = ready.line, ready.line.overlaps
    per_pair = ready.rates[:, overlaps.segment] * overlaps.length / 1000
    failures = np.array([np.bincount(overlaps.piece, size, len(line.profile.volume)) for size in per_pair])
    if np.isnan(failures).any():
        raise InputError(f'Layer "{ready.segments.name}" has pipe without a failure rate. Fill in its diameter.')
    parts = sections(line.profile, line.drain(), ready.pumped, failures, options.spacing, work.stage(0.2, 0.9))
    if (places := sum(len(part.places) - 2 for part in parts)) < count:
        raise InputError(f"The line has only {places} places for a new valve. Lower COUNT or SPACING.")
    work.issues.assume(
        f"{places:,} places are tried: every {options.spacing:g} m, or {MOST_PLACES} between two valves if that is "
        "fewer. New valves are block valves that shut within SHUTDOWN, and add no leaks of their own."
    )
    plans = best_plans(parts, count, options.objective, work.stage(0.9))
    log = [
        f"{number} new: the worst spill is {plan.worst:,.0f} m³, and the expected {plan.expected:.3g} m³ a year."
        for number, plan in enumerate(plans)
    ]
    outputs = {"OUTPUT": _points(line, plans[-1]), "SUMMARY": _table(line, plans)}
    return Result(outputs, log=log, model=given.model, sources=SOURCES)


def _points(line: Line, plan: Plan) -> Layer:
    station, routes = np.array(plan.stations, int), line.routes
    chain = line.profile.chain[station]
    columns = {
        "route_id": routes.route_ids[chain],
        "at_m": routes.chainage(chain, line.along[station]),
        "height_m": line.profile.height[station],
        "kind": constant("block", len(station)),
    }
    points = shapely.points(*transform(WGS84, routes.crs, line.lon[station], line.lat[station]))
    return Layer("New valves", columns, shapely.to_wkb(points), routes.crs, empty_type=1)


def _table(line: Line, plans: list[Plan]) -> Layer:
    """A row for each number of valves. The best three need not include the best two, so each row has its places."""
    worst, mean = np.array([(plan.worst, plan.expected) for plan in plans]).T
    places = []
    for points in (_points(line, plan) for plan in plans):
        places.append("; ".join(f"{route} at {at:.0f} m" for route, at in zip(points["route_id"], points["at_m"])))
    columns = {
        "n_valves": np.arange(len(plans)),
        "spill_m3": worst,
        "spill_yr": mean,
        "gain_m3": np.append(np.nan, -np.diff(worst)),
        "gain_yr": np.append(np.nan, -np.diff(mean)),
        "places": objects([text or None for text in places]),
    }
    return Layer("What each valve buys", columns)
