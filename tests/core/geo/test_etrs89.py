"""The short way from ETRS89, against the one that PROJ chooses."""

import numpy as np
import pyproj
import pytest
from pytest import approx

from pipeline_risk.core.geo.ground import WGS84, transform

SHIFTED = pyproj.crs.BoundCRS(
    "EPSG:3035", WGS84, pyproj.crs.coordinate_operation.ToWGS84Transformation("EPSG:4258", 100, 0, 0)
).to_wkt()


@pytest.mark.parametrize("crs", ["EPSG:3035", "EPSG:25832", "EPSG:4258", "EPSG:4937", "EPSG:5972", SHIFTED])
def test_both_ways_agree(crs):
    lon, lat = np.random.default_rng(1).uniform((3, 45), (15, 65), (50, 2)).T
    x, y = pyproj.Transformer.from_crs(WGS84, crs, always_xy=True).transform(lon, lat)
    assert np.array(transform(crs, WGS84, x, y)) == approx(np.array([lon, lat]), abs=1e-7)
