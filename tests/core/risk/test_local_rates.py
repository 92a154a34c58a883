"""The event tree and the score on the local rate, through the Python API."""

import json

import geopandas
import numpy as np
import pytest
import shapely
from common import LOCAL, ROOT
from pytest import approx

from pipeline_risk import core

THREATS = ("dig", "excorr", "incorr", "crack", "defect", "ground", "other")
KNOWN = {"wall_mm": 6.0, "steel": "X52", "cover_m": 0.9, "installed": 1960, "protection": "none", "loc_class": 3}


def pipes(count=1, **columns):
    lines = [shapely.LineString([(0, 100 * i), (0, 100 * i + 100)]) for i in range(count)]
    return geopandas.GeoDataFrame({"n": range(count), **columns}, geometry=lines, crs=LOCAL)


def assess(routes, diameter=324, box=(-3000, -3000, 3000, 30_000), **options):
    census = geopandas.GeoDataFrame({"n": [300]}, geometry=[shapely.box(*box)], crs=LOCAL)
    people = {"population_field": "n", "population_density": True}
    return core.assess(routes, census, **people, **{"diameter": diameter, "pressure": 60, **options})


@pytest.mark.parametrize("product", ["natural gas", "crude oil", "hydrogen"])
def test_threats_and_scenarios_both_add_up_to_the_rate(product):
    found = assess(pipes(2, installed=[1950, 2005], leak_freq=[None, 2e-3]), product=product)
    assert found.filter(regex="^p_").sum(axis=1).tolist() == approx(found["lk_all"].tolist())
    assert found[[f"lk_{threat}" for threat in THREATS]].sum(axis=1).tolist() == approx(found["lk_all"].tolist())
    assert found["lk_all"][1] == approx(2e-3) and 3e-5 < found["lk_all"][0] < 2e-3


@pytest.mark.parametrize(
    ("diameter", "ignites"), [(200, 0.0555 + 0.0137 * 2.4), (762, 0.0555 + 0.0137 * 34.84), (1200, 0.81)]
)
def test_ruptures_ignite_by_pressure_and_diameter(diameter, ignites):
    found = assess(pipes(), diameter)
    assert found["p_rup_fire"][0] / found["lk_rupture"][0] == approx(ignites, rel=1e-3)


def test_the_driver_names_the_threat_that_carries_most_risk_and_why():
    found = assess(pipes(2, wall_mm=[4.0, 12.0], cover_m=[0.6, 2.0], loc_class=[3, 1]), 219)
    assert found["threat"][0] == "dig" != found["threat"][1]
    assert found["driver"][0].startswith("digging: ")
    assert all(reason in found["driver"][0] for reason in ("thin wall", "0.6 m cover", "class 3"))


def test_doubt_about_the_pipe_widens_the_bounds_but_dashes_nothing():
    rng, count = np.random.default_rng(0), 60
    ordinary = {
        "wall_mm": rng.uniform(5.3, 8.8, count),
        "steel": rng.choice(["X42", "X46", "X52"], count),
        "cover_m": rng.uniform(0.8, 1.5, count),
        "installed": rng.integers(1950, 2001, count),
        "protection": rng.choice(["none", "tape"], count),
        "loc_class": rng.integers(1, 4, count),
    }
    unknown, known = assess(pipes()).iloc[0], assess(pipes(count, **ordinary))
    assert unknown["score_lo"] <= known["risk_score"].min() < known["risk_score"].max() <= unknown["score_hi"]
    assert unknown["level_lo"] == unknown["level_hi"] and unknown["plevel_lo"] < unknown["plevel_hi"]
    assert (unknown["pipe_cover"], unknown["data_cover"], *known["data_cover"].unique()) == (0, 0.5, 1)
    half_covered = assess(pipes(**KNOWN), box=(0, -3000, 3000, 3000)).iloc[0]
    assert half_covered["level_lo"] < half_covered["level_hi"] and half_covered["pipe_cover"] == 1


def test_sensitivity_names_the_attribute_to_collect_and_where():
    columns = {**KNOWN, "cover_m": [0.9, None, 0.9], "installed": [1960, 1960, None]}
    table = core.sensitivity(assess(pipes(3, **columns)), diameter=324, pressure=60, outputs=["segments"])
    assert [row["collect"] for row in table.attrs["segments"]] == [None, "Depth of cover", "Year installed"]
    assert set(table.dropna(subset="priority")["indicator"]) == {"cover_m", "installed"}


def test_a_run_of_the_first_release_is_repeated_from_its_record(tmp_path):
    stored = geopandas.read_file(ROOT / "tests/stored/qra_v1.geojson")
    record = json.loads((ROOT / "tests/stored/qra_v1.geojson.run.json").read_text("utf-8"))
    (tmp_path / "old.yaml").write_text(record["model"]["text"], "utf-8")
    pipe = {"diameter": 30, "diameter_unit": "inch", "pressure": 1000, "pressure_unit": "psi"}
    for model in (tmp_path / "old.yaml", ROOT / "tests/stored/qra_v1_without_tree.yaml"):
        again = core.score(stored, model=model, **pipe)
        assert again["risk_score"].tolist() == approx(stored["risk_score"].tolist(), rel=1e-9)
        assert "lk_all" not in again


def test_a_later_run_leaves_no_stale_likelihood():
    again = core.score(assess(pipes()), diameter=324, pressure=60, model=ROOT / "tests/stored/qra_v1.yaml")
    assert not {"lk_all", "lk_dig", "threat", "plevel_hi"} & set(again)
