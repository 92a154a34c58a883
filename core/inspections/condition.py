"""The condition of every feature: its burst pressure, its years left, its chance of failure and its priority."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.inspection_options import InspectionOptions
from .burst import DEEPEST, Shell, Strength
from .chance import yearly_chance
from .clusters import cluster, highest_of
from .growth import TOLERANCE_SIGMAS
from .listing import Listing
from .rules import RepairRules

#: A feature without a length is taken as this many diameters long, where more length hardly weakens it further.
_LONG = 5.0


@dataclass(frozen=True)
class Condition:
    """The chances are each feature's own. All else is that of its cluster."""

    cluster: Array
    #: In mm, as a share of the wall, and in MPa.
    length: Array
    depth: Array
    burst: Array
    erf: Array
    years_left: Array
    #: In the year that is judged.
    leak: Array
    rupture: Array
    #: The index in `RepairRules.names`.
    urgency: Array


def condition_of(
    listing: Listing,
    shell: Shell,
    depth: Array,
    rate: Array,
    age: float,
    options: InspectionOptions,
    rules: RepairRules,
) -> Condition:
    """Judge features with depths as shares of the wall, and rates in mm a year, `age` years after their run."""
    unknown = np.isnan(listing.length)
    message = f"The feature has no length, and is taken as {_LONG:g} diameters long. Fill it in."
    listing.list_features("length assumed", unknown, "length", lambda _: message)
    start, own = listing.odometer * 1000, np.where(unknown, _LONG * shell.diameter, listing.length)
    clusters = cluster(start, own, listing.clock, listing.width, shell, rules.interaction)
    length = np.round(highest_of(clusters, start + own) + highest_of(clusters, -start), 3)
    deepest = highest_of(clusters, depth)
    message = "It is {:.0%} deep. The burst methods end at 80%, so it has no burst pressure. Repair it."
    listing.list_features("too deep", depth > DEEPEST, "depth", lambda i: message.format(depth[i]))

    measured = Strength.of(options.burst_method, shell, length, rules.flow_stress)
    burst, yearly = measured.burst(deepest), rate / shell.wall
    erf = shell.pressure / (options.design_factor * burst)
    margin = measured.failing_depth(shell.pressure) - depth
    years_left = np.maximum(-highest_of(clusters, -margin / yearly) - age, 0)

    longer = Strength.of(options.burst_method, shell, length + rules.length_tolerance, rules.flow_stress)
    sigma = options.depth_tolerance / 100 / TOLERANCE_SIGMAS
    chance = yearly_chance(longer.failing_depth(shell.pressure) - depth, yearly, sigma, rules.variation, age)
    chance[margin < 0] = 1
    chance /= np.maximum(np.bincount(clusters, chance), 1)[clusters]  # a cluster fails once
    rupture = chance * longer.ruptures(shell.pressure)

    values = {"depth_pct": 100 * deepest, "erf": erf, "burst_ratio": burst / shell.pressure, "years_left": years_left}
    return Condition(
        clusters, length, deepest, burst, erf, years_left, chance - rupture, rupture, rules.urgency(values)
    )
