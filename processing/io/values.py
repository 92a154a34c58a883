"""An algorithm's parameter values as plain Python, and as the run record cites them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext
from qgis.PyQt.QtCore import QVariant

from ...core.base.errors import InputError
from ..parameters import is_file
from .lookup import OpenLayers
from .reading import origin


class Values:
    """Reads parameters. One that the algorithm does not define counts as not given."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, given: OpenLayers, context: QgsProcessingContext) -> None:
        self._algorithm, self._context = algorithm, context
        self._parameters, self._subsets = given.parameters, given.subsets

    def _value(self, name: str) -> Any:
        definition, value = self._algorithm.parameterDefinition(name), self._parameters.get(name)
        if definition is None:
            return None
        value = definition.defaultValue() if value is None or isinstance(value, QVariant) else value
        return None if isinstance(value, QVariant) or (isinstance(value, (str, list)) and not value) else value

    def _as(self, kind: str, name: str) -> Any:
        return (
            None
            if self._value(name) is None
            else getattr(self._algorithm, f"parameterAs{kind}")(self._parameters, name, self._context)
        )

    def given(self, name: str) -> bool:
        return self._value(name) is not None

    def text(self, name: str) -> str | None:
        return self._as("String", name) or None

    def number(self, name: str) -> float | None:
        return self._as("Double", name)

    def amount(self, name: str) -> float:
        """A number that has a default, or is required."""
        return self._as("Double", name) or 0.0

    def flag(self, name: str) -> bool:
        return bool(self._as("Boolean", name))

    def index(self, name: str) -> int:
        return self._as("Enum", name) or 0

    def choices(self, name: str, names: Sequence[str]) -> list[str]:
        return [names[i] for i in self._as("Enums", name) or []]

    def map_layer(self, name: str) -> Any:
        """The QGIS layer behind a feature source."""
        return self._subsets[name].layer if name in self._subsets else self._as("VectorLayer", name)

    def map_layers(self, name: str) -> list[Any]:
        """The layers of a list, none of which may be missing."""
        layers, value = self._as("LayerList", name) or [], self._value(name)
        if isinstance(value, list) and len(layers) < len(value):
            paths = ", ".join(f'"{item}"' for item in value if isinstance(item, str))
            raise InputError(f"A layer of {name} could not be opened. Check its path: {paths}.")
        return layers

    def _restricted(self, name: str) -> bool:
        value = self._value(name)
        return name in self._subsets and bool(
            value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
        )

    def _named_by(self, definition: Any) -> list[Any]:
        """The files and the layers that a parameter names."""
        name, kind, value = definition.name(), definition.type(), self._value(definition.name())
        if value is None or kind not in ("source", "raster", "multilayer", "file"):
            return []
        items = value if isinstance(value, list) else [value]
        if all(map(is_file, items)):
            return [Path(item) for item in items]
        if kind == "multilayer":
            return self._as("LayerList", name)
        found = self.map_layer(name) if kind == "source" else self._as("Layer", name) if kind == "raster" else None
        return [] if found is None else [found]

    def origins(self) -> list[tuple[Path, str]]:
        """The file and the table of every input."""
        named = [item for definition in self._algorithm.parameterDefinitions() for item in self._named_by(definition)]
        found = [(item, "") if isinstance(item, Path) else origin(item) for item in named]
        return [(path, table) for path, table in found if path is not None]

    def settings(self) -> dict[str, str]:
        """The given parameters in words, for the run record."""
        words = {}
        for definition in self._algorithm.parameterDefinitions():
            name = definition.name()
            if definition.isDestination() or self._value(name) is None:
                continue
            if named := self._named_by(definition):
                words[name] = "; ".join(map(_cited, named)) + (
                    " (some features only)" if self._restricted(name) else ""
                )
            elif definition.type() == "enum":
                words[name] = ", ".join(self.choices(name, definition.options()))
            else:
                words[name] = self.text(name) or str(self._value(name))
        return words


def _cited(item: Any) -> str:
    """A file or a layer as the run record names it: never with a password."""
    if isinstance(item, Path):
        return str(item)
    return f"{item.name()} (in memory)" if item.providerType() == "memory" else item.publicSource()
