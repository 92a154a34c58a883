"""A session in QGIS desktop with the three questions of the Ask tab. test_questions.py reads it."""

import os
import sys
import time

from qgis.core import QgsPointXY, QgsProcessingFeatureSourceDefinition, QgsRectangle, edit
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest

sys.path.append(os.environ["DRIVE_TESTS"])
import desktop_user as user
from desktop_session import Viewer, main, seen
from desktop_user import OUT, click, iface, layer_named, project, shoot, wait, window


def open_page(title):
    user.open_tab("Ask")
    user.open_tab(title, user.panel().ask_tab)
    return user.panel().ask_tab.currentWidget()


def answer(page, name=None):
    """The page's text once it stands, and the source of its layer."""
    started, busy = time.monotonic(), time.process_time()
    wait(lambda: page.runner.job is None and page.text.toPlainText())
    found = {"text": " ".join(page.text.toPlainText().split()), "seconds": time.monotonic() - started}
    found["processor_seconds"] = time.process_time() - busy
    assert not name or project.mapLayersByName(name), found["text"]
    return {**found, "source": layer_named(name).source()} if name else found


def visible():
    return [layer.name() for layer in project.layerTreeRoot().checkedLayers()]


def beside_the_line(along, away):
    """A point so many metres to the right of the example's second feature."""
    line = list(layer_named("pipeline").getFeatures())[1].geometry()
    here, ahead = (line.interpolate(distance).asPoint() for distance in (along, along + 1))
    return here.project(away, here.azimuth(ahead) + 90)


def dialog_values(name=None, **entered):
    """What a dialog starts from; it is then run, unless it is the pack's. Without a name, it is the open one."""
    if name:
        user.menu_actions()[name].trigger()
    values = {name: wrapper.parameterValue() for name, wrapper in user.dialog().mainWidget().wrappers.items()}
    if name != "report":
        user.dialog().setParameters(entered)
        seen.setdefault("runs", []).append(user.run_dialog())
    user.close_dialog()
    iface.messageBar().clearWidgets()
    for name, value in values.items():
        if isinstance(value, QgsProcessingFeatureSourceDefinition) and value.selectedFeaturesOnly:
            values[name] = f"selected in {value.source.staticValue()}"
    return {name: value for name, value in values.items() if isinstance(value, (str, int, float, list))}


def planner():
    page, crs = open_page("Build here?"), layer_named("pipeline").crs()
    near = beside_the_line(1200, 120)
    user.look_at(QgsRectangle.fromCenterAndSize(near, 1400, 1400))
    user.press(page, "Click the site")
    user.click_map(near, crs)
    seen["no_people"] = answer(page)
    user.enter(page.people, "200")
    seen["point"] = answer(page, "Site check")
    user.click_map(beside_the_line(1200, 600), crs)
    seen["far"] = answer(page, "Site check 2")
    user.press(page, "Draw its outline")
    for along, away in ((1100, 120), (1300, 120), (1300, 270), (1100, 270)):
        user.click_map(beside_the_line(along, away), crs)
    user.click_map(near, crs, Qt.MouseButton.RightButton)
    seen["outline"], seen["sites_shown"] = answer(page, "Site check 3"), visible()
    shoot(window(), "panel-site")

    viewer = Viewer()
    QDesktopServices.setUrlHandler("file", viewer, "view")
    user.press(page, "One-page PDF")
    seen["pdf"] = answer(page)
    # After a task of over 5 s, QGIS's own "Task complete" covers the message for a while.
    wait(lambda: user.buttons(iface.messageBar(), "Open the PDF"), 30)
    user.press(iface.messageBar(), "Open the PDF")
    QDesktopServices.unsetUrlHandler("file")
    iface.messageBar().clearWidgets()
    QTest.keyClick(page.use, Qt.Key.Key_Up)
    seen["withdrawn"] = page.text.toPlainText(), page.pdf.isEnabled()
    seen["workplace"] = answer(page, "Site check 4")
    seen["dialogs"] = {"sitecheck": dialog_values("sitecheck", POINT=f"{near.x()},{near.y()} [{crs.authid()}]")}
    project.layerTreeRoot().findLayer(layer_named("Site check 5").id()).setItemVisibilityChecked(False)


def engineer():
    page, risk = open_page("What if?"), layer_named("Risk (qra)")
    user.press(page, "Try it")
    seen["no_selection"] = answer(page)
    worst = next(risk.getFeatures("risk_rank = 1")).geometry().centroid().asPoint()
    user.look_at(QgsRectangle.fromCenterAndSize(worst, 3000, 3000))
    user.press(page, "Select segments")
    user.drag(QgsPointXY(worst.x() - 400, worst.y() - 400), QgsPointXY(worst.x() + 400, worst.y() + 400), risk.crs())
    seen["selected"] = [[each["from_m"], each["to_m"]] for each in risk.selectedFeatures()]
    seen["counted"] = page.selected.text()
    user.enter(page.cost, "250000")
    user.press(page, "Try it")
    seen["slab"], seen["trial_shown"] = answer(page, "Risk after measures"), visible()
    shoot(window(), "panel-whatif")
    QTest.keyClick(page.measure, Qt.Key.Key_End)
    user.press(page, "Try it")
    seen["no_value"] = answer(page)
    user.enter(page.value, "40 bar")
    user.press(page, "Try it")
    seen["pressure"] = answer(page, "Risk after measures 2")
    seen["dialogs"] |= {name: dialog_values(name) for name in ("whatif", "report")}
    user.press(page, "Spend a budget…")
    seen["dialogs"]["prioritise"] = dialog_values()
    costs = layer_named("Costs template")
    with edit(costs):
        for row in costs.getFeatures():
            costs.changeAttributeValue(row.id(), costs.fields().indexOf("cost_km"), 400_000)
    seen["dialogs"]["budget"] = dialog_values("prioritise", BUDGET=1e6)
    seen["plan"] = seen["runs"][-1]["results"]["OUTPUT"]
    shoot(window(), "plan")
    user.press(page, "Select segments")
    seen["back_shown"] = visible()


def reviewer():
    page = open_page("What changed?")
    user.press(page, "Compare")
    seen["one_run"] = answer(page)
    user.open_tab("Run")
    user.panel().run_tab.form.set_values({"PRESSURE_FIELD": None, "PRESSURE": 55})
    user.run_panel()
    page = open_page("What changed?")
    user.press(page, "Compare")
    seen["changed"], seen["change_shown"] = answer(page, "Comparison"), visible()
    shoot(window(), "panel-changed")
    seen["dialogs"]["compare"] = dialog_values("compare")


def questions():
    user.install()
    project.write(str(OUT / "town.qgz"))
    click(user.toolbar_buttons()["example"])
    user.panel_log()
    iface.messageBar().clearWidgets()
    planner()
    engineer()
    reviewer()
    runs = [layer_named(name) for name in ("Risk (qra)", "Risk (qra) 2")]
    seen["ids"], seen["sources"] = [layer.id() for layer in runs], [layer.source() for layer in runs]
    page = open_page("Build here?")
    user.new_project()
    seen["new_project"] = (
        page.text.toPlainText(),
        page.pdf.isEnabled(),
        sorted({"PEOPLE", "DEVELOPMENT"} & {*page.values()}),
    )


QTimer.singleShot(500, lambda: main(globals()))
