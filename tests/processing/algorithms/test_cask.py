"""Wang, Wang and Ding (2021), Tables 3 to 6, through the shipped model."""

import numpy as np
import pytest
import shapely
from harness import column, even, layer, model_file, north, numbers, refusal, rows, run
from pytest import approx

KM = [20.4, 65.33, 82.93, 41.53, 1.64, 35.84, 11.5]
DENSITY = [2189, 574, 382.3, 545.5, 439.4, 439.4, 2116]


def case(**parameters):
    """The seven sections, 1 km apart on one meridian."""
    starts = np.cumsum([0, *KM[:-1]]) * 1000 + np.arange(7) * 1000
    ends = starts + np.array(KM) * 1000
    pipes = layer(
        [[(0, a), (0, b)] for a, b in zip(starts, ends)],
        name_=[f"s{i}" for i in range(1, 8)],
        confined=[0.8, 0.0, 0.0, 0.0, 0.0, 0.0, 0.8],
        planned=[0] * 6 + [1],
        coastal=[1] + [0] * 6,
        assets=[292, 0, 0, 0, 0, 0, 292],
        danger_m=[15] * 6 + [5],
    )
    census = layer(list(shapely.box(-1000, starts - 500, 1000, ends + 500)), n=[float(d) for d in DENSITY])
    people = {"POPULATION_LAYER": census, "POPULATION_FIELD": "n", "POPULATION_KIND": 1}
    options = {"ROUTE_FIELD": "name_", "METHOD": 1, "PRODUCT": 1, "SEGMENT_LENGTH": 1000, **parameters}
    return run("assess", "SCENARIOS", "DETAILS", INPUT=pipes, **people, **options)


def test_table_3():
    found = {(r["route_id"], int(r["scenario"][5:])): r["freq_yr"] * 1e6 for r in rows(case()["SCENARIOS"])}
    first = [136.46, 2.22, 119.09, 0, 0, 0, 34.12, 0.55, 29.77, 3620.08, 58.86, 3159.24]
    assert [found["s1", i] for i in range(1, 13)] == approx(first, abs=0.006)
    assert [found["s7", i] for i in (1, 4, 5, 6, 8, 9)] == approx([0, 0, 78.18, 67.14, 19.54, 16.78], abs=0.006)
    assert found["s7", 9] != approx(17.80, abs=0.5)
    assert [found[f"s{i}", 8] for i in range(2, 7)] == approx([555.14, 704.75, 352.98, 14.04, 304.56], rel=0.01)


@pytest.mark.parametrize("length", [250, 30_000])
def test_tables_5_and_6(length):
    result = case(SEGMENT_LENGTH=length)
    sections = result["DETAILS"]
    assert numbers(sections, "exposed") == approx([670, 562, 476, 340, 11, 236, 122], abs=0.51)
    assert numbers(sections, "risk_score") == approx([13.80, 3.70, 3.09, 2.32, 0, 1.88, 2.51], abs=0.006)
    assert numbers(sections, "risk_score") == approx([13.7, 3.8, 3.2, 2.2, 0.4, 2.2, 2.6], abs=0.41)
    assert column(sections, "risk_label") == ["Major", "Serious", "Serious", "Minor", "Minor", "Minor", "Minor"]
    assert [column(sections, "driver")[i] for i in (0, 1, 6)] == ["deaths", "injuries", "deaths"]
    assert [rows(sections)[0][name] for name in ("eq_injury", "eq_money", "eq_sea")] == approx([4.8, 9.3, 0], abs=0.25)
    assert {(r["route_id"], r["risk_level"]) for r in rows(result["OUTPUT"])} == {
        (f"s{i}", level) for i, level in enumerate([3, 2, 2, 1, 1, 1, 1], 1)
    }


def test_the_fn_pairs_and_their_verdicts(tmp_path):
    pairs = run("fnpairs", INPUT=case()["OUTPUT"], CHART=tmp_path / "pairs.png")["OUTPUT"]
    assert numbers(pairs, "fn_f")[[0, 1, 2, 3, 5, 6]] * 1e6 == approx([258, 555, 705, 353, 305, 145], abs=0.6)
    assert numbers(pairs, "fn_n") == approx([26, 7, 6, 4, 0, 4, 5], abs=0.55)
    assert column(pairs, "verdict") == ["intolerable"] * 3 + ["ALARP", "acceptable", "ALARP", "ALARP"]
    assert set(column(pairs, "agrees")) == {"yes"}
    assert (tmp_path / "pairs.png").read_bytes().startswith(b"\x89PNG")
    assert "cask" in refusal("fnpairs", INPUT=north(100))


def test_the_probit_forms_can_replace_the_printed_probabilities(tmp_path):
    def money(damage):
        changes = [
            ("probability: 0.53", f"overpressure: 5000, seconds: 0.5, damage: {damage}"),
            ("probability: 0.034", "flux: 14167, seconds: 15"),
        ]
        return rows(case(MODEL=model_file(tmp_path / "m.yaml", "cask", *changes))["DETAILS"])[0]

    loss = 292 * 20.4 * 0.015 * 0.5338
    assert money("light")["eq_money"] == approx(0.0025 * loss**2 + 0.025 * loss + 2.5, rel=1e-3)
    assert money("major")["eq_money"] == 0
    assert money("major")["eq_deaths"] == approx(669.8 * (0.538 * 0.03434 + 0.462 * 0.005), rel=2e-3)


def test_a_section_field_sets_what_is_graded_whole():
    pipes = layer([[(0, 0), (0, 2000)], [(0, 2000), (0, 8000)]], part=["a", "b"], assets=0)
    assert numbers(
        run("assess", "DETAILS", INPUT=pipes, **even(1000), METHOD=1, SECTION_FIELD="part")["DETAILS"], "exposed"
    ) == approx([30, 90], rel=1e-4)


def test_unknown_fields_take_the_worst_section_and_give_bounds():
    result = run("assess", INPUT=north(15_000), **even(2000), METHOD=1, SEGMENT_LENGTH=5000)
    found = rows(result["OUTPUT"])[0]
    assert found["risk_score"] == approx(450 * (0.538 * 0.034 + 0.462 * 0.005), rel=1e-4)
    assert found["score_lo"] < found["risk_score"] and found["data_cover"] < 0.5
    assert '"confined" is 0.8' in result["log"]


def test_the_incident_basis_counts_people_around_one_fire(tmp_path):
    model = model_file(tmp_path / "m.yaml", "cask", ("basis: section", "basis: incident"))
    options = {**even(1000), "METHOD": 1, "PRODUCT": 1, "DIAMETER": 600, "MODEL": model}
    short, long = (rows(run("assess", INPUT=north(n), **options)["OUTPUT"])[0] for n in (100, 5000))
    assert short["eq_deaths"] == approx(long["eq_deaths"], rel=1e-4)
    pool = np.pi / 4 * 0.6**2 * 860 * 2 / 0.0335
    assert short["eq_deaths"] > (0.538 + 0.462 * 0.1) * pool / 1000
    assert "DIAMETER" in refusal("assess", INPUT=north(100), **{**options, "DIAMETER": None})
