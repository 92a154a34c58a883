"""An inspection's table in the failure rates."""

import geopandas
import pandas
import pytest
import shapely
from common import LOCAL
from pytest import approx

from pipeline_risk import core

PIPE = {"diameter": 610, "pressure": 60, "steel": "X52"}
LINE = geopandas.GeoDataFrame({"wall_mm": [8.0]}, geometry=[shapely.LineString([(0, 0), (0, 3000)])], crs=LOCAL)
CENSUS = geopandas.GeoDataFrame({"n": [40_000.0]}, geometry=[shapely.box(-9000, -9000, 9000, 9000)], crs=LOCAL)
PEOPLE = {"population": CENSUS, "population_field": "n"}


@pytest.fixture(scope="module")
def inspected():
    """The first 2 km, with a long external pit and a short internal one."""
    listing = {
        "Odometer (m)": [0, 437, 1210, 2000],
        "Event": ["Weld", "External corrosion", "Internal corrosion", "Weld"],
        "Depth [%]": [None, 45, 62, None],
        "Length (mm)": [None, 400, 20, None],
    }
    return core.inspection(LINE, pandas.DataFrame(listing), **PIPE, **PEOPLE, run_date=2024, assessment_year=2024)


@pytest.fixture(scope="module")
def plain():
    return core.assess(LINE, **PIPE, **PEOPLE)


def total(segments, name):
    return (segments[name] * segments.length_m).sum() / 1000


def test_a_clean_length_falls_to_the_floor_and_a_pit_says_why(inspected, plain):
    scored = core.assess(LINE, **PIPE, **PEOPLE, tables=[inspected.attrs["corrosion"].to_frame()])
    assert "table not read" not in [issue["kind"] for issue in scored.attrs["issues"]]
    for name in ("lk_excorr", "lk_incorr"):
        assert (scored[name] / plain[name])[[0, 19, 20]].tolist() == approx([0.1, 0.1, 1])
    assert scored.lk_dig.tolist() == approx(plain.lk_dig.tolist())
    assert scored.risk_score[4] > 100 * plain.risk_score[4]
    assert scored.driver[4] == "external corrosion: metal loss 45% deep at 437 m"
    assert scored.lk_incorr[12] == approx(10 * inspected.leak_yr[1], rel=0.001)
    # The dig list and the scores count the same deaths in two ways.
    assert inspected.saved_yr[0] == approx(scored.risk_score[4] / 10, rel=0.02)


@pytest.mark.parametrize("length", [30, 700])
def test_totals_do_not_depend_on_the_segment_length(inspected, plain, length):
    options = {**PIPE, "tables": [inspected.attrs["corrosion"].to_frame()]}
    cut_before = core.exposure(core.segment(LINE, segment_length=length), **PEOPLE)
    expected = plain.lk_excorr[0] * (2 * 0.1 + 1) + inspected.rupture_yr[0]
    for scored in (core.assess(LINE, **options, **PEOPLE, segment_length=length), core.score(cut_before, **options)):
        assert total(scored, "lk_excorr") == approx(expected, rel=1e-6)
        assert "45% deep at 437 m" in scored.driver[scored.risk_score.idxmax()]


def test_the_fn_curve_and_a_given_rate_take_the_features(inspected, plain):
    tables = [inspected.attrs["corrosion"].to_frame()]
    deaths = core.fncurve(LINE, **PIPE, **PEOPLE, tables=tables).attrs["sections"][0]["deaths_yr"]
    assert deaths == approx(inspected.saved_yr.sum() + total(plain, "risk_score"), rel=0.03)
    given = core.assess(LINE.assign(leak_freq=1e-3), **PIPE, **PEOPLE, tables=tables)
    assert total(given, "lk_all") == approx(3e-3 + inspected.leak_yr.sum() + inspected.rupture_yr.sum())
