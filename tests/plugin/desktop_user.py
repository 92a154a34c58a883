"""What a user does and sees in QGIS desktop. The sessions of desktop_drive.py are written with these."""

import gc
import os
import time
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsLayoutItemMap,
    QgsLayoutTable,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QMenu, QTextEdit, QToolBar

OUT = Path(os.environ["DRIVE_OUTPUT"])
iface, project = qgis.utils.iface, QgsProject.instance()
# Never hold the main window itself: its Python object would keep alive the dialogs that the plugin drops.
window = iface.mainWindow


def wait(done, seconds=240):
    end = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < end, "timed out"
        QTest.qWait(30)


def shoot(widget, name):
    QTest.qWait(300)
    wait(lambda: not iface.mapCanvas().isDrawing())
    widget.grab().save(str(OUT / f"{name}.png"))


def collect_garbage():
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()


def click(widget, at=None):
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or widget.rect().center())


def look_at(box):
    iface.mapCanvas().setExtent(box)
    iface.mapCanvas().refresh()
    QTest.qWait(300)


def _pixel(point, crs):
    canvas = iface.mapCanvas()
    to_map = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), project)
    pixel = canvas.getCoordinateTransform().transform(to_map.transform(point))
    return QPoint(round(pixel.x()), round(pixel.y()))


def click_map(point, crs, button=Qt.MouseButton.LeftButton):
    QTest.mouseClick(iface.mapCanvas().viewport(), button, pos=_pixel(point, crs))


def drag(start, end, crs):
    """QTest's own move holds no button down."""
    view, left = iface.mapCanvas().viewport(), Qt.MouseButton.LeftButton
    QTest.mousePress(view, left, pos=_pixel(start, crs))
    held = Qt.MouseButton.NoButton, left, Qt.KeyboardModifier.NoModifier
    for point in (start, end):
        QApplication.sendEvent(view, QMouseEvent(QEvent.Type.MouseMove, QPointF(_pixel(point, crs)), *held))
    QTest.mouseRelease(view, left, pos=_pixel(end, crs))


def enter(box, text):
    """Type over what a box holds, and press Enter."""
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def open_tab(title, tabs=None):
    bar = (tabs or panel().tabs).tabBar()
    (place,) = (place for place in range(bar.count()) if bar.tabText(place) == title)
    click(bar, bar.tabRect(place).center())


def layer_named(name):
    (layer,) = project.mapLayersByName(name)
    return layer


def buttons(parent, text):
    found = parent.findChildren(QAbstractButton)
    return [each for each in found if each.text().replace("&", "") == text and each.isVisible()]


def press(parent, text):
    click(buttons(parent, text)[-1])


def install():
    import pyplugin_installer

    assert "pipeline_risk" not in qgis.utils.available_plugins
    pyplugin_installer.instance().installFromZipFile(os.environ["DRIVE_ZIP"])
    wait(toolbar_buttons()["panel"].isVisible, 10)


def menu_actions():
    (menu,) = (each.menu() for each in iface.pluginMenu().actions() if each.text() == "&Pipeline Risk")
    return {action.objectName().removeprefix("pipeline_risk_"): action for action in QMenu.actions(menu)}


def toolbar_buttons():
    bar = window().findChild(QToolBar, "PipelineRiskToolbar")
    return {each.objectName().removeprefix("pipeline_risk_"): bar.widgetForAction(each) for each in bar.actions()}


def panel():
    return qgis.utils.plugins["pipeline_risk"].desktop.panel


def panel_log():
    """The panel's log, once its run has ended."""
    wait(lambda: panel().run_tab.job is None)
    return panel().run_tab.log.toPlainText()


def run_panel(button="Run"):
    collect_garbage()
    press(panel(), button)
    return panel_log()


def shown(kind):
    """The open windows of one kind, after Python has dropped whatever nothing holds."""
    collect_garbage()
    return [each for each in window().findChildren(kind) if each.isVisible()]


def dialog():
    (only,) = shown(QgsProcessingAlgorithmDialogBase)
    return only


def dialog_log():
    return dialog().findChild(QTextEdit, "txtLog").toPlainText()


def run_dialog(**changes):
    """Press Run in the open dialog. Gives the values that it started from, the new layers and the results."""
    box, before, ended = dialog(), set(project.mapLayers()), []
    for button in buttons(box, "Change Parameters"):
        click(button)
    offered = {name: value for name, value in box.createProcessingParameters().items() if _is_plain(value)}
    box.setParameters(changes)
    box.algorithmFinished.connect(lambda succeeded, results: ended.append((succeeded, results)))
    click(box.runButton())
    wait(lambda: ended)
    succeeded, results = ended[0]
    return {
        "offered": offered,
        "succeeded": succeeded,
        "results": {name: value for name, value in results.items() if _is_plain(value)},
        "layers": sorted(set(project.mapLayers()) - before),
        "log": dialog_log(),
    }


def _is_plain(value):
    return isinstance(value, (str, int, float, list))


def close_dialog():
    press(dialog(), "Close")


def save_as(path):
    """Answer the question where a file goes. Gives the name that was proposed."""
    (question,) = shown(QFileDialog)
    proposed, line = question.selectedFiles()[0], question.findChild(QLineEdit, "fileNameEdit")
    line.setText(str(path))
    QTest.keyClick(line, Qt.Key.Key_Return)
    return proposed


def add(path, name):
    kind = QgsRasterLayer if str(path).endswith(".tif") else QgsVectorLayer
    return project.addMapLayer(kind(str(path), name)).id()


def new_project():
    project.setDirty(False)
    iface.newProject(False)
    wait(lambda: not QgsApplication.taskManager().countActiveTasks())


def _described(layer):
    items = layer.renderer().legendSymbolItems() if layer.renderer() else []
    return {
        "name": layer.name(),
        "group": project.layerTreeRoot().findLayer(layer.id()).parent().name(),
        "source": layer.source(),
        "rows": sum(1 for _ in layer.getFeatures()) if layer.isValid() else None,
        "legend": [item.label() for item in items],
        "colours": [part.color().name() for item in items if item.symbol() for part in item.symbol().symbolLayers()],
        "record": layer.customProperty("pipeline_risk/run") or "",
    }


def _layout(layout):
    tables = [frame for frame in layout.multiFrames() if isinstance(frame, QgsLayoutTable)]
    maps = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]
    for table in tables:
        table.refreshAttributes()
    return {
        "tables": sorted([[str(cell or "") for cell in row] for row in table.contents()] for table in tables),
        "maps": sorted([layer.id() for layer in item.layersToRender()] for item in maps),
    }


def contents():
    """The project's vector layers with their styles, and the tables and maps of its layouts."""
    vectors = {key: layer for key, layer in project.mapLayers().items() if isinstance(layer, QgsVectorLayer)}
    return {
        "layers": {key: _described(layer) for key, layer in vectors.items()},
        "layouts": [_layout(layout) for layout in project.layoutManager().printLayouts()],
    }
