"""The inputs of the guided run, kept in the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from ..core.base.options import METHODS, PRODUCTS
from ..core.pipe.headings import HEADINGS
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from . import carried, class_table
from .guess import guess_field, guess_unit
from .kept_form import KeptForm
from .widgets import folded, form_layout, value_of, widget_for
from .wind_row import WindRow

_KINDS = QgsMapLayerProxyModel.Filter
_LAYERS = {
    "INPUT": _KINDS.LineLayer,
    "POPULATION_LAYER": _KINDS.RasterLayer | _KINDS.PolygonLayer | _KINDS.PointLayer,
    "BUILDINGS": _KINDS.PolygonLayer | _KINDS.PointLayer,
    "SITES": _KINDS.HasGeometry,
    **dict.fromkeys(("ROADS", "RAILS", "RIVERS"), _KINDS.LineLayer | _KINDS.PolygonLayer),
    "UNSTABLE_GROUND": _KINDS.PolygonLayer,
}
#: The panel's own choice, which is no parameter of `assess`.
_CLASSES = "WORK_OUT_CLASSES"
_WEATHER = "Weather, for clouds"
_ATTRIBUTE_FIELDS = tuple(heading.option.upper() for heading in HEADINGS.values())
#: The rows of the first screen, and of each folded group. A row has the label of its first parameter, as messages do.
_GROUPS: dict[str, tuple[tuple[str, ...], ...]] = {
    "": (
        ("INPUT",),
        ("ROUTE_FIELD",),
        ("POPULATION_LAYER",),
        ("POPULATION_FIELD", "POPULATION_KIND"),
        ("BUILDINGS",),
        ("PEOPLE_IN_BUILDINGS",),
        (_CLASSES,),
        ("PRODUCT_FIELD",),
        ("PRODUCT",),
        ("DIAMETER_FIELD",),
        ("DIAMETER", "DIAMETER_UNIT"),
        ("PRESSURE_FIELD",),
        ("PRESSURE", "PRESSURE_UNIT"),
    ),
    _WEATHER: (("WEATHER",),),
    "Wall, cover, age and crossings": (
        ("WALL_FIELD", "WALL_UNIT"),
        ("STEEL_FIELD",),
        ("COVER_FIELD", "COVER_UNIT"),
        ("INSTALLED_FIELD",),
        ("PROTECTION_FIELD",),
        ("CLASS_FIELD",),
        ("ROADS",),
        ("RAILS",),
        ("RIVERS",),
        ("UNSTABLE_GROUND",),
    ),
    "Method and more": (
        ("METHOD",),
        ("MODEL",),
        ("SECTION_FIELD",),
        ("SEGMENT_LENGTH",),
        ("ZONES",),
        ("HAZARD_DISTANCE",),
        ("UNITS_FIELD",),
        ("STOREYS_FIELD",),
        ("SITES",),
    ),
}
_FILES = ("MODEL", "WEATHER")
#: What is typed in for one layer of pipelines, and does not hold for the next.
_SIZES = ("DIAMETER", "DIAMETER_UNIT", "PRESSURE", "PRESSURE_UNIT", "HAZARD_DISTANCE", "WALL_UNIT", "COVER_UNIT")


def _widget(name: str) -> Any:
    if name == _CLASSES:
        box = QCheckBox(tr("Work out the class location"))
        box.setToolTip(tr("The pipelines have no class. It follows from the buildings or the people, by the US rule."))
        return box
    widget = widget_for(algorithm_named("assess").parameterDefinition(name), "field" * (name in _ATTRIBUTE_FIELDS))
    if name in _LAYERS:
        widget.setFilters(_LAYERS[name])
        widget.setLayer(None)
    if name in _ATTRIBUTE_FIELDS:
        widget.setToolTip(f"{widget.toolTip()} {tr('Left empty, it is found by its name.')}")
    return widget


class RunForm(KeptForm):
    """`widgets` are named after the parameters of `assess`. The Inspect tab shows `wind`, which is kept with them."""

    KEY, FILES = "run", _FILES

    def __init__(self) -> None:
        super().__init__()
        self._labels: dict[str, QLabel] = {}
        self._groups: dict[str, QWidget] = {}
        self._names_products = False
        self.products_note, self.wind = QLabel(), WindRow(self)
        self.products_note.setWordWrap(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for title, rows in _GROUPS.items():
            if title:
                self._groups[title] = folded(title, self._rows(rows))
                layout.addWidget(self._groups[title])
            else:
                layout.addLayout(self._rows(rows))
        self.widgets |= self.wind.widgets
        self._pipelines_id = ""
        self.widgets["POPULATION_LAYER"].setToolTip(tr("A raster, census polygons, or points."))
        self.widgets["INPUT"].layerChanged.connect(self._pipelines_chosen)
        self.widgets["POPULATION_LAYER"].layerChanged.connect(self._population_chosen)
        self.widgets["BUILDINGS"].layerChanged.connect(self._buildings_chosen)
        self.widgets["CLASS_FIELD"].fieldChanged.connect(self._show_offers)
        self.widgets["PRODUCT_FIELD"].currentIndexChanged.connect(self._show_products)
        self.widgets["PRODUCT"].currentIndexChanged.connect(self._show_products)
        for name in _FILES:
            self.widgets[name].fileChanged.connect(self._show_products)
        self._population_chosen(None)
        self._show_products()
        self.keep()

    def _rows(self, rows: tuple[tuple[str, ...], ...]) -> Any:
        layout = form_layout()
        for names in rows:
            row = QHBoxLayout()
            for name in names:
                self.widgets[name] = _widget(name)
                row.addWidget(self.widgets[name], 2 if name == names[0] else 1)
            if isinstance(self.widgets[names[0]], QCheckBox):
                layout.addRow("", row)
            elif names == ("POPULATION_LAYER",):
                layout.addRow(tr("Population"), row)
            else:
                self._labels[names[0]] = QLabel(algorithm_named("assess").parameterDefinition(names[0]).description())
                layout.addRow(self._labels[names[0]], row)
            if names == ("PRODUCT_FIELD",):
                layout.addRow(self.products_note)
        return layout

    def _offers(self) -> dict[str, bool]:
        """Whether each check box applies to the chosen layers."""
        values, pipelines = self.values(), self.widgets["INPUT"].currentLayer()
        lacks_class = pipelines is not None and not class_table.has_class(pipelines, values["CLASS_FIELD"])
        return {
            "PEOPLE_IN_BUILDINGS": bool(values["BUILDINGS"]),
            _CLASSES: lacks_class and bool(values["BUILDINGS"] or values["POPULATION_LAYER"]),
        }

    def _show_offers(self) -> None:
        for name, applies in self._offers().items():
            self.widgets[name].setVisible(applies)

    def _show_products(self) -> None:
        """Offer a product field only where the pipelines name products, and the weather only where there is a cloud."""
        field, product, model, weather = (value_of(self.widgets[n]) for n in ("PRODUCT_FIELD", "PRODUCT", *_FILES))
        for widget in (self._labels["PRODUCT_FIELD"], self.widgets["PRODUCT_FIELD"]):
            widget.setVisible(self._names_products or bool(field))
        meanings = carried.meanings_in(self.widgets["INPUT"].currentLayer(), field)
        self.products_note.setText(f"<small>{carried.in_words(meanings)}</small>")
        self.products_note.setVisible(bool(field))
        clouds = carried.forms_cloud(meanings | {PRODUCTS[product]}, model)
        self._groups[_WEATHER].setVisible(clouds or bool(weather))
        self.wind.setVisible(clouds)

    def wants_classes(self) -> bool:
        """Whether a run is to work out the class location first."""
        return self._offers()[_CLASSES] and self.widgets[_CLASSES].isChecked()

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
        for name in ("SECTION_FIELD", "PRODUCT_FIELD", *_ATTRIBUTE_FIELDS):
            self._offer(name, layer, guess=False)
        proposed, self._names_products = carried.product_fields(layer)
        self.widgets["PRODUCT_FIELD"].setField(proposed)
        self._show_products()
        self._show_offers()
        for size in ("DIAMETER", "PRESSURE"):
            unit = guess_unit(f"{size}_UNIT", self._offer(f"{size}_FIELD", layer))
            if unit is not None:
                self.widgets[f"{size}_UNIT"].setCurrentIndex(unit)

    def _population_chosen(self, layer: Any) -> None:
        vector = isinstance(layer, QgsVectorLayer)
        self._offer("POPULATION_FIELD", layer if vector else None)
        self.widgets["POPULATION_FIELD"].setEnabled(vector)
        self._show_offers()

    def _buildings_chosen(self, layer: Any) -> None:
        if layer is not self.widgets["UNITS_FIELD"].layer():
            self._offer("UNITS_FIELD", layer)
            self._offer("STOREYS_FIELD", layer)
        self._show_offers()

    def use_model(self, path: str, method: str) -> None:
        self.set_values({"MODEL": path, "METHOD": METHODS.index(method)})

    def parameters(self) -> dict[str, Any]:
        """The parameters of `assess`, with the class table once it is made, and the wind of `footprint`."""
        values = self.values()
        values["WIND_FROM"] = self.wind.degrees()
        del values[_CLASSES]
        values["PEOPLE_IN_BUILDINGS"] &= self._offers()["PEOPLE_IN_BUILDINGS"]
        if isinstance(self.widgets["POPULATION_LAYER"].currentLayer(), QgsRasterLayer):
            values["POPULATION_RASTER"] = values.pop("POPULATION_LAYER")
        given = {name: value for name, value in values.items() if value is not None}
        if self.wants_classes() and (table := class_table.made_for(given)) is not None:
            given["TABLES"] = [table.id()]
        return given

    def propose(self) -> None:
        """Choose the project's only line layer."""
        if self.widgets["INPUT"].count() == 2:  # the empty entry, and one line layer
            self.widgets["INPUT"].setLayer(self.widgets["INPUT"].layer(1))
