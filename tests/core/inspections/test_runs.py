"""Reading, placing, matching and ranking, through the Python API."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from common import LOCAL, data
from pytest import approx

from pipeline_risk import core
from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.jobs.example_runs import Pit, make_runs

PIPE = {"diameter": 610, "pressure": 60, "steel": "X52"}
DATED = {"run_date": "2024-01-01", "assessment_year": 2024}


def line(length=2000, **columns):
    return geopandas.GeoDataFrame(columns, index=[0], geometry=[shapely.LineString([(0, 0), (0, length)])], crs=LOCAL)


def pits(at, depth=40, length=50, **more):
    columns = {"Odometer (m)": at, "Depth [%]": depth, "Length (mm)": length, "WT (mm)": 8.0}
    return pandas.DataFrame(columns | more)


def inspect(listing, route=None, **options):
    return core.inspection(line() if route is None else route, listing, **PIPE | DATED | options)


def findings(result, kind):
    return [issue for issue in result.attrs["issues"] if issue["kind"] == kind]


def test_a_vendors_listing_in_feet_and_inches(tmp_path):
    (path := tmp_path / "run.csv").write_text(
        "Final report\n"
        "Log Dist. [ft],Event,t [in],Depth [%],Length [in],O'clock,ID/OD\n"
        "0,Girth Weld,0.438,,,,\n"
        "1000,Metal loss,0.438,22.83105,7.5,4:30,Internal\n"
        "2000,Dent,0.438,2,9,12:00,\n"
        "2500,Metal loss,0.438,,2,,\n"
        "3000,Blemish,0.438,85,1,,\n"
        "6560,Valve,0.438,,,,\n"
    )
    result = inspect(path, diameter=762)
    first, deep = result.iloc[0], result.iloc[1]
    assert len(result) == 2 and (first.at_m, first.geometry.y) == approx((304.8, 304.8), abs=0.01)
    assert first.burst_bar == approx(1624.68 / 14.50377, rel=1e-4) and first.erf == approx(60 / 0.72 / first.burst_bar)
    assert (first.clock_deg, first.internal, first.list_row) == (135, 1, 4)
    assert np.isnan(deep.burst_bar) and (deep.repair, deep.years_left, deep.dig_rank) == ("immediate", 0, 1)
    assert sorted(issue["feature"] for issue in findings(result, "not assessed")) == [5, 6]
    assert [len(findings(result, kind)) for kind in ("not metal loss", "unknown event", "too deep")] == [2, 1, 1]
    assert not findings(result, "length misfit")
    uncredited = [(row["from_m"], row["to_m"]) for row in result.attrs["corrosion"] if row["ili_credit"] == 1]
    assert uncredited == [approx((600, 800))]


def test_depths_that_could_be_misread_are_named_with_their_row():
    bare = pits([10, 20], [3, 6]).rename(columns={"Depth [%]": "Depth"})
    with pytest.raises(InputError, match='feature 1, field "Depth": the depth 6 has no unit'):
        inspect(bare)
    assert inspect(bare, depth_unit="mm").depth_pct.tolist() == [37.5, 75]
    assert inspect(bare.assign(Depth=["3 %", "6%"])).depth_pct.tolist() == [3, 6]
    assert inspect(bare.assign(Depth=[30, 60])).depth_pct.tolist() == [30, 60]
    with pytest.raises(InputError, match="as a spreadsheet keeps it"):
        inspect(pits([10, 20], [0.3, 0.6]))
    assert inspect(pits([10, 20], [0.3, 0.6]), depth_unit="share").depth_pct.tolist() == [30, 60]
    past = inspect(bare.assign(Depth=[3, 9]), depth_unit="mm")
    assert [issue["feature"] for issue in findings(past, "depth past the wall")] == [1]
    assert past.repair[1] == "immediate"


def test_columns_are_chosen_by_hand():
    listing = pits([10]).rename(columns={"Odometer (m)": "Weg (km)", "Depth [%]": "Tiefe"}).assign(**{"Weg (km)": 1.5})
    with pytest.raises(InputError, match="ODOMETER_COLUMN"):
        inspect(listing)
    assert inspect(listing, odometer_column="Weg (km)", depth_column="Tiefe").at_m[0] == approx(1500)


def test_placing():
    listing = pits([0, 550, 2200])
    assert inspect(listing, against_route=True).at_m.tolist() == approx([2000, 1450, 0], abs=0.01)
    assert inspect(listing, launch_chainage="0+100").at_m[1] == approx(650)
    too_long = inspect(listing)
    assert len(findings(too_long, "length misfit")) == len(findings(too_long, "off the route")) == 1
    table = pandas.DataFrame({"Odometer (m)": [0, 1100, 2200], "Chainage (km)": [2, 1.2, 0]})
    assert inspect(listing, markers=table).at_m.tolist() == approx([2000, 1600, 0], abs=0.01)
    spots = shapely.points([(3, 2000), (-4, 1200), (0, 0), (5000, 0)])
    points = geopandas.GeoDataFrame({"odometer": [0, 1100, 2200, 9]}, geometry=spots, crs=LOCAL)
    result = inspect(listing, markers=points)
    assert result.at_m[1] == approx(1600, abs=0.01) and len(findings(result, "marker skipped")) == 1
    with pytest.raises(InputError, match="same order"):
        inspect(listing, markers=table.assign(**{"Chainage (km)": [0, 2, 1]}))
    assert inspect(listing, line(start=5000.0), start_field="start").at_m[1] == approx(5550)


def test_an_unknown_wall_or_steel_is_the_least_that_holds_the_pressure():
    result = inspect(pits([10]).drop(columns="WT (mm)"))
    assert result.t_mm[0] == approx(6 * 610 / (2 * 0.72 * 358.53), rel=1e-4) and findings(result, "wall assumed")
    assert inspect(pits([10]).drop(columns="WT (mm)"), line(wall_mm=11.0)).t_mm[0] == 11
    result = inspect(pits([10]), steel=None)
    assert result.smys_mpa[0] == approx(6 * 610 / (2 * 0.72 * 8)) and findings(result, "steel assumed")


def test_features_within_six_walls_burst_as_one():
    listing = pits([10, 10.09, 10.18, 10.18, 10.29], [20, 50, 30, 30, 30], angle_deg=[359, 1, 0, 180, 0])
    result = inspect(listing)
    assert result.cluster.tolist() == [1, 1, 1, 2, 3] and result.cluster_mm[0] == 230
    assert result.burst_bar[0] == approx(inspect(pits([10], 50, 230)).burst_bar[0])
    assert [dig["n_features"] for dig in result.attrs["digs"]] == [3, 1, 1]


def test_years_left_and_rules_of_ones_own(tmp_path):
    (path := tmp_path / "own.yaml").write_text(
        "version: 1\nmethod: inspection\ngrowth: {default_mm: 0.4}\npriorities: [{name: soon, years_under: 7}]\n"
    )
    result = inspect(pits([10, 50], [40, 20], 10), repair_rules=path, assessment_year=2026)
    assert result.years_left.tolist() == approx([0.4 * 8 / 0.4 - 2, 0.6 * 8 / 0.4 - 2])
    assert result.repair.tolist() == ["soon", "monitor"]
    long = inspect(pits([10], 30, 500))
    then = inspect(pits([10], 30 + long.years_left[0] * 0.2 / 8 * 100, 500))
    assert then.burst_bar[0] == approx(60) and long.rupture_yr[0] > 0 == long.leak_yr[0] == result.rupture_yr[0]


@pytest.mark.parametrize("seed", [1, 2])
def test_generated_runs_match_and_a_fast_pit_stands_out(seed):
    made = make_runs(10_000, lambda at: np.full(len(at), 8.0), 3000, [Pit(5000, 0.15, 0.65, 40)], seed)
    earlier, later, markers = (pandas.DataFrame(table.columns) for table in made[:3])
    result = inspect(later, line(10_000), earlier=earlier, markers=markers, earlier_date=2017)
    truth, matched = made.truth[1][result.list_row.to_numpy(int)], result.row_was.notna().to_numpy()
    right = made.truth[0][result.row_was[matched].to_numpy(int)] == truth[matched]
    assert right.mean() > 0.97 and right.sum() > 0.97 * np.isin(truth, made.truth[0]).sum()
    fast = result[truth == 0].iloc[0]
    assert fast.at_m == approx(5000, abs=1) and 0.7 < fast.growth_mm / (0.5 * 8 / 7) <= 1
    assert (result.depth_pct < result.depth_was).mean() > 0.15 and result.growth_mm.min() > 0
    assert result.growth_mm.median() == approx(0.006 * 8, rel=0.2)


@pytest.mark.parametrize(("earlier", "later", "share"), [(1, 3, 0.75), (3, 5, 0.8), (5, 7, 0.8)])
def test_the_real_runs(earlier, later, share):
    old, new = (data(f"inspection/year_{year}.csv") for year in (earlier, later))
    dates = {"earlier_date": 2010 + earlier, "run_date": 2010 + later, "assessment_year": 2010 + later}
    result = inspect(new, line(25_000), earlier=old, diameter=324, **dates)
    assert len(result) == len(pandas.read_csv(new)) and result.burst_bar.notna().all()
    both = result.dropna(subset="row_was")
    before = pandas.read_csv(old).iloc[both.row_was.to_numpy(int) - 2]
    assert len(both) > share * len(result) and (before.weld.astype(str).to_numpy() == both.weld).mean() > 0.99
    # Lengths play no part in matching, so they agree only if the matches are true.
    assert np.corrcoef(np.log(before.length_mm), np.log(both.length_mm))[0, 1] > 0.4


def test_a_pit_beside_a_school_comes_before_a_worse_one_in_a_field():
    listing, census = pits([300, 1700], [52, 50], 300), line().assign(people=100.0)
    census = census.set_geometry([shapely.box(-5000, -5000, 5000, 5000)], crs=LOCAL)
    school = geopandas.GeoDataFrame({"pupils": [300]}, geometry=[shapely.Point(8, 1700)], crs=LOCAL)
    people = {"population": census, "population_field": "people", "sites": school, "site_people_field": "pupils"}
    digs, plain = (inspect(listing, **given).attrs["digs"] for given in (people, {}))
    assert [(round(dig["at_m"]), dig["ranked_by"]) for dig in digs] == [(1700, "risk"), (300, "risk")]
    assert (round(plain[0]["at_m"]), plain[0]["ranked_by"]) == (300, "chance of failure")
    assert digs[0]["saved_yr"] > 100 * digs[1]["saved_yr"] > 0
    leaks = inspect(pits([300, 1700], [50, 50], 10), **people).attrs["digs"]
    assert round(leaks[0]["at_m"]) == 1700
    urgent = inspect(pits([300, 1700], [85, 50], [10, 300]), **people).attrs["digs"]
    assert urgent[0]["repair"] == "immediate" and urgent[0]["saved_yr"] < urgent[1]["saved_yr"]


def test_a_clean_run_has_a_floor_and_its_credit_fades():
    clean = pits([0, 2000], None, None, Event="Weld")
    for year, credit in ((2024, 0.1), (2029, 0.55), (2040, 1)):
        result = inspect(clean, assessment_year=year, earlier=clean)
        assert len(result) == 0 and [row["ili_credit"] for row in result.attrs["corrosion"]] == approx([credit])
    undated = inspect(clean, run_date=None)
    assert undated.attrs["corrosion"][0]["ili_credit"] == 1 and findings(undated, "no run date")
