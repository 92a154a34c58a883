"""Ground metres against the geodesics of pyproj."""

import numpy as np
from common import GEOD
from pytest import approx

from pipeline_risk.core.geo.ground import from_space, ground_steps, to_space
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


def test_copies_of_a_point_get_the_same_degrees_to_the_last_bit():
    """Finite differences magnify that bit, until ranks swap between runs. It moves only on processors with AVX-512."""
    rng = np.random.default_rng(1)
    for count in range(1, 200):
        lon, lat = rng.uniform(-180, 180, count), rng.uniform(-90, 90, count)
        xyz = to_space(lon, lat)
        # Each copy is kept, so that the next lies elsewhere in memory.
        tries = [(copy := xyz.copy(), from_space(copy)) for _ in range(20)]
        assert len({np.array(degrees).tobytes() for _, degrees in tries}) == 1
        assert np.array(tries[0][1]) == approx(np.array([lon, lat]), rel=0, abs=1e-9)
