"""Rules that keep a result on the safe side where an input is unknown or at a limit."""

import numpy as np
import plain
import pytest
import shapely
from harness import GAS, column, even, kinds, layer, model_file, north, numbers, points, rows
from harness import run_flat as run
from pytest import approx

HALVES = [[(0, 0), (0, 2000)], [(0, 2000), (0, 4000)]]


def group(x, y, people):
    return {"POPULATION_LAYER": points([(x, y)], n=people), "POPULATION_FIELD": "n"}


def worst_ratio(lines, **parameters):
    return numbers(run("fncurve", "WORST", INPUT=lines, **parameters)["WORST"], "fn_ratio")[0]


def test_ground_without_any_data_has_no_verdict_even_on_a_small_pipe():
    result = run("fncurve", "SECTIONS", INPUT=north(4000), **even(5, (-900, -900, 900, 2000)), DIAMETER=80, PRESSURE=16)
    assert column(result["OUTPUT"], "verdict") == ["acceptable", None]
    assert column(result["SECTIONS"], "verdict") == [None]


def test_a_pipe_of_unknown_size_has_no_verdict_within_a_kilometre():
    found = rows(
        run("fncurve", INPUT=layer(HALVES, d=[600, None]), **even(5), DIAMETER_FIELD="d", PRESSURE=70)["OUTPUT"]
    )
    assert [(r["verdict"], r["to_m"]) for r in found] == [("acceptable", approx(1000, abs=25)), (None, approx(4000))]


def test_societal_risk_follows_each_features_frequency():
    people = {**group(50, 3000, 100), **GAS}
    ratios = [worst_ratio(layer(HALVES, leak_freq=[1e-4, often]), **people) for often in (1e-4, 3e-4)]
    assert ratios[1] == approx(3 * ratios[0], rel=1e-3)


def test_the_dutch_line_starts_at_ten_deaths():
    assert worst_ratio(north(900), **group(0, 450, 9.9), **GAS) == 0
    assert worst_ratio(north(900), **group(0, 450, 10.1), **GAS) == approx(
        3.51e-7 * 0.13 * 0.25 * 266 * 10.1**2 / 1e-2, rel=0.07
    )


def test_shelter_fails_from_35_kw():
    """At 122 m all die, in or out of doors. At 145 m the flux is 30 kW/m², and buildings shield."""
    for offset in (122, 145):
        result = run("fncurve", "CURVES", INPUT=north(900), **group(offset, 450, 100), DIAMETER=762, PRESSURE=70)
        expected = 100 * plain.death(plain.fires(762, 70)[2][1], np.array([offset]))[0]
        assert max(column(result["CURVES"], "n")) == approx(expected, rel=2e-3) and (expected > 95) == (offset == 122)


def test_a_hole_is_no_wider_than_its_pipe():
    result = run("individualrisk", "TRANSECTS", INPUT=north(400), DIAMETER=60, PRESSURE=70)
    pipes, found = plain.Network([shapely.LineString([(0, 0), (0, 400)])], [60], [70]), rows(result["TRANSECTS"])[30:51]
    expected = plain.individual(pipes, shapely.get_coordinates([row["shape"] for row in found]), 0.05)
    assert [row["ir"] for row in found] == approx(expected, rel=0.02, abs=1e-11)


def test_everybody_in_the_flames_of_a_pool_dies(tmp_path):
    """With hardly any radiation, the fatal ground is the pool's."""
    model = model_file(tmp_path / "m.yaml", "qra", ("radiated: 0.3", "radiated: 1e-6"), product=1)
    given = {"INPUT": north(900), "PRODUCT": 1, "DIAMETER": 600, "MODEL": model}
    pool = 860 * 2 * np.pi * 0.3**2 / 0.0335
    found = rows(run("assess", **given, **even(1000))["OUTPUT"])[4]
    assert found["deaths_max"] == approx(pool / 1000, rel=1e-3)
    middle = rows(run("individualrisk", "TRANSECTS", **given)["TRANSECTS"])[40]
    fires = 3.51e-7 * 0.045 * (0.538 + 0.462 * 0.1**0.5)
    assert middle["ir"] == approx(fires * 2 * (pool / np.pi) ** 0.5, rel=0.03)


def test_a_frequency_of_zero_is_not_believed():
    zero, usual = (run("assess", "ISSUES", INPUT=north(100, leak_freq=f), **even(100), **GAS) for f in (0.0, None))
    assert column(zero["OUTPUT"], "risk_score") == approx(column(usual["OUTPUT"], "risk_score"))
    assert kinds(zero) == ["zero frequency"]


def test_an_unknown_diameter_takes_the_likeliest_ignition():
    found = rows(run("assess", INPUT=north(100), **even(100), HAZARD_DISTANCE=100)["OUTPUT"])[0]
    assert found["p_rup_fire"] == approx(3.51e-4 * 0.13 * 0.25)


@pytest.mark.parametrize("method", [0, 1])
def test_a_gap_in_empty_ground_leaves_no_lowest_level(method):
    given = {"INPUT": north(100, assets=0.0, coastal=0.0, danger_m=200.0), "METHOD": method, **GAS}
    assert column(run("assess", **given, **even(0))["OUTPUT"], "risk_level") == [1]
    (found,) = rows(
        run(
            "assess",
            **{**given, "INPUT": north(2000, assets=0.0, coastal=0.0, danger_m=200.0)},
            **even(0, (-3000, -3000, 20, 3000)),
            SEGMENT_LENGTH=2000,
        )["OUTPUT"]
    )
    assert (found["risk_level"], found["score_lo"]) == (None, 0) and found["score_hi"] > 1e-4


def test_an_indicator_from_half_covered_ground_is_unknown():
    whole, half = (
        rows(run("assess", INPUT=north(100, k_third=50), METHOD=2, **even(1, box))["OUTPUT"])[0]
        for box in ((-3000, -3000, 3000, 3000), (-3000, -3000, 20, 3000))
    )
    assert half["pop_score"] > whole["pop_score"] and half["data_cover"] < whole["data_cover"]


def test_a_development_adds_to_the_score():
    plan = {"DEVELOPMENT": layer([shapely.box(-2000, -2000, 2000, 2000)], n=1600), "DEVELOPMENT_FIELD": "n"}
    with_it, crowded = (
        numbers(run("assess", INPUT=north(100), **people, **GAS)["OUTPUT"], "risk_score")
        for people in ({**even(50), **plan}, even(150))
    )
    assert with_it == approx(crowded, rel=1e-3)


def test_the_summary_weighs_each_segment_by_its_length():
    people = {**even(1000, (-900, -900, 900, 1500)), "NODATA_UNINHABITED": True}
    result = run(
        "assess",
        "SUMMARY",
        INPUT=layer([[(0, 0), (0, 30)], [(0, 30), (0, 900)]], d=[900, 300]),
        **people,
        DIAMETER_FIELD="d",
        PRESSURE=70,
    )
    expected = numbers(result["OUTPUT"], "risk_score") @ numbers(result["OUTPUT"], "length_m") / 1000
    assert column(result["SUMMARY"], "deaths_yr")[-1] == approx(expected)


def test_two_copies_of_a_building_count_with_the_higher_values():
    block = shapely.box(30, 2000, 60, 2030)
    for units, storeys in (([50, 1], [1, 6]), ([1, 50], [6, 1])):
        buildings = layer([block, block], u=units, s=storeys)
        result = run("classlocation", INPUT=north(5000), BUILDINGS=buildings, UNITS_FIELD="u", STOREYS_FIELD="s")
        assert (max(column(result["OUTPUT"], "loc_class")), max(column(result["OUTPUT"], "dwellings"))) == (4, 50)


def test_a_small_hole_could_hide_class_2():
    ground = shapely.box(-3000, -3000, 3000, 12_000).difference(shapely.box(10, 4400, 110, 4500))
    result = run("classlocation", INPUT=north(9000), POPULATION_LAYER=layer([ground], n=0), POPULATION_FIELD="n")
    assert column(result["OUTPUT"], "loc_class") == [1, None, 1] and "class 2" in column(result["OUTPUT"], "reason")[1]


def test_method_1_takes_class_4_and_counts_buildings_from_660_feet():
    towers = {"BUILDINGS": points([(50, 2500)] * 2, s=9), "STOREYS_FIELD": "s"}
    assert run("hca", INPUT=north(5000), **towers, **GAS)["HCA_LENGTH"] == approx(2 * plain.MILE, abs=0.1)
    houses = {"INPUT": north(5000), "BUILDINGS": points([(50, 2500)] * 20)}
    assert [run("hca", **houses, HAZARD_DISTANCE=r)["HCA_LENGTH"] > 0 for r in (201, 202)] == [False, True]


def test_a_setback_rule_applies_to_a_pipe_of_unknown_size(tmp_path):
    rules = tmp_path / "rules.yaml"
    run("exportmodel", PLANNING=True, OUTPUT=rules)
    rule = "setbacks:\n  - {name: Large pipes, distance: 300 m, diameter_mm: [500, 2000]}\n"
    rules.write_text(rules.read_text("utf-8").replace("setbacks:\n", rule), "utf-8")
    found = run("setback", INPUT=north(900), FEATURES=points([(200, 400)]), RULE=1, RULES=rules)["OUTPUT"]
    assert column(found, "need_m") == [300]


def test_a_mile_runs_around_a_loop_back_into_the_line_that_it_started_on():
    """The loop's two junctions lead straight on elsewhere. The groups lie 1,400 m apart, past its short side."""
    around = [(0, 0), (0, 100), (-400, 400), (-400, 3000), (500, 3000), (500, 400), (100, 100), (100, 0)]
    loop = [around, [(0, 0), (100, 0)], [(0, 0), (0, -900)], [(100, 0), (100, -900)]]
    buildings = points([(-420, 450), (520, 450)], u=23)
    result = run("classlocation", INPUT=layer(loop), BUILDINGS=buildings, UNITS_FIELD="u")
    assert max(column(result["OUTPUT"], "loc_class")) == 3


def test_the_risk_raster_holds_all_of_the_outermost_contour():
    """Its blocks are 128 cells wide, and here far narrower than the fire."""
    (found,) = rows(run("individualrisk", INPUT=north(300), **GAS, LEVELS="1e-8", CELL_SIZE=1)["OUTPUT"])
    pipes = plain.Network([shapely.LineString([(0, 0), (0, 300)])], [762], [68.948])
    assert plain.individual(pipes, shapely.get_coordinates(found["shape"])[::40]) == approx(1e-8, rel=0.06)
