"""The weather through QGIS: directions in a saved layer, and a footprint's wind."""

import pytest
import shapely
from harness import column, layer, north, numbers, refusal, rows, run

PROPANE = {"PRODUCT": 4, "DIAMETER": 200, "PRESSURE": 60}


def town(west):
    """A town 300 m wide in open country."""
    built = shapely.box(west, -500, west + 300, 1000)
    census = layer([built, shapely.box(-9000, -9000, 9000, 9000) - built], name="census", people=[2000.0, 0.0])
    return {"POPULATION_LAYER": census, "POPULATION_FIELD": "people"}


@pytest.fixture
def westerly(tmp_path):
    (tmp_path / "rose.csv").write_text("from,D5,F1.5\nW,55,30\nE,10,5\n")
    return tmp_path / "rose.csv"


def test_a_town_downwind_scores_higher_and_a_saved_exposure_scores_the_same(westerly, tmp_path):
    east, west = (run("assess", INPUT=north(300), WEATHER=westerly, **town(x), **PROPANE) for x in (200, -500))
    assert (numbers(east["OUTPUT"], "risk_score") > 3 * numbers(west["OUTPUT"], "risk_score")).all()
    assert "The weather is rose.csv" in east["log"]
    segments, path = run("segment", INPUT=north(300))["OUTPUT"], tmp_path / "exposed.gpkg"
    run("exposure", INPUT=segments, PROFILE_REACH=800, BY_DIRECTION=True, OUTPUT=path, **town(200))
    again = run("score", INPUT=path, WEATHER=westerly, **PROPANE)["OUTPUT"]
    assert column(again, "risk_score") == pytest.approx(column(east["OUTPUT"], "risk_score"))


def test_a_footprint_takes_the_chosen_wind_or_else_the_weathers(westerly):
    def cloud(**wind):
        result = run("footprint", INPUT=north(300), POINT="0,0", **PROPANE, **wind)
        return next(row for row in rows(result["OUTPUT"]) if row["effect"] == "flash fire"), result["log"]

    chosen, log = cloud(WIND_SPEED=5, WIND_FROM=0, STABILITY=0, RELEASE_RATE=100)
    assert chosen["shape"].bounds[1] == pytest.approx(-chosen["reach_m"], rel=1e-3)
    assert "5 m/s from 0°, in class A" in log
    usual, log = cloud(WEATHER=westerly)
    assert usual["shape"].bounds[2] == pytest.approx(usual["reach_m"], rel=1e-3) and "from 270°" in log
    assert "0 to 360" in refusal("footprint", INPUT=north(300), POINT="0,0", WIND_FROM=400, **PROPANE)


def test_a_footprint_is_that_of_the_product_at_its_point():
    lines = layer([[(x, 0), (x, 300)] for x in (0, 3000, 6000)], what=["gas", "CO2", "custard"])
    mixed = {"INPUT": lines, "PRODUCT_FIELD": "what", "DIAMETER": 200, "PRESSURE": 90}
    assert set(column(run("footprint", POINT="0,0", **mixed)["OUTPUT"], "effect")) == {"fire"}
    cloud = run("footprint", POINT="3000,0", RELEASE_RATE=200, **mixed)
    assert set(column(cloud["OUTPUT"], "effect")) == {"toxic"}
    assert "not validated" in cloud["log"] and "flat ground" in cloud["log"]
    assert "product at the point is not known" in refusal("footprint", POINT="6000,0", **mixed)
