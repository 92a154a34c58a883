"""The inputs of the guided run, kept in the project."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from ..core.base.options import METHODS
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from .guess import guess_field, guess_unit
from .history import SCOPE

_KEY = "run"
_KINDS = QgsMapLayerProxyModel.Filter
_LAYERS = {
    "INPUT": _KINDS.LineLayer,
    "POPULATION_LAYER": _KINDS.RasterLayer | _KINDS.PolygonLayer | _KINDS.PointLayer,
    "BUILDINGS": _KINDS.PolygonLayer | _KINDS.PointLayer,
    "SITES": _KINDS.HasGeometry,
}
#: A row has the label of its first parameter, which is the one that messages use.
_ROWS = (
    ("INPUT",),
    ("ROUTE_FIELD",),
    ("SEGMENT_LENGTH",),
    ("POPULATION_LAYER",),
    ("POPULATION_FIELD", "POPULATION_KIND"),
    ("BUILDINGS",),
    ("SITES",),
    ("ZONES",),
    ("PRODUCT",),
    ("DIAMETER_FIELD",),
    ("DIAMETER", "DIAMETER_UNIT"),
    ("PRESSURE_FIELD",),
    ("PRESSURE", "PRESSURE_UNIT"),
    ("HAZARD_DISTANCE",),
    ("METHOD",),
    ("SECTION_FIELD",),
    ("MODEL",),
)
#: What is typed in for one layer of pipelines, and does not hold for the next.
_SIZES = ("DIAMETER", "DIAMETER_UNIT", "PRESSURE", "PRESSURE_UNIT", "HAZARD_DISTANCE")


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
        # Before the layer boxes exist, so that this hears of a removal before they do.
        QgsProject.instance().layersWillBeRemoved.connect(self._let_go)
        assess, layout = algorithm_named("assess"), QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(3)
        self.widgets: dict[str, Any] = {}
        for names in _ROWS:
            row = QHBoxLayout()
            for name in names:
                self.widgets[name] = _widget(assess.parameterDefinition(name))
                row.addWidget(self.widgets[name], 2 if name == names[0] else 1)
            label = assess.parameterDefinition(names[0]).description()
            layout.addRow(tr("Population") if names == ("POPULATION_LAYER",) else label, row)
        self._defaults, self._pipelines_id = self.values(), ""
        self.widgets["POPULATION_LAYER"].setToolTip(tr("A raster, census polygons, or points."))
        self.widgets["INPUT"].layerChanged.connect(self._pipelines_chosen)
        self.widgets["POPULATION_LAYER"].layerChanged.connect(self._population_chosen)
        self._population_chosen(None)
        self.restore()
        project = QgsProject.instance()
        project.cleared.connect(self.reset)
        project.readProject.connect(self.restore)
        project.writeProject.connect(self.remember)

    def _let_go(self, removed: list[str]) -> None:
        """Empty the box of a layer that is removed, which would otherwise take its neighbour in the list."""
        values = self.values()
        self.set_values({name: None for name in _LAYERS if values[name] in removed})

    def _offer(self, name: str, layer: Any, guess: bool = True) -> str:
        self.widgets[name].setLayer(layer)
        field = guess_field(name, layer.fields().names()) if guess and layer is not None else ""
        self.widgets[name].setField(field)
        return field

    def _pipelines_chosen(self, layer: Any) -> None:
        earlier, self._pipelines_id = self._pipelines_id, "" if layer is None else layer.id()
        if earlier == self._pipelines_id:
            return
        if earlier:
            self.set_values({name: self._defaults[name] for name in _SIZES})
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

    def reset(self) -> None:
        """Go back to the defaults."""
        self.set_values(self._defaults)

    def remember(self) -> None:
        """Keep the settings in the project."""
        project, values = QgsProject.instance(), self.values()
        if values == self._defaults:
            project.removeEntry(SCOPE, _KEY)
            return
        values["MODEL"] = project.writePath(values["MODEL"]) if values["MODEL"] else None
        project.writeEntry(SCOPE, _KEY, json.dumps(values))

    def restore(self) -> None:
        """Take the project's settings; with none, the defaults and its only line layer."""
        project = QgsProject.instance()
        self.reset()
        if text := project.readEntry(SCOPE, _KEY)[0]:
            values = json.loads(text)
            self.set_values({**values, "MODEL": project.readPath(values.get("MODEL") or "")})
        elif self.widgets["INPUT"].count() == 2:  # the empty entry, and one line layer
            self.widgets["INPUT"].setLayer(self.widgets["INPUT"].layer(1))
