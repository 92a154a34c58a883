"""The zones of one rupture, and the people in them."""

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from harness import FLAT, LOCAL, column, even, kinds, layer, north, numbers, points, raster, refusal, rows, run
from pytest import approx

from pipeline_risk import core

PIPE = {"DIAMETER": 24, "DIAMETER_UNIT": 1, "PRESSURE": 66}
HERE = {"POINT": "30,400", **PIPE}
#: Of the outdoor probit, by day and by night.
SHELTERED = (0.44 * 0.07 + 0.56 * 0.01) * 0.14


def test_zones_lie_around_the_nearest_place_and_have_no_people_without_data():
    result = run("footprint", INPUT=north(1000), **HERE)
    zones = rows(result["OUTPUT"])
    assert [(z["effect"], z["lethality"]) for z in zones] == [("fire", p) for p in (0.01, 0.1, 0.5, 0.99)]
    assert zones[0]["reach_m"] == approx(302, rel=0.02)
    for zone in zones:
        assert (zone["people"], zone["deaths"], zone["pop_cover"]) == (None, None, 0)
        assert (zone["at_m"], *zone["shape"].centroid.coords[0]) == approx((400, 0, 400), abs=0.01)
        assert zone["shape"].area == approx(np.pi * zone["reach_m"] ** 2, rel=1e-3)
    assert "30 m from the point" in result["log"]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_zones_are_true_on_the_ground_and_the_point_may_have_its_own_crs(crs):
    there = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    pipe = layer([[there.transform(10, 65), there.transform(10, 65.1)]], crs=crs)
    zone = rows(run("footprint", INPUT=pipe, POINT="10,65.05 [EPSG:4326]", **PIPE)["OUTPUT"])[0]
    lon, lat = there.transform(*shapely.get_coordinates(zone["shape"]).T, direction="INVERSE")
    assert pyproj.Geod(ellps="WGS84").inv(lon, lat, lon * 0 + 10, lat * 0 + 65.05)[2] == approx(zone["reach_m"], 1e-4)


def test_people_and_deaths_of_groups():
    reach = numbers(run("footprint", INPUT=north(1000), **HERE)["OUTPUT"], "reach_m")
    groups = points([(100, 400), (-reach[2] - 0.01, 400), (0, 900)], n=[10, 1000, 77])
    found = run("footprint", INPUT=north(1000), POPULATION_LAYER=groups, POPULATION_FIELD="n", **HERE)["OUTPUT"]
    assert column(found, "people") == [1010, 1010, 10, 10]
    assert column(found, "deaths") == approx([10 + 500 * SHELTERED] * 2 + [10, 10], rel=1e-3)


def test_an_even_population_and_ground_without_data(tmp_path):
    grid = raster(tmp_path / "people.tif", np.full((90, 60), 10.0))
    zones = rows(run("footprint", INPUT=north(1000), POPULATION_RASTER=grid, **HERE)["OUTPUT"])
    assert [z["people"] for z in zones] == approx([np.pi * z["reach_m"] ** 2 / 1000 for z in zones], rel=1e-3)
    assert zones[3]["deaths"] == approx(zones[3]["people"], rel=1e-3)
    assert zones[3]["deaths"] < zones[0]["deaths"] < 1.01 * zones[3]["deaths"]
    half = run("footprint", "ISSUES", INPUT=north(1000), **even(1000, (0, -9000, 9000, 9000)), **HERE)
    assert column(half["OUTPUT"], "pop_cover") == approx([0.5] * 4, abs=1e-3) and "population gap" in kinds(half)
    edge = run("footprint", INPUT=north(1000), **even(1000, (280, -9000, 9000, 9000)), **HERE)["OUTPUT"]
    assert [people is None for people in column(edge, "people")] == [False, True, True, True]


def test_the_pipe_is_that_of_the_nearest_feature():
    pipes = layer([[(0, 0), (0, 500)], [(0, 500), (0, 900)], [(500, 0), (500, 900)]], d=[24, 48, None])
    sized = {"INPUT": pipes, "DIAMETER_FIELD": "d", "DIAMETER_UNIT": 1, "PRESSURE": 66}
    end = rows(run("footprint", POINT="0,950", **sized)["OUTPUT"])[0]
    assert (end["reach_m"], end["at_m"]) == (approx(674, rel=0.02), approx(900, abs=0.01))
    assert "feature 3" in refusal("footprint", POINT="400,100", **sized)


def test_a_release_rate_needs_no_size_and_a_format_1_model_keeps_its_fire():
    given = run("footprint", INPUT=north(1000), POINT="0,0", RELEASE_RATE=1000)["OUTPUT"]
    assert column(given, "reach_m")[3] == approx((1000 * 0.35 * 0.2 * 50e6 / (4 * np.pi * 35_000)) ** 0.5)
    assert column(run("footprint", INPUT=north(1000), MODEL=FLAT, **HERE)["OUTPUT"], "reach_m")[0] == approx(197, abs=1)


def test_a_point_far_from_every_line_is_refused_with_its_distance():
    assert "2,500 m from the nearest line" in refusal("footprint", INPUT=north(1000), POINT="2500,400", **PIPE)
    assert "not on the Earth" in refusal("footprint", INPUT=north(1000), POINT="2500,400 [EPSG:4326]", **PIPE)


@pytest.mark.parametrize("product", [0, 1, 2])
def test_the_api_gives_the_same(product):
    routes = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (0, 1000)])], crs=LOCAL)
    name = ("natural gas", "crude oil", "hydrogen")[product]
    pipe = {"diameter": 24, "diameter_unit": "inch", "pressure": 66, "product": name}
    theirs = run("footprint", INPUT=north(1000), PRODUCT=product, **HERE)["OUTPUT"]
    for point in ((30, 400), shapely.Point(30, 400)):
        assert core.footprint(routes, point=point, **pipe)["reach_m"].tolist() == approx(column(theirs, "reach_m"))
    with pytest.raises(core.InputError, match="point must be"):
        core.footprint(routes, point="here", **pipe)
