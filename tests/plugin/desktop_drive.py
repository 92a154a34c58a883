"""Sessions in QGIS desktop, as `qgis --code`. test_desktop.py starts each, and reads what it saw."""

import json
import os
import sys
from pathlib import Path

import qgis.processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProject,
)
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QPoint, QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialog, QDockWidget, QPlainTextEdit, QToolBar

sys.path.append(os.environ["DRIVE_TESTS"])
import desktop_user as user
from desktop_session import Viewer, main, seen
from desktop_user import OUT, click, iface, project, shoot, wait, window

# Processing's dialogs point to their model and context without owning them, so all are kept to the end.
kept = []
#: What the user still has to enter in each dialog.
ENTERED = {"setback": {"DISTANCE": 60}, "individualrisk": {"CELL_SIZE": 25}, "report": {"NO_SHEETS": True}}
ELSEWHERE = ("panel", "example", "sitecheck", "whatif", "prioritise", "compare", "spill", "valves", "inspection")
#: What a dialog cannot do without.
PICKED = {"footprint": {"POINT": "497000,6109450 [EPSG:32631]"}}


def levels(name):
    return sorted({feature["risk_level"] for feature in QgsProject.instance().mapLayersByName(name)[0].getFeatures()})


def run_in_the_panel():
    click(user.toolbar_buttons()["example"])
    tab = user.panel().run_tab
    seen["unsaved_log"], seen["guessed"] = user.panel_log(), tab.form.values()
    seen["example_levels"] = levels("Risk (qra)")
    project.write(str(OUT / "Bürger's town" / "town.qgz"))
    tab.form.set_values({"DIAMETER_FIELD": None})
    seen["blocked"] = user.run_panel()
    tab.form.set_values({"DIAMETER_FIELD": "diameter", "METHOD": 4})
    user.press(tab, "Run")
    seen["in_background"] = tab.job is not None and tab.buttons["cancel"].isEnabled()
    seen["saved_log"], seen["second_levels"] = user.panel_log(), levels("Risk (fuzzy)")


def use_every_action():
    """The example was loaded from the toolbar. Its entry in the menu is used in another project."""
    user.panel().run_tab.form.set_values({"METHOD": 0, "MODEL": None, "PRESSURE_FIELD": None, "PRESSURE": 64})
    menu, toolbar = user.menu_actions(), user.toolbar_buttons()
    seen["actions"], seen["runs"], seen["panel_shown"] = [list(menu), list(toolbar)], {}, []
    for where, names, use in (
        ("toolbar", toolbar, lambda name: click(toolbar[name])),
        ("menu", menu, lambda name: menu[name].trigger()),
    ):
        user.panel().close()
        use("panel")
        seen["panel_shown"].append(user.panel().isVisible())
        for name in (name for name in names if name not in ELSEWHERE):
            use(name)
            user.dialog().setParameters(PICKED.get(name, {}))
            seen["runs"][f"{where} {name}"] = user.run_dialog(**ENTERED.get(name, {}))
            user.close_dialog()


def run_one_dialog_thrice():
    user.menu_actions()["hca"].trigger()
    seen["again"] = [user.run_dialog(PRESSURE=pressure) for pressure in (30, 40)]
    seen["dialog_refusal"] = user.run_dialog(DIAMETER_FIELD="")["log"].rpartition("Input parameters")[2]
    user.close_dialog()


def inspect(panel):
    tab, canvas = panel.inspect_tab, iface.mapCanvas()
    panel.tabs.setCurrentIndex(1)
    layer = tab.layers.currentLayer()
    target = next(feature for feature in layer.getFeatures() if feature["seg_id"] == 180)
    canvas.setExtent(target.geometry().boundingBox().buffered(1500))
    canvas.refresh()
    QTest.qWait(300)
    click(tab.pick)
    to_map = QgsCoordinateTransform(layer.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance())
    pixel = canvas.getCoordinateTransform().transform(to_map.transform(target.geometry().centroid().asPoint()))
    click(canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y())))
    seen["clicked"] = [feature["seg_id"] for feature in layer.selectedFeatures()], tab.chart.current, target["driver"]
    seen["explained"] = tab.text.toPlainText()
    shoot(window(), "panel-inspect")
    click(tab.chart, QPoint(round(tab.chart.x_of(30_050)), 50))
    (chosen,) = layer.selectedFeatures()
    seen["from_profile"] = chosen["from_m"], canvas.extent().contains(chosen.geometry().boundingBox())


def edit_model(panel):
    tab = panel.model_tab
    panel.tabs.setCurrentIndex(3)
    tab.method.setCurrentText("topsis")
    tab.fields.cellWidget(0, 1).setCurrentText("t_coat_res")
    tab.pages.setCurrentIndex(1)
    tab.matrix.item(3, 3).setText("5")
    QTest.qWait(100)
    seen["inconsistent"] = tab.consistency.text(), tab.save_button.isEnabled()
    for row, column, text in ((3, 3, "1/5"), (0, 3, "1/2")):
        tab.matrix.item(row, column).setText(text)
        QTest.qWait(100)
    seen["mirror"], seen["weights"] = (
        tab.matrix.item(1, 2).text(),
        [float(tab.matrix.item(i, 1).text()) for i in range(5)],
    )
    shoot(panel, "panel-model")
    tab.tree.item(2, 1).setText("0.05")
    tab.save(str(OUT / "edited.yaml"))
    panel.tabs.setCurrentIndex(0)
    user.run_panel()
    seen["edited_pin_fire"] = next(QgsProject.instance().mapLayersByName("Risk (topsis)")[0].getFeatures())[
        "p_pin_fire"
    ]


def export(**entered):
    viewer = Viewer()
    QDesktopServices.setUrlHandler("file", viewer, "view")
    user.press(user.panel(), "Export…")
    seen["proposed"] = user.save_as(OUT / "pack.pdf")
    shoot(user.dialog(), "dialog-report")
    seen["export"] = user.run_dialog(ADD_LAYOUT=True, **entered)
    shoot(user.dialog(), "dialog-exported")
    user.press(user.dialog(), "Open the PDF")
    QDesktopServices.unsetUrlHandler("file")
    user.close_dialog()
    iface.messageBar().clearWidgets()


def save():
    seen["settings"], seen["contents"] = user.panel().run_tab.form.values(), user.contents()
    iface.actionSaveProject().trigger()
    seen["project"] = project.fileName()


def batch_and_designer(panel):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    provider, model = QgsApplication.processingRegistry().providerById("pipelinerisk"), QgsProcessingModelAlgorithm()
    algorithms, context = [each.create() for each in provider.algorithms()], QgsProcessingContext()
    dialogs = [ModelerParametersDialog(each, model) for each in algorithms]
    seen["in_designer"] = len(dialogs)
    dialog = BatchAlgorithmDialog(provider.algorithm("assess").create(), qgis.utils.iface.mainWindow())
    table = dialog.mainWidget()
    kept.extend([model, algorithms, context, dialogs, dialog, table])
    dialog.show()  # a hidden one deletes itself when its run ends
    table.addRow()
    given = {**panel.run_tab.form.parameters(), "METHOD": 0, "MODEL": None}
    for row, product in enumerate((0, 2)):
        for parameter, column in table.parameter_to_column.items():
            if parameter == "OUTPUT":
                table.tblParameters.cellWidget(row + 1, column).setValue(str(OUT / f"batch{row}.gpkg"))
            elif (value := {**given, "PRODUCT": product}.get(parameter)) is not None:
                table.wrappers[row][column].setParameterValue(value, context)
    dialog.runAlgorithm()
    wait((OUT / "batch1.gpkg").exists, 30)
    dialog.close()


def ours():
    kinds = (QDockWidget, "PipelineRiskPanel"), (QToolBar, "PipelineRiskToolbar"), (QAction, "pipeline_risk_example")
    provider = QgsApplication.processingRegistry().providerById("pipelinerisk") is not None
    return [len(window().findChildren(*kind)) for kind in kinds] + [int(provider)]


def start_another_project():
    """With a dialog open and a run under way."""
    form, example = user.panel().run_tab.form, project.mapLayersByName("pipeline")[0].source()
    user.press(user.panel(), "All options…")
    user.press(user.panel(), "Run")
    user.new_project()
    seen["new_project"] = form.values(), len(user.shown(QgsProcessingAlgorithmDialogBase)), project.count()
    lines, people = user.add(example, "Other lines"), Path(example.partition("|")[0]).with_name("population.tif")
    form.set_values({"INPUT": lines, "POPULATION_LAYER": user.add(people, "People"), "PRESSURE_FIELD": None})
    seen["no_pressure"] = user.run_panel()
    form.set_values({"PRESSURE": 50, "INPUT": lines})
    user.add(example, "Neighbour")
    project.removeMapLayer(lines)
    seen["after_removal"] = form.values()

    # As the first release stored them.
    stored = {"INPUT": project.mapLayersByName("Neighbour")[0].id(), "PRESSURE_FIELD": None, "PRESSURE": 55.0}
    qgis.utils.unloadPlugin("pipeline_risk")
    project.writeEntry("pipeline_risk", "run", json.dumps({**stored, "METHOD": 1, "MODEL": None}))
    project.write(str(OUT / "released.qgz"))
    load_plugin()
    user.new_project()
    project.read(str(OUT / "released.qgz"))
    seen["released"] = user.panel().run_tab.form.values()
    user.new_project()
    user.menu_actions()["example"].trigger()
    user.panel_log()
    seen["example_from_menu"] = levels("Risk (qra)")
    user.panel().run_tab.log.verticalScrollBar().setValue(5)
    iface.messageBar().clearWidgets()
    shoot(window(), "panel-run")


def load_plugin():
    qgis.utils.loadPlugin("pipeline_risk")
    qgis.utils.startPlugin("pipeline_risk")
    user.menu_actions()["panel"].trigger()


def unload_and_reload():
    user.press(user.panel(), "Run")  # unloading must end a run that is under way
    left_open = qgis.processing.createAlgorithmDialog("pipelinerisk:assess")
    qgis.utils.unloadPlugin("pipeline_risk")
    seen["left_open"], seen["unloaded"] = left_open.algorithm().provider() is None, ours()
    load_plugin()
    seen["reloaded"], seen["after_reload"] = ours(), user.run_panel("Check")


def first_day():
    user.install()
    seen["installed_in"] = sys.modules["pipeline_risk"].__file__
    (OUT / "Bürger's town").mkdir()
    run_in_the_panel()
    inspect(user.panel())
    edit_model(user.panel())
    use_every_action()
    run_one_dialog_thrice()
    export(MIN_LEVEL=5)
    batch_and_designer(user.panel())
    save()
    start_another_project()
    unload_and_reload()


def liechtenstein():
    data = Path(os.environ["DRIVE_DATA"])
    user.install()
    people, buildings = user.add(data / "population.tif", "Census grid"), user.add(data / "buildings.gpkg", "Houses")
    user.add(data / "pipelines.gpkg", "Gas lines")
    project.write(str(OUT / "Liechtenstein.qgz"))
    click(user.toolbar_buttons()["panel"])
    form = user.panel().run_tab.form
    seen["guessed"] = form.values()
    form.set_values({"POPULATION_LAYER": people, "BUILDINGS": buildings})
    seen["blocked"] = user.run_panel()
    shoot(window(), "blocked")
    form.set_values({"DIAMETER": 250, "PRESSURE": 64})
    seen["log"] = user.run_panel()
    shoot(window(), "assessed")
    user.menu_actions()["setback"].trigger()
    shoot(user.dialog(), "dialog-setback")
    seen["setback"] = user.run_dialog(DISTANCE=10)
    user.close_dialog()
    export(MIN_LEVEL=4)
    save()
    seen["checked"], seen["check_files"] = user.run_panel("Check"), [path.name for path in OUT.glob("*_check_*.gpkg")]
    form.set_values({"INPUT": user.add(data / "li_gas.kml", "Drawing"), "HAZARD_DISTANCE": 90})
    seen["other_lines"] = form.values()
    user.run_panel()
    user.menu_actions()["report"].trigger()
    seen["other_export"] = user.dialog().createProcessingParameters()["BREACHES"]
    seen["left_out"] = user.dialog().messageBar().currentItem().text()


def next_day():
    project.read(os.environ["DRIVE_PROJECT"])
    seen["contents"] = user.contents()
    user.menu_actions()["report"].trigger()
    seen["export"] = user.dialog().createProcessingParameters()["INPUT"]
    user.close_dialog()
    click(user.toolbar_buttons()["panel"])
    seen["settings"] = user.panel().run_tab.form.values()
    shoot(window(), "reopened")
    (layout,) = project.layoutManager().printLayouts()
    QgsLayoutExporter(layout).renderPageToImage(0, dpi=110).save(str(OUT / "reopened-page.png"))


def without_shapely():
    user.install()
    seen["copied"] = []
    for action in user.menu_actions().values():
        QApplication.clipboard().clear()
        action.trigger()
        (box,) = (each for each in user.shown(QDialog) if each.objectName() == "PipelineRiskInstall")
        user.press(box, "Copy")
        seen["copied"].append(QApplication.clipboard().text())
    shoot(box, "dialog-install")
    text = box.findChild(QPlainTextEdit)
    seen["clipped"] = text.verticalScrollBar().maximum() + text.horizontalScrollBar().maximum()


QTimer.singleShot(500, lambda: main(globals()))
