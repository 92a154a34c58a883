"""The wind in which the panel draws a cloud."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from .widgets import narrow, widget_for

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class WindRow(QWidget):
    """`widgets` are named after the parameters of `footprint`."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        origin, speed = narrow(QComboBox()), widget_for(algorithm_named("footprint").parameterDefinition("WIND_SPEED"))
        origin.addItem(tr("the commonest side"))
        origin.setToolTip(tr("The commonest is that of the weather file. Without one, it is west."))
        for place, point in enumerate(_POINTS):
            origin.addItem(tr(point), place * 360 / len(_POINTS))
        speed.setRange(0, 100)
        speed.setDecimals(1)
        speed.setSuffix(" m/s")
        speed.setSpecialValueText(tr("worst speed"))
        speed.setKeyboardTracking(False)
        self.widgets: dict[str, Any] = {"WIND_FROM": origin, "WIND_SPEED": speed}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(QLabel(tr("Wind from")))
        layout.addWidget(origin, 1)
        layout.addWidget(speed)

    def degrees(self) -> float | None:
        """Where the wind comes from, clockwise from north; None for the commonest."""
        return self.widgets["WIND_FROM"].currentData()
