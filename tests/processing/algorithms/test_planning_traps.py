"""Inputs on which a planning check could give a wrong low result."""

import numpy as np
import pytest
import shapely
from common import LOCAL, moved
from harness import GAS, column, even, kinds, layer, north, numbers, points, raster, rows
from harness import run_flat as run
from pytest import approx

MILE = 1609.344
COUNTS = {"UNITS_FIELD": "units", "STOREYS_FIELD": "storeys"}


def classes(lines, **parameters):
    result = run("classlocation", "ISSUES", INPUT=lines, **parameters)
    return max(column(result["OUTPUT"], "loc_class")), result


def street(count, offset=40, start=2000, **columns):
    return points([(offset, start + 12 * i) for i in range(count)], **columns)


def test_a_building_without_dwellings_counts_once():
    offices = {"BUILDINGS": street(60, units=0, storeys=10), **COUNTS}
    grade, result = classes(north(5000), **offices)
    assert grade == 4 and "counts once" in result["log"]
    assert run("hca", INPUT=north(5000), **offices, **GAS, HCA_METHOD=1)["HCA_LENGTH"] > 0


def test_class_4_has_no_least_number_and_counts_each_flat():
    grade, result = classes(north(5000), BUILDINGS=street(10, units=1, storeys=20), **COUNTS)
    assert (grade, kinds(result)) == (4, [])
    mixed = street(11, units=[1] * 3 + [100] * 5 + [1] * 3, storeys=[2] * 3 + [4] * 5 + [2] * 3)
    assert classes(north(5000), BUILDINGS=mixed, **COUNTS)[0] == 4
    assert classes(north(5000), BUILDINGS=street(10, units=5, storeys=3), **COUNTS)[0] == 3


def test_a_lone_tall_building_is_a_finding():
    grade, result = classes(north(5000), BUILDINGS=street(1, units=1, storeys=9, name="towers"), **COUNTS)
    (found,) = rows(result["ISSUES"])
    assert (grade, found["kind"], found["layer"], found["feature"]) == (4, "lone tall building", "towers", 1)


@pytest.mark.parametrize(
    ("written", "grade"),
    [("5;6", 4), ("5-6", 4), (">4", 4), (">3", 4), ("3/4", 4), ("2,4", 4), ("G+3", 4), ("2-3", 3), ("<4", 3)],
)
def test_storeys_as_a_range_take_the_safe_side(written, grade):
    found, result = classes(north(5000), BUILDINGS=street(50, units=1, storeys=written), **COUNTS)
    assert (found, set(kinds(result))) == (grade, {"count range"})


@pytest.mark.parametrize("shift", [0, 1.5])
def test_a_repeated_footprint_counts_once_and_points_at_one_address_are_flats(shift):
    houses = [shapely.box(30, 2000 + 10 * i, 40, 2010 + 10 * i) for i in range(30)]
    twice = layer([*houses, *(shapely.transform(house, lambda xy: xy + shift) for house in houses)])
    grade, result = classes(north(5000), BUILDINGS=twice)
    assert (grade, max(column(result["OUTPUT"], "dwellings")), kinds(result)) == (2, 30, ["repeated building"] * 30)
    assert column(run("exposure", INPUT=north(5000), BUILDINGS=twice)["OUTPUT"], "bld_200") == [30]
    assert max(column(run("individualrisk", INPUT=north(5000), BUILDINGS=twice, **GAS)["OUTPUT"], "buildings")) == 30
    assert classes(north(5000), BUILDINGS=layer([house.centroid for house in houses] * 2))[0] == 3


@pytest.mark.parametrize("form", ["polygon", "raster"])
@pytest.mark.parametrize(
    ("line", "y"), [([(0, 0), (0, 300)], 150), ([(0, -4000), (0, 300)], 200), ([(0, -4000), (0, 300)], 400)]
)
def test_people_beside_a_spur_or_near_an_end_count_as_their_buildings_would(form, line, y, tmp_path):
    cell = shapely.box(30, y - 10, 50, y + 10)
    if form == "polygon":
        census = layer([cell, shapely.box(-900, -5000, 900, 900).difference(cell)], n=[200, 0])
        population = {"POPULATION_LAYER": census, "POPULATION_FIELD": "n"}
    else:
        values = np.zeros((300, 81))
        values[40, 40] = 200
        population = {"POPULATION_RASTER": raster(tmp_path / "p.tif", values, -770, y + 810, 20)}
    grade, result = classes(layer([line]), **population)
    assert (grade, max(column(result["OUTPUT"], "dwellings"))) == (3, 80)
    built = classes(layer([line]), BUILDINGS=points([(40, y)], units=80), UNITS_FIELD="units")[1]
    assert rows(result["OUTPUT"])[-1]["length_m"] == approx(rows(built["OUTPUT"])[-1]["length_m"], abs=40)


@pytest.mark.parametrize(
    "lines",
    [
        [[(0, -3000), (0, 0)], [(0, 0), (3000, 0)], [(0, 0), (0, 5)]],
        [[(0, -3000), (0, 5)], [(0, 0), (3000, 0)]],
        [[(0, -3000), (0, 0)], [(0, 0), (3000, 0)], [(0, 0), (0, 3000)], [(0, 0), (-3000, 0)]],
    ],
)
def test_a_mile_counts_along_any_branch(lines):
    houses = [(-20, -300 - 10 * i) for i in range(30)] + [(300 + 10 * i, 20) for i in range(30)]
    found = rows(classes(layer(lines), BUILDINGS=points(houses))[1]["OUTPUT"])
    # Any 46 houses in a row span 1,040 m. The first such row starts at the first house, and the last ends at the last.
    assert sum(r["length_m"] for r in found if r["loc_class"] == 3) == approx(2 * (MILE - 450), abs=0.1)
    assert sum(r["length_m"] for r in found) == approx(sum(shapely.LineString(line).length for line in lines))


def test_a_kilometre_counts_along_any_branch():
    people = {"POPULATION_LAYER": points([(0, -350), (350, 0)], n=50), "POPULATION_FIELD": "n", **GAS}
    bend = [[(0, -3000), (0, 0), (3000, 0)]]
    ratios = [
        numbers(run("fncurve", "WORST", INPUT=layer(lines), **people)["WORST"], "ratio_lo")[0]
        for lines in (bend, [*bend, [(0, 0), (0, 5)]], [[(0, -3000), (0, 5)], [(0, 0), (3000, 0)]])
    ]
    assert ratios[1:] == approx([ratios[0]] * 2, rel=0.02)


def test_a_small_ring_counts_one_lap():
    ring = layer([[(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]])
    _, result = classes(ring, **even(400))
    area = 100**2 + 400 * 201.168 + np.pi * 201.168**2
    assert column(result["OUTPUT"], "dwellings") == [approx(400 * area / 1e6 / 2.5, abs=0.1)]
    on_ring, on_line = (run("fncurve", "WORST", INPUT=lines, **even(400), **GAS) for lines in (ring, north(400)))
    assert numbers(on_ring["WORST"], "fn_ratio") == approx(numbers(on_line["WORST"], "fn_ratio"), rel=1e-3)


def test_a_hole_in_the_population_leaves_no_class_and_no_verdict_where_it_could_be_worse():
    ground = shapely.box(-3000, -3000, 3000, 12_000).difference(shapely.box(10, 4400, 150, 4600))
    census = {
        "POPULATION_LAYER": layer([ground], n=140.0, name="census"),
        "POPULATION_FIELD": "n",
        "POPULATION_KIND": 1,
    }
    by_class = run("classlocation", "ISSUES", INPUT=north(9000), **census)
    assert column(by_class["OUTPUT"], "loc_class") == [2, None, 2]
    assert column(by_class["OUTPUT"], "pop_cover")[1] == approx(1 - 140 * 200 / (MILE * 402.336), abs=1e-4)
    by_fn = run("fncurve", "ISSUES", "SECTIONS", "CURVES", INPUT=north(9000), **census, **GAS)
    doubt = rows(by_fn["OUTPUT"])[1]
    assert column(by_fn["OUTPUT"], "verdict") == ["ALARP", None, "ALARP"]
    assert doubt["fn_ratio"] == doubt["ratio_lo"] < 1 < doubt["ratio_hi"] and doubt["pop_cover"] < 0.8
    assert column(by_fn["SECTIONS"], "verdict") == [None]
    assert any("unknown ground" in name for name in column(by_fn["CURVES"], "section"))
    for result in (by_class, by_fn):
        (found,) = rows(result["ISSUES"])
        assert (found["kind"], found["layer"], found["shape"].y) == ("population gap", "census", approx(4500, abs=30))


def test_contours_in_a_crs_that_stretches_the_ground():
    far_north = LOCAL.replace("lat_0=45", "lat_0=70")
    census = layer([shapely.box(-9000, -9000, 9000, 9000)], far_north, n=1000.0)
    people = {"POPULATION_LAYER": census, "POPULATION_FIELD": "n", "POPULATION_KIND": 1, **GAS}
    for line in (shapely.LineString([(0, 0), (0, 2000)]), shapely.LineString([(0, 0), (2000, 0)])):
        true, found = (
            rows(run("individualrisk", INPUT=layer([moved(line, far_north, crs)], crs), **people)["OUTPUT"])
            for crs in (far_north, "EPSG:6933")
        )
        assert [r["people"] for r in found] == approx([r["shape"].area / 1000 for r in true], rel=3e-3)


def test_consequence_areas_are_not_judged_for_oil():
    result = run("hca", "ISSUES", INPUT=north(5000), BUILDINGS=street(60), PRODUCT=1, DIAMETER=600)
    (found,) = rows(result["OUTPUT"])
    assert (found["kind"], found["length_m"], kinds(result)) == (None, approx(5000), ["rule for gas"])
    assert "None found" not in result["log"] and result["HCA_LENGTH"] is None


def test_the_rule_for_new_pipe_is_worded_as_one():
    result = run("setback", "CORRIDOR", INPUT=north(900), FEATURES=street(1, 5, 9), RULE=1, PRODUCT=1)
    assert "laying new pipe" in column(result["CORRIDOR"], "rule")[-1] and "build" not in result["CORRIDOR"].name()
