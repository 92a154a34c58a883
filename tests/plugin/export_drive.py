"""A session in QGIS desktop that exports a pack with every kind of result. test_export.py reads it."""

import os
import sys

from qgis.PyQt.QtCore import QTimer

sys.path.append(os.environ["DRIVE_TESTS"])
import desktop_user as user
from desktop_session import main, seen
from desktop_user import OUT, click, iface, project, shoot, wait

FURTHER = ("SPILL", "AFFECTED", "INSPECTION", "CHANGES", "MEASURES")


def from_menu(name, **entered):
    user.menu_actions()[name].trigger()
    user.dialog().setParameters(entered)
    done = user.run_dialog()
    assert done["succeeded"], done["log"]
    user.close_dialog()
    return done["results"]


def press_export(name):
    """The sources of the layers that the dialog starts from, and its message."""
    user.open_tab("Run")
    user.press(user.panel(), "Export…")
    user.save_as(OUT / f"{name}.pdf")
    values, message = user.dialog().createProcessingParameters(), user.dialog().messageBar().currentItem()
    offered = {key: project.mapLayer(values[key]).source() for key in FURTHER if values[key]}
    seen[name] = {"offered": offered, "message": message and message.text()}


def export():
    user.install()
    project.write(str(OUT / "oil.qgz"))
    click(user.toolbar_buttons()["panel"])
    form, given = user.panel().run_tab.form, os.environ["DRIVE_DATA"]
    lines, people = user.add(f"{given}/line.gpkg", "Line"), user.add(f"{given}/people.tif", "People")
    form.set_values({"INPUT": lines, "POPULATION_LAYER": people})
    form.set_values({"PRODUCT": 1, "DIAMETER": 500, "PRESSURE": 50})
    user.run_panel()
    corrosion = from_menu("inspection", FEATURES=user.add(f"{given}/listing.csv", "Listing"))
    around = {"DEM": user.add(f"{given}/dem.tif", "DEM"), "RECEPTORS": [user.add(f"{given}/well.gpkg", "Wells")]}
    spills = from_menu("spill", **around)
    from_menu("spill", **around, POINT="500000,5000450 [EPSG:32632]")
    form.set_values({"INPUT": lines, "SEGMENT_LENGTH": 200})
    user.run_panel()
    user.open_tab("Ask")
    user.open_tab("What changed?", user.panel().ask_tab)
    user.press(user.panel(), "Compare")
    wait(lambda: project.mapLayersByName("Comparison"))
    plan = from_menu("prioritise", COSTS=user.add(f"{given}/costs.csv", "Costs"), BUDGET=1e5)
    seen["made"] = {
        "SPILL": spills["OUTPUT"],
        "AFFECTED": spills["AFFECTED"],
        "INSPECTION": corrosion["OUTPUT"],
        "CHANGES": user.layer_named("Comparison").source(),
        "MEASURES": plan["OUTPUT"],
    }
    iface.messageBar().clearWidgets()
    press_export("all")
    shoot(user.dialog(), "dialog-export")
    seen["exported"] = user.run_dialog(NO_SHEETS=True, HOT_SPOT_PAGES=0)
    user.close_dialog()

    for name, change in (("other cuts", {"SEGMENT_LENGTH": 250}), ("other pipe", {"DIAMETER": 600})):
        form.set_values(change)
        user.run_panel()
        press_export(name)
        shoot(user.dialog(), name)
        user.close_dialog()


QTimer.singleShot(500, lambda: main(globals()))
