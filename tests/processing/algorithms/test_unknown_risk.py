"""A risk map says where it lacks a line."""

import harness as h
import numpy as np
import pytest
import shapely
from common import LOCAL, moved
from networks import SIZE, mixed, network
from osgeo import gdal
from pyproj import Transformer
from pytest import approx

GAS, BENT = shapely.LineString([(0, 0), (0, 600)]), shapely.LineString([(9900, 0), (9900, 500), (10_300, 900)])
LOWEST = 1e-8


def cells_of(path):
    """A raster's values, and their centres in metres."""
    dataset = gdal.Open(path)
    west, cell, _, top, _, _ = dataset.GetGeoTransform()
    values = dataset.ReadAsArray()
    row, column = np.indices(values.shape) + 0.5
    to_metres = Transformer.from_crs(dataset.GetProjection(), LOCAL, always_xy=True)
    return values, shapely.points(*to_metres.transform(west + column * cell, top - row * cell))


def test_the_map_says_that_a_line_of_unknown_product_is_missing():
    result = mixed("individualrisk", ["gas", "chlorine"], "TRANSECTS", "ISSUES", LEVELS="1e-9, 0.1", CELL_SIZE=10)
    contour, unknown = h.rows(result["OUTPUT"])
    assert (contour["ir_level"], unknown["ir_level"]) == (1e-9, None) and unknown["rule"] == contour["rule"]
    assert "without the risk of 300 m of pipe" in contour["rule"]
    assert "Near that pipe the risk is unknown" in result["log"] and "known lines reaches 0.1" in result["log"]
    assert "The product is unknown, so this line's risk is missing" in result["log"]
    risks = h.column(result["TRANSECTS"], "ir")
    assert risks[40] > 1e-9 and risks[0] is None and set(risks[81:]) == {None}
    assert min(filter(None, risks)) >= 1e-9 and 0 not in risks


@pytest.mark.parametrize("crs", [LOCAL, "EPSG:4326"])
def test_nothing_reads_as_low_within_10_km_of_an_unknown_product(crs, tmp_path):
    lines = h.layer([moved(line, LOCAL, crs) for line in (GAS, BENT)], crs, product=["gas", "chlorine"])
    given = {**SIZE, **h.even(100), "LEVELS": str(LOWEST), "CELL_SIZE": 20, "BUILDINGS": h.points([(-5, 300)])}
    result = h.run("individualrisk", INPUT=lines, PRODUCT_FIELD="product", RASTER=tmp_path / "ir.tif", **given)
    values, centres = cells_of(result["RASTER"])
    apart, null = shapely.distance(centres, BENT), np.isnan(values)
    assert not null[apart > 10_005].any() and (values[apart > 10_005] == 0).any()
    assert (null | (values >= LOWEST))[apart < 9995].all() and null[apart < 5000].all() and (apart < 20).any()

    contour, unknown = h.rows(result["OUTPUT"])
    assert moved(unknown["shape"], crs, LOCAL).hausdorff_distance(BENT.buffer(10_000, 200)) < 10
    assert [unknown[name] for name in ("people", "pop_band", "pop_cover", "buildings", "bld_band")] == [None] * 5
    (alone,) = h.rows(h.run("individualrisk", INPUT=h.layer([GAS]), **given)["OUTPUT"])
    assert (contour["people"], contour["buildings"]) == (approx(alone["people"], rel=0.01), 1)
    assert (values >= LOWEST).sum() * 20**2 == approx(alone["shape"].area, rel=0.05)


def test_a_gas_line_of_unknown_size_could_reach_as_far_as_the_largest(tmp_path):
    sizes = {"DIAMETER_FIELD": "d", "PRESSURE": 150, "CELL_SIZE": 25, "TRANSECT_SPACING": 600}
    largest = h.run("individualrisk", INPUT=h.layer([GAS], d=1422), RASTER=tmp_path / "largest.tif", **sizes)
    values, centres = cells_of(largest["RASTER"])
    reach = shapely.distance(centres[values > 0], GAS).max()
    result = h.run("individualrisk", "TRANSECTS", INPUT=h.layer([GAS, BENT], d=[300, None]), **sizes)
    unknown = h.rows(result["OUTPUT"])[-1]
    assert unknown["ir_level"] is None and unknown["shape"].exterior.distance(BENT) == approx(reach, abs=25)
    assert None not in h.column(result["TRANSECTS"], "ir")[:81]


def test_the_land_use_zones_and_the_advice_say_that_the_product_is_unknown(tmp_path):
    site = {"DEVELOPMENT": h.points([(900, 150)]), "USE": 2, "PEOPLE": 50, "REPORT": tmp_path / "site.pdf"}
    result = mixed("sitecheck", ["gas", "chlorine"], "ZONING", DIAMETER=900, **site)
    *bands, unknown = h.rows(result["ZONING"])
    assert unknown["zone"] is None and unknown["shape"].covers(shapely.Point(10_100, 150))
    assert [band["zone"] for band in bands][:2] == ["outer", "middle"]
    assert bands[0]["shape"].intersection(bands[1]["shape"]).area == approx(0, abs=1e-3)
    (row,) = h.rows(result["OUTPUT"])
    assert row["advice"] is None and "unknown product could reach it: say what it carries" in row["reason"]


def test_a_whole_map_has_no_such_note():
    result = mixed("individualrisk", ["gas"], LEVELS="1e-9", CELL_SIZE=10)
    (contour,) = h.rows(result["OUTPUT"])
    assert "without" not in contour["rule"] and "risk is unknown" not in result["log"]


def test_no_map_is_drawn_where_no_line_is_known():
    message = h.refusal("individualrisk", INPUT=network(["chlorine"]), PRODUCT_FIELD="product", **SIZE)
    assert "both a known product and a size" in message


def test_setback_draws_the_pipe_that_it_could_not_check():
    given = {"FEATURES": h.points([(160, 100)]), "RULE": 2}
    result = mixed("setback", ["gas", "chlorine"], "UNCHECKED", **given)
    (row,) = h.rows(result["UNCHECKED"])
    assert row["need_m"] is None and row["shape"].bounds == approx((150, 0, 150, 300), abs=0.01)
    assert "More may be in breach beside 300 m of pipe" in result["log"]
    whole = mixed("setback", ["gas", "gas"], "UNCHECKED", **given)
    assert not h.rows(whole["UNCHECKED"]) and "More may" not in whole["log"]


@pytest.mark.parametrize(("rule", "known"), [(1, "oil"), (2, "gas"), (3, "gas")])
def test_a_distance_beside_the_rule_does_not_clear_a_line_of_unknown_product(rule, known):
    given = {"FEATURES": h.points([(153, 100), (160, 100)]), "RULE": rule, "DISTANCE": 5}
    result = mixed("setback", [known, "chlorine"], "UNCHECKED", **given)
    (row,) = h.rows(result["UNCHECKED"])
    assert row["shape"].bounds == approx((150, 0, 150, 300), abs=0.01)
    assert "More may be in breach beside 300 m of pipe" in result["log"]
    assert approx(3, abs=0.01) in h.column(result["OUTPUT"], "dist_m")
