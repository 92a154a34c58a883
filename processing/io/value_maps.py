"""Value maps, as which QGIS also gives the coded domains of a FileGDB or a GeoPackage."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

from qgis.core import QgsField

from ...core.base import options
from ...core.base.errors import InputError
from ...core.data.issues import Issues
from ...core.data.layer import Layer, label_of
from ...core.methods.bindings import Binding
from ...core.methods.index import IndexMethod
from ...core.methods.model import Model, load_model
from ...core.pipe.headings import HEADINGS, fields_of
from ...core.pipe.reading import WORDED
from ...core.pipe.words import UNKNOWN, ProductWords, product_words
from ...core.reading.codes import Use, decoded
from ...core.reading.numbers import clean
from ...core.spills.fittings import is_kind
from .values import Values
from .writing import TYPES

#: The key under which a value map labels NULL.
_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
#: Field parameters that hold names, which tables match by the stored value, and those that hold words.
#: Every other one holds an amount.
_NAMES = ("ROUTE_FIELD", "SECTION_FIELD")
_WORDS = ("NAME_FIELD", "PLACE_FIELD", "TYPE_FIELD", "VALVE_KIND_FIELD", "CAUSE_FIELD", "PRODUCT_FIELD", "USE_FIELD")


class ValueMaps:
    """Puts the values meant in place of the codes in a run's layers."""

    def __init__(self, values: Values, field_parameters: dict[str, str], issues: Issues) -> None:
        """`field_parameters` has the parameter of the layer that each field parameter belongs to."""
        self._values, self._field_parameters, self._issues = values, field_parameters, issues

    def applied_to(self, layer: Layer, shown: Any, parameter: str) -> Layer:
        """A layer that was read from the QGIS layer `shown`, for a parameter."""
        columns, types = dict(layer.columns), dict(layer.types)
        for name in layer.columns:
            labels = _labels(shown.fields(), name) or _labels(shown.dataProvider().fields(), name)
            use = self._use(layer, name, parameter) if labels else None
            values = None if use is None else decoded(layer, name, labels, use, self._issues)
            if values is not None:
                worded = values.dtype == object and any(isinstance(value, str) for value in values.tolist())
                columns[name], types[name] = values, QgsField(name, TYPES[str if worded else float])
        return replace(layer, columns=columns, types=types)

    def _use(self, layer: Layer, name: str, parameter: str) -> Use | None:
        """How the run reads a field; None if its codes are names."""
        naming = [key for key in self._field_parameters if layer.find(self._values.text(key) or "") == name]
        if name.casefold() == "route_id" or set(naming) & set(_NAMES):
            return None
        for key in naming:
            if self._field_parameters[key] == parameter:
                return Use(knows=partial(self._knows, key)) if key in _WORDS else Use(amount=True)
        binding = self._bindings.get(name.casefold())
        if binding is None:
            return self._attribute_use(layer, name)
        if binding.categories is None and (binding.breaks is not None or binding.scale.words is None):
            return Use()  # a score such as 80 may be labelled "Cover over 1.5 m"
        return Use(knows=partial(_grades, binding))

    def _attribute_use(self, layer: Layer, name: str) -> Use:
        """How a field is read that may hold an attribute of the pipe, in any layer or table."""
        named: dict[str, Any] = {each.option: self._values.text(each.option.upper()) for each in HEADINGS.values()}
        for key in HEADINGS:
            if name in fields_of(layer, key, options.PipeOptions(**named)):
                return Use(knows=partial(_parses, WORDED[key])) if key in WORDED else Use(amount=True)
        return Use()

    def _knows(self, parameter: str, word: str) -> bool:
        if parameter in ("NAME_FIELD", "PLACE_FIELD"):
            return any(letter.isalpha() for letter in word)
        if parameter == "VALVE_KIND_FIELD":
            return is_kind(word)
        if parameter == "PRODUCT_FIELD":
            return self._products.meaning(word) != UNKNOWN
        return clean(word) in self._types

    @cached_property
    def _products(self) -> ProductWords:
        return product_words(self._values.text("PRODUCT_WORDS"))

    @cached_property
    def _types(self) -> set[str]:
        """The feature types that the setback rules name."""
        from ...core.planning.rules import Rules  # late, since a scoring run needs nothing of planning

        return {word for rule in Rules(self._values.text("RULES")).setbacks for word in rule.types}

    @cached_property
    def _bindings(self) -> dict[str, Binding]:
        """The indicators' fields. Those of every shipped model count, since segments may be scored later."""
        path = self._values.text("MODEL")
        own = _bindings_of(load_model(None, options.PRODUCTS[0], path)) if path else {}
        return {**_shipped_bindings(), **own}


def _labels(fields: Any, name: str) -> dict[str, str]:
    """The label of each code of a field. QGIS keeps a value map as a dict, or as a list of them."""
    if fields.indexOf(name) < 0 or fields.field(name).editorWidgetSetup().type() != "ValueMap":
        return {}
    entries = fields.field(name).editorWidgetSetup().config().get("map") or []
    pairs = [pair for entry in ([entries] if isinstance(entries, dict) else entries) for pair in entry.items()]
    numeric = fields.field(name).isNumeric()
    return {_code(code, numeric): label.strip() for label, code in pairs if code not in (_NULL, "", None)}


def _code(code: Any, numeric: bool) -> str:
    """A code as `label_of` spells the stored value, so that "9.0" meets 9."""
    try:
        return label_of(float(code) if numeric else code)
    except (TypeError, ValueError):
        return label_of(code)


def _grades(binding: Binding, word: str) -> bool:
    try:
        binding.grade(word)
    except InputError:
        return False
    return True


def _parses(parse: Callable[[Any], float], word: str) -> bool:
    try:
        return not math.isnan(parse(word))
    except InputError:
        return False


def _bindings_of(model: Model) -> dict[str, Binding]:
    nodes = model.method.indicators if isinstance(model.method, IndexMethod) else []
    bindings = [binding for node in nodes for binding in (*node.bindings, *node.fallbacks)]
    return {binding.name.casefold(): binding for binding in bindings if binding.origin == "field"}


@cache
def _shipped_bindings() -> dict[str, Binding]:
    models = [load_model(method, options.PRODUCTS[0]) for method in options.METHODS]
    return {name: binding for model in models for name, binding in _bindings_of(model).items()}
