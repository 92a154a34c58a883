"""The panel's Export button, by clicks in QGIS desktop: which results it puts in the pack."""

import numpy as np
import pytest
from desktop_computer import Computer
from harness import north, points, raster, saved
from packs import pages

UTM, EAST, NORTH = "EPSG:32632", 500_000, 5_000_000


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    home, grid = tmp_path_factory.mktemp("desktop"), (EAST - 3000, NORTH + 4000, 100, UTM)
    saved(north(1000, NORTH, EAST, crs=UTM), home / "line.gpkg")
    saved(points([(EAST + 200, NORTH + 550)], crs=UTM, Name="Mill well"), home / "well.gpkg")
    raster(home / "people.tif", np.full((70, 60), 10.0), *grid)
    raster(home / "dem.tif", np.tile(500 - 5 * np.arange(60.0), (70, 1)), *grid)
    (home / "listing.csv").write_text("Odometer (m),Event,Depth (%),Length (mm)\n450,Corrosion,60,200\n")
    (home / "costs.csv").write_text("measure,cost_km,protection\nslabs,100000,slab\n")
    return Computer(home).session("export", "export_drive.py", DRIVE_DATA=str(home))


def test_the_pack_takes_every_result_of_the_risk_layer_but_not_the_spill_at_one_place(seen):
    assert seen["all"]["offered"] == seen["made"]
    assert seen["all"]["message"] == "In the pack: Metal loss, Spills, Receptors affected, Comparison, Priorities."
    assert seen["exported"]["succeeded"], seen["exported"]["log"]
    text = "".join(pages(seen["folder"] / "all.pdf"))
    assert all(words in text for words in ("Mill well", "In-line inspection", "What changed", "slabs"))


def test_the_changes_and_the_plan_of_an_earlier_run_are_left_out(seen):
    assert set(seen["other cuts"]["offered"]) == {"SPILL", "AFFECTED", "INSPECTION"}
    assert "not of this risk layer: Comparison, Priorities." in seen["other cuts"]["message"]


def test_nothing_of_another_pipe_is_taken(seen):
    assert seen["other pipe"]["offered"] == {} and "Metal loss, Spills" in seen["other pipe"]["message"]
