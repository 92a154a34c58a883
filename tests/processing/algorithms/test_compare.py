"""What changed between two runs: matching by place, the change of score, and its causes."""

import numpy as np
import pytest
import shapely
from common import LOCAL, ROOT, moved
from harness import GAS, column, even, kinds, layer, north, numbers, points, refusal, rows, run, run_flat
from pytest import approx
from qgis.core import QgsExpression, QgsExpressionContext, QgsVectorLayer
from shapely.ops import substring

CAUSES = ("d_people", "d_pipe", "d_model")


def scored(shapes, scores, method="qra", route="A", **options):
    """A scored layer without a record."""
    levels = [None if score is None else 1 for score in scores]
    return layer(shapes, route_id=route, risk_score=scores, risk_level=levels, risk_rank=1, risk_meth=method, **options)


def cut(vertices, step):
    line = shapely.LineString(vertices)
    return [substring(line, at, at + step) for at in np.arange(0, line.length - 1e-6, step)]


def compared(before, after, **parameters):
    result = run("compare", "SUMMARY", "UNMATCHED", "ISSUES", INPUT=before, LAYERS=[after], **parameters)
    return {**result, **{row["part"]: row for row in rows(result["SUMMARY"])}}


def assessed(pipe=None, density=300, **parameters):
    return run_flat("assess", INPUT=pipe or north(300), **{**even(density), **GAS, **parameters})["OUTPUT"]


def deaths(run_):
    return np.nansum(numbers(run_, "risk_score") * numbers(run_, "length_m")) / 1000


def test_other_cuts_of_a_reversed_renamed_line_in_another_crs_give_the_mean_by_length():
    before = scored(cut([(0, 0), (0, 300)], 100), [1.0, 1.0, 1.0])
    shapes = [moved(shape, LOCAL, "EPSG:3857") for shape in cut([(0, 360), (0, 60)], 120)]
    result = compared(before, scored(shapes, [2.0, 4.0, 8.0], route="B", crs="EPSG:3857"))
    assert numbers(result["OUTPUT"], "sc_2") == approx([8, 0.2 * 8 + 0.8 * 4, 0.4 * 4 + 0.6 * 2], rel=1e-4)
    lone = {row["change"]: row for row in rows(result["UNMATCHED"])}
    assert lone["removed"]["shape"].bounds == approx((0, 0, 0, 60), abs=0.01)
    assert lone["new"]["shape"].bounds == approx((0, 300, 0, 360), abs=0.01)
    assert [result[part]["deaths_now"] for part in ("matched", "new", "all")] == approx([1.08, 0.12, 1.2], rel=1e-4)
    assert [result[part]["deaths_was"] for part in ("matched", "removed", "all")] == approx([0.24, 0.06, 0.3], rel=1e-4)
    assert kinds(result) == ["change not split"] and result["all"]["d_pipe"] is None


@pytest.mark.parametrize("shift", [(0, 0), (4, 0), (5, 0), (-12, 9)])
def test_parallel_and_crossing_lines_keep_their_partners_when_all_move(shift):
    lines = [[(x, 0), (x, 400), (x + 100, 700)] for x in (0, 5, 10)]
    lines += [[(-200, 200), (200, 200)], [(-60, 0), (60, 330)]]

    def network(step, by, names):
        parts = [(piece, i) for i, line in enumerate(lines) for piece in cut(np.add(line, by), step)]
        return scored([p for p, _ in parts], [10.0**i for _, i in parts], route=[names[i] for _, i in parts])

    result = compared(network(100, (0, 0), "ABCDE"), network(70, shift, "VWXYZ"))
    assert numbers(result["OUTPUT"], "d_percent") == approx(0, abs=1e-6)
    assert result["new"]["km_now"] + result["removed"]["km_was"] < 0.02
    for field in ("km_was", "km_now", "deaths_was", "deaths_now"):
        assert sum(result[part][field] for part in ("matched", "new", "removed")) == approx(result["all"][field])


def test_a_line_that_went_or_came_beside_another_is_not_taken_for_it():
    before = scored([[(x, 0), (x, 100)] for x in (0, 5)], [1.0, 2.0], route=["A", "B"])
    after = scored([[(x, 0), (x, 100)] for x in (5, 28)], [2.0, 3.0], route=["B", "C"])
    result = compared(before, after)
    assert column(result["OUTPUT"], "change") == ["removed", "unchanged"]
    assert [(r["change"], r["route_id"]) for r in rows(result["UNMATCHED"])] == [("removed", "A"), ("new", "C")]


def test_a_shift_of_the_whole_network_does_not_put_a_line_in_its_removed_neighbours_place():
    lines = np.array([[(0, 0), (0, 100)], [(5, 0), (5, 100)], [(300, 0), (300, 900)], [(400, 0), (1300, 0)]])
    before = scored(list(lines), [1.0, 2.0, 3.0, 4.0], route=list("ABCD"))
    after = scored(list(lines[1:] - (4, 2)), [2.0, 3.0, 4.0], route=list("XYZ"))
    assert column(compared(before, after)["OUTPUT"], "change") == ["removed", *["unchanged"] * 3]


def test_the_tolerance_decides_what_is_the_same_pipe():
    before, after = (scored([[(x, 0), (x, 100)]], [1.0]) for x in (0, 40))
    assert "no ground in common" in refusal("compare", INPUT=before, LAYERS=[after])
    assert column(compared(before, after, MATCH_TOLERANCE=50)["OUTPUT"], "change") == ["unchanged"]


def test_sites_pair_up_by_place():
    def sites(xy, scores):
        return points(xy, risk_score=scores, risk_level=1, risk_rank=1, risk_meth="kent")

    result = compared(sites([(0, 0), (8, 0), (900, 0)], [10, 20, 30]), sites([(9, 0), (1, 0), (0, 700)], [10, 20, 5]))
    assert column(result["OUTPUT"], "change") == ["better", "worse", "removed"]  # a higher Kent score is safer
    assert [row["shape"].y for row in rows(result["UNMATCHED"])] == approx([0, 700], abs=0.01)
    assert "new 1, removed 1" in result["ANSWER"]


def test_a_segment_without_a_score_in_either_run_is_no_data():
    before = scored(cut([(0, 0), (0, 300)], 100), [None, 1.0, 1.0])
    result = compared(before, scored(cut([(0, 0), (0, 300)], 50), [1.0, 1.0, 1.0, None, 1.0, 1.0]))
    assert column(result["OUTPUT"], "change") == ["no data", "no data", "unchanged"]
    assert result["no data"]["km_was"] == approx(0.2)


def test_a_fall_within_one_level_shows_on_the_map_and_in_words(tmp_path):
    before, after = (scored([[(0, 0), (0, 100)]], [score]) for score in (1.0, 0.28))
    result = compared(before, after, OUTPUT=tmp_path / "change.gpkg")
    drawn, context = QgsVectorLayer(result["OUTPUT"]), QgsExpressionContext()
    context.setFeature(next(drawn.getFeatures()))
    rules = drawn.renderer().rootRule().children()
    assert [r.label() for r in rules if QgsExpression(r.filterExpression()).evaluate(context)] == [
        "Better, by over 50 %"
    ]
    assert "fell by 72 %" in result["ANSWER"] and "fell by 72 %" in result["log"]


@pytest.mark.parametrize("cause", CAUSES)
def test_one_change_alone_is_all_put_down_to_it(cause):
    other = {"d_people": {"density": 900, "SEGMENT_LENGTH": 70}, "d_pipe": {"PRESSURE": 600}}.get(cause)
    before = assessed()
    after = assessed(**other) if other else run("assess", INPUT=north(300), **even(300), **GAS)["OUTPUT"]
    result, change = compared(before, after), deaths(after) - deaths(before)
    assert abs(change) > 0.05 * deaths(before)
    for name in CAUSES:
        wanted = approx(change * (name == cause), abs=1e-6 * abs(change))
        assert result["all"][name] == wanted and numbers(result["OUTPUT"], name).sum() == wanted


def test_changes_together_share_what_they_do_together():
    """Deaths are people times frequency, so tripling one and doubling the other adds 2 × 1.5 and 1 × 2."""
    before, after = assessed(north(300, leak_freq=1e-4)), assessed(north(400, leak_freq=2e-4), 900)
    result, was = compared(before, after), deaths(before)
    assert [result["matched"][name] / was for name in CAUSES] == approx([3, 2, 0], abs=1e-4)
    assert result["new"]["d_pipe"] == approx(2 * was, rel=1e-4)
    assert sum(result["all"][name] for name in CAUSES) == approx(deaths(after) - was, rel=1e-12)


def test_a_layer_of_the_first_release_is_split():
    stored = str(ROOT / "tests/stored/qra_v1.geojson")
    result = compared(stored, run("score", INPUT=stored, **GAS)["OUTPUT"])
    assert result["all"]["d_model"] == approx(result["all"]["d_deaths"]) and result["all"]["d_deaths"] != 0
    assert result["all"]["d_people"] == result["all"]["d_pipe"] == 0


def test_an_edited_score_gives_totals_without_causes():
    before, after = assessed(), assessed()
    after.dataProvider().changeAttributeValues({1: {after.fields().indexOf("risk_score"): 1.0}})
    result = compared(before, after)
    assert kinds(result) == ["change not split"] and result["all"]["d_model"] is None
    assert result["all"]["d_deaths"] == approx(0.1, rel=1e-2)
