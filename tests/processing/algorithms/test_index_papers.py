"""The values of the four indicator papers, through the shipped models."""

import numpy as np
import pytest
from harness import column, even, layer, model_file, north, numbers, points, refusal, rows, run, run_flat
from papers import CORROSION, nodes
from pytest import approx

from pipeline_risk.core.methods.model import load_model


def pipes(count, **columns):
    return layer([[(0, 100 * i), (0, 100 * i + 100)] for i in range(count)], **columns)


KENT = {"k_third": [42, 84], "k_corros": [57, 73], "k_operate": [82, 92], "k_defect": [61, 83], "k_geology": [75, 98]}


def test_kent_scores_before_and_after_weighting():
    lines = layer([[(0, 0), (0, 100)], [(0, 100), (0, 400)]], **KENT, k_hazard=10, k_leak=4, k_pop=[2, 1])
    result = run("score", "SUMMARY", "DETAILS", INPUT=lines, METHOD=2)
    scores, weights = np.array(list(KENT.values())), np.array([0.36, 0.28, 0.0516, 0.2, 0.1084])
    impact = 10 / (4 / np.array([2, 1]))
    assert numbers(result["DETAILS"], "weight") * 500 == approx([180, 140, 25.8, 100, 54.2], abs=0.05)
    assert numbers(result["OUTPUT"], "kw_third") == approx(5 * 0.36 * scores[0])
    assert numbers(result["OUTPUT"], "unweighted") == approx(scores.sum(axis=0) / impact)
    expected = 5 * weights @ scores / impact
    assert numbers(result["OUTPUT"], "risk_score") == approx(expected, rel=1e-5)
    assert rows(result["SUMMARY"])[-1]["mean_score"] == approx(expected @ [0.25, 0.75], rel=1e-5)
    assert (column(result["OUTPUT"], "risk_level"), column(result["OUTPUT"], "risk_rank")) == ([3, 2], [1, 2])


@pytest.mark.parametrize(("density", "score"), [(10, 1), (100, 2), (1000, 3), (5000, 4)])
def test_kent_takes_its_population_score_from_the_exposure(density, score):
    result = run("assess", INPUT=north(100, k_third=50, k_leak=2), **even(density), METHOD=2, PRODUCT=1)
    assert (column(result["OUTPUT"], "pop_score"), column(result["OUTPUT"], "impact")) == ([score], [10 * score / 2])


def test_kent_failure_history():
    causes = ["third party"] * 48 + ["corrosion"] * 38 + ["defect"] * 4
    incidents = points([(20, 2000 * i) for i in range(90)] + [(9000, 0)], cause=[*causes, "far away"])
    result = run_flat(
        "failurehistory", "ROUTES", "ISSUES", INPUT=north(183_400), INCIDENTS=incidents, CAUSE_FIELD="cause", YEARS=7
    )
    assert numbers(result["OUTPUT"], "freq_km_yr")[:3] == approx([0.0374, 0.0296, 0.0031], abs=5e-5)
    assert numbers(result["OUTPUT"], "prob_km_yr")[:3] * 100 == approx([3.67, 2.92, 0.31], abs=5e-3)
    assert column(result["ISSUES"], "feature") == [91]
    scored = run_flat("assess", INPUT=result["ROUTES"], **even(1), DIAMETER=600, PRESSURE=70, SEGMENT_LENGTH=20_000)
    assert rows(scored["OUTPUT"])[0]["p_rup_fire"] == approx(90 / 7 / 183.4 * 0.13 * 0.25)


def test_topsis_closeness_and_table_17(tmp_path):
    """A criterion whose variables are all the same share of the way to their best has that closeness."""
    others = {
        "extern": [0.4790, 0.6001, 0.6335, 0.6701],
        "build": [0.6242, 0.6485, 0.7114, 0.7222],
        "nature": [0.7733] * 4,
        "operate": [0.7610, 0.7610, 0.8543, 0.8543],
    }
    tree, columns = nodes("topsis"), dict(CORROSION)
    for key, shares in others.items():
        for node, _ in tree[key].shares():
            columns[node.key] = [node.scale.worst + share * (node.scale.best - node.scale.worst) for share in shares]
    path = tmp_path / "printed.yaml"
    model_file(path, "topsis")
    text = path.read_text("utf-8")
    text = text[: text.index("  weights:")] + text[text.index("  parts:\n    corrosion") :]
    for key, weight in zip(["corrosion", *others], [0.2602, 0.5061, 0.1063, 0.0582, 0.0692]):
        text = text.replace(f"\n    {key}:\n", f"\n    {key}:\n      weight: {weight}\n")
    path.write_text(text, "utf-8")
    printed, shipped = (
        run("score", INPUT=pipes(4, **columns), METHOD=3, MODEL=model)["OUTPUT"] for model in (path, None)
    )
    assert numbers(shipped, "tc_corrosi") == approx([0.4152, 0.6375, 0.6269, 0.7225], abs=1e-4)
    assert numbers(printed, "risk_score") == approx([0.5144, 0.6361, 0.6634, 0.7079], abs=1.5e-4)
    assert column(printed, "risk_label") == ["Medium", "Low", "Low", "Low"]
    by_matrix = np.array([0.2580, 0.5478, 0.0947, 0.0415, 0.0580]) @ [
        [0.4152, 0.6375, 0.6269, 0.7225],
        *others.values(),
    ]
    assert numbers(shipped, "risk_score") == approx(by_matrix, abs=2e-4)


def test_topsis_has_the_whole_tree_and_refuses_equal_ideals(tmp_path):
    criteria = nodes("topsis")["criteria"].parts
    assert [len(criterion.parts) for criterion in criteria] == [4, 2, 4, 2, 4]
    model = model_file(
        tmp_path / "m.yaml", "topsis", ("unit: years, best: 0, worst: 50", "unit: years, best: 9, worst: 9")
    )
    assert "t_age.worst" in refusal("score", INPUT=north(100, t_age=9), METHOD=3, MODEL=model)


def test_fuzzy_memberships():
    fuzzy, third = load_model("fuzzy", "natural gas").method, nodes("fuzzy")["third"]
    grades = dict(zip((part.key for part in third.parts), [2, 2, 3, 3, 3, 3, 3, 3, 1, 3]))
    membership = fuzzy.membership(third, {key: np.array([grade]) for key, grade in grades.items()})
    assert membership[0] == approx([0.1907, 0.2475, 0.2512, 0.1907, 0.1200], abs=1e-4)
    found = rows(
        run(
            "score", INPUT=north(100, **grades, f_corros="III", f_design=2, f_operate="moderate", f_conseq=4), METHOD=4
        )["OUTPUT"]
    )[0]
    assert [found[f"like_m{i}"] for i in range(1, 6)] == approx([0.1612, 0.2320, 0.2633, 0.2074, 0.1361], abs=1e-4)
    assert [found[n] for n in ("fg_third", "like_lvl", "cons_lvl", "risk_label", "data_cover")] == [
        3,
        3,
        4,
        "Medium-high",
        1,
    ]


def test_fuzzy_matrix_with_counts_and_kilometres():
    likelihood, consequence = (g.ravel().tolist() for g in np.meshgrid([5, 4, 3, 2, 1], range(1, 6), indexing="ij"))
    causes = dict.fromkeys(("f_corros", "f_third", "f_design", "f_operate"), likelihood)
    result = run("score", "DETAILS", INPUT=pipes(25, **causes, f_conseq=consequence), METHOD=4)
    short = {"Low": "L", "Medium": "M", "Medium-high": "MH", "High": "H"}
    assert (
        " ".join(short[name] for name in column(result["OUTPUT"], "risk_label"))
        == "MH MH MH H H M M MH MH H L L M MH H L L M M MH L L M M MH"
    )
    assert (column(result["DETAILS"], "segments"), numbers(result["DETAILS"], "km")) == ([1] * 25, approx([0.1] * 25))


def test_a_fuzzy_tie_goes_to_the_worse_grade():
    found = rows(run("score", INPUT=north(100, f_soil=1, f_coating=1, f_pipe=5, f_age=5), METHOD=4)["OUTPUT"])[0]
    assert found["fg_corros"] == 4


LIKELIHOOD = ["I11", "I12", "I13", "I21", "I22", "I23", "I31", "I32", "I33", "I34"]
SEVERITY = ["H11", "H12", "H13", "H21", "H22", "H31", "H32", "H33"]
TABLE_7 = dict(zip(LIKELIHOOD + SEVERITY, [2, 1, 2, 3, 1, 2, 1, 3, 2, 3, 2, 1, 2, 3, 2, 4, 3, 3]))


def site(count=1, model=None, **columns):
    return rows(run("score", INPUT=points([(0, i) for i in range(count)], **columns), METHOD=5, MODEL=model)["OUTPUT"])


def test_interval_case(tmp_path):
    names = ("like_lo", "like_hi", "cons_lo", "cons_hi")
    (strict,) = site(**TABLE_7)
    assert [strict[n] for n in names] == approx([0.535, 0.908, 0.620, 0.916], abs=6e-4)
    assert (strict["risk_level"], strict["chance_2"], strict["level_lo"], strict["level_hi"]) == (2, 1, 2, 2)
    assert strict["share_1"] == approx((0.908 - 0.8) / (0.908 - 0.535) * (0.916 - 0.8) / (0.916 - 0.620), abs=2e-3)
    assert sum(strict[f"share_{i}"] for i in range(1, 6)) == approx(1)
    thirds = model_file(tmp_path / "m.yaml", "interval", ("arithmetic: strict", "arithmetic: thirds"))
    assert [site(model=thirds, **TABLE_7)[0][n] for n in names] == approx([0.60, 0.83, 0.68, 0.85], abs=0.0101)
    table_9 = site(5, thirds, **{**TABLE_7, "I23": [1, 2, 3, 4, 5]})
    assert [r["like_lo"] for r in table_9] == approx([0.63, 0.59, 0.56, 0.52, 0.48], abs=0.012)
    assert [r["like_hi"] for r in table_9] == approx([0.89, 0.83, 0.78, 0.73, 0.68], abs=0.012)


def test_interval_case_from_raw_values_and_words():
    raw = {
        "crack_mm": 120,
        "gas_lel": 40,
        "loss_mln": 7,
        "n_deaths": 0,
        "range_m": 20,
        "n_crew": 25,
        "households": 12,
        "n_rescuers": 15,
        "rescue_km": 5,
    }
    words = ["excellent", "Good", "moderate"]
    levels = {
        key: words[level - 1]
        for key, level in TABLE_7.items()
        if key in LIKELIHOOD + ["H33"] and key not in ("I23", "I34")
    }
    assert site(**raw, **levels)[0]["risk_score"] == approx(site(**TABLE_7)[0]["risk_score"])


@pytest.mark.parametrize(
    ("field", "raw", "key", "levels"),
    [
        ("n_crew", [10, 11, 21, 31], "H21", [1, 2, 3, 4]),
        ("n_rescuers", [11, 21, 31, 41], "H31", [5, 4, 3, 1]),
        ("rescue_km", [2, 8, 9, 11], "H32", [1, 4, 5, 5]),
    ],
)
def test_gaps_of_appendix_b_close_toward_the_worse_level(field, raw, key, levels):
    assert [r["cons_lo"] for r in site(4, **{field: raw})] == [r["cons_lo"] for r in site(4, **{key: levels})]


def test_interval_sensitivities():
    found = {
        r["indicator"]: r["swing"]
        for r in rows(run("sensitivity", INPUT=points([(0, 0)], **TABLE_7), METHOD=5)["OUTPUT"])
    }
    assert [found[key] for key in LIKELIHOOD] == approx(
        [0.2686, 0.0425, 0.0901, 0.0219, 0.0843, 0.1776, 0.0071, 0.0071, 0.0361, 0.0640], abs=6e-5
    )


def test_interval_level_probabilities_under_missing_data():
    assert [site(H12=5)[0][f"cons_p{i}"] * 5**7 for i in range(1, 6)] == approx([0, 0, 13_041, 60_797, 4_287], abs=1e-3)
    assert site(I11=1)[0]["cons_p5"] * 5**8 == approx(4_289, abs=1e-3)
    given_h11 = np.array([r["cons_p5"] for r in site(5, H11=[1, 2, 3, 4, 5])])
    assert given_h11 / given_h11.sum() == approx([0.0480, 0.0989, 0.1760, 0.2768, 0.4003], abs=5e-5)


def test_households_come_from_the_exposure():
    """50 people per km² are 16 households in 2 km by 400 m: level 3."""
    others = {key: level for key, level in TABLE_7.items() if key != "H22"}
    exposed = run("exposure", INPUT=points([(0, 0)], **others), **even(50))["OUTPUT"]
    assert column(run("score", INPUT=exposed, METHOD=5)["OUTPUT"], "cons_lo") == approx(
        [site(**others, H22=3)[0]["cons_lo"]]
    )
