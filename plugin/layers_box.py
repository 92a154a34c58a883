"""Choosing several of the project's layers."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import Qt


class LayersBox(QgsCheckableComboBox):
    """Lists the vector layers that have shapes, each with a tick."""

    def __init__(self) -> None:
        super().__init__()
        QgsProject.instance().layersAdded.connect(self._refresh)
        QgsProject.instance().layersRemoved.connect(self._refresh)
        self.choose([])

    def _refresh(self) -> None:
        self.choose(self.chosen())

    def chosen(self) -> list[str]:
        """The ids of the ticked layers."""
        return [self.itemData(row) for row in range(self.count()) if self.itemCheckState(row) == Qt.CheckState.Checked]

    def choose(self, ids: list[str]) -> None:
        """List the layers that the project has now, and tick some."""
        layers = [each for each in QgsProject.instance().mapLayers().values() if isinstance(each, QgsVectorLayer)]
        self.clear()
        for layer in sorted(filter(QgsVectorLayer.isSpatial, layers), key=lambda layer: layer.name().casefold()):
            self.addItem(layer.name(), layer.id())
            state = Qt.CheckState.Checked if layer.id() in ids else Qt.CheckState.Unchecked
            self.setItemCheckState(self.count() - 1, state)
