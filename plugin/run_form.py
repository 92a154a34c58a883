"""The inputs of the guided run, kept in the project."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsApplication, QgsMapLayerProxyModel, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from ..core.options import METHODS
from ..processing.parameters import tr
from .guess import guess_field, guess_unit

_SCOPE, _KEY = "pipeline_risk", "run"
_KINDS = QgsMapLayerProxyModel.Filter
_LAYERS = {
    "INPUT": _KINDS.LineLayer,
    "POPULATION_LAYER": _KINDS.RasterLayer | _KINDS.PolygonLayer | _KINDS.PointLayer,
    "BUILDINGS": _KINDS.PolygonLayer | _KINDS.PointLayer,
    "SITES": _KINDS.HasGeometry,
}
_ROWS = (
    ("Pipelines", "INPUT"),
    ("Route field", "ROUTE_FIELD"),
    ("Segments (m)", "SEGMENT_LENGTH"),
    ("Population", "POPULATION_LAYER"),
    ("People field", "POPULATION_FIELD", "POPULATION_KIND"),
    ("Buildings", "BUILDINGS"),
    ("Sensitive sites", "SITES"),
    ("Zones (m)", "ZONES"),
    ("Product", "PRODUCT"),
    ("Diameter field", "DIAMETER_FIELD"),
    ("Or diameter", "DIAMETER", "DIAMETER_UNIT"),
    ("Pressure field", "PRESSURE_FIELD"),
    ("Or pressure", "PRESSURE", "PRESSURE_UNIT"),
    ("Method", "METHOD"),
    ("Section field", "SECTION_FIELD"),
    ("Model file", "MODEL"),
)


def _widget(definition: Any) -> Any:
    """The widget of one of the parameters of `assess`."""
    kind, default = definition.type(), definition.defaultValue()
    if kind == "source":
        widget = QgsMapLayerComboBox()
        widget.setFilters(_LAYERS[definition.name()])
        widget.setAllowEmptyLayer(True)
        widget.setLayer(None)
    elif kind == "field":
        widget = QgsFieldComboBox()
        widget.setAllowEmptyFieldName(True)
    elif kind == "enum":
        widget = QComboBox()
        widget.addItems(definition.options())
    elif kind == "number":
        widget = QgsDoubleSpinBox()
        widget.setRange(0, 1e6)
        widget.setSpecialValueText(tr("not set"))
        widget.setValue(default or 0)
    elif kind == "file":
        widget = QgsFileWidget()
        widget.setFilter(definition.fileFilter())
    else:
        widget = QLineEdit(default)
    widget.setToolTip(definition.help())
    return widget


class RunForm(QWidget):
    """`widgets` are named after the parameters of `assess`."""

    def __init__(self) -> None:
        super().__init__()
        assess, layout = QgsApplication.processingRegistry().algorithmById("pipelinerisk:assess"), QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(3)
        self.widgets: dict[str, Any] = {}
        for title, *names in _ROWS:
            row = QHBoxLayout()
            for name in names:
                self.widgets[name] = _widget(assess.parameterDefinition(name))
                row.addWidget(self.widgets[name], 2 if name == names[0] else 1)
            layout.addRow(tr(title), row)
        self.widgets["POPULATION_LAYER"].setToolTip(tr("A raster, census polygons, or points."))
        self.widgets["INPUT"].layerChanged.connect(self._pipelines_chosen)
        self.widgets["POPULATION_LAYER"].layerChanged.connect(self._population_chosen)
        self._population_chosen(None)
        self.restore()

    def _offer(self, name: str, layer: Any, guess: bool = True) -> str:
        self.widgets[name].setLayer(layer)
        field = guess_field(name, layer.fields().names()) if guess and layer is not None else ""
        self.widgets[name].setField(field)
        return field

    def _pipelines_chosen(self, layer: Any) -> None:
        self._offer("ROUTE_FIELD", layer)
        self._offer("SECTION_FIELD", layer, guess=False)
        for size in ("DIAMETER", "PRESSURE"):
            unit = guess_unit(f"{size}_UNIT", self._offer(f"{size}_FIELD", layer))
            if unit is not None:
                self.widgets[f"{size}_UNIT"].setCurrentIndex(unit)

    def _population_chosen(self, layer: Any) -> None:
        vector = isinstance(layer, QgsVectorLayer)
        self._offer("POPULATION_FIELD", layer if vector else None)
        self.widgets["POPULATION_FIELD"].setEnabled(vector)

    def use_model(self, path: str, method: str) -> None:
        self.set_values({"MODEL": path, "METHOD": METHODS.index(method)})

    def values(self) -> dict[str, Any]:
        """What every widget holds; a layer by its id."""
        values = {}
        for name, widget in self.widgets.items():
            if isinstance(widget, QgsMapLayerComboBox):
                values[name] = None if widget.currentLayer() is None else widget.currentLayer().id()
            elif isinstance(widget, QgsFieldComboBox):
                values[name] = widget.currentField() or None
            elif isinstance(widget, QComboBox):
                values[name] = widget.currentIndex()
            elif isinstance(widget, QgsDoubleSpinBox):
                values[name] = widget.value() or None
            else:
                values[name] = (widget.filePath() if isinstance(widget, QgsFileWidget) else widget.text()) or None
        return values

    def set_values(self, values: dict[str, Any]) -> None:
        """Layers are set before their fields, in the order of the form."""
        for name, widget in self.widgets.items():
            if name not in values:
                continue
            value = values[name]
            if isinstance(widget, QgsMapLayerComboBox):
                widget.setLayer(QgsProject.instance().mapLayer(value or ""))
            elif isinstance(widget, QgsFieldComboBox):
                widget.setField(value or "")
            elif isinstance(widget, QComboBox):
                widget.setCurrentIndex(value)
            elif isinstance(widget, QgsDoubleSpinBox):
                widget.setValue(value or 0)
            else:
                (widget.setFilePath if isinstance(widget, QgsFileWidget) else widget.setText)(value or "")

    def parameters(self) -> dict[str, Any]:
        """The parameters of `assess`."""
        values = self.values()
        if isinstance(self.widgets["POPULATION_LAYER"].currentLayer(), QgsRasterLayer):
            values["POPULATION_RASTER"] = values.pop("POPULATION_LAYER")
        return {name: value for name, value in values.items() if value is not None}

    def remember(self) -> None:
        QgsProject.instance().writeEntry(_SCOPE, _KEY, json.dumps(self.values()))

    def restore(self) -> None:
        """Take the settings of the project's last run; with none, its likeliest layers."""
        text, found = QgsProject.instance().readEntry(_SCOPE, _KEY)
        if found and text:
            self.set_values(json.loads(text))
        elif self.widgets["INPUT"].count() == 2:  # the empty entry, and one line layer
            self.widgets["INPUT"].setCurrentIndex(1)
