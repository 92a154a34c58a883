"""Ground without data is the same in every kind of sum."""

import numpy as np
import pytest
import shapely
from common import LOCAL, moved
from pytest import approx

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.geo.ground import Plane
from pipeline_risk.core.geo.lines import Lines
from pipeline_risk.core.people.falloff import Falloff
from pipeline_risk.core.people.sources import People


def centres(step, x=(-3000, 3000), y=(-3000, 7000)):
    return np.mgrid[x[0] : x[1] : step, y[0] : y[1] : step].reshape(2, -1).T + step / 2


def town(form):
    """People up to 3 km north, less a hole from 500 to 1,500 m."""
    ground = shapely.box(-2000, -2000, 2000, 3000).difference(shapely.box(-1000, 500, 1000, 1500))
    if form == "polygons":
        return np.array([ground]), np.array([5000.0])
    xy = centres(250) if form == "grid" else np.random.default_rng(3).uniform(-2000, 3000, (1500, 2))
    xy = xy[shapely.contains_xy(ground, *xy.T)]
    return shapely.points(xy), np.arange(len(xy)) % 7.0


@pytest.mark.parametrize("form", ["polygons", "grid", "addresses", "centroids"])
def test_every_kind_of_sum_reports_the_same_missing_ground(form):
    shapes, people = town(form)
    if form == "centroids":
        shapes, people = shapes[:60], np.full(60, 400.0)
    source = Layer("people", {"n": people}, shapely.to_wkb(shapes), LOCAL)
    degrees = shapely.get_coordinates(moved(shapely.Point(0, 3200), LOCAL, "EPSG:4326")).repeat(2, axis=0)
    site = Lines.from_vertices(*degrees.T.copy(), np.array([0, 2]))
    plane = Plane(site.xyz[0])
    flat, area = site.flat(plane, np.array([0])), np.pi * 800**2
    patch = (
        People(source, "n", nodata_is_empty=True).population(site, 800, Issues(), SILENT).patch(plane, flat.box(810))
    )
    missing = [
        area - patch.within(np.array([shapely.Point(0, 0).buffer(800, 256)])).covered[0],
        area - patch.around(flat, 800).covered[0],
        patch.rings(flat, np.linspace(800 / 36, 800, 36), SILENT)[1].sum(),
        patch.weighed(np.zeros(1), np.zeros(1), Falloff(np.array([800.0]), np.ones(1)), SILENT)[1, 0],
    ]
    assert missing == approx([missing[0]] * 4, rel=2e-3) and 0.2 * area < missing[0] < area
    if form in ("polygons", "grid"):  # the disc less a circular segment
        assert missing[0] == approx(area - 800**2 * np.arccos(0.25) + 200 * np.sqrt(800**2 - 200**2), rel=2e-3)
