"""The dig list: a row for each cluster, ranked by what its repair removes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, lowest_per
from ..data.layer import Layer, constant
from .condition import Condition
from .rules import RepairRules

#: The fields that a dig takes from its deepest feature.
_OF_DEEPEST = (
    *("route_id", "at_m", "odometer_m", "weld", "list_row", "cluster", "clock_deg", "depth_pct", "cluster_mm"),
    *("burst_bar", "erf", "years_left", "repair", "urgency"),
)


def dig_ranks(condition: Condition, saved: Array | None) -> Array:
    """The rank of each feature's cluster, from 1.

    Those of the first priority come before all others, since they cannot wait however few live there. Then it goes by
    the deaths a year that the repair saves at most, unknown ones first; by the chance of failure; and by the `erf`.
    """
    clusters = condition.cluster
    erf = np.zeros(clusters.max(initial=-1) + 1)
    erf[clusters] = np.nan_to_num(condition.erf, nan=np.inf)
    keys = [erf, np.bincount(clusters, condition.leak + condition.rupture)]
    if saved is not None:
        keys.append(np.nan_to_num(np.bincount(clusters, saved), nan=np.inf))
    keys.append(np.minimum(np.bincount(clusters, condition.urgency == 0), 1))
    return np.lexsort(-np.array(keys)).argsort()[clusters] + 1


def dig_list(features: Layer, rules: RepairRules) -> Layer:
    """The top ranks of some assessed features, and every other cluster that has a priority."""
    rank, clusters = features["dig_rank"], features["cluster"] - 1
    listed = np.flatnonzero((rank <= rules.digs) | (features["urgency"] < len(rules.names)))
    rows = listed[lowest_per(rank[listed], -features["depth_pct"][listed])]
    columns = {"dig_rank": rank[rows], **{name: features[name][rows] for name in _OF_DEEPEST}}
    columns["n_features"] = np.bincount(clusters)[clusters[rows]]
    for name in filter(features.find, ("leak_yr", "rupture_yr", "saved_yr", "saved_hi")):
        columns[name] = np.bincount(clusters, features[name])[clusters[rows]]
    columns["ranked_by"] = constant("risk" if "saved_yr" in columns else "chance of failure", len(rows))
    return replace(features.take(rows), name="Dig list", columns=columns, ids=None)
