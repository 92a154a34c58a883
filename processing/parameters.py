"""Single parameters with their help."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, TypeVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QCoreApplication

P = TypeVar("P", bound="Parameters")

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
SHAPES = QgsProcessing.SourceType.TypeVectorAnyGeometry
TABLE = QgsProcessing.SourceType.TypeVector
MAP_LAYERS = QgsProcessing.SourceType.TypeMapLayer


def tr(text: str) -> str:
    """A string in the user's language, where a translation is installed."""
    return QCoreApplication.translate("PipelineRisk", text)


def is_file(value: Any) -> bool:
    """Whether a parameter's value is the path of a file, which the plugin can read without a QGIS layer."""
    return isinstance(value, str) and os.path.isfile(value)


class _TakesFiles:
    """Accepts a path without opening it as a layer.

    QGIS cannot open every table that we can read, and it would write a raster's statistics beside it.
    """

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        rest = [item for item in value if not is_file(item)] if isinstance(value, list) else value
        return is_file(value) or (bool(value) and rest == []) or super().checkValueIsAcceptable(rest, context)  # type: ignore[misc]


class TableParameter(_TakesFiles, QgsProcessingParameterFeatureSource):
    pass


class TablesParameter(_TakesFiles, QgsProcessingParameterMultipleLayers):
    pass


class RasterParameter(_TakesFiles, QgsProcessingParameterRasterLayer):
    pass


class Parameters:
    """Adds parameters to an algorithm. Those added through `advanced` are folded away in its dialog."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, advanced: bool = False) -> None:
        self._algorithm, self._advanced = algorithm, advanced

    @property
    def advanced(self: P) -> P:
        return type(self)(self._algorithm, True)

    def add(self, parameter: QgsProcessingParameterDefinition, help_: str) -> None:
        parameter.setDescription(tr(parameter.description()))
        parameter.setHelp(tr(help_))
        if self._advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self._algorithm.addParameter(parameter)

    def source(self, name: str, title: str, help_: str, *types: Any, optional: bool = True) -> None:
        self.add(QgsProcessingParameterFeatureSource(name, title, list(types), optional=optional), help_)

    def layers(self, name: str, title: str, help_: str, kind: Any) -> None:
        self.add(QgsProcessingParameterMultipleLayers(name, title, kind, optional=True), help_)

    def field(self, name: str, title: str, help_: str, parent: str = "INPUT") -> None:
        self.add(QgsProcessingParameterField(name, title, parentLayerParameterName=parent, optional=True), help_)

    def number(
        self, name: str, title: str, help_: str, default: float | None = None, optional: bool | None = None
    ) -> None:
        kind = QgsProcessingParameterNumber.Type.Double
        parameter = QgsProcessingParameterNumber(
            name, title, kind, default, default is None if optional is None else optional, 0
        )
        parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
        self.add(parameter, help_)

    def choice(
        self, name: str, title: str, help_: str, choices: Sequence[str], several: bool = False, optional: bool = False
    ) -> None:
        parameter = QgsProcessingParameterEnum(
            name, title, [tr(c) for c in choices], several, None if several else 0, several or optional
        )
        self.add(parameter, help_)

    def flag(self, name: str, title: str, help_: str, optional: bool = False) -> None:
        self.add(QgsProcessingParameterBoolean(name, title, False, optional), help_)

    def text(self, name: str, title: str, help_: str, default: str | None = None, optional: bool | None = None) -> None:
        self.add(
            QgsProcessingParameterString(
                name, title, default, optional=default is None if optional is None else optional
            ),
            help_,
        )

    def file(self, name: str, title: str, help_: str, filter_: str = "Models (*.yaml *.yml);;All files (*.*)") -> None:
        self.add(QgsProcessingParameterFile(name, title, optional=True, fileFilter=filter_), help_)

    def sink(self, name: str, title: str, help_: str, kind: Any = TABLE, by_default: bool = True) -> None:
        self.add(QgsProcessingParameterFeatureSink(name, title, kind, None, name != "OUTPUT", by_default), help_)

    def file_output(self, name: str, title: str, help_: str, filter_: str, by_default: bool = True) -> None:
        self.add(QgsProcessingParameterFileDestination(name, title, filter_, None, name != "OUTPUT", by_default), help_)
