"""Expected deaths, event trees and unknown people."""

import numpy as np
import pytest
import shapely
from common import LOCAL, lethal_area, moved
from harness import GAS, column, even, kinds, layer, model_file, north, numbers, points, raster, refusal, rows
from harness import run_flat as run
from pytest import approx

OUTDOORS = (
    ("probit_constant: -36.38", "probit_constant: -38.48"),
    ("exposure_seconds: 20", "exposure_seconds: 30"),
    ("indoor_share: 0.8", "indoor_share: 0"),
)
RUPTURE_FIRES = 3.51e-4 * 0.13 * 0.25


def deaths(result):
    return sum((r["risk_score"] or 0) * r["length_m"] / 1000 for r in rows(result["OUTPUT"]))


def test_even_population_has_a_closed_form(tmp_path):
    model = model_file(tmp_path / "m.yaml", "qra", *OUTDOORS)
    found = rows(run("assess", INPUT=north(300), **even(1000), **GAS, MODEL=model)["OUTPUT"])[1]
    holes = [
        3.51e-4 * p * lethal_area(61_930 * (mm / 762) ** 2 / 0.66) for p, mm in ((0.48 * 0.03, 20), (0.39 * 0.02, 100))
    ]
    assert found["risk_score"] == approx((RUPTURE_FIRES * lethal_area(61_930) + sum(holes)) / 1000, rel=1e-3)
    assert found["hazard_m"] == approx(199.52, abs=0.005)
    assert (found["risk_level"], found["risk_label"], found["driver"], found["data_cover"]) == (
        4,
        "High",
        "rupture > ignited",
        1,
    )
    assert found["score_lo"] == found["risk_score"] == found["score_hi"]


@pytest.mark.parametrize(("offset", "length"), [(100, 231.39), (150, 82.07), (200, 4.15)])
def test_people_at_a_point_die_along_the_fatal_length(offset, length, tmp_path):
    """The profile knows a person's distance only to its ring, which costs up to 4 m of fatal length."""
    people = {"POPULATION_LAYER": points([(offset, 1030)], n=50), "POPULATION_FIELD": "n"}
    result = run("assess", INPUT=north(2000), **people, **GAS, MODEL=model_file(tmp_path / "m.yaml", "qra", *OUTDOORS))
    assert deaths(result) / (50 * RUPTURE_FIRES / 1000) == approx(length, abs=4)


def village(kind, tmp_path):
    if kind.startswith("raster"):
        cell = int(kind.split()[1])
        values = np.zeros((9000 // cell, 2400 // cell))
        values[4130 // cell, 1310 // cell] = 200
        return {"POPULATION_RASTER": raster(tmp_path / "p.tif", values, -1200, 7500, cell)}
    shape = shapely.Point(110, 3370) if kind == "point" else shapely.box(100, 3360, 120, 3385)
    return {"POPULATION_LAYER": layer([shape], n=200), "POPULATION_FIELD": "n"}


@pytest.mark.parametrize("product", [0, 1])
@pytest.mark.parametrize("kind", ["raster 100", "raster 10", "point", "polygon"])
def test_expected_deaths_past_one_small_village_do_not_depend_on_the_segment_length(kind, product, tmp_path):
    route, people = layer([[(0, 0), (30, 3300), (-20, 3500), (60, 6321)]]), village(kind, tmp_path)
    totals = [
        deaths(run("assess", INPUT=route, **people, **GAS, PRODUCT=product, SEGMENT_LENGTH=n))
        for n in (25, 100, 137, 3000)
    ]
    assert totals[0] > 1e-5
    assert totals == approx([totals[0]] * 4, rel=0.01)


def test_degrees_web_mercator_and_feet_give_the_same_risk(tmp_path):
    grid = raster(tmp_path / "p.tif", np.random.default_rng(2).gamma(1, 20, (80, 60)))
    line = shapely.LineString([(0, 0), (400, 900), (100, 2000)])
    crses = ("EPSG:4326", "EPSG:3857", LOCAL.replace("units=m", "units=ft"))
    runs = [
        run("assess", INPUT=layer([moved(line, LOCAL, c)], c), POPULATION_RASTER=grid, **GAS)["OUTPUT"] for c in crses
    ]
    for name in ("risk_score", "pop_200", "length_m"):
        for other in runs[1:]:
            assert numbers(other, name) == approx(numbers(runs[0], name), rel=1e-5)


def test_assess_is_segment_exposure_and_score_also_through_shapefiles(example, tmp_path):
    given, _ = example
    segments = run("segment", INPUT=given["INPUT"], ROUTE_FIELD="line", OUTPUT=tmp_path / "a.shp")["OUTPUT"]
    exposed = run("exposure", INPUT=segments, POPULATION_RASTER=given["POPULATION_RASTER"], OUTPUT=tmp_path / "b.shp")[
        "OUTPUT"
    ]
    scored = run("score", INPUT=exposed, DIAMETER_FIELD="diameter", PRESSURE_FIELD="pressure")["OUTPUT"]
    assert numbers(scored, "risk_score") == approx(
        numbers(run("assess", **given)["OUTPUT"], "risk_score"), rel=1e-4, abs=1e-12
    )


def test_zone_counts_alone_can_be_scored_with_a_stated_assumption():
    exact = column(run("assess", INPUT=north(100), **even(500), **GAS)["OUTPUT"], "risk_score")
    result = run("score", INPUT=north(100, den_50=500.0, den_200=500.0), **GAS)
    assert column(result["OUTPUT"], "risk_score") == approx(exact, rel=1e-4)
    assert "no release profile" in result["log"]
    assert "Exposure" in refusal("score", INPUT=north(100), **GAS)
    assert 'field "pop_prof"' in refusal("score", INPUT=north(100, pop_prof="?!"), **GAS)


def test_the_gas_tree_and_its_scenario_table():
    pipes = layer(
        [[(0, 0), (0, 2000)], [(900, 0), (900, 1000)]], d=[406.4, 300.0], leak_freq=[None, 1e-3], line=["big", "small"]
    )
    result = run("assess", "SCENARIOS", INPUT=pipes, ROUTE_FIELD="line", **even(10), DIAMETER_FIELD="d", PRESSURE=70)
    table = {(r["route_id"], r["path"]): r for r in rows(result["SCENARIOS"])}
    assert len(table) == 12
    assert table["big", "rupture > ignited"]["freq_yr"] == approx(2 * RUPTURE_FIRES)
    assert table["small", "rupture > ignited"]["cond_prob"] == approx(0.13 * 0.10)
    assert table["small", "pinhole > not ignited"]["freq_yr"] == approx(1e-3 * 0.48 * 0.97)
    first = rows(result["OUTPUT"])[0]
    assert sum(v for k, v in first.items() if k.startswith("p_")) == approx(3.51e-4)


def test_a_branch_can_read_a_field_and_its_gaps_give_bounds(tmp_path):
    changes = (
        ("  branches:\n    - name: pinhole", "  fields: {spark: {default: 0.5}}\n  branches:\n    - name: pinhole"),
        ("p: {diameter_mm: [406.4], values: [0.10, 0.25]}", "p: spark"),
    )
    pipes = layer([[(0, i), (0, i + 100)] for i in (0, 100, 200)], spark=[0.0, None, 1.0])
    never, unknown, always = rows(
        run("assess", INPUT=pipes, **even(100), **GAS, MODEL=model_file(tmp_path / "m.yaml", "qra", *changes))["OUTPUT"]
    )
    assert [r["p_rup_fire"] for r in (never, unknown, always)] == approx(np.array([0, 0.5, 1]) * 3.51e-4 * 0.13)
    assert (unknown["score_lo"], unknown["score_hi"]) == approx((never["risk_score"], always["risk_score"]), rel=1e-5)


def test_unknown_people_are_never_the_lowest_level():
    result = run("assess", "SUMMARY", INPUT=north(4000), **even(0, (-2000, -2000, 2000, 2000)), **GAS)
    found = rows(result["OUTPUT"])
    assert {r["risk_level"] for r in found[:15]} == {1}
    assert {(r["risk_score"], r["risk_level"], r["risk_rank"], r["risk_label"]) for r in found[19:]} == {
        (None, None, None, "No data")
    }
    assert (found[-1]["pop_500"], found[-1]["pop_cover"]) == (None, 0)
    assert rows(result["SUMMARY"])[-1]["km_nodata"] >= 2.1


def test_half_covered_ground_has_bounds_and_a_level_in_doubt():
    whole, crowded = (
        column(run("assess", INPUT=north(100), **even(d), **GAS)["OUTPUT"], "risk_score")[0] for d in (100, 5000)
    )
    found = rows(run("assess", INPUT=north(100), **even(100, (0, -3000, 3000, 3000)), **GAS)["OUTPUT"])[0]
    assert (found["risk_score"], found["score_hi"], found["data_cover"]) == approx(
        (whole / 2, (whole + crowded) / 2, 0.5), rel=0.005
    )
    assert found["level_lo"] < found["level_hi"]


def test_ranks_start_at_the_worst(example):
    found = sorted(rows(run("assess", **example[0])["OUTPUT"]), key=lambda r: r["risk_rank"])
    scores = np.array([r["risk_score"] for r in found])
    assert found[0]["risk_rank"] == 1 and (np.diff(scores) <= 1e-6 * scores[1:]).all()
    assert [r["risk_level"] for r in found] == (1 + np.searchsorted([1e-6, 1e-5, 1e-4, 1e-3], scores)).tolist()


def test_a_missing_size_names_the_cure():
    assert "DIAMETER" in refusal("assess", INPUT=north(100), **even(1), PRESSURE=70)
    assert "PRESSURE_FIELD" in refusal("assess", INPUT=north(100), **even(1), DIAMETER=600)
    assert "HAZARD_DISTANCE" in refusal("assess", INPUT=north(100, d="?"), **even(1), DIAMETER_FIELD="d", PRESSURE=70)
    assert column(run("assess", INPUT=north(100), **even(1), DIAMETER=600, PRODUCT=1)["OUTPUT"], "risk_score")[0] > 0


def test_sizes_as_text():
    inches = {
        '12.75"': 12.75,
        "06": 6,
        "DN 600": 600 / 25.4,
        "24 in": 24,
        "12 3/4": 12.75,
        "8,625": None,
        "S/I": None,
        "0": None,
        "-999": None,
        "24, 30": None,
        "24/30": None,
    }
    pipes = layer([[(0, 100 * i), (0, 100 * i + 100)] for i in range(len(inches))], d=list(inches))
    options = {**even(1), "DIAMETER_FIELD": "d", "DIAMETER_UNIT": 1, "PRESSURE": 100, "PRESSURE_UNIT": 2}
    result = run("assess", "ISSUES", INPUT=pipes, DIAMETER=10, **options)
    assert numbers(result["OUTPUT"], "hazard_m") == approx([0.69 * (d or 10) * 10 * 0.3048 for d in inches.values()])
    unknown = [r for r in rows(result["ISSUES"]) if r["kind"] == "unknown diameter"]
    assert [(r["feature"], r["field"]) for r in unknown] == [(i, "d") for i in range(6, 12)]
    assert "ambiguous" in unknown[-2]["message"]
    assert [s is None for s in column(run("assess", INPUT=pipes, **options)["OUTPUT"], "risk_score")] == [
        d is None for d in inches.values()
    ]


def test_a_written_pressure_unit_wins():
    pipes = layer([[(0, 100 * i), (0, 100 * i + 100)] for i in range(3)], p=["70 bar", "7,5 MPa", "1,000 psi"])
    found = numbers(
        run("assess", INPUT=pipes, **even(1), DIAMETER=500, PRESSURE_FIELD="p", PRESSURE_UNIT=2)["OUTPUT"], "hazard_m"
    )
    assert found == approx(0.099717 * 500 * np.sqrt([7, 7.5, 6.894757]), rel=1e-5)


def test_a_size_in_the_wrong_unit_is_a_warning_that_names_the_likely_one():
    result = run("assess", "ISSUES", INPUT=north(100), **even(1), DIAMETER=36, PRESSURE=1000)
    assert kinds(result) == ["suspect unit"] * 2
    assert "in inch?" in result["log"] and "in psi?" in result["log"]


def test_a_hazard_distance_overrides_and_may_outreach_the_usual_profile():
    sized = rows(run("assess", INPUT=north(100), **even(100), **GAS)["OUTPUT"])[0]
    wide = rows(run("assess", INPUT=north(100), **even(100), **GAS, HAZARD_DISTANCE=5 * 199.52)["OUTPUT"])[0]
    assert (wide["hazard_m"], wide["risk_score"]) == approx((997.6, 25 * sized["risk_score"]), rel=2e-3)
    assert column(
        run("assess", INPUT=north(100), **even(100), HAZARD_DISTANCE=199.52)["OUTPUT"], "risk_score"
    ) == approx([sized["risk_score"]], rel=2e-3)
    exposed = run("exposure", INPUT=north(100), **even(100))["OUTPUT"]
    assert "profile reach of 3200" in refusal("score", INPUT=exposed, HAZARD_DISTANCE=997)
