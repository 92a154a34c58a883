"""A session in QGIS desktop on a mixed network and on an oil line. test_network_panel.py reads it."""

import os
import sys

from qgis.core import QgsRectangle
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QToolButton

sys.path.append(os.environ["DRIVE_TESTS"])
import desktop_user as user
from desktop_session import main, seen
from desktop_user import OUT, click, iface, layer_named, project, shoot, wait, window


def weather_group(form):
    (group,) = (each for each in form.findChildren(QgsCollapsibleGroupBoxBasic) if "Weather" in each.title())
    return group


def offers(form):
    return {"field": form.widgets["PRODUCT_FIELD"].isVisible(), "weather": weather_group(form).isVisible()}


def choose_and_run(form):
    seen["offers"] = {"empty": offers(form)}
    people = user.add(os.environ["DRIVE_PEOPLE"], "Block groups")
    layer_named("Block groups").setOpacity(0.1)
    form.set_values({"INPUT": user.add(os.environ["DRIVE_LINES"], "Lines"), "POPULATION_LAYER": people})
    seen["proposed"], seen["note"] = form.values()["PRODUCT_FIELD"], form.products_note.text()
    seen["offers"]["mixed"], seen["folded"] = offers(form), not form.widgets["WEATHER"].isVisible()
    form.widgets["PRODUCT_FIELD"].setCurrentIndex(0)
    seen["offers"]["as gas"] = offers(form)
    form.widgets["PRODUCT_FIELD"].setField("substance")
    click(weather_group(form).findChild(QToolButton))
    form.set_values({"WEATHER": os.environ["DRIVE_WEATHER"], "PRESSURE": 70, "DIAMETER": 400})
    seen["log"] = user.run_panel()
    seen["risk"] = layer_named("Risk (qra)").source()
    shoot(window(), "mixed")


def pick(condition):
    """Click the middle of the worst segment that meets a condition."""
    risk, tab = layer_named("Risk (qra)"), user.panel().inspect_tab
    target = max(risk.getFeatures(f"length_m > 90 AND {condition}"), key=lambda each: each["risk_score"] or 0)
    point = target.geometry().interpolate(target.geometry().length() / 2).asPoint()
    user.look_at(target.geometry().boundingBox().buffered(0.012))
    user.press(tab, "Click a segment")
    user.click_map(point, risk.crs())
    off = tab.mark.ring.asGeometry().distance(target.geometry())
    return {"seg_id": target["seg_id"], "text": tab.text.toPlainText(), "mark_off": off}, point


def drawn_cloud():
    tab = user.panel().inspect_tab
    wait(lambda: tab.runner.job is None)
    (shown,) = (each for each in project.layerTreeRoot().checkedLayers() if each.name().startswith("Footprint"))
    return {"source": shown.source(), "text": tab.text.toPlainText()}


def inspect(form):
    user.open_tab("Inspect")
    seen["unknown"] = pick("carried = 'unknown'")[0]
    seen["no_size"] = pick("diameter IS NULL")[0]
    seen["worst"], point = pick("substance = 'y-grade'")
    shoot(window(), "inspect-mixed")
    user.press(user.panel(), "Click a rupture")
    user.click_map(point, layer_named("Risk (qra)").crs())
    seen["point"], seen["commonest"] = [point.x(), point.y()], drawn_cloud()
    QTest.keyClick(form.widgets["WIND_FROM"], Qt.Key.Key_Down)
    seen["north"] = drawn_cloud()
    layer_named("Risk (qra)").removeSelection()
    shoot(window(), "panel-cloud")


def click_leak(point, crs):
    page = user.panel().ask_tab.spill
    user.open_tab("Ask")
    user.open_tab("Spill", user.panel().ask_tab)
    user.press(page, "Click the leak")
    user.click_map(point, crs)
    wait(lambda: page.runner.job is None)
    return page.text.toPlainText()


def spill_in_the_network():
    user.panel().ask_tab.spill.form.set_values({"DEM": user.add(os.environ["DRIVE_DEM"], "Small DEM")})
    lines, seen["mixed_spills"] = layer_named("Lines"), {}
    for line in lines.getFeatures("substance IN ('gas', 'fuel')"):
        user.look_at(line.geometry().boundingBox().buffered(0.01))
        middle = line.geometry().interpolate(line.geometry().length() / 2).asPoint()
        seen["mixed_spills"][line["substance"]] = click_leak(middle, lines.crs())


def spill_in_the_example(form):
    user.new_project()
    user.menu_actions()["example"].trigger()
    wait(lambda: project.mapLayersByName("dem"))
    user.panel().run_tab.runner.stop()  # the gas line need not be assessed
    project.layerTreeRoot().findGroup("Oil line").setItemVisibilityChecked(True)
    oil = layer_named("oil_line")
    form.set_values({"INPUT": oil.id(), "PRODUCT": 1})
    user.panel().ask_tab.spill.form.set_values({"FLOW": 1200, "SHUTDOWN": 10})
    project.write(str(OUT / "oil.qgz"))
    user.new_project()
    project.read(str(OUT / "oil.qgz"))
    oil = layer_named("oil_line")
    point = next(oil.getFeatures()).geometry().interpolate(12_000).asPoint()
    user.look_at(QgsRectangle(point, point).buffered(3000))
    seen["spill"], seen["leak"] = click_leak(point, oil.crs()), [point.x(), point.y()]
    seen["spilled"] = {name: layer_named(name).source() for name in ("Spill paths", "Receptors affected")}
    user.look_at(layer_named("Spill paths").extent().buffered(1200))
    iface.messageBar().clearWidgets()
    shoot(window(), "panel-spill")
    seen["ids"] = {name: layer_named(name).id() for name in ("oil_line", "dem", "valves")}
    for name in ("spill", "valves", "inspection"):
        user.menu_actions()[name].trigger()
        wrappers = user.dialog().mainWidget().wrappers
        keys = ("INPUT", "DIAMETER_FIELD", "PRODUCT", "DEM", "VALVES", "FLOW")
        seen["dialogs"][name] = {key: wrappers[key].parameterValue() for key in keys if key in wrappers}
        user.close_dialog()


def network():
    user.install()
    click(user.toolbar_buttons()["panel"])
    iface.messageBar().clearWidgets()
    form = user.panel().run_tab.form
    choose_and_run(form)
    inspect(form)
    spill_in_the_network()
    project.write(str(OUT / "network.qgz"))
    user.new_project()
    seen["forgotten"] = form.parameters()
    project.read(str(OUT / "network.qgz"))
    seen["dialogs"] = {}
    for name in ("footprint", "fncurve"):
        user.menu_actions()[name].trigger()
        user.dialog().setParameters({"POINT": "0,0"})
        given = user.dialog().createProcessingParameters()
        seen["dialogs"][name] = [given.get(key) for key in ("PRODUCT_FIELD", "WEATHER", "WIND_FROM")]
        user.close_dialog()
    spill_in_the_example(form)


QTimer.singleShot(500, lambda: main(globals()))
