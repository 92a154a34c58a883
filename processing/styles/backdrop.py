"""Quiet styles for the layers under the routes."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsHillshadeRenderer,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from .plain import BLUE, Style, single
from .symbols import INK


def label(field: str, size: float, colour: str = INK) -> QgsPalLayerSettings:
    """Settings for labels with a white halo."""
    text, settings = QgsTextFormat(), QgsPalLayerSettings()
    text.setSize(size)
    text.setColor(QColor(colour))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.7)
    settings.fieldName = field
    settings.setFormat(text)
    return settings


def saved_or_grey(layer: Any) -> None:
    """The style saved with a file. Without one, QGIS would pick any colour, and outline a town into a black blot."""
    _, found = layer.loadDefaultStyle()
    if not found and isinstance(layer, QgsVectorLayer):
        single("#b4b8be", 0.4, 0.1)(layer)


def _place_names(layer: Any) -> None:
    settings = label("name", 9)
    settings.dist = 3.5
    layer.setRenderer(QgsNullSymbolRenderer())
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _hillshade(layer: Any) -> None:
    shade = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
    shade.setZFactor(4)
    shade.setOpacity(0.25)
    layer.setRenderer(shade)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())


#: The example's oil line and its surroundings, from the top down.
OIL_STYLES: dict[str, Style] = {
    "valves": single("#ffffff"),
    "oil_line": single(INK, width=0.7),
    "receptors": single("#2f8f5b", 0.35),
    "streams": single("#8fbfe0"),
    "sea": single("#bcd9ee", width=0.2),
    "dem": _hillshade,
}

#: The layers that make the example's backdrop, from the top down.
EXAMPLE_STYLES: dict[str, Style] = {
    "places": _place_names,
    "sites": single(BLUE),
    "buildings": single("#7b7f86", width=0.1),
    "roads": single("#c9c3b6", width=0.6),
    "rails": single("#8a8f96", width=0.3),
    "water": single("#bcd9ee", width=0.2),
}
