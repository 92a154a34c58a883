"""Chainage from M values: equations, stretch, units and missing values. Places are checked on the geometry."""

import numpy as np
import pytest
import shapely
from common import FT
from harness import GAS, column, even, kinds, layer, north, numbers, points, refusal, rows, run, table
from pytest import approx
from qgis.core import QgsGeometry, QgsLineString, QgsPoint

EQUATION = [(0, 18000), (1000, 19000), (1000, 19300), (4000, 22300)]


def measured(*lines, **columns):
    """Lines along the meridian, each from its vertices as (metres north, M)."""
    return layer([f"LINESTRING M ({', '.join(f'0 {y} {m}' for y, m in line)})" for line in lines], **columns)


def cut(pipes, *tables, **parameters):
    return run("segment", "ISSUES", INPUT=pipes, USE_M=True, TABLES=list(tables), **parameters)


def ground(result, name="wall"):
    """South and north end of each unbroken stretch that has a value."""
    shapes = [row["shape"] for row in rows(result["OUTPUT"]) if row[name] is not None]
    parts = shapely.get_parts(shapely.union_all(shapely.buffer(shapes, 0.001)))
    return sorted((round(south, 1), round(top, 1)) for south, top in shapely.bounds(parts)[:, 1::2].tolist())


@pytest.mark.parametrize("way", [1, -1])
def test_a_row_beyond_an_equation_lands_by_m_and_both_measures_are_given(way):
    result = cut(measured(EQUATION[::way]), table(from_m=[20000], to_m=[20500], wall=[7.1]))
    assert ground(result) == [(1700, 2200)] and "station equation" in kinds(result)
    found = rows(result["OUTPUT"])
    assert [found[i][name] for i in (9, 10) for name in ("from_m", "to_m")] == approx([18900, 19000, 19300, 19400])
    assert [(r["along_from"], r["along_to"]) for r in found] == [
        approx(r["shape"].bounds[1::2], abs=0.01) for r in found
    ]


def test_rows_in_a_jump_and_in_a_repeated_chainage():
    events = table(from_m=[18000, 19100, 19300], to_m=[19000, 19200, 22300], wall=[1, 2, 3])
    result = cut(measured(EQUATION), events)
    assert set(column(result["OUTPUT"], "wall")) == {1, 3} and kinds(result) == ["event skipped", "station equation"]
    back = cut(measured([(0, 0), (1000, 1000), (1000, 800), (2000, 1800)]), table(from_m=[850], to_m=[900], wall=[1]))
    assert ground(back) == [(850, 900), (1050, 1100)] and "occurs twice" in back["log"]


@pytest.mark.parametrize("seed", range(5))
def test_rows_follow_any_stretch_over_shuffled_and_reversed_features(seed):
    rng = np.random.default_rng(seed)
    steps = rng.uniform(20, 300, 13)
    y, m = steps.cumsum(), 5000 + (steps * rng.uniform(0.9, 1.15, 13)).cumsum()
    pieces = [list(zip(y, m))[i : i + 4][:: rng.choice([1, -1])] for i in rng.permutation([0, 3, 6, 9])]
    ends = np.sort(rng.uniform(m[0], m[-1], 2))
    result = cut(measured(*pieces), table(from_m=[ends[0].item()], to_m=[ends[1].item()], wall=[1]))
    assert ground(result) == [approx(np.interp(ends, m, y), abs=0.06)]
    south = [row["shape"].bounds[1] for row in rows(result["OUTPUT"])]
    assert numbers(result["OUTPUT"], "from_m") == approx(np.interp(south, y, m), abs=0.01)
    assert numbers(result["OUTPUT"], "length_m").sum() == approx(y[-1] - y[0])


def test_measures_that_restart_on_each_feature_are_listed():
    assert kinds(cut(measured([(0, 0), (500, 500)], [(500, 0), (900, 400)]))) == ["station equation"]


def test_lines_whose_measures_oppose_each_keep_their_own():
    pipes = measured([(0, 0), (1000, 1000)], [(1000, 5500), (1500, 5000)], line="A")
    result = cut(pipes, table(from_m=[5000], to_m=[5100], wall=[1]), ROUTE_FIELD="line")
    assert ground(result) == [(1400, 1500)] and "chainage" in kinds(result)


@pytest.mark.parametrize(("option", "metres"), [(1, 1), (2, 1000), (3, FT), (4, 5280 * FT), (5, 100 * FT)])
@pytest.mark.parametrize("chosen", [True, False])
def test_measures_in_any_unit_and_score_places_the_table_alike(option, metres, chosen):
    pipes, events = (
        measured([(0, 50), (4000, 50 + 4000 / metres)]),
        table(Begin=[50.0], End=[50 + 1000 / metres], wall=[1]),
    )
    result = cut(pipes, events, MEASURE_UNIT=option * chosen)
    assert ground(result) == [(0, 1000)] and column(result["OUTPUT"], "from_m")[0] == approx(50 * metres)
    assert ("measure unit" in kinds(result)) == (not chosen and metres != 1)
    assert rows(result["OUTPUT"])[0].get("own_from", 50) == approx(50)
    later = run(
        "score", INPUT=result["OUTPUT"], METHOD=2, TABLES=[table(Begin=[50.0], End=[50 + 1000 / metres], k_third=[1])]
    )
    assert ground(later, "k_third") == [(0, 1000)]


@pytest.mark.parametrize(
    "text",
    [
        "From (ft),To (ft),wall\n50+00,82+80.8,1",
        "BeginStation,EndStation,wall\n50+00,82+80.8,1",
        "from_feet,to_feet,wall\n5000,8280.8,1",
        "from,to,wall\n[km],[km],\n1.524,2.524,1",
        "km from,km to,wall\n1.524,2.524,1",
        "BEG_MP,END_MP,wall\n0.94697,1.56834,1",
        "Start [miles],End,wall\n0.94697,1.56834,1",
    ],
)
def test_a_heading_gives_the_unit(text, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    assert ground(cut(measured([(0, 5000), (4000, 5000 + 4000 / FT)]), str(tmp_path / "t.csv"))) == [(0, 1000)]


def test_doubtful_units_are_listed_or_refused():
    feet = measured([(0, 0), (1000, 1000 / FT)])
    assert "Are they in ft?" in cut(feet, MEASURE_UNIT=1)["log"]
    assert "If it holds M values" in cut(feet, table(FROM_M=[0], TO_M=[500], wall=[1]), MEASURE_UNIT=3)["log"]
    assert "ambiguous" in refusal("segment", INPUT=feet, TABLES=[table(from_ft=["0+100"], to_ft=["0+200"], wall=[1])])
    start = run("segment", INPUT=north(100, start_ft="10+00"), START_FIELD="start_ft")
    assert column(start["OUTPUT"], "from_m")[0] == approx(304.8)


@pytest.mark.parametrize("missing", [-1.7976931348623157e308, -1e39, np.nan, -9999, 0])
def test_a_line_without_measures_starts_at_0_and_is_listed(missing):
    pipes, line = measured([(0, 1000), (400, 1400)], [(2000, 0), (2400, 0)], line=["A", "B"]), QgsLineString()
    line.setPoints([QgsPoint(0, y, m=0) for y in (2000, 2400)])
    for vertex in (0, 1):
        line.setMAt(vertex, missing)
    assert pipes.dataProvider().changeGeometryValues({2: QgsGeometry(line)})
    result = cut(pipes, ROUTE_FIELD="line")
    assert numbers(result["OUTPUT"], "from_m") == approx([1000, 1100, 1200, 1300, 0, 100, 200, 300])
    assert kinds(result) == ["no measures"]


def test_vertices_without_a_measure_follow_from_the_others():
    result = cut(measured([(0, -1e39), (100, 600), (200, -1e39), (300, 800), (400, -1e39)]))
    assert numbers(result["OUTPUT"], "to_m") == approx([600, 700, 800, 900]) and kinds(result) == ["no measures"]


def test_planning_outputs_have_the_chainage_of_the_segments():
    houses = points([(10, 2000)])
    breach = run("setback", INPUT=measured(EQUATION), USE_M=True, FEATURES=houses, DISTANCE=20)
    assert column(breach["OUTPUT"], "at_m") == approx([20300], abs=0.01)
    (whole,) = rows(run("classlocation", INPUT=measured(EQUATION), USE_M=True, BUILDINGS=houses)["OUTPUT"])
    assert [whole[name] for name in ("from_m", "to_m", "length_m", "along_to")] == approx([18000, 22300, 4000, 4000])


def test_score_lists_a_row_that_lies_wholly_inside_a_segment():
    segments = run("assess", INPUT=north(100), **even(1), **GAS)["OUTPUT"]
    result = run("score", "ISSUES", INPUT=segments, TABLES=[table(from_m=[10], to_m=[20], leak_freq=[0.1])], **GAS)
    assert kinds(result) == ["event inside segment"]
