"""Finding an algorithm's layers in the project, before its run leaves the main thread.

Each time QGIS looks up a layer by its id, name or path, it drops the project's cached expression scope. From a
background thread, that crashes QGIS 3.40 if the legend is being drawn.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

_HINTS = {
    "source": QgsProcessingUtils.LayerHint.Vector,
    "vector": QgsProcessingUtils.LayerHint.Vector,
    "raster": QgsProcessingUtils.LayerHint.Raster,
    "multilayer": QgsProcessingUtils.LayerHint.UnknownType,
}


class Subset(NamedTuple):
    """A layer, and the feature source that may take only some of its features."""

    layer: Any
    source: Any


class OpenLayers:
    """The parameters of a run, with each layer that is open already in place of the text that names it."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self.parameters = dict(parameters)
        self.subsets: dict[str, Subset] = {}
        project = context.project()
        self.map_crs = QgsCoordinateReferenceSystem() if project is None else project.crs()
        for definition in algorithm.parameterDefinitions():
            name, hint = definition.name(), _HINTS.get(definition.type())
            if hint is None or name not in parameters:
                continue
            if isinstance(value := parameters[name], QgsProcessingFeatureSourceDefinition):
                text = value.source.valueAsString(context.expressionContext())[0]
                layer = QgsProcessingUtils.mapLayerFromString(text, context, True, hint)
                self.subsets[name] = Subset(layer, algorithm.parameterAsSource(parameters, name, context))
            else:
                self.parameters[name] = _open(value, context, hint)


def _open(value: Any, context: QgsProcessingContext, hint: Any) -> Any:
    if isinstance(value, list):
        return [_open(item, context, hint) for item in value]
    if isinstance(value, QgsProperty):
        return _open(value.value(context.expressionContext())[0], context, hint)
    layer = QgsProcessingUtils.mapLayerFromString(value, context, False, hint) if isinstance(value, str) else None
    return value if layer is None else layer


@contextmanager
def without_project(context: QgsProcessingContext) -> Iterator[None]:
    """Keep whatever is looked up meanwhile, such as a path, away from the project."""
    project, transforms = context.project(), context.transformContext()
    context.setProject(None)
    try:
        yield
    finally:
        context.setProject(project)
        context.setTransformContext(transforms)
