"""Drives the panel inside QGIS desktop, as `qgis --code`. test_desktop.py starts it and reads what it saw."""

import faulthandler
import json
import os
import time
import traceback
from pathlib import Path

import qgis.processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProject,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDialogButtonBox, QDockWidget, QToolBar

OUT = Path(os.environ["DRIVE_OUTPUT"])
seen = {}
# Processing's dialogs point to their model and context without owning them, so all are kept to the end.
kept = []


def wait(done, seconds=180):
    end = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < end, "timed out"
        QTest.qWait(30)


def shoot(widget, name):
    QTest.qWait(300)
    wait(lambda: not qgis.utils.iface.mapCanvas().isDrawing())
    widget.grab().save(str(OUT / f"{name}.png"))


def click(widget, at=None):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or widget.rect().center())


def levels(name):
    return sorted({feature["risk_level"] for feature in QgsProject.instance().mapLayersByName(name)[0].getFeatures()})


def run_twice(iface, panel):
    tab = panel.run_tab
    wait(lambda: tab.job is None)
    seen["log"], seen["example_levels"], seen["guessed"] = (
        tab.log.toPlainText(),
        levels("Risk (qra)"),
        tab.form.values(),
    )
    iface.messageBar().clearWidgets()
    shoot(iface.mainWindow(), "panel-run")
    tab.form.widgets["METHOD"].setCurrentIndex(4)
    click(tab.buttons["assess"])
    seen["in_background"] = tab.job is not None and tab.buttons["cancel"].isEnabled()
    wait(lambda: tab.job is None)
    seen["second_levels"] = levels("Risk (fuzzy)")
    tab.form.set_values({"METHOD": 0, "DIAMETER_FIELD": None})
    click(tab.buttons["assess"])
    wait(lambda: tab.job is None)
    seen["blocked"] = tab.log.toPlainText()
    tab.form.set_values({"DIAMETER_FIELD": "diameter"})


def inspect(iface, panel):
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
    shoot(iface.mainWindow(), "panel-inspect")
    click(tab.chart, QPoint(round(tab.chart.x_of(30_050)), 50))
    (chosen,) = layer.selectedFeatures()
    seen["from_profile"] = chosen["from_m"], canvas.extent().contains(chosen.geometry().boundingBox())


def edit_model(panel):
    tab = panel.model_tab
    panel.tabs.setCurrentIndex(2)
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
    click(panel.run_tab.buttons["assess"])
    wait(lambda: panel.run_tab.job is None)
    seen["edited_pin_fire"] = next(QgsProject.instance().mapLayersByName("Risk (topsis)")[0].getFeatures())[
        "p_pin_fire"
    ]


def export(panel):
    click(panel.run_tab.buttons["report"])
    dialog = panel.run_tab.dialog
    dialog.setParameters({**dialog.createProcessingParameters(), "OUTPUT": str(OUT / "pack.pdf"), "MIN_LEVEL": 5})
    shoot(dialog, "dialog-report")
    click(dialog.runButton())
    wait((OUT / "pack.pdf").exists)
    QTest.qWait(300)
    click(dialog.buttonBox().button(QDialogButtonBox.StandardButton.Close))
    click(panel.run_tab.buttons["plugin"])
    dialog = panel.run_tab.dialog
    dialog.resize(900, 900)
    shoot(dialog, "dialog-assess")
    dialog.close()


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


def ours(window):
    kinds = (QDockWidget, "PipelineRiskPanel"), (QToolBar, "PipelineRiskToolbar"), (QAction, "pipeline_risk_example")
    provider = QgsApplication.processingRegistry().providerById("pipelinerisk") is not None
    return [len(window.findChildren(*kind)) for kind in kinds] + [int(provider)]


def drive():
    iface = qgis.utils.iface
    window = iface.mainWindow()
    window.showNormal()
    window.resize(1400, 900)
    window.findChild(QDockWidget, "Browser").hide()
    window.findChild(QAction, "pipeline_risk_example").trigger()
    panel = qgis.utils.plugins["pipeline_risk"].desktop.panel
    run_twice(iface, panel)
    inspect(iface, panel)
    edit_model(panel)
    export(panel)
    batch_and_designer(panel)

    before = panel.run_tab.form.values()
    QgsProject.instance().write(str(OUT / "project.qgz"))
    click(panel.run_tab.buttons["assess"])  # unloading must end a run that is under way
    left_open = qgis.processing.createAlgorithmDialog("pipelinerisk:assess")
    qgis.utils.unloadPlugin("pipeline_risk")
    seen["left_open"] = left_open.algorithm().provider() is None
    seen["unloaded"] = ours(window)
    QgsProject.instance().read(str(OUT / "project.qgz"))
    qgis.utils.loadPlugin("pipeline_risk")
    qgis.utils.startPlugin("pipeline_risk")
    panel = qgis.utils.plugins["pipeline_risk"].desktop.show_panel()
    seen["reloaded"], seen["remembered"] = ours(window), panel.run_tab.form.values() == before
    click(panel.run_tab.buttons["checkinputs"])
    wait(lambda: panel.run_tab.job is None)
    seen["after_reload"] = panel.run_tab.log.toPlainText()


def main():
    faulthandler.enable(open(OUT / "crash.txt", "w"))  # noqa: SIM115
    qgis.utils.showException = lambda *error, **_: seen.setdefault(
        "error", "".join(traceback.format_exception(*error[:3]))
    )
    try:
        drive()
    except Exception:
        seen.setdefault("error", traceback.format_exc())
    (OUT / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(500, main)
