"""Giving an output its field aliases, its style and its run record."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.data.fields import describe
from ...core.data.record import Record
from ..styles.plain import Style
from .provenance import stamp
from .writing import Table


def dress(layer: Any, style: Style | None, record: Record, results: Sequence[str] = ()) -> None:
    """Give a layer its field aliases, its style if it can be drawn, and its record."""
    for name in results:
        known, index = describe(name), layer.fields().indexOf(name)
        if known and index >= 0 and not layer.attributeAlias(index):
            layer.setFieldAlias(index, known.alias)
    if style is not None and layer.isSpatial():
        style(layer)
    stamp(layer, record)


def style_text(layer: Any) -> str:
    """A layer's style as QML."""
    document = QDomDocument()
    layer.exportNamedStyle(document)
    return document.toString()


def style_for(table: Table, style: Style | None, record: Record) -> str | None:
    """The QML of a table that is not loaded."""
    if style is None:
        return None
    layer = table.in_memory(None)
    dress(layer, style, record, table.aliased)
    return style_text(layer)


class Dresser(QgsProcessingLayerPostProcessorInterface):
    """Dresses an output once it is loaded. QGIS keeps no Python reference to it, so `alive` does."""

    alive: set[Dresser] = set()

    def __init__(self, *arguments: Any) -> None:
        super().__init__()
        self._arguments = arguments
        self.alive.add(self)

    def postProcessLayer(self, layer: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        dress(layer, *self._arguments)
        layer.triggerRepaint()
        self.alive.discard(self)
