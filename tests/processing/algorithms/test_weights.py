"""The four AHP forms, and fault trees."""

import itertools

import ahpy
import numpy as np
import pytest
from harness import column, numbers, refusal, rows, run, table
from pytest import approx

from pipeline_risk.core.methods.weights import ahp

TOPSIS = ["1|1/3|3|5|4", "3|1|5|5|5", "1/3|1/5|1|3|2", "1/5|1/5|1/3|1|1/2", "1/4|1/5|1/2|2|1"]
KENT = [
    "|(0.6,0.6,0.7)|(0.7,0.8,0.9)|(0.7,0.7,0.8)|(0.8,0.8,0.9)",
    "||0.8;0.8;0.9|0.7, 0.7, 0.8|0.7 0.8 0.8",
    "|||(0.3,0.4,0.4)|(0.4,0.4,0.6)",
    "||||(0.6,0.6,0.8)",
    "||||",
]


def matrix(lines):
    names, cells = list("abcdefghijkl"[: len(lines)]), [line.split("|") for line in lines]
    return table(item=names, **{name: [row[j] or "" for row in cells] for j, name in enumerate(names)})


@pytest.mark.parametrize("size", [3, 5, 8])
def test_eigenvector_weights_agree_with_ahpy(size):
    rng, names = np.random.default_rng(size), "abcdefgh"[:size]
    judged = {pair: float(rng.choice([1 / 5, 1 / 2, 1, 3, 7])) for pair in itertools.combinations(names, 2)}
    result = run("weights", INPUT=matrix(["|".join(str(judged.get((a, b), "")) for b in names) for a in names]))
    reference = ahpy.Compare("m", judged, precision=8, random_index="saaty")
    assert numbers(result["OUTPUT"], "weight") == approx([reference.target_weights[n] for n in names], abs=1e-6)
    # AHPy has Saaty's later random indexes.
    ours, theirs = {3: (0.58, 0.52), 5: (1.12, 1.11), 8: (1.41, 1.40)}[size]
    assert result["CONSISTENCY_RATIO"] * ours == approx(reference.consistency_ratio * theirs, abs=1e-5)


def test_the_judgement_that_disagrees_most_is_named():
    result = run("weights", INPUT=matrix(["1|2|4|1/8", "|1|2|4", "||1|2", "|||1"]))
    assert result["CONSISTENCY_RATIO"] > 0.1
    assert result["WORST_JUDGEMENT"] == '"a" over "d" is 0.125, while the other judgements imply 8'
    assert "inconsistent" in result["log"]


def test_five_scale():
    assert numbers(run("weights", INPUT=matrix(TOPSIS), METHOD=1)["OUTPUT"], "weight") == approx(
        [0.2580, 0.5478, 0.0947, 0.0415, 0.0580], abs=5e-5
    )
    printed = ahp.five_scale(np.array([13.3333, 19, 6.5333, 2.9667, 3.95]))
    assert printed == approx([0.2602, 0.5061, 0.1063, 0.0582, 0.0692], abs=1e-4)


def test_interval_weights_and_their_error():
    result = run("weights", INPUT=matrix(["1|(1/9,1/6)|1/9..1/6", "6-9|1|1/2;1", "[6, 9]|(1,2)|1"]), METHOD=2)
    assert numbers(result["OUTPUT"], "weight_lo") == approx([0.0602, 0.3796, 0.4712], abs=5e-5)
    assert numbers(result["OUTPUT"], "weight_hi") == approx([0.0653, 0.4464, 0.5706], abs=5e-5)
    assert result["WEIGHT_ERROR"] == approx(2.5233, abs=5e-5)
    crisp = run("weights", INPUT=matrix(["1|1/7|1/8", "|1|7/8", "||1"]), METHOD=2)
    assert [*numbers(crisp["OUTPUT"], "weight_hi"), crisp["WEIGHT_ERROR"]] == approx([0.0625, 0.4375, 0.5, 0], abs=1e-9)


def test_a_reversed_interval_is_swapped_and_reported():
    result = run(
        "weights", INPUT=matrix(["1|1|1/7-1/5|1/8-1/7", "|1|1/7-1/5|1/8-1/7", "||1|1/3-1/2", "|||1"]), METHOD=2
    )
    first = rows(result["OUTPUT"])[0]
    assert (first["weight_lo"], first["weight_hi"]) == approx((0.0616, 0.0624), abs=5e-5)
    assert "reversed" in result["log"]


def test_triangular_fuzzy_weights():
    usual, published = (
        run("weights", INPUT=matrix(KENT), METHOD=3, AS_PUBLISHED=flag)["OUTPUT"] for flag in (False, True)
    )
    assert numbers(usual, "weight") == approx([0.3396, 0.3004, 0.0716, 0.2, 0.0884], abs=5e-5)
    assert numbers(published, "weight") == approx([0.36, 0.28, 0.0516, 0.2, 0.1084], abs=5e-5)
    assert all(r["weight_lo"] <= r["weight"] <= r["weight_hi"] for r in rows(usual))
    assert ahp.possibility(
        np.array([1.4 / 11.2, 1.7 / 12.5, 2 / 13.8]), np.array([1.4 / 11.2, 1.9 / 12.5, 2 / 13.8])
    ) == approx(0.145, abs=5e-4)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["1|3", "3|1"], ["not reciprocal", 'row "b", column "a"', "0.3333"]),
        (["1|", "|1"], ["is empty"]),
        (["1|-2", "|1"], ["above 0"]),
        (["1|03-Jan", "3|1"], ["date", "1/3"]),
        (["2|1", "1|1"], ['row "a", column "a" should be 1']),
    ],
)
def test_a_bad_matrix_names_its_cell(lines, words):
    message = refusal("weights", INPUT=matrix(lines))
    assert all(word in message for word in words), message


def test_columns_are_matched_to_rows_by_name():
    assert numbers(
        run("weights", INPUT=table(item=["x", "y"], y=[3.0, 1.0], x=[1.0, 1 / 3]))["OUTPUT"], "weight"
    ) == approx([0.75, 0.25])
    assert "square" in refusal("weights", INPUT=table(item=["x", "y"], x=[1, 3]))


def test_the_third_party_fault_tree():
    cuts = ["AB", "AC", "AD", "AH", "AI", "FG", "FI", "EFC", "EFH", "BJ", "HJ", "IJ"]
    result = run("faulttree", "CUT_SETS", EXPRESSION="T = " + " + ".join(map("*".join, cuts)))
    found = sorted(rows(result["OUTPUT"]), key=lambda r: r["event"])
    counts = np.array([158, 34, 18, 12, 14, 122, 30, 38, 54, 126])
    assert [r["importance"] for r in found] == approx(counts / 512)
    assert [r["weight"] for r in found] == approx(counts / counts.sum())
    assert {frozenset(c.split("*")) for c in column(result["CUT_SETS"], "cut_set")} == set(map(frozenset, cuts))
    assert "read as one event" in run("faulttree", EXPRESSION=" + ".join(cuts))["log"]


def test_sixty_events_need_no_truth_table():
    pairs = run("faulttree", EXPRESSION=" + ".join(f"a{i}*b{i}" for i in range(30)))
    assert numbers(pairs["OUTPUT"], "importance") == approx([0.5 * 0.75**29] * 60)
    either = run("faulttree", "CUT_SETS", EXPRESSION=" * ".join(f"(a{i} + b{i})" for i in range(30)))
    assert numbers(either["OUTPUT"], "weight") == approx([1 / 60] * 60)
    assert "more cut sets than the limit" in either["log"]


def test_sixty_events_in_sixty_random_cut_sets():
    rng = np.random.default_rng(0)
    cuts = {frozenset(f"e{e}" for e in rng.choice(60, 3, replace=False)) for _ in range(45)}
    result = run("faulttree", "CUT_SETS", EXPRESSION=" + ".join(sorted("*".join(sorted(c)) for c in cuts)))
    assert {frozenset(c.split("*")) for c in column(result["CUT_SETS"], "cut_set")} == cuts


@pytest.mark.parametrize("text", ["A +", "A B", "(A", "A * * B", "__import__('os')", "not A", "A - B"])
def test_a_bad_expression_shows_how_to_write_one(text):
    assert "A*B + C*(D + E)" in refusal("faulttree", EXPRESSION=text)
