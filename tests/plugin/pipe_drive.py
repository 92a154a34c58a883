"""A session in QGIS desktop on the pipe's attributes, the classes and the footprint. test_pipe_panel.py reads it."""

import os
import sys

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCheckBox, QToolButton

sys.path.append(os.environ["DRIVE_TESTS"])
import desktop_user as user
from desktop_session import main, seen
from desktop_user import OUT, click, iface, layer_named, project, shoot, wait, window


def offers():
    return [box.text() for box in user.panel().run_tab.form.findChildren(QCheckBox) if box.isVisible()]


def on_screen():
    return [name for name, widget in user.panel().run_tab.form.widgets.items() if widget.isVisible()]


def click_segment(layer, condition):
    target = next(layer.getFeatures(f"({condition}) AND length_m > 60"))
    user.look_at(target.geometry().boundingBox().buffered(900))
    user.press(user.panel(), "Click a segment")
    user.click_map(target.geometry().interpolate(target.geometry().length() / 2).asPoint(), layer.crs())
    return {"seg_id": target["seg_id"], "text": user.panel().inspect_tab.text.toPlainText()}


def click_rupture(point, crs):
    tab = user.panel().inspect_tab
    user.press(tab, "Click a rupture")
    user.click_map(point, crs)
    wait(lambda: tab.runner.job is None)
    return tab.text.toPlainText()


def inspect():
    risk = layer_named("Risk (qra)")
    user.open_tab("Inspect")
    seen["gaps"] = click_segment(risk, "wall_mm IS NULL AND risk_score > 0")
    shoot(window(), "inspect-gaps")
    seen["whole"] = click_segment(risk, "wall_mm = 12.7 AND protection = 'none' AND risk_level = 5")
    shoot(window(), "panel-inspect")
    (segment,) = risk.selectedFeatures()
    point = segment.geometry().interpolate(30).asPoint()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    seen["too_far"] = click_rupture(QgsPointXY(point.x(), point.y() - 4000), risk.crs())
    seen["rupture"], seen["point"] = click_rupture(point, risk.crs()), [point.x(), point.y()]
    seen["footprint"] = layer_named("Footprint").source()
    risk.removeSelection()
    shoot(window(), "panel-footprint")
    project.setCrs(risk.crs())
    user.open_tab("Run")


def edit_the_qra_model():
    tab = user.panel().model_tab
    user.open_tab("Model")
    seen["products"] = []
    for place in reversed(range(tab.product.count())):
        tab.product.setCurrentIndex(place)
        seen["products"].append(tab.status.text())
    tab.tree.item(1, 1).setText("0.5")
    seen["model_status"] = tab.status.text()
    shoot(user.panel(), "model-qra")
    tab.save(str(OUT / "edited.yaml"))
    user.open_tab("Run")


def fn_curves_in_the_pack():
    user.menu_actions()["report"].trigger()
    offered = user.dialog().createProcessingParameters()["CURVES"]
    user.close_dialog()
    return bool(offered)


def inspect_a_mixed_network(form):
    lines = layer_named("pipeline")
    field = lines.fields().indexOf("section")
    words = {"Coast": "diesel", "Farmland": "sand"}
    changes = {each.id(): {field: words.get(each["section"], "gas")} for each in lines.getFeatures()}
    lines.dataProvider().changeAttributeValues(changes)
    form.set_values({"MODEL": None, "COVER_FIELD": None, "CLASS_FIELD": None, "PRODUCT_FIELD": "section"})
    user.run_panel()
    user.open_tab("Inspect")
    risk = layer_named("Risk (qra) 4")
    seen["mixed"] = [click_segment(risk, f"section = '{word}'")["text"] for word in ("diesel", "gas", "sand")]


def pipe():
    user.install()
    click(user.toolbar_buttons()["panel"])
    form = user.panel().run_tab.form
    seen["first_screen"], seen["offers"] = on_screen(), {"empty": offers()}
    shoot(user.panel(), "empty")
    user.press(user.panel(), "Load example")
    seen["log"], seen["offers"]["example"] = user.panel_log(), offers()
    seen["sources"] = {name: layer_named(name).source() for name in ("Risk (qra)", "Class location", "buildings")}
    iface.messageBar().clearWidgets()
    inspect()

    user.menu_actions()["fncurve"].trigger()
    seen["fncurve"], seen["class_id"] = user.run_dialog(), layer_named("Class location").id()
    user.close_dialog()
    edit_the_qra_model()
    user.run_panel()
    seen["edited"], seen["fits"] = layer_named("Risk (qra) 2").source(), [fn_curves_in_the_pack()]
    seen["class_layers"] = sum(layer.name().startswith("Class") for layer in project.mapLayers().values())

    group = next(each for each in form.findChildren(QgsCollapsibleGroupBoxBasic) if each.isVisible())
    click(group.findChild(QToolButton))
    seen["unfolded"] = on_screen()
    form.widgets["COVER_FIELD"].setField("confined")
    shoot(window(), "unfolded")
    user.run_panel()
    seen["other_cover"] = layer_named("Risk (qra) 3").customProperty("pipeline_risk/run")
    seen["fits"].append(fn_curves_in_the_pack())

    form.set_values({"BUILDINGS": None})
    seen["offers"]["no buildings"], seen["without_buildings"] = offers(), form.parameters()
    user.menu_actions()["fncurve"].trigger()
    seen["no_table"] = user.dialog().messageBar().currentItem().text()
    user.close_dialog()
    form.widgets["CLASS_FIELD"].setField("planned")
    seen["offers"]["own class"] = offers()
    inspect_a_mixed_network(form)


QTimer.singleShot(500, lambda: main(globals()))
