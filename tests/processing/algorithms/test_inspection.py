"""The algorithm `inspection` in QGIS."""

import geopandas
import openpyxl
import pandas
from harness import column, kinds, north, numbers, opened, refusal, rows, run, saved, table
from pytest import approx

from pipeline_risk import core

PIPE = {"DIAMETER": 610, "PRESSURE": 60, "STEEL": "X52"}
DATES = {"RUN_DATE": "2024-06-01", "EARLIER_DATE": "2019-06-01", "ASSESSMENT_YEAR": 2026}
HEADINGS = ["Odometer (m)", "Event", "WT", "Peak depth (mm)", "Length (mm)"]


def listing(depth):
    return [[0, "Weld", 8, None, None], [450.5, "Corrosion", 8, depth, 300], [1000, "Valve", 8, None, None]]


def test_a_workbook_gives_what_the_python_function_gives(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Pipe tally"], HEADINGS, *listing(4)):
        book.active.append(row)
    book.save(tmp_path / "run.xlsx")
    earlier = pandas.DataFrame(listing(2), columns=HEADINGS)
    earlier.to_csv(tmp_path / "earlier.csv", index=False, sep=";")
    route = saved(north(1000), tmp_path / "route.gpkg")
    given = {"FEATURES": tmp_path / "run.xlsx", "EARLIER": tmp_path / "earlier.csv", "BURST_METHOD": 2}
    result = run("inspection", "DIGS", "CORROSION", INPUT=route, OUTPUT=tmp_path / "out.gpkg", **given, **PIPE, **DATES)
    keywords = {key.lower(): value for key, value in (PIPE | DATES).items()}
    later = pandas.DataFrame(listing(4), columns=HEADINGS)
    frame = core.inspection(geopandas.read_file(route), later, earlier=earlier, burst_method="DNV-RP-F101", **keywords)
    for name in ("at_m", "burst_bar", "erf", "years_left", "growth_mm", "depth_was", "rupture_yr"):
        assert numbers(result["OUTPUT"], name) == approx(frame[name].to_numpy(float))
    assert column(result["OUTPUT"], "depth_was") == [25] and column(result["OUTPUT"], "list_row") == [4]
    for output in ("DIGS", "CORROSION"):
        for ours, theirs in zip(rows(result[output]), frame.attrs[output.lower()]):
            same = theirs.keys() - {"list_row"}
            assert {key: ours[key] for key in same} == approx({key: theirs[key] for key in same})
    styled = opened(result["OUTPUT"])
    assert styled.renderer().rootRule().children()[0].label() == "Immediate"


def test_a_clean_run_and_a_refusal(tmp_path):
    (path := tmp_path / "run.csv").write_text("Odometer (m),Event,Depth,Length (mm)\n0,Weld,,\n1000,Weld,,\n")
    result = run("inspection", "DIGS", "ISSUES", INPUT=north(1000), FEATURES=path, **PIPE, **DATES)
    assert rows(result["OUTPUT"]) == rows(result["DIGS"]) == [] and kinds(result) == ["not metal loss"]
    path.write_text("Odometer (m),Depth,Length (mm)\n10,2,20\n20,5,20\n")
    assert 'feature 3, field "Depth"' in refusal("inspection", INPUT=north(1000), FEATURES=path, **PIPE)


def test_a_listing_without_events_is_said_to_hide_its_dents():
    columns = {"Odometer (m)": [450.0, 600.0], "Depth (%)": [30.0, 4.0], "Length (mm)": [50.0, 300.0]}
    bare = run("inspection", "ISSUES", INPUT=north(1000), FEATURES=table(**columns), **PIPE)
    assert "no event column" in kinds(bare) and "all 2 with a depth were assessed as metal loss" in bare["log"]
    assert 'Assumed: Every row of "table" with a depth is metal loss' in bare["log"]
    named = run("inspection", "ISSUES", INPUT=north(1000), FEATURES=table(**columns, Event=["pit", "dent"]), **PIPE)
    assert "no event column" not in kinds(named) and len(rows(named["OUTPUT"])) == 1
