"""Results that are given to another algorithm must be of its pipe."""

import numpy as np
import pytest
from harness import GAS, even, layer, north, raster, refusal, run, saved, table
from qgis.core import QgsCoordinateReferenceSystem

OIL = {"PRODUCT": 1, "DIAMETER": 500, "PRESSURE": 50}
SHORT = {"NO_SHEETS": True, "HOT_SPOT_PAGES": 0}


def scored(lines=None, people=1000, **given):
    return run("assess", **{"INPUT": lines or north(1000), **GAS, **even(people), **given})["OUTPUT"]


def plan(risk):
    costs = table(measure=["slab"], cost_km=[1e5], protection=["slab"])
    return run("prioritise", INPUT=risk, COSTS=costs, BUDGET=5e4)["OUTPUT"]


def changes(earlier, later, **given):
    return run("compare", INPUT=earlier, LAYERS=[later], **given)["OUTPUT"]


@pytest.fixture
def refused(tmp_path):
    return lambda risk, **given: refusal("report", INPUT=risk, OUTPUT=tmp_path / "pack.pdf", **given)


@pytest.fixture
def spills(tmp_path):
    dem = raster(tmp_path / "dem.tif", np.tile(500 - 0.05 * np.arange(0, 3000, 50.0), (60, 1)), -1000, 2000, 50)
    return lambda lines, **given: run("spill", INPUT=lines, DEM=dem, **OIL, **given)["OUTPUT"]


def test_changes_of_other_pipe_or_to_another_run_are_refused(refused):
    risk, elsewhere, longer = scored(), scored(north(1000, x=500)), scored(north(2000))
    assert 'Nothing of layer "Comparison" lies on' in refused(risk, CHANGES=changes(elsewhere, elsewhere))
    assert "select those in both" in refused(risk, CHANGES=changes(longer, longer))
    backwards = refused(risk, CHANGES=changes(risk, scored(people=1100)))
    assert "leads to another run" in backwards and 'Run "Compare runs"' in backwards


def test_a_plan_for_other_pipe_or_other_scores_is_refused(refused):
    risk = scored()
    assert "500 m from its route and chainage" in refused(risk, MEASURES=plan(scored(north(1000, x=500))))
    assert "Nothing of layer" in refused(risk, MEASURES=plan(scored(north(1000, x=500, id="B"), ROUTE_FIELD="id")))
    assert "plan of another run" in refused(risk, MEASURES=plan(scored(people=1100)))


def test_spills_of_another_line_of_the_other_direction_or_of_one_place_are_refused(refused, spills):
    risk, backwards = scored(**OIL), layer([[(0, 1000), (0, 0)]])
    for spill, words in (
        (spills(north(1000, x=500)), "500 m from its route and chainage"),
        (spills(backwards), "900 m from its route and chainage"),
        (spills(north(1000), POINT="0,450"), "spill at one place"),
    ):
        assessed = refusal("assess", INPUT=north(1000), TABLES=[spill], **OIL, **even(1))
        for message in (refused(risk, SPILL=spill), refusal("score", INPUT=risk, TABLES=[spill], **OIL), assessed):
            assert words in message and 'Layer "Spills"' in message and 'Run "Follow a liquid spill"' in message
    assert "spill at one place" in refused(risk, SPILL=spills(north(1000), POINT="0,450", SEGMENT_LENGTH=5000))


def test_metal_loss_of_another_line_is_refused(refused):
    listing = table(**{"Odometer (m)": [450.0], "Event": ["pit"], "Depth (%)": [30.0], "Length (mm)": [50.0]})
    found = run("inspection", INPUT=north(1000, x=500), FEATURES=listing, **GAS)["OUTPUT"]
    assert 'Run "In-line inspection" on the same lines' in refused(scored(), INSPECTION=found)


def test_a_class_that_runs_over_a_jump_in_the_chainage_still_belongs(tmp_path):
    lines = layer([[(0, 0), (0, 500)], [(0, 500), (0, 1000)]], start=[0.0, 3000.0])
    classes = run("classlocation", INPUT=lines, START_FIELD="start", **even(100))["OUTPUT"]
    given = {"INPUT": scored(lines, START_FIELD="start"), "CLASSES": classes, **SHORT}
    assert " pages" in run("report", **given, OUTPUT=tmp_path / "pack.pdf")["log"]


def test_other_cuts_another_crs_a_moved_line_and_a_shapefile_still_belong(spills, tmp_path):
    import processing

    risk, earlier = scored(**OIL), scored(north(1300, x=40), 500, SEGMENT_LENGTH=130, **OIL)
    given = {"INPUT": spills(north(1000), SEGMENT_LENGTH=70), "TARGET_CRS": QgsCoordinateReferenceSystem("EPSG:4326")}
    spill = processing.run("native:reprojectlayer", {**given, "OUTPUT": "memory:"})["OUTPUT"]
    more = {"CHANGES": changes(earlier, risk, MATCH_TOLERANCE=50), "MEASURES": saved(plan(risk), tmp_path / "plan.shp")}
    assert " pages" in run("report", INPUT=risk, SPILL=spill, **more, **SHORT, OUTPUT=tmp_path / "pack.pdf")["log"]
