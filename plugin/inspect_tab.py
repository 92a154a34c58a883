"""Asking a segment why it has its level. The map, the selection and the profile follow each other."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsMapLayerProxyModel
from qgis.gui import QgsMapLayerComboBox, QgsMapToolIdentifyFeature
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from ..core.base.errors import InputError
from ..core.base.progress import SILENT
from ..core.data.issues import Issues
from ..core.data.layer import Layer
from ..core.methods.model import Model
from ..core.methods.stored import model_of
from ..core.reading.numbers import read_column
from ..core.studies.stretches import in_route_order
from ..processing.io.provenance import record_of
from ..processing.io.reading import read_features
from ..processing.parameters import tr
from .explain import explain
from .profile_chart import ProfileChart

_PROFILE_FIELDS = ("route_id", "from_m", "to_m", "length_m", "risk_score", "risk_level")


class InspectTab(QWidget):
    """Shows the selected segment of a scored layer."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._canvas = iface.mapCanvas()
        self._layer: Any = None
        self._model: Model | None = None
        self._route: Layer | None = None
        self.layers, self.chart, self.text = QgsMapLayerComboBox(), ProfileChart(), QTextBrowser()
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.LineLayer | QgsMapLayerProxyModel.Filter.PointLayer)
        self.tool = QgsMapToolIdentifyFeature(self._canvas)
        self.pick = QPushButton(tr("Click a segment"))
        self.pick.setCheckable(True)
        self.tool.setButton(self.pick)
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(self.layers, 1)
        row.addWidget(self.pick)
        layout.addLayout(row)
        layout.addWidget(self.chart)
        layout.addWidget(self.text, 1)
        self.pick.clicked.connect(lambda: self._canvas.setMapTool(self.tool))
        self.tool.featureIdentified.connect(lambda feature: self._select(feature.id()))
        self.chart.picked.connect(self._go_to)
        self.layers.layerChanged.connect(self._follow)
        self._follow(self.layers.currentLayer())

    def _follow(self, layer: Any) -> None:
        if self._layer is not None and not sip.isdeleted(self._layer):
            self._layer.selectionChanged.disconnect(self._selection_changed)
        self._layer, self._model, self._route = None, None, None
        self.chart.clear()
        self.text.setPlainText(tr("Choose a layer that Assess or Score has made."))
        self._canvas.unsetMapTool(self.tool)
        scored = layer is not None and layer.fields().indexOf("risk_meth") >= 0
        self.pick.setEnabled(scored)
        if scored:
            self._layer = layer
            self.tool.setLayer(layer)
            layer.selectionChanged.connect(self._selection_changed)
            worst = QgsFeatureRequest().setFilterExpression('"risk_rank" = 1').setLimit(1)
            self._show(worst)

    def _select(self, feature: int) -> None:
        self._layer.selectByIds([feature])

    def _selection_changed(self) -> None:
        if chosen := self._layer.selectedFeatureIds():
            self._show(QgsFeatureRequest(min(chosen)))

    def _show(self, request: QgsFeatureRequest) -> None:
        layer = self._layer
        try:
            segment = read_features(layer, layer.name(), None, request, SILENT)
            model = self._model = self._model or model_of(segment, record_of(layer), None, Issues())[0]
            self.text.setHtml(explain(segment, model))
        except InputError as error:
            self.text.setPlainText(str(error))
            return
        route = self._route
        if route is None or segment.feature_ids[0] not in route.feature_ids:
            same = QgsFeatureRequest().setFilterExpression(
                QgsExpression.createFieldEqualityExpression("route_id", segment["route_id"].tolist()[0])
            )
            names = [name for name in _PROFILE_FIELDS if segment.find(name)]
            route = self._route = in_route_order(read_features(layer, layer.name(), names, same, SILENT))
            start, end, score, level = (
                read_column(route, name) for name in ("from_m", "to_m", "risk_score", "risk_level")
            )
            levels = model.method.levels
            self.chart.show_route(
                start, end, score, level, len(levels.labels), levels.safer_up, model.method_name == "qra"
            )
        self.chart.current = int((route.feature_ids == segment.feature_ids[0]).argmax())
        self.chart.update()

    def _go_to(self, row: int) -> None:
        if self._route is not None and row != self.chart.current:
            self._select(int(self._route.feature_ids[row]))
            self._canvas.panToSelected(self._layer)

    def close_down(self) -> None:
        self.layers.layerChanged.disconnect(self._follow)
        self._follow(None)
        sip.delete(self.tool)
