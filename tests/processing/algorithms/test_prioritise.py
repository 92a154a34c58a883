"""`prioritise`, and both algorithms of measures against the Python API."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from common import LOCAL
from harness import column, kinds, layer, north, numbers, raster, refusal, rows, run, table
from pytest import approx

from pipeline_risk import core

SIZE = {"DIAMETER": 300, "PRESSURE": 60}
COSTS = {
    "measure": ["slabs", "relay", "derate"],
    "cost_km": [1e5, 6e5, 9e5],
    "protection": ["slab", None, None],
    "wall_mm": [None, 12.0, None],
    "installed": [None, 2020.0, None],
    "pressure": [None, None, 40.0],
}


@pytest.fixture
def villages(tmp_path):
    people = np.zeros((90, 60))
    people[[24, 25, 41, 50], 30] = 300, 120, 40, 200
    return raster(tmp_path / "people.tif", people)


@pytest.fixture
def scored(villages):
    pipes = layer([[(0, 0), (0, 3500)], [(0, 3500), (0, 4000)]], wall_mm=[6.0, 14.0], protection=["none", "tape"])
    return run("assess", INPUT=pipes, POPULATION_RASTER=villages, **SIZE)["OUTPUT"]


@pytest.mark.parametrize("budget", [5e4, 3e5, 1e6])
def test_the_plan_saves_what_it_says_and_worsens_nothing(scored, budget, tmp_path):
    given = {"COSTS": table(**COSTS), "BUDGET": budget, "LIFE_VALUE": 1e7, "DISPROPORTION": 3, "DISCOUNT_RATE": 0}
    result = run("prioritise", "CURVE", INPUT=scored, OUTPUT=tmp_path / "plan.gpkg", **given)
    plan = sorted(rows(result["OUTPUT"]), key=lambda row: row["from_m"])
    cost, saved = (sum(row[name] for row in plan) for name in ("cost", "saved_yr"))
    assert 0.5 * budget < cost <= budget and result["SHORTFALL"] == 0 and type(result["SHORTFALL"]) is float
    assert all(a["to_m"] <= b["from_m"] for a, b in zip(plan, plan[1:]))
    for row in plan:
        assert row["shape"].length == approx(row["to_m"] - row["from_m"], abs=0.1) and row["length_m"] > 299.9
        assert row["cost"] == approx(COSTS["cost_km"][COSTS["measure"].index(row["measure"])] * row["length_m"] / 1000)
        assert row["cost_life"] == approx(row["cost"] / row["saved_yr"] / 40)
        assert row["passes"] == ("yes" if row["cost_life"] <= 3e7 else "no")

    applied = run("whatif", "SUMMARY", "ISSUES", INPUT=scored, MEASURES=result["OUTPUT"])
    after, summary = applied["OUTPUT"], rows(applied["SUMMARY"])[0]
    assert ((numbers(after, "score_was") - numbers(after, "risk_score")) / 10).sum() == approx(saved)
    assert (summary["saved_yr"], summary["cost"]) == (approx(saved), approx(cost))
    assert (numbers(after, "wall_mm") >= numbers(scored, "wall_mm")).all() and kinds(applied) == []
    assert all("tape" in name for name in column(after, "protection")[35:])

    curve = rows(result["CURVE"])
    assert [(row["cost"], row["saved_yr"]) for row in curve if row["chosen"]] == [(approx(cost), approx(saved))]
    assert (np.diff(numbers(result["CURVE"], "saved_yr")) > 0).all()


def test_the_template_is_filled_in_and_taken_back(scored, tmp_path):
    path, chart = tmp_path / "costs.csv", tmp_path / "chart.png"
    first = run("prioritise", "CURVE", INPUT=scored, TEMPLATE=path, CHART=chart)
    assert rows(first["OUTPUT"]) == [] and "no plan yet" in first["ANSWER"]
    assert "Fill in the column cost_km" in refusal("prioritise", INPUT=scored, COSTS=path, BUDGET=1e6)
    costs = pandas.read_csv(path)
    assert costs["cost_km"].isna().all()
    costs.loc[costs["measure"] == "new thick pipe", "cost_km"] = 1e6
    costs.to_csv(path, index=False)
    second = run("prioritise", "ISSUES", INPUT=scored, COSTS=path, BUDGET=3e5, CHART=chart)
    assert column(second["OUTPUT"], "measure") == ["new thick pipe"]
    assert kinds(second) == ["measure skipped"] * 4 and chart.read_bytes().startswith(b"\x89PNG")


def test_a_budget_that_buys_nothing_says_so(scored, tmp_path):
    result = run("prioritise", "CURVE", INPUT=scored, COSTS=table(**COSTS), BUDGET=10, CHART=tmp_path / "chart.svg")
    assert rows(result["OUTPUT"]) == [] and "buys no stretch" in result["ANSWER"]


def test_bad_costs_are_refused(scored):
    def message(budget=1e6, **changed):
        return refusal("prioritise", INPUT=scored, COSTS=table(**{**COSTS, **changed}), BUDGET=budget)

    assert "no measure is free" in message(cost_km=[0.0, 1.0, 1.0])
    assert "a name of its own" in message(measure=["a", "a", "b"])
    assert "sets nothing" in message(pressure=[None, None, None])
    assert "above 0" in message(budget=None)


def test_the_api_gives_what_the_algorithms_give(villages):
    routes = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (0, 4000)])], crs=LOCAL)
    frame = core.assess(routes, villages, diameter=300, pressure=60)
    scored = run("assess", INPUT=north(4000), POPULATION_RASTER=villages, **SIZE)["OUTPUT"]

    plan = core.prioritise(frame, pandas.DataFrame(COSTS), budget=4e5, min_length=200)
    theirs = run("prioritise", INPUT=scored, COSTS=table(**COSTS), BUDGET=4e5, MIN_LENGTH=200)
    assert plan["saved_yr"].tolist() == approx(column(theirs["OUTPUT"], "saved_yr"))
    assert plan.attrs["answer"] == theirs["ANSWER"]

    where = {"from_m": [3333.0], "to_m": [3800.0]}
    after = core.whatif(frame, pandas.DataFrame(where), measure="lower pressure", value="4 MPa", cost_km=1e5)
    theirs = run("whatif", INPUT=scored, MEASURES=table(**where), MEASURE=7, VALUE="40", COST_KM=1e5)
    assert after["risk_score"].tolist() == approx(column(theirs["OUTPUT"], "risk_score"))
    assert after.attrs["answer"] == theirs["ANSWER"] and after.attrs["summary"][0]["verdict_0"]
    assert core.whatif(after, plan)["score_was"].sum() >= after["risk_score"].sum()
