"""The segments of `spill` as an input of `cask` and `hca`."""

import geopandas
import numpy as np
import pytest
import shapely
from harness import (
    GAS,
    LOCAL,
    column,
    even,
    kinds,
    layer,
    model_file,
    north,
    numbers,
    points,
    raster,
    refusal,
    rows,
    run,
    run_flat,
)
from pytest import approx

from pipeline_risk import core

OIL = {"PRODUCT": 1, "DIAMETER": 500, "PRESSURE": 50}
ENDS = [0, 100, 200, 300, 400, 500, 600]
SPILLS = {
    "route_id": ["1"] * 6,
    "from_m": [float(at) for at in ENDS[:-1]],
    "to_m": [float(at) for at in ENDS[1:]],
    "spill_m3": [100.0] * 6,
    "affects": ["nothing", "nothing", "well; sea", "town; well; unknown", "unknown", "water"],
    "n_affected": [0, 0, 2, 2, 0, 0],
    "traced": [1, 1, 1, 0, 0, 1],
    "coastal": [0.0, 0.0, 1.0, None, None, 0.0],
}
SHAPES = [[(0, a), (0, b)] for a, b in zip(ENDS, ENDS[1:])]


def spills(**changes):
    return layer(SHAPES, name="spills", **{**SPILLS, **changes})


def stretches(result):
    return [(r["route_id"], round(r["from_m"]), round(r["to_m"]), r["kind"]) for r in rows(result["OUTPUT"])]


def test_assess_cuts_where_the_sea_changes_and_takes_no_stale_field():
    given = {"INPUT": north(700, assets=5.0), "METHOD": 1, "SEGMENT_LENGTH": 1000, **OIL, **even(100)}
    result = run("assess", TABLES=[spills(assets=[0.0] * 6)], **given)
    assert numbers(result["OUTPUT"], "from_m") == approx([0, 200, 300, 500, 600])
    assert column(result["OUTPUT"], "coastal") == [0, 1, None, 0, None]
    assert set(column(result["OUTPUT"], "assets")) == {5}
    assert (numbers(result["OUTPUT"], "p_theta10") > 0).tolist() == [False, True, True, False, True]
    assert "sea is assumed to be within reach of the oil on 2 of 5 rows" in result["log"]


@pytest.mark.parametrize(("length", "sea"), [(210, [1, 1, None, None]), (200, [0, 1, None, None]), (700, [1])])
def test_score_takes_the_safe_side_of_other_cuts(length, sea):
    cut = run("assess", INPUT=north(700), METHOD=1, SEGMENT_LENGTH=length, **OIL, **even(100))["OUTPUT"]
    assert column(run("score", INPUT=cut, METHOD=1, TABLES=[spills()], **OIL)["OUTPUT"], "coastal") == sea


def test_an_assumed_sea_is_not_the_driver(tmp_path):
    def drivers(**fields):
        given = {"INPUT": north(100, assets=0.0, **fields), **OIL}
        model = model_file(tmp_path / "cask.yaml", "cask", ("threshold: 10", "threshold: 1"), product=1)
        cask, flat = run("assess", METHOD=1, MODEL=model, **given, **even(1)), run_flat("assess", **given, **even(100))
        return column(cask["OUTPUT"], "driver")[0], "reaches the sea" in column(flat["OUTPUT"], "driver")[0]

    assert drivers() == ("pollution, with the sea assumed", False)
    assert drivers(coastal=1.0)[0] == "marine pollution"


def test_hca_of_a_liquid():
    result = run("hca", "ISSUES", "CIRCLES", INPUT=north(700), SPILL=spills(), **OIL)
    assert stretches(result) == [("1", 200, 400, "HCA"), *(("1", at, at + 100, None) for at in (400, 500, 600))]
    first = rows(result["OUTPUT"])[0]
    assert first["reason"] == "a spill could affect well; sea; town, and perhaps others"
    assert "195.452 (unchecked" in first["rule"] and set(kinds(result)) == {"spill unknown"}
    assert (result["HCA_LENGTH"], result["MCA_LENGTH"]) == (approx(200), None)
    blind = run("hca", INPUT=north(600), SPILL=spills(affects=[None] * 6, n_affected=[0] * 6), **OIL)
    assert {kind for *_, kind in stretches(blind)} == {None} and blind["HCA_LENGTH"] is None
    clear = spills(affects=["nothing"] * 6, n_affected=[0] * 6, traced=[1] * 6)
    assert run("hca", INPUT=north(600), SPILL=clear, **OIL)["HCA_LENGTH"] == 0
    without = run("hca", INPUT=north(600), **OIL)
    assert "as SPILL" in without["log"] and without["HCA_LENGTH"] is None


def test_hca_refuses_spills_of_other_pipe():
    assert "from its chainage" in refusal("hca", INPUT=north(600, x=50), SPILL=spills(), **OIL)
    assert "Set PRODUCT" in refusal("hca", INPUT=north(600), SPILL=spills(), **GAS)
    assert "For SPILL" in refusal("hca", INPUT=north(600), SPILL=north(600), **OIL)


def test_hca_of_a_mixed_network():
    lines = [[(x, 0), (x, 600)] for x in (3000, 0, 6000)]
    network = layer(lines, line=["gas", "oil", "lpg"], carries=["natural gas", "diesel", "propane"])
    given = {"ROUTE_FIELD": "line", "PRODUCT_FIELD": "carries", "SITES": points([(3000, 300)]), **GAS}
    found = stretches(run("hca", INPUT=network, SPILL=spills(route_id=["oil"] * 6), **given))
    assert [row[1:] for row in found if row[0] == "oil"] == [(200, 400, "HCA"), (400, 500, None), (500, 600, None)]
    assert sorted(row for row in found if row[0] != "oil") == [("gas", 0, 600, "HCA"), ("lpg", 0, 600, None)]


def test_from_spill_to_hca_in_the_api(tmp_path):
    """Oil runs due east down a plane, so only the pipe abreast of the well can affect it."""
    heights = np.tile(500 - 0.05 * np.arange(-200, 3001, 20.0), (81, 1))
    dem = raster(tmp_path / "dem.tif", heights, -210, 1210, 20)
    line = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (0, 1000)])], crs=LOCAL)
    well = geopandas.GeoDataFrame({"name": ["well"]}, geometry=[shapely.Point(300, 550)], crs=LOCAL)
    spilled = core.spill(line, dem=dem, receptors=[well], diameter=200, flow=100)
    areas = core.hca(line, spill=spilled, product="crude oil", diameter=200, pressure=50)
    assert list(areas["reason"]) == ["a spill could affect well"]
    assert 400 <= areas["from_m"].iloc[0] <= 500 and 600 <= areas["to_m"].iloc[0] <= 700
