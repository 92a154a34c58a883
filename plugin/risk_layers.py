"""Choosing among the project's risk layers."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox

from . import history
from .widgets import narrow


class RiskLayerBox(QComboBox):
    """Lists the scored layers. After each new assessment, it goes back to the one at `place` from the newest."""

    def __init__(self, place: int = 0) -> None:
        super().__init__()
        narrow(self)
        self._place = place
        self._assessed: list[str] = []
        self._later = QTimer(self)  # a run's layers get their order only after they are added
        self._later.setSingleShot(True)
        self._later.timeout.connect(self.refresh)
        QgsProject.instance().layersAdded.connect(self._layers_changed)
        QgsProject.instance().layersRemoved.connect(self._layers_changed)

    def _layers_changed(self) -> None:
        if self.isVisible():
            self._later.start()

    def showEvent(self, event: Any) -> None:
        self.refresh()

    def refresh(self) -> None:
        """List the layers that the project has now."""
        assessed, tried = history.risk_layers()
        ids, chosen = [layer.id() for layer in assessed], self.currentData()
        if ids != self._assessed or QgsProject.instance().mapLayer(chosen or "") is None:
            self._assessed, chosen = ids, ids[self._place] if self._place < len(ids) else None
        self.blockSignals(True)
        self.clear()
        for layer in (*assessed, *tried):
            self.addItem(layer.name(), layer.id())
            self.setItemData(self.count() - 1, layer.publicSource(), Qt.ItemDataRole.ToolTipRole)
        self.setCurrentIndex(self.findData(chosen))
        self.blockSignals(False)
        self.currentIndexChanged.emit(self.currentIndex())

    def layer(self) -> Any:
        """The chosen layer, or None."""
        return QgsProject.instance().mapLayer(self.currentData() or "")
