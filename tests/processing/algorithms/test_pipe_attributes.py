"""Attributes, crossings and the operator's record, in real QGIS. Factors are those of docs/methods/likelihood.md."""

import math

import numpy as np
import pytest
import shapely
from harness import column, even, kinds, layer, north, numbers, points, rows, run, table

SIZE = {"DIAMETER": 600, "PRESSURE": 70}


def assess(lines, **more):
    return run("assess", "ISSUES", INPUT=lines, **even(100), **SIZE, **more)


def total(result, name="lk_all"):
    return float(numbers(result["OUTPUT"], name) @ numbers(result["OUTPUT"], "length_m"))


@pytest.fixture(scope="module")
def plain():
    return assess(north(1000))


def test_a_table_in_us_units_gives_what_the_fields_give(plain):
    own = {"wall_mm": 9.525, "steel": "X52", "cover_m": 0.6096, "installed": 1960, "loc_class": 3}
    us = {"Wall (in)": [0.375], "SMYS": ["52,000 psi"], "depth of cover ft": [2], "built": ["1960s"]}
    rows_ = table(from_m=[0], to_m=[1000], loc_class=["III"], **us)
    by_table = assess(north(1000), TABLES=[rows_], INSTALLED_FIELD="built")
    assert total(by_table) == pytest.approx(total(assess(north(1000, **own))))
    assert (numbers(by_table["OUTPUT"], "pipe_cover") > 0.8).all() and "table not read" not in kinds(by_table)
    assert 'Wall thickness is read from "Wall (in)"' in by_table["log"]


def test_slabs_and_shallow_cover_act_on_digging(plain):
    result = assess(north(1000, protection="Concrete slab", depth=60), COVER_FIELD="depth", COVER_UNIT=2)
    assert total(result, "lk_dig") / total(plain, "lk_dig") == pytest.approx(math.exp(2.4 * 0.5) / 5, rel=0.01)


def test_a_wall_that_is_too_thin_to_hold_is_named_and_never_scores_lower():
    thin, thinner = (assess(north(1000, wall_mm=wall, steel="X52")) for wall in (9, 4))
    assert total(thinner) > total(thin) and kinds(thinner) == ["impossible attribute"]


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ({"wall_mm": 400}, "impossible attribute"),
        ({"installed": 2972}, "impossible attribute"),
        ({"cover_m": 110}, "impossible attribute"),
        ({"cover_m": 3.5}, "impossible attribute"),
        ({"protection": "cathodic"}, "attribute not read"),
        ({"installed": "yes"}, "attribute not read"),
        ({"steel": 1}, "attribute not read"),
    ],
)
def test_what_cannot_be_right_is_named_once_and_unknown(plain, fields, kind):
    result = assess(north(1000, **fields))
    assert [row["feature"] for row in rows(result["ISSUES"]) if row["kind"] == kind] == [1]
    assert total(result) == pytest.approx(total(plain)) and not numbers(result["OUTPUT"], "pipe_cover").any()


@pytest.mark.parametrize("length", [70, 1000])
def test_crossings_count_by_their_own_length(plain, length):
    roads = layer([[(-50, 295), (50, 295)], [(-50, 305), (50, 305)], [(5, 0), (5, 900)]], name="roads")
    river, slip = layer([shapely.box(-99, 500, 99, 540)]), layer([shapely.box(-99, 800, 99, 900)])
    result = assess(north(1000), ROADS=roads, RIVERS=river, UNSTABLE_GROUND=slip, SEGMENT_LENGTH=length)
    assert [total(result, name) for name in ("at_road", "at_river", "unstable")] == pytest.approx([40, 70, 100], 1e-3)
    assert total(result, "lk_dig") / total(plain, "lk_dig") == pytest.approx(1 + 2 * 0.04, 1e-3)
    assert total(result, "lk_ground") / total(plain, "lk_ground") == pytest.approx(1 + 19 * 0.17, 1e-3)


def test_planning_follows_a_table_as_it_follows_fields():
    pieces = layer([[(0, 0), (0, 730)], [(0, 730), (0, 2000)]], cover_m=[0.2, 2.0])
    given = {"INPUT": north(2000), "TABLES": [table(from_m=[0, 730], to_m=[730, 2000], cover_m=[0.2, 2.0])]}
    crowd = even(3000)

    def outcomes(**lines):
        contour = run("individualrisk", LEVELS="1e-7", **SIZE, **lines)["OUTPUT"]
        curve = run("fncurve", "CURVES", **SIZE, **crowd, **lines)["CURVES"]
        house = points([(5, 300)])
        setback = run("setback", FEATURES=house, RULE=3, RISK_LEVEL="1e-7", **SIZE, **lines)["OUTPUT"]
        frequency = next(name for name in curve.fields().names() if name.startswith("f"))
        area = next(contour.getFeatures()).geometry().area()
        return np.array([area, numbers(curve, frequency).max(), numbers(setback, "need_m")[0]])

    by_table = outcomes(**given)
    assert by_table == pytest.approx(outcomes(INPUT=pieces), rel=0.01)
    assert (by_table > 1.01 * outcomes(INPUT=north(2000))).all()


def test_the_record_updates_each_threat(plain):
    incidents = points([(0, 100), (0, 200)], cause="third party")
    options = {"INPUT": north(1000), "INCIDENTS": incidents, "CAUSE_FIELD": "cause", "YEARS": 10}
    result = run("failurehistory", "ROUTES", "FACTORS", **options, **SIZE)
    dig, rust = (total(plain, name) / 1000 * 10 for name in ("lk_dig", "lk_excorr"))
    assert column(result["FACTORS"], "hf_dig") == pytest.approx([4 / (2 + dig)])
    assert column(result["FACTORS"], "hf_excorr") == pytest.approx([2 / (2 + rust)])
    assert column(result["OUTPUT"], "expected")[:2] == pytest.approx([dig, total(plain) / 100])
    by_factors = assess(north(1000), TABLES=[result["FACTORS"]])
    assert total(by_factors, "lk_dig") == pytest.approx(total(assess(result["ROUTES"]), "lk_dig"))
    assert total(by_factors, "lk_dig") == pytest.approx(total(plain, "lk_dig") * 4 / (2 + dig))


def test_the_record_lists_odd_causes_and_a_missing_size():
    odd = points([(0, 100)], cause="gremlins")
    result = run("failurehistory", "ISSUES", INPUT=north(1000), INCIDENTS=odd, CAUSE_FIELD="cause", YEARS=10)
    assert {"cause not understood", "unknown diameter"} <= set(kinds(result))


def test_class_locations_as_a_table_and_the_check(plain):
    houses = points([(30, y) for y in range(0, 1000, 10)])
    classes = run("classlocation", INPUT=north(1000), BUILDINGS=houses)["OUTPUT"]
    result = assess(north(1000), TABLES=[classes])
    assert total(result, "lk_dig") / total(plain, "lk_dig") == pytest.approx(1.7, rel=0.03)
    half = table(from_m=[0], to_m=[400], protection=["none"])
    assert "protection 40%" in run("checkinputs", INPUT=north(1000), TABLES=[half], **SIZE)["REPORT"]
