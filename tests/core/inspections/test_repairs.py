"""Repairs in `whatif`."""

import geopandas
import pandas
import pytest
import shapely
from common import LOCAL
from pytest import approx

from pipeline_risk import core
from pipeline_risk.core.base.errors import InputError

PIPE = {"diameter": 610, "pressure": 60, "steel": "X52"}
LINE = geopandas.GeoDataFrame({"wall_mm": [8.0]}, geometry=[shapely.LineString([(0, 0), (0, 2000)])], crs=LOCAL)
CENSUS = geopandas.GeoDataFrame({"n": [40_000.0]}, geometry=[shapely.box(-9000, -9000, 9000, 9000)], crs=LOCAL)
PEOPLE = {"population": CENSUS, "population_field": "n"}
#: The first dig is a cluster on both sides of the wall and of a step's end. The next shares a step with it.
LISTING = pandas.DataFrame(
    [
        (0, "Weld", None, None),
        (437, "External corrosion", 42, 400),
        (499.8, "External corrosion", 45, 190),
        (500.02, "Internal corrosion", 44, 230),
        (1210, "Internal corrosion", 62, 20),
        (2000, "Weld", None, None),
    ],
    columns=["Odometer (m)", "Event", "Depth [%]", "Length (mm)"],
)


def inspect(listing):
    return core.inspection(LINE, listing, **PIPE, **PEOPLE, run_date=2024, assessment_year=2024)


def assess(found, line=LINE, **more):
    return core.assess(line, **PIPE, **PEOPLE, tables=[found.attrs["corrosion"].to_frame()], **more)


def total(segments, name="risk_score"):
    return (segments[name] * segments.length_m).sum() / 1000


@pytest.fixture(scope="module")
def found():
    return inspect(LISTING)


@pytest.fixture(scope="module")
def scored(found):
    return assess(found, segment_length=30)


def test_a_repair_saves_what_the_dig_list_says_and_what_a_fresh_run_gives(found, scored):
    digs = found.attrs["digs"].to_frame()
    after = core.whatif(scored, repairs=digs, inspection=found, first_digs=1, dig_cost=50_000, discount_rate=0)
    effect, fresh = after.attrs["summary"][0], assess(inspect(LISTING.drop([2, 3])), segment_length=30)
    assert digs.n_features[0] == 2 and effect["saved_yr"] == approx(digs.saved_yr[0], rel=0.02)
    assert effect["fails_0"] - effect["fails_yr"] == approx(digs.leak_yr[0] + digs.rupture_yr[0], rel=1e-4)
    assert effect["cost_life"] == approx(50_000 / 40 / effect["saved_yr"])
    for name in ("risk_score", "lk_excorr", "lk_incorr"):
        assert total(after, name) == approx(total(fresh, name), rel=1e-3)
    assert "at 500 m" in " ".join(scored.driver) and "at 500 m" not in " ".join(after.driver)


def test_repairing_all_leaves_the_floor_on_segments_that_were_cut_before(found):
    counted = core.exposure(core.segment(LINE, segment_length=450), **PEOPLE)
    after = core.whatif(core.score(counted, **PIPE, tables=[found.attrs["corrosion"].to_frame()]), repairs=found)
    plain = core.score(counted, **PIPE)
    for name in ("lk_excorr", "lk_incorr"):
        assert after[name].tolist() == approx((0.1 * plain[name]).tolist(), rel=1e-4)


def test_a_repair_counts_once(found, scored):
    once = core.whatif(scored, repairs=pandas.concat([found[:1], found[:1]]))
    assert once.attrs["summary"][0]["saved_yr"] == approx(found.saved_yr[0], rel=0.02)
    with pytest.raises(InputError, match="repaired already"):
        core.whatif(once, repairs=found[:1])
    then = core.whatif(once, repairs=found[:2])
    assert then.attrs["summary"][0]["saved_yr"] == approx(found.saved_yr[1], rel=0.02)
    assert "repair skipped" in [issue["kind"] for issue in then.attrs["issues"]]


def test_repairs_and_a_measure_add_up_on_pipe_with_its_own_rate(found):
    scored = assess(found, LINE.assign(leak_freq=1e-3))
    slabs = pandas.DataFrame({"from_m": [450], "to_m": [950], "protection": ["slab"], "cost": [7]})
    alone = core.whatif(scored, slabs).attrs["summary"][1]
    both = core.whatif(scored, slabs, repairs=found, dig_cost=10).attrs["summary"][1]
    assert 0 < alone["fails_0"] - alone["fails_yr"] < 0.5e-3 and both["cost"] == 37
    assert alone["fails_yr"] - both["fails_yr"] == approx(found.leak_yr.sum() + found.rupture_yr.sum(), rel=1e-4)


@pytest.mark.parametrize("repaired", [False, True])
def test_new_pipe_has_neither_the_old_features_nor_their_credit(found, repaired):
    scored = assess(found, LINE.assign(installed=1970))
    new = pandas.DataFrame({"from_m": [0], "to_m": [1000], "installed": [2025]})
    after = core.whatif(scored, new, **({"repairs": found[:1]} if repaired else {}))
    fresh, here = core.assess(LINE.assign(installed=2025), **PIPE, **PEOPLE), (after.to_m < 1001).to_numpy()
    for name in ("risk_score", "lk_excorr", "lk_incorr"):
        assert after[name][here].tolist() == approx(fresh[name][here].tolist(), rel=1e-6)
        assert after[name][~here].tolist() == approx(scored[name][~here].tolist(), rel=1e-6)
    assert after.ili_worst[here].isna().all() and "at 1,210 m" in " ".join(after.ili_worst.dropna())
    assert "taken to replace the pipe" in after.attrs["answer"]


@pytest.mark.parametrize("sets", [{"wall_mm": 20, "steel": "X70"}, {"installed": 1970}, {"installed": 1960}])
def test_a_measure_that_lays_no_newer_pipe_keeps_the_features(found, sets):
    scored = assess(found, LINE.assign(installed=1970))
    after = core.whatif(scored, pandas.DataFrame([{"from_m": 0, "to_m": 2000, **sets}]))
    held = sum(total(after, f"ili_{name}") for name in ("exleak", "exrupt", "inleak", "inrupt"))
    assert held == approx(found.leak_yr.sum() + found.rupture_yr.sum(), rel=1e-4)
    assert "replace the pipe" not in after.attrs["answer"]


def test_a_plan_renews_the_pipe_that_holds_the_worst_features(found):
    scored = assess(found, LINE.assign(installed=1970))
    costs = pandas.DataFrame({"measure": ["new pipe"], "cost_km": [1000], "installed": [2025]})
    plan = core.prioritise(scored, costs, budget=300)
    here = (scored.from_m > plan.from_m[0] - 1) & (scored.to_m < plan.to_m[0] + 1)
    fresh = core.assess(LINE.assign(installed=2025), **PIPE, **PEOPLE)
    assert plan.from_m[0] < 499 and plan.to_m[0] > 501 and "taken to replace the pipe" in plan.attrs["answer"]
    assert plan.saved_yr[0] == approx(total(scored[here]) - total(fresh[here]), rel=1e-6)


def test_what_does_not_fit_is_refused(found, scored):
    with pytest.raises(InputError, match="fewer failures than the repairs"):
        core.whatif(assess(inspect(LISTING.drop([2, 3]))), repairs=found)
    with pytest.raises(InputError, match="as INSPECTION"):
        core.whatif(scored, repairs=found.attrs["digs"].to_frame())
    with pytest.raises(InputError, match="MEASURES or REPAIRS"):
        core.whatif(scored)
