"""Envelopes read straight from WKB, against shapely."""

import numpy as np
import shapely
import shapely.affinity

from pipeline_risk.core.geo.wkb import read_envelopes


def test_envelopes_vouch_only_for_valid_geometry():
    rng = np.random.default_rng(4)
    star = np.exp(2j * np.pi * np.arange(5) * 2 / 5)
    shapes = [
        *(shapely.polygons(rng.integers(0, 9, (size, 2))) for size in rng.integers(3, 7, 3000)),
        *[shapely.polygons(np.column_stack([star.real, star.imag]))] * 30,
        *[shapely.multipolygons([shapely.box(0, 1, 2, 3)]), shapely.Point(1, 2), shapely.Point(1, 2, 3), None] * 30,
        *[shapely.linestrings(rng.random((5, 2))), shapely.force_3d(shapely.box(0, 1, 2, 3))] * 30,
    ]
    shapes = np.array(shapes, object)
    boxes, valid, points = read_envelopes(shapely.to_wkb(shapes, flavor="iso"))
    assert shapely.is_valid(shapes[valid]).all() and valid.sum() > 0.5 * shapely.is_valid(shapes).sum()
    assert (boxes[valid] == shapely.bounds(shapes[valid])).all()
    assert points.sum() == 30 and shapely.equals(shapes[points], shapely.Point(1, 2)).all()
