"""Lines and numbers on a small map, measured by shapely."""

import numpy as np
import shapely
from pytest import approx

from pipeline_risk.core.geo.legible import STEP, badge_offsets, side_by_side


def path(start, end):
    return np.linspace(start, end, int(np.hypot(*np.subtract(end, start)) / STEP) + 1)


def test_lines_that_run_together_lie_apart_and_the_longest_stays():
    paths = [path((0, 0), (80, 40)), path((70, 35.1), (10, 5.1)), path((10, 4.8), (68, 33.8))]
    shifts = side_by_side(paths, 1.5)
    a, b, c = (shapely.LineString(own + shift) for own, shift in zip(paths, shifts))
    assert min(a.distance(b), a.distance(c), b.distance(c)) > 1.2
    assert not shifts[0].any() and np.linalg.norm(np.vstack(shifts), axis=1).max() == approx(1.5)


def test_lines_that_cross_or_follow_each_other_stay():
    paths = [path((0, 0), (40, 0)), path((40, 0), (50, 0)), path((20, -9), (20, 9)), path((0, 3), (30, 3))]
    assert not np.vstack(side_by_side(paths, 1.5)).any()


def test_ten_numbers_in_a_corner_stay_apart_and_on_the_map():
    anchors = 6 + np.random.default_rng(1).random((10, 2)) * 3
    badges = anchors + badge_offsets(anchors, 5, (120, 100), anchors)
    gaps = np.linalg.norm(badges[:, None] - badges, axis=2)[np.triu_indices(10, 1)]
    assert gaps.min() > 5 and badges.min() > 2.5
    assert np.linalg.norm(badges[:, None] - anchors, axis=2).min() > 2.5
