"""Datums without a project."""

import geopandas
import numpy as np
import pytest
import shapely

from pipeline_risk import core

BEIJING, GAUSS, WGS84, UTM, CGCS = "EPSG:4214", "EPSG:21460", "EPSG:4326", "EPSG:32650", "EPSG:4490"


PLACE = 116.4, 39.9


@pytest.mark.parametrize(
    ("old", "new", "place", "found"),
    [
        (GAUSS, BEIJING, PLACE, []),
        ("EPSG:4610", WGS84, PLACE, ["ballpark shift"]),
        ("EPSG:4610", BEIJING, PLACE, ["ballpark shift"]),
        (CGCS, WGS84, PLACE, []),
        (BEIJING, WGS84, (108.5, 37), []),  # EPSG has a shift for the Ordos basin
        ("EPSG:27700", WGS84, (-1, 52), []),
    ],
)
def test_the_python_api_reports_a_ballpark_shift(old, new, place, found):
    line = geopandas.GeoDataFrame(geometry=[shapely.LineString([place, np.add(place, 0.001)])], crs=WGS84)
    census = geopandas.GeoDataFrame({"n": [100]}, geometry=[shapely.Point(place).buffer(0.05)], crs=WGS84)
    result = core.assess(line.to_crs(old), census.to_crs(new), population_field="n", diameter=600, pressure=70)
    assert [issue["kind"] for issue in result.attrs["issues"]] == found
