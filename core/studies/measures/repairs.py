"""Repairs of metal loss: which features they take, and what that leaves of the corrosion rates.

An inspection spreads a feature's chance evenly over a step of pipe. A repair takes just that away, and leaves the
run's credit as it is, so no rate falls below the floor. Segments keep a list of what was repaired on them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, distinct_rows, expand, factorize, join_columns, members, objects
from ...base.errors import InputError
from ...base.measure_options import RepairOptions
from ...data.issues import Issues
from ...data.layer import Columns, Layer, constant
from ...likelihood.inspected import FOUND, WORST, read_field
from ...reading.numbers import Bounded, read_column

#: The field of the segments that names the features which were repaired.
REPAIRED = "ili_fixed"
#: A segment that reaches less far into a step holds none of it.
_SLIVER_M = 0.05
#: Segments must hold a step's failures a year, less this share and this rounding.
_SLACK, _ROUNDED = 0.01, 1e-12


class Wanted(NamedTuple):
    """What the user chose: features or digs, and the inspection that they are of. Either may be missing."""

    chosen: Layer | None
    inspection: Layer | None
    options: RepairOptions


@dataclass(frozen=True)
class Repairs:
    """Features that are repaired, and what that does to some segments."""

    features: Layer
    digs: int
    cost: float
    #: The segments that held a part of their chances, and the new fields of all segments.
    touched: Array
    columns: Columns


def repairs_of(wanted: Wanted, segments: Layer, issues: Issues) -> Repairs | None:
    """None if no repair is asked for."""
    features, options = _chosen_features(wanted), wanted.options
    if features is None:
        return None
    if not all(segments.find(name) for names in FOUND.values() for name in names):
        raise InputError(
            f'Layer "{segments.name}" was scored without an inspection, so a repair removes nothing from it. '
            'Run "Assess" with the inspection\'s corrosion rates among its tables.'
        )
    features = _not_yet_repaired(features, segments, issues)
    steps = _Steps(features, segments)
    if not (placed := np.isin(steps.of_feature, steps.step)).all():
        if not placed.any():
            raise InputError(f'No feature of "{features.name}" lies on "{segments.name}". Check the routes of both.')
        message = f"{(~placed).sum():,} of the features lie on none of the segments, and are left out."
        issues.add("repair skipped", message, features, int(placed.argmin()))
        features = features.take(np.flatnonzero(placed))
        steps = _Steps(features, segments)
    digs = len(distinct_rows(factorize(features.labels("route_id"))[0], read_column(features, "cluster"))[0])
    cost = np.nan if options.dig_cost is None else digs * options.dig_cost
    columns = {**_rates_left(features, segments, steps), **_notes(features, segments, steps)}
    return Repairs(features, digs, cost, np.bincount(steps.segment, minlength=len(segments)) > 0, columns)


def _chosen_features(wanted: Wanted) -> Layer | None:
    chosen, inspection, options = wanted
    features, first = chosen if inspection is None else inspection, options.first_digs
    if features is None:
        if first is not None or options.dig_cost is not None:
            raise InputError("FIRST_DIGS and DIG_COST are for repairs. Choose REPAIRS, or clear them.")
        return None
    if not features.find("step_m"):
        raise InputError(
            f'Layer "{features.name}" is not the metal loss that "In-line inspection" gives. '
            "Choose that as REPAIRS; or, with a dig list as REPAIRS, as INSPECTION."
        )
    if first is not None and (first < 1 or first % 1):
        raise InputError(f"FIRST_DIGS must be a whole number from 1, not {first:g}.")
    if options.dig_cost is not None and not 0 <= options.dig_cost < np.inf:
        raise InputError(f"DIG_COST must be 0 or more, not {options.dig_cost:g}.")
    keep = np.ones(len(features), bool) if first is None else read_column(features, "dig_rank") <= first
    if chosen is not None and inspection is not None:
        keep &= _in_clusters_of(chosen, inspection)
    if not keep.any():
        raise InputError(f'No feature of "{features.name}" is chosen for repair. Check the selection and FIRST_DIGS.')
    return features.take(np.flatnonzero(keep))


def _names(features: Layer) -> Array:
    """What tells a feature from all others: its route, its row of the listing and its odometer."""
    parts = zip(features.labels("route_id"), features.labels("list_row"), read_column(features, "odometer_m").tolist())
    return objects([f"{row}@{odometer:.2f} {route}" for route, row, odometer in parts])


def _in_clusters_of(chosen: Layer, inspection: Layer) -> Array:
    """Which features of an inspection share a cluster with some of its features or digs."""
    row_of = {name: row for row, name in enumerate(_names(inspection))}
    rows = np.array([row_of.get(name, -1) for name in _names(chosen)], np.intp)
    if (rows < 0).any():
        raise InputError(
            f'{chosen.where(int(rows.argmin()))}: it is not in "{inspection.name}". Choose both of one run.'
        )
    if not len(rows):
        return np.zeros(len(inspection), bool)
    cluster = distinct_rows(factorize(inspection.labels("route_id"))[0], read_column(inspection, "cluster"))[1]
    return np.isin(cluster, cluster[rows])


def _repaired_on(segments: Layer) -> Array:
    return segments.labels(REPAIRED, "") if segments.find(REPAIRED) else constant("", len(segments))


def _not_yet_repaired(features: Layer, segments: Layer, issues: Issues) -> Layer:
    """Each feature once, less those that an earlier trial repaired."""
    listed = zip(segments.labels("route_id"), _repaired_on(segments))
    done, rows = {f"{name} {route}" for route, names in listed for name in names.split()}, []
    for row, name in enumerate(_names(features)):
        if name not in done:
            done.add(name)
            rows.append(row)
    if not rows:
        raise InputError(
            f'These features of "{features.name}" are repaired already on "{segments.name}". Choose others.'
        )
    if repeats := len(features) - len(rows):
        message = f"{repeats:,} of the features are given twice, or are repaired already. Each counts once."
        issues.add("repair skipped", message, features)
    return features.take(np.array(rows))


class _Steps:
    """The steps that hold some features. `step`, `segment` and `share` pair each with the segments that it covers."""

    def __init__(self, features: Layer, segments: Layer) -> None:
        codes, names = factorize(features.labels("route_id"))
        ends = np.sort([read_column(features, name) for name in ("step_from", "step_to")], axis=0)
        self.first, self.of_feature = distinct_rows(codes, ends[0])
        self.km = read_column(features, "step_m")[self.first] / 1000
        (low, high), routes = ends[:, self.first], segments.labels("route_id")
        self.start, self.end = start, end = read_column(segments, "from_m"), read_column(segments, "to_m")
        pairs = []
        for steps in members(codes[self.first]):
            own = np.flatnonzero(routes == names[codes[self.first[steps[0]]]])
            own = own[np.argsort(start[own])]
            begin = np.searchsorted(np.maximum.accumulate(end[own]), low[steps], "right")
            which, rank = expand(np.maximum(np.searchsorted(start[own], high[steps]) - begin, 0))
            pairs.append((steps[which], own[begin[which] + rank]))
        step, segment = join_columns(pairs)
        shared = np.minimum(high[step], end[segment]) - np.maximum(low[step], start[segment])
        real = shared > _SLIVER_M
        self.step, self.segment = step[real], segment[real]
        self.share = shared[real] / (end - start)[self.segment]

    def holding(self, at: Array) -> Array:
        """The segment of each feature's step that is nearest to its chainage."""
        order = np.argsort(self.step, kind="stable")
        segment, holding = self.segment[order], np.empty(len(at), np.intp)
        bounds = np.searchsorted(self.step[order], np.arange(len(self.first) + 1))
        for rows in members(self.of_feature):
            step = self.of_feature[rows[0]]
            own = segment[bounds[step] : bounds[step + 1]]
            holding[rows] = own[np.searchsorted(self.end[own], at[rows]).clip(max=len(own) - 1)]
        return holding


def _rates_left(features: Layer, segments: Layer, steps: _Steps) -> Columns:
    """The features' rates on each segment after the repairs. Segments that never held them are refused."""
    internal, km, columns = read_column(features, "internal") > 0, read_column(segments, "length_m") / 1000, {}
    for names, side in zip(FOUND.values(), (~internal, internal)):
        for name, field in zip(names, ("leak_yr", "rupture_yr")):
            chance = np.nan_to_num(read_column(features, field, Bounded(0, 1.001))) * side
            rate = np.bincount(steps.of_feature, chance) / steps.km
            had, removed = (
                read_field(segments, name),
                np.bincount(steps.segment, rate[steps.step] * steps.share, len(km)),
            )
            if (lacking := ((1 - _SLACK) * removed - had) * km > _ROUNDED).any():
                raise InputError(
                    f"{segments.where(int(lacking.argmax()), name)}: it holds fewer failures than the repairs would "
                    f'remove. Choose segments that were scored with the corrosion rates of "{features.name}".'
                )
            columns[segments.require(name)] = np.where(
                removed > 0, np.maximum(had - removed, 0), read_column(segments, name)
            )
    return columns


def _notes(features: Layer, segments: Layer, steps: _Steps) -> Columns:
    """The list of repaired features on each segment; and its worst feature, unless that is one of them."""
    at, names, repaired = read_column(features, "at_m"), _names(features), _repaired_on(segments).copy()
    holding = steps.holding(at)
    for rows in members(factorize(holding)[0]):
        segment = holding[rows[0]]
        repaired[segment] = " ".join([*repaired[segment].split(), *(name.split()[0] for name in names[rows])])
    columns = {REPAIRED: objects([text or None for text in repaired])}
    if segments.find(WORST):
        gone = {(route, f"{place:,.0f} m") for route, place in zip(features.labels("route_id"), at.tolist())}
        worst = zip(segments.labels("route_id"), segments.labels(WORST, ""))
        left = [None if (route, text.rpartition(" at ")[2]) in gone else text or None for route, text in worst]
        columns[segments.require(WORST)] = objects(left)
    return columns
