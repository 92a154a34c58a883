"""The engineer's question: what would a measure on these segments change?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProcessingFeatureSourceDefinition
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QComboBox, QLabel

from ..core.base.measure_options import MEASURES
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from .legend import show_alone
from .question import Question, answer_of
from .risk_layers import RiskLayerBox
from .widgets import button, value_of, widget_for

#: What to type for the measures that take a value.
_HINTS = {
    "thicker wall": "Wall, such as 15 mm",
    "deeper cover": "Cover, such as 2 m",
    "new pipe": "Its wall, if that changes",
    "lower pressure": "Pressure, such as 40 bar",
}


class MeasurePage(Question):
    """Runs `whatif` on the selected segments of a risk layer."""

    def __init__(self, iface: Any, open_dialog: Callable[[str], None]) -> None:
        super().__init__("Select segments of a risk layer, choose a measure, and try it. A cost is optional.")
        self._iface = iface
        self._layer: Any = None
        value, cost = map(algorithm_named("whatif").parameterDefinition, ("VALUE", "COST_KM"))
        self.layers, self.measure, self.selected = RiskLayerBox(), QComboBox(), QLabel()
        self.value, self.cost = widget_for(value), widget_for(cost)
        self.measure.addItems([tr(name) for name in MEASURES])
        self.cost.setDecimals(0)
        self.cost.setMaximum(1e12)
        self.rows.addRow(tr("Risk layer"), self.layers)
        self.rows.addRow(button("Select segments", self._select), self.selected)
        self.rows.addRow(tr("Measure"), self.measure)
        self.rows.addRow(value.description(), self.value)
        self.rows.addRow(cost.description(), self.cost)
        self.add_buttons(
            button("Try it", self._try, "whatif"),
            button("Spend a budget…", lambda: open_dialog("prioritise"), "prioritise"),
        )
        self.layers.currentIndexChanged.connect(self._follow)
        self.measure.currentIndexChanged.connect(self._measure_chosen)
        self._measure_chosen()

    def _measure_chosen(self) -> None:
        hint = _HINTS.get(MEASURES[self.measure.currentIndex()], "")
        self.value.clear()
        self.cost.setValue(0)  # it was that of the other measure
        self.value.setEnabled(bool(hint))
        self.value.setPlaceholderText(tr(hint))

    def _follow(self) -> None:
        if self._layer is not None and not sip.isdeleted(self._layer):
            self._layer.selectionChanged.disconnect(self._count)
        self._layer = self.layers.layer()
        if self._layer is not None:
            self._layer.selectionChanged.connect(self._count)
        self._count()

    def _count(self) -> None:
        layer = self.layers.layer()
        if layer is None or not layer.selectedFeatureCount() or layer.fields().indexOf("length_m") < 0:
            self.selected.setText(tr("None selected"))
            return
        request = QgsFeatureRequest().setSubsetOfAttributes(["length_m"], layer.fields())
        metres = sum(feature["length_m"] or 0 for feature in layer.getSelectedFeatures(request))
        self.selected.setText(tr("{:,} selected, {:,.2f} km").format(layer.selectedFeatureCount(), metres / 1000))

    def _chosen_layer(self) -> Any:
        if (layer := self.layers.layer()) is None:
            self.text.setPlainText(tr("This project has no risk layer yet. Press Run in the Run tab first."))
        return layer

    def _select(self) -> None:
        if (layer := self._chosen_layer()) is not None:
            show_alone(layer)
            self._iface.setActiveLayer(layer)
            self._iface.actionSelectRectangle().trigger()

    def values(self) -> dict[str, Any]:
        """The parameters of `whatif`. Its first option of a measure is none."""
        self.layers.refresh()
        values = {"VALUE": value_of(self.value), "COST_KM": value_of(self.cost)}
        if (layer := self.layers.layer()) is not None:
            values["INPUT"] = layer.id()
        if layer is not None and layer.selectedFeatureCount():
            values["MEASURES"] = QgsProcessingFeatureSourceDefinition(layer.id(), True)
            values["MEASURE"] = self.measure.currentIndex() + 1
        return {name: value for name, value in values.items() if value is not None}

    def _try(self) -> None:
        if self._chosen_layer() is None:
            return
        values, title = self.values(), self.measure.currentText().capitalize()
        if "MEASURES" not in values:
            self.text.setPlainText(tr("Press Select segments, and drag over some. Shift adds more."))
            return
        title = f"{title}: {values['VALUE']}" if "VALUE" in values else title
        self.ask("whatif", values, lambda job, *_: answer_of(job, title))

    def reset(self) -> None:
        super().reset()
        self.value.clear()
        self.cost.setValue(0)
