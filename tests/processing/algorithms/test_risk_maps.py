"""Individual and societal risk."""

import numpy as np
import pytest
import shapely
from common import LOCAL, lethal_area, moved
from harness import GAS, column, even, layer, model_file, north, numbers, points, refusal, rows
from harness import run_flat as run
from osgeo import gdal
from pytest import approx

RUPTURE_FIRES = 3.51e-7 * 0.13 * 0.25
FATAL_LENGTHS = {0: 308.65, 100: 231.39, 150: 82.07, 200: 4.15}


@pytest.fixture
def ruptures(tmp_path):
    """Eisenberg's probit at 30 s, outdoors, and no fires but those of ruptures."""
    changes = (
        ("-36.38", "-38.48"),
        ("seconds: 20", "seconds: 30"),
        ("share: 0.8", "share: 0"),
        (", fire: {hole_mm: 20}", ""),
        (", fire: {hole_mm: 100}", ""),
    )
    return {**GAS, "MODEL": model_file(tmp_path / "ruptures.yaml", "qra", *changes)}


def across(path, x, y):
    dataset = gdal.Open(path)
    west, cell, _, top, _, _ = dataset.GetGeoTransform()
    values = dataset.ReadAsArray()[int((top - y) / cell)]
    return np.exp(np.interp(x, west + (np.arange(len(values)) + 0.5) * cell, np.log(values + 1e-30)))


def test_raster_contours_and_transects_follow_the_fatal_length(ruptures, tmp_path):
    level = RUPTURE_FIRES * FATAL_LENGTHS[150]
    people = {**even(1000), "BUILDINGS": points([(90, 1500), (149, 1500), (151, 1500)])}
    options = {
        "LEVELS": f"{level}, {RUPTURE_FIRES * FATAL_LENGTHS[100]}, 1e-3",
        "RASTER": tmp_path / "ir.tif",
        "TRANSECT_SPACING": 3000,
    }
    result = run("individualrisk", "TRANSECTS", INPUT=north(3000), **ruptures, **people, **options)
    expected = RUPTURE_FIRES * np.array(list(FATAL_LENGTHS.values()))
    assert across(result["RASTER"], list(FATAL_LENGTHS), 1500) == approx(expected, rel=0.02)
    offsets, risk = (numbers(result["TRANSECTS"], name) for name in ("offset_m", "ir"))
    assert np.exp(np.interp(list(FATAL_LENGTHS), offsets, np.log(risk + 1e-30))) == approx(expected, rel=0.02)
    assert rows(result["TRANSECTS"])[-1]["shape"].x == approx(offsets[-1], abs=0.01)
    outer, inner = rows(result["OUTPUT"])
    cross = shapely.LineString([(-999, 1500), (999, 1500)])
    assert [r["shape"].intersection(cross).length / 2 for r in (outer, inner)] == approx([150, 100], abs=0.5)
    assert (outer["ir_level"], outer["buildings"], outer["bld_band"], inner["buildings"]) == (approx(level), 2, 1, 1)
    assert (outer["people"], outer["pop_band"]) == approx(
        (outer["shape"].area / 1000, (outer["shape"].area - inner["shape"].area) / 1000), rel=1e-3
    )
    assert outer["shape"].is_valid and len(shapely.get_parts(outer["shape"])) == 1 and "unchecked" in outer["rule"]
    assert "0.001 a year nowhere" in result["log"]


def test_parallel_and_crossing_pipes_add_up(ruptures, tmp_path):
    pipes = layer([[(0, 0), (0, 3000)], [(100, 0), (100, 3000)], [(-1500, 2000), (1500, 2000)]])
    path = run("individualrisk", INPUT=pipes, **ruptures, RASTER=tmp_path / "ir.tif")["RASTER"]
    assert across(path, 0, 1000) == approx(RUPTURE_FIRES * (308.65 + 231.39), rel=3e-3)
    assert across(path, 0, 2000) == approx(RUPTURE_FIRES * (2 * 308.65 + 231.39), rel=3e-3)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_contours_are_the_same_ground_in_any_crs_and_direction(crs):
    line = shapely.LineString([(0, 0), (300, 700), (0, 1500)])
    plain = rows(run("individualrisk", INPUT=layer([line]), **GAS)["OUTPUT"])
    other = rows(run("individualrisk", INPUT=layer([moved(line.reverse(), LOCAL, crs)], crs), **GAS)["OUTPUT"])
    assert [r["ir_level"] for r in plain] == [3e-7, 1e-6]
    assert [moved(r["shape"], crs, LOCAL).area for r in other] == approx([r["shape"].area for r in plain], rel=1e-3)


def societal(lines, *outputs, **parameters):
    return run("fncurve", "CURVES", "SECTIONS", "WORST", *outputs, INPUT=lines, **parameters)


def test_the_fn_curve_of_an_even_population(ruptures, tmp_path):
    """Every rupture kills the same number: those on its lethal area, at 500 people per km²."""
    killed = 500 * lethal_area(61_930) / 1e6
    result = societal(north(4000), **even(500), **ruptures, CHART=tmp_path / "fn.svg")
    worst = [r for r in rows(result["CURVES"]) if r["scope"] == "worst kilometre"]
    assert [r["n"] for r in worst] == approx([killed] * len(worst), rel=3e-3)
    assert worst[0]["freq_km_yr"] == approx(RUPTURE_FIRES * 1000)
    (section,) = rows(result["SECTIONS"])
    assert (section["fn_ratio"], section["deaths_yr"]) == approx(
        (RUPTURE_FIRES * 1000 * killed**2 / 1e-2, RUPTURE_FIRES * 4000 * killed), rel=6e-3
    )
    assert column(result["OUTPUT"], "verdict") == ["intolerable"] and "Dutch (unchecked default)" in section["rule"]
    assert "<svg" in (tmp_path / "fn.svg").read_text()
    verdicts = [
        column(societal(north(2000), **even(d), **ruptures, CRITERION=c)["OUTPUT"], "verdict")[0]
        for d, c in ((200, "Dutch"), (100, "Dutch"), (100, "hong kong"), (100, "UK"))
    ]
    assert verdicts == ["ALARP", "acceptable", "ALARP", "acceptable"]
    assert 'Did you mean "Dutch"' in refusal("fncurve", INPUT=north(9), CRITERION="Duch")


def test_the_worst_kilometre_lies_at_the_village_however_the_route_is_drawn(ruptures):
    people = {"POPULATION_LAYER": points([(100, 3000), (100, 500)], n=[100, 20]), "POPULATION_FIELD": "n", **ruptures}
    drawings = north(6010), layer([[(0, 6010), (0, 0)]]), layer([[(0, 0), (0, 2950)], [(0, 6010), (0, 2950)]])
    results = [societal(lines, **people) for lines in drawings]
    for result in results:
        (worst,) = rows(result["WORST"])
        assert (worst["shape"].centroid.y, worst["length_m"]) == approx((3000, 1000), abs=25)
        assert worst["fn_ratio"] == approx(rows(results[0]["WORST"])[0]["fn_ratio"], rel=1e-4)
        assert rows(result["SECTIONS"])[0]["deaths_yr"] == approx(120 * RUPTURE_FIRES * 231.39, rel=0.01)
    curve = [r["freq_km_yr"] for r in rows(results[0]["CURVES"]) if r["scope"] == "section"]
    assert curve == sorted(curve, reverse=True)


def test_a_development_changes_the_verdict_and_missing_people_give_none():
    plan = {"DEVELOPMENT": layer([shapely.box(20, 1400, 120, 1500)], people=400), "DEVELOPMENT_FIELD": "people"}
    found = rows(societal(north(9000), **even(5, (-2000, -2000, 2000, 6000)), **GAS, **plan)["OUTPUT"])
    assert ("intolerable", "acceptable") in {(r["verdict"], r["verdict_0"]) for r in found}
    assert found[-1]["verdict"] is None and found[-1]["from_m"] < 6000
