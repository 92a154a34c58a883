"""Picking a place on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapToolEmitPoint
from qgis.PyQt.QtCore import Qt, pyqtSignal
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
