"""The job `inspection`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..base.arrays import Array, blanked, chunks, objects
from ..base.errors import InputError
from ..base.inspection_options import InspectionOptions, ListingOptions
from ..base.options import PipeOptions, RouteOptions
from ..base.wording import figure
from ..data.issues import Issues
from ..data.layer import Columns, Layer, constant
from ..geo.ground import WGS84, transform
from ..inspections.burst import Shell
from ..inspections.condition import Condition, condition_of
from ..inspections.corrosion import corrosion_table
from ..inspections.dates import dates_of
from ..inspections.deaths import deaths_at
from ..inspections.digs import dig_list, dig_ranks
from ..inspections.growth import ENOUGH_SHARE, TOLERANCE_SIGMAS, growth
from ..inspections.listing import Listing
from ..inspections.matching import match
from ..inspections.placing import Odometer
from ..inspections.rules import RepairRules
from ..inspections.strength import shell_at
from ..inspections.track import Track
from ..methods.model import Model
from ..people.sources import People
from ..pipe.reading import read_attributes
from ..route.conditions import Conditions
from .steps import hazard_inputs, local_routes
from .work import Result, Work


@dataclass(frozen=True)
class Runs:
    """A listing, an earlier one, the markers of the first, and how to read and judge them."""

    features: Layer
    earlier: Layer | None
    markers: Layer | None
    columns: ListingOptions
    options: InspectionOptions
    rules: RepairRules

    def __post_init__(self) -> None:
        if not 0.1 <= self.options.design_factor <= 1:
            raise InputError(f"DESIGN_FACTOR must be from 0.1 to 1, not {self.options.design_factor:g}.")
        if not 1 <= self.options.depth_tolerance <= 50:
            raise InputError(
                f"DEPTH_TOLERANCE must be from 1 to 50 % of the wall, not {self.options.depth_tolerance:g}."
            )


def inspection(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    runs: Runs,
    people: People,
    pipe: PipeOptions,
    model: Model,
    conditions: Conditions,
) -> Result:
    """Place the metal loss of a run on its route, judge it, and rank its repairs."""
    issues, options = work.issues, runs.options
    rules, dates = runs.rules, dates_of(options, issues)
    track = Track(local_routes(work, lines, route, conditions, pipe, model), options.inspected_route)
    inputs = hazard_inputs(work, track.routes, pipe, model)
    local = inputs.tree.local
    attributes = local.attributes if local else read_attributes(inputs.layer, inputs.pipe, pipe, inputs.lengths, issues)

    listing, odometer = (
        Listing(runs.features, runs.columns, issues),
        Odometer(track, runs.markers, options, runs.columns, issues),
    )
    odometer.check(listing)
    distance = odometer.distance(listing.odometer)
    shell, depth = shell_at(listing, track.rows(distance), inputs, attributes, options.design_factor, rules, issues)
    work.progress.set(0.3)
    grown, matches = _growth(runs, listing, shell, depth, dates.interval, rules, issues)
    work.progress.set(0.5)
    if dates.age is None:
        message = "The run has no date. Its features are judged as they were, and it earns no credit. Give RUN_DATE."
        issues.add("no run date", message, runs.features)
    condition = condition_of(listing, shell, depth, grown["growth_mm"], dates.age or 0, options, rules)

    saved: Columns = {}
    if people.given and len(listing):
        deaths = deaths_at(track, distance, inputs, model, people, work.stage(0.7, 0.9))
        saved = _saved(deaths, condition, listing, issues)
    else:
        issues.assume("No people are given, so the digs are ranked by their chance of failure, and not by risk.")
    columns = {
        "route_id": constant(track.name, len(listing)),
        "at_m": track.chainage(distance),
        **_as_listed(listing, shell, depth),
        **grown,
        **_as_judged(condition, rules),
        **saved,
        "dig_rank": dig_ranks(condition, saved.get("saved_hi")),
    }
    credit = 1.0 if dates.age is None else rules.credit(dates.age)
    span, doubtful = odometer.distance(np.array(listing.span)), odometer.distance(listing.unassessed)
    table, steps = corrosion_table(track, span, distance, depth, listing.internal, condition, credit, doubtful)
    features = Layer("Metal loss", columns | steps, _points(track, distance), track.routes.crs, empty_type=1)
    issues.assume(f"Burst pressures are by {options.burst_method}, and never take a typical wall or steel.")
    work.progress.set(1)
    log = [*_in_words(listing, condition, rules, credit), *matches]
    outputs = {"OUTPUT": features, "DIGS": dig_list(features, rules), "CORROSION": table}
    return Result(outputs, log=log, model=model if saved else None, sources=rules.sources)


def _growth(
    runs: Runs, listing: Listing, shell: Shell, depth: Array, years: float | None, rules: RepairRules, issues: Issues
) -> tuple[Columns, list[str]]:
    """The fields of the growth, and the log's line on the matches."""
    rate, default = np.full(len(listing), rules.default_growth), f"the default of {rules.default_growth:g} mm a year"
    if runs.earlier is None or not len(listing):
        issues.assume(f"Without an earlier run, every feature grows by {default}.")
        return {"growth_mm": rate}, []
    earlier = Listing(runs.earlier, runs.columns, issues, earlier=True)
    matches = match(earlier, listing, rules.matching)
    found, partner = matches.found, matches.earlier[matches.found]
    wall = np.full(len(earlier), np.median(shell.wall))
    wall[partner] = shell.wall[found]
    wall = np.where(np.isnan(earlier.wall), wall, earlier.wall)
    was, row = np.full((2, len(listing)), np.nan)
    was[found], row[found] = earlier.depths(wall, wall)[partner], earlier.table.feature_ids[earlier.rows[partner]]

    trusted = found.sum() >= ENOUGH_SHARE * min(len(listing), len(earlier))
    line = (
        f"{found.sum():,} of {len(listing):,} features ({found.mean():.0%}) match one of the {len(earlier):,} "
        f"of the earlier run, by {matches.welds:,} shared welds."
    )
    if not trusted or not matches.welds:
        message = f"{line} Check that both listings have their welds, and are of one line in one direction."
        issues.add("few matches", message, runs.earlier)
    if years is None:
        message = f"Growth needs RUN_DATE and EARLIER_DATE. Without them, every feature grows by {default}."
        issues.add("no run date", message, runs.earlier)
    else:
        change = (depth - np.where(found, was, rules.reports_from)) * shell.wall
        sigma = runs.options.depth_tolerance / 100 / TOLERANCE_SIGMAS * shell.wall
        rate, mean, biased = growth(change, found, sigma, years, bool(trusted), rules)
        line += f" Their mean growth is {figure(mean)} mm a year." if found.any() else ""
        if biased:
            message = (
                f"On the whole the features got shallower, so the tools disagree. Each grows by at least {default}."
            )
            issues.add("tool bias", message, runs.earlier)
    return {"row_was": row, "depth_was": 100 * was, "growth_mm": rate}, [line]


def _saved(deaths: Array, condition: Condition, listing: Listing, issues: Issues) -> Columns:
    """The deaths a year that each repair saves: of the known people, and at most."""
    known, most = deaths[:, 0] * condition.leak + deaths[:, 1] * condition.rupture
    gaps = ~(deaths[1, 1] <= 1.001 * deaths[0, 1] + 1e-9)
    if gaps.any():
        message = (
            f"The people around {gaps.sum():,} of the features are not all known. "
            "They are ranked by saved_hi, which takes that ground as built up."
        )
        issues.add("population gap", message, listing.table, listing.rows[gaps.argmax()])
    return {"saved_yr": blanked(known, gaps & (deaths[0, 1] == 0)), "saved_hi": most}


def _as_listed(listing: Listing, shell: Shell, depth: Array) -> Columns:
    return {
        "odometer_m": listing.odometer,
        "list_row": listing.table.feature_ids[listing.rows],
        "weld": blanked(listing.weld, listing.weld == ""),
        "internal": listing.internal.astype(int),
        "clock_deg": listing.clock,
        "depth_pct": np.round(100 * depth, 7),
        "length_mm": listing.length,
        "width_mm": listing.width,
        "od_mm": shell.diameter,
        "t_mm": shell.wall,
        "smys_mpa": shell.steel,
        "maop_bar": 10 * shell.pressure,
    }


def _as_judged(condition: Condition, rules: RepairRules) -> Columns:
    return {
        "cluster": condition.cluster + 1,
        "cluster_mm": condition.length,
        "burst_bar": 10 * condition.burst,
        "erf": condition.erf,
        "years_left": condition.years_left,
        "repair": objects(rules.names)[condition.urgency],
        "urgency": condition.urgency + 1,
        "leak_yr": condition.leak,
        "rupture_yr": condition.rupture,
    }


def _points(track: Track, distance: Array) -> Array:
    wkb = np.empty(len(distance), object)
    for part in chunks(len(distance)):
        wkb[part] = shapely.to_wkb(shapely.points(*transform(WGS84, track.routes.crs, *track.points(distance[part]))))
    return wkb


def _in_words(listing: Listing, condition: Condition, rules: RepairRules, credit: float) -> list[str]:
    counts = np.bincount(condition.urgency, minlength=len(rules.names))
    return [
        f"Of {len(listing.table):,} rows, {len(listing):,} are assessed as metal loss, "
        f"in {condition.cluster.max(initial=-1) + 1:,} clusters.",
        "Repair: " + "; ".join(f"{name} {count:,}" for name, count in zip(rules.names, counts)) + ".",
        f"They give {figure(condition.leak.sum())} leaks and {figure(condition.rupture.sum())} ruptures a year, "
        f"beside {credit:.0%} of the usual corrosion rates.",
    ]
