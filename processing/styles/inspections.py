"""The styles of an inspection."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsPalLayerSettings,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from .plain import BLUE, Style
from .symbols import NO_DATA, level_colours, marker, use_rules

_LABELLED = 10


def feature_style(priorities: Sequence[str]) -> Style:
    """Features by their priority, the most urgent on top. The many that have none are small and grey."""
    count = len(priorities) - 1

    def apply(layer: Any) -> None:
        rules = []
        for index, (name, colour) in enumerate(zip(priorities, [*level_colours(count + 1)[:0:-1], NO_DATA])):
            symbol = marker(colour, 1.1 if index == count else 4 - 2 * index / count)
            symbol.symbolLayer(0).setRenderingPass(count - index)
            if index == count:
                symbol.symbolLayer(0).setStrokeColor(QColor(colour))
            rules.append((name.capitalize(), f'"urgency" = {index + 1}', symbol))
        use_rules(layer, rules)

    return apply


def dig_style(layer: Any) -> None:
    """A ring around each of the first digs, with its rank. The others would hide the features."""
    ring = marker("transparent", 6)
    ring.symbolLayer(0).setStrokeColor(QColor(BLUE))
    ring.symbolLayer(0).setStrokeWidth(0.5)
    first = f'"dig_rank" <= {_LABELLED}'
    use_rules(layer, [(f"First {_LABELLED} digs", first, ring), ("Later digs", f"NOT {first}", marker(BLUE, 0.9))])
    halo, text, labels = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    text.setBuffer(halo)
    text.setColor(QColor(BLUE))
    labels.setFormat(text)
    labels.fieldName, labels.isExpression, labels.dist = f'if({first}, "dig_rank", NULL)', True, 3.2
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
