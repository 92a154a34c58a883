"""Opening the people that a layer's run record names."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingUtils, QgsProject, QgsVectorLayer

from ...core.data.record import COUNTING, Record, Settings

_POPULATION = ("POPULATION_RASTER", "POPULATION_LAYER")
_HOW = ("POPULATION_FIELD", "POPULATION_KIND", "POPULATION_BAND", "NODATA_UNINHABITED")
#: Buildings and sites hold people only if the setting before them is on.
_PLACED = {
    "PEOPLE_IN_BUILDINGS": ("BUILDINGS", "UNINHABITED", "UNITS_FIELD", "STOREYS_FIELD"),
    "SITE_PEOPLE_FIELD": ("SITES", "SITE_HOURS_FIELD"),
}
_IN_MEMORY = " (in memory)"


def with_counted_people(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], record: Record | None, context: QgsProcessingContext
) -> dict[str, Any]:
    """Some parameters with the record's people added, or as they are if a layer of those cannot be opened."""
    settings = Settings.of(record, COUNTING) or Settings({})
    names = [*_POPULATION, *_HOW]
    for switch, needed in _PLACED.items():
        if settings.text(switch) not in (None, "false"):
            names += [switch, *needed]
    found = {}
    for name in names:
        if (text := settings.text(name)) is not None:
            found[name] = _value(algorithm.parameterDefinition(name), text, context)
    return parameters if any(value is None for value in found.values()) else {**parameters, **found}


def _value(definition: Any, text: str, context: QgsProcessingContext) -> Any:
    """A parameter's value from the record's words; None if it is lost."""
    kind = definition.type()
    if kind == "enum":
        return definition.options().index(text) if text in definition.options() else None
    if kind == "boolean":
        return text == "true"
    if kind == "source":
        return _vector(text, context)
    return text


def _vector(text: str, context: QgsProcessingContext) -> Any:
    """A layer from its source, or the project's only memory layer of that name."""
    if not text.endswith(_IN_MEMORY):
        return QgsProcessingUtils.mapLayerFromString(text, context, True, QgsProcessingUtils.LayerHint.Vector)
    named = (context.project() or QgsProject.instance()).mapLayersByName(text.removesuffix(_IN_MEMORY))
    named = [layer for layer in named if isinstance(layer, QgsVectorLayer) and layer.providerType() == "memory"]
    return named[0] if len(named) == 1 else None
