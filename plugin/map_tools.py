"""Picking a place on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapToolEmitPoint, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QPushButton

from .widgets import button


def tool_button(text: str, tool: Any, icon: str = "") -> QPushButton:
    """A button that stays down while its tool is the map's."""

    def use() -> None:
        tool.canvas().setMapTool(tool)
        made.setChecked(True)

    made = button(text, use, icon)
    made.setCheckable(True)
    tool.setButton(made)
    return made


def point_text(point: QgsPointXY, crs: Any) -> str:
    """A point as a Processing parameter takes it."""
    named = f" [{crs.authid() or 'WKT:' + crs.toWkt()}]" if crs.isValid() else ""
    return f"{point.x()!r},{point.y()!r}{named}"


class PointTool(QgsMapToolEmitPoint):
    """`picked` gives the place of a left click, in the map's CRS."""

    picked = pyqtSignal(QgsPointXY)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(event.mapPoint())


class OutlineTool(QgsMapToolEmitPoint):
    """Left clicks set the corners, a right click ends, and Escape starts again. `drawn` is in the map's CRS."""

    drawn = pyqtSignal(QgsGeometry)

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._corners: list[QgsPointXY] = []
        self._band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        self._band.setColor(QColor(33, 102, 172, 70))
        self._band.setStrokeColor(QColor(33, 102, 172))
        self._band.setWidth(2)
        canvas.destinationCrsChanged.connect(self.clear)

    def _show(self, corners: list[QgsPointXY]) -> None:
        self._band.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        for corner in corners:
            self._band.addPoint(corner)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._corners:
            self._show([*self._corners, event.mapPoint()])

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._corners.append(event.mapPoint())
            self._show(self._corners)
        elif event.button() == Qt.MouseButton.RightButton and len(self._corners) >= 3:
            corners, self._corners = self._corners, []
            self._show(corners)
            self.drawn.emit(QgsGeometry.fromPolygonXY([[*corners, corners[0]]]))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.clear()

    def deactivate(self) -> None:
        if self._corners:
            self.clear()
        super().deactivate()

    def clear(self) -> None:
        self._corners = []
        self._show([])

    def remove(self) -> None:
        """Take the tool and its drawing off the map for good."""
        self.canvas().unsetMapTool(self)
        sip.delete(self._band)
        sip.delete(self)
