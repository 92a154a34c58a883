"""Ground metres against the geodesics of pyproj."""

import numpy as np
from common import GEOD
from pytest import approx

from pipeline_risk.core.geo.ground import ground_steps
from pipeline_risk.core.geo.lines import Lines


def test_short_and_long_steps_are_geodesics():
    rng = np.random.default_rng(0)
    for lat in (-89, -40, 0, 60, 85):
        lengths, points = 10 ** rng.uniform(-3, 4.5, 200), [(179.99, lat)]
        for length in lengths:
            points.append(GEOD.fwd(*points[-1], rng.uniform(0, 360), length)[:2])
        assert ground_steps(*np.transpose(points)) == approx(lengths, rel=0, abs=1e-7)
        lines = Lines.from_vertices(*np.transpose(points), np.array([0, len(points)]))
        share = rng.random(200)
        middle = lines.points(np.zeros(200, int), lines.along[:-1] + share * lengths)
        start, end = np.transpose(points[:-1]), np.transpose(points[1:])
        expected = GEOD.fwd(*start, GEOD.inv(*start, *end)[0], share * lengths)[:2]
        assert GEOD.inv(*middle, *expected)[2].max() < 1e-6
