"""Asking a segment why it has its level. The map, the selection and the profile follow each other."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsMapLayerProxyModel, QgsPointXY, QgsProject
from qgis.gui import QgsMapLayerComboBox, QgsMapToolIdentifyFeature
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ..core.base.errors import InputError
from ..core.base.options import PipeOptions
from ..core.base.progress import SILENT
from ..core.data.issues import Issues
from ..core.data.layer import Layer
from ..core.data.record import SCORING, Settings
from ..core.methods.model import Model
from ..core.methods.stored import model_of, scoring_of
from ..core.reading.numbers import read_column
from ..core.studies.stretches import in_route_order
from ..processing.io.provenance import record_of
from ..processing.io.reading import read_features
from ..processing.parameters import tr
from .explain import colour_of, explain
from .explain_pipe import LayerPipe
from .footprint_answer import footprint_answer
from .jobs import Job, Runner
from .legend import show_run
from .map_tools import PointTool, point_text, tool_button
from .profile_chart import ProfileChart
from .result_files import new_file
from .rich_text import saved_in
from .run_form import RunForm
from .segment_mark import SegmentMark
from .standing import Standing
from .widgets import AnswerText

_PROFILE_FIELDS = ("route_id", "from_m", "to_m", "length_m", "risk_score", "risk_level")


class InspectTab(QWidget):
    """Shows the selected segment of a scored layer, or the footprint of a rupture."""

    def __init__(self, iface: Any, form: RunForm) -> None:
        super().__init__()
        self._canvas, self._form, self.runner = iface.mapCanvas(), form, Runner(self)
        self._pipe: LayerPipe | None = None
        self._standing: Standing | None = None
        #: The place of the rupture that is shown.
        self._rupture: str | None = None
        self.mark = SegmentMark(self._canvas)
        self._layer: Any = None
        self._model: Model | None = None
        self._route: Layer | None = None
        self.layers, self.chart, self.text = QgsMapLayerComboBox(), ProfileChart(), AnswerText()
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.LineLayer | QgsMapLayerProxyModel.Filter.PointLayer)
        self.tool = QgsMapToolIdentifyFeature(self._canvas)
        self._point_tool = PointTool(self._canvas)
        self.pick = tool_button("Click a segment", self.tool)
        self.rupture = tool_button("Click a rupture", self._point_tool, "footprint")
        self.rupture.setToolTip(tr("The zones of one rupture, with the pipe and the people of the Run tab."))
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(self.pick)
        row.addWidget(self.rupture)
        layout.addWidget(self.layers)
        layout.addLayout(row)
        layout.addWidget(form.wind)
        layout.addWidget(self.chart)
        layout.addWidget(self.text, 1)
        self._point_tool.picked.connect(self._rupture_at)
        form.wind.widgets["WIND_FROM"].activated.connect(self._draw_rupture)
        form.wind.widgets["WIND_SPEED"].valueChanged.connect(self._draw_rupture)
        QgsProject.instance().cleared.connect(self._forget_rupture)
        self.runner.failed.connect(self.text.setPlainText)
        self.tool.featureIdentified.connect(lambda feature: self._select(feature.id()))
        self.chart.picked.connect(self._go_to)
        self.layers.layerChanged.connect(self._follow)
        self._follow(self.layers.currentLayer())

    def showEvent(self, event: Any) -> None:
        self.mark.set_shown(True)

    def hideEvent(self, event: Any) -> None:
        self.mark.set_shown(False)

    def _follow(self, layer: Any) -> None:
        if self._layer is not None and not sip.isdeleted(self._layer):
            self._layer.selectionChanged.disconnect(self._selection_changed)
        self._layer, self._model, self._route, self._pipe = None, None, None, None
        self._standing = None
        self.chart.clear()
        self.mark.clear()
        self._forget_rupture()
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
        if self._layer.selectedFeatureIds() == [feature]:  # a footprint may have taken its place in the panel
            self._selection_changed()
        self._layer.selectByIds([feature])

    def _selection_changed(self) -> None:
        if chosen := self._layer.selectedFeatureIds():
            self._show(QgsFeatureRequest(min(chosen)))

    def _show(self, request: QgsFeatureRequest) -> None:
        layer = self._layer
        self._forget_rupture()
        self.mark.clear()
        try:
            segment = read_features(layer, layer.name(), None, request, SILENT)
            model = self._model = self._model or model_of(segment, record_of(layer), None, Issues())[0]
            standing = self._standing = self._standing or Standing.read(layer)
            self.text.setHtml(explain(segment, model, self._pipe_of(segment), standing))
        except InputError as error:
            self.text.setPlainText(str(error))
            return
        shape = layer.getFeature(int(segment.feature_ids[0])).geometry()
        self.mark.put(shape, layer.crs(), colour_of(segment, model))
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

    def _pipe_of(self, segment: Layer) -> LayerPipe | None:
        """None without a record of which fields held the pipe."""
        stale = self._pipe is None or segment.feature_ids[0] not in self._pipe.feature_ids
        if stale and (settings := Settings.of(record := record_of(self._layer), SCORING)):
            # The user's own field tells a product that was given from one that was filled in.
            own_field = settings.options(PipeOptions).product_field
            options = replace(scoring_of(segment, record, Issues()).pipe, product_field=own_field)
            self._pipe = LayerPipe.read(self._layer, segment, options)
        return self._pipe

    def _rupture_at(self, point: QgsPointXY) -> None:
        self._rupture = point_text(point, self._canvas.mapSettings().destinationCrs())
        self.mark.clear()
        self._draw_rupture()

    def _forget_rupture(self) -> None:
        self._rupture = None

    def _draw_rupture(self) -> None:
        """Draw the rupture that was clicked, and again in each new wind."""
        if self._rupture is None or not self.isVisible():
            return
        values, path = self._form.parameters(), new_file("footprint")
        if "INPUT" not in values:
            self.text.setPlainText(tr('Choose a layer under "Pipelines" in the Run tab first.'))
            return

        def drawn(job: Job) -> None:
            layers = job.layers()
            show_run(path.stem, list(layers.values()))
            self.text.setHtml(footprint_answer(layers["OUTPUT"], job.log) + saved_in(path))

        self.text.setPlainText(tr("Working…"))
        self.runner.start("footprint", {**values, "POINT": self._rupture}, drawn, path)

    def _go_to(self, row: int) -> None:
        if self._route is not None and row != self.chart.current:
            self._select(int(self._route.feature_ids[row]))
            self._canvas.panToSelected(self._layer)

    def close_down(self) -> None:
        self.layers.layerChanged.disconnect(self._follow)
        self._follow(None)
        self.runner.stop()
        self.mark.remove()
        sip.delete(self.tool)
        sip.delete(self._point_tool)
