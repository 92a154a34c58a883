"""Thinning the features of an inspection for a picture."""

import numpy as np

from pipeline_risk.core.data.layer import Layer, constant
from pipeline_risk.core.studies.metal_loss import MetalLoss


def test_thinning_keeps_the_deepest_and_a_shallow_urgent_one_among_many():
    count, random = 50_000, np.random.default_rng(1)
    at, depth, urgency = random.uniform(0, 10, count), random.uniform(10, 20, count), np.full(count, 4)
    urgency[depth.argmin()] = 1
    columns = {"at_m": at, "depth_pct": depth, "urgency": urgency, "dig_rank": np.arange(count) + 1}
    found = MetalLoss(Layer("features", {"route_id": constant("A", count), **columns}))
    kept = found.thinned(np.arange(count), at, depth)
    assert len(kept) == 101 and {depth.argmax(), depth.argmin()} <= set(kept)


def test_a_due_repair_of_low_rank_is_listed():
    columns = {"at_m": np.arange(5), "depth_pct": np.full(5, 30), "dig_rank": np.array([5, 4, 3, 2, 1])}
    names = np.array(["within a year", *["monitor"] * 4], object)
    columns |= {"urgency": np.array([2, 4, 4, 4, 4]), "repair": names, "route_id": constant("A", 5)}
    assert MetalLoss(Layer("features", columns)).listed(2).tolist() == [4, 3, 0]
