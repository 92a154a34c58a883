"""Colours and symbols that the styles share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsFontMarkerSymbolLayer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont

#: Darker with every step, so levels stay apart in greyscale and for colour-blind readers. None is green.
RAMP = ("#fcf5b9", "#fdbb4a", "#ee6a30", "#b0213f", "#3b0f52")
NO_DATA, NO_DATA_INSIDE = "#7d8791", "#c5d0da"
INK = "#262a30"
#: How much wider the dark edge of a graded line is than its colour, in mm.
CASING = 0.35
#: Pipe without a score: the width of its inside and of its casing, and the size of a site's marker. In mm, as below.
NO_DATA_WIDTH, NO_DATA_CASED, NO_DATA_SIZE = 0.9, 1.6, 3.0
#: The mark of doubt: a dark line, white dashes on it with their pattern, and the size of a site's white dot.
DOUBT_WIDTH, BEAD_WIDTH, BEAD_DASH, DOUBT_SIZE = 0.9, 0.55, (1.1, 1.3), 1.6
#: The outline of a marker.
OUTLINE = 0.2
#: Whether a segment passes a multiple of 25 mm on the map, counted along its route.
_EVERY_25_MM = 'floor("from_m" / (@map_scale * 0.025) + 0.8) <> floor("to_m" / (@map_scale * 0.025) + 0.8)'


def level_colours(count: int) -> list[str]:
    """Colours for levels 1 to `count`."""
    if count <= len(RAMP):
        return [RAMP[i] for i in ((3,), (0, 3), (0, 2, 4), (0, 1, 3, 4), (0, 1, 2, 3, 4))[count - 1]]
    colours = []
    for i in range(count):
        whole, share = divmod(i * (len(RAMP) - 1.0001) / (count - 1), 1)
        a, b = (QColor(RAMP[int(whole) + step]).getRgb()[:3] for step in (0, 1))
        colours.append(QColor(*(round(x + share * (y - x)) for x, y in zip(a, b))).name())
    return colours


def line(colour: str, width: float, dash: str = "", cap: str = "round") -> QgsLineSymbol:
    """A line; `dash` is its pattern in mm, such as "2;1"."""
    pattern = {"use_custom_dash": "1", "customdash": dash, "capstyle": "flat"} if dash else {"capstyle": cap}
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "joinstyle": "round", **pattern})


def marker(colour: str, size: float, shape: str = "circle") -> QgsMarkerSymbol:
    """An outlined marker."""
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "size": str(size), "outline_color": INK, "outline_width": str(OUTLINE)}
    )


def fill(colour: str, outline: str | None = None, opacity: float = 1.0, width: float = 0.2) -> QgsFillSymbol:
    """A fill with an optional outline."""
    tint = QColor(colour)
    rgba = f"{tint.red()},{tint.green()},{tint.blue()},{round(255 * opacity)}"
    edge = {"outline_color": outline, "outline_width": str(width)} if outline else {"outline_style": "no"}
    return QgsFillSymbol.createSimple({"color": rgba, **edge})


def is_points(layer: Any) -> bool:
    return layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry


def grade_size(share: float, points: bool) -> float:
    """The width of a line, or the size of a marker, in mm. It grows with `share`, from 0 to 1."""
    return 3 + 2 * share if points else 1.0 + 1.3 * share


def graded(layer: Any, colour: str, share: float, order: int) -> QgsSymbol:
    """The symbol of a grade: `share` (0 to 1) widens it, and a higher `order` draws it on top."""
    width = grade_size(share, is_points(layer))
    if is_points(layer):
        symbol = marker(colour, width)
    else:
        symbol = line(INK, width + CASING, cap="flat")
        inner = line(colour, width)  # its layers die with it
        symbol.appendSymbolLayer(inner.symbolLayer(0).clone())
    symbol.symbolLayer(symbol.symbolLayerCount() - 1).setRenderingPass(order)
    return symbol


def beads() -> QgsLineSymbol:
    """White dashes on a dark line, which show on every level's colour."""
    symbol, inner = line(INK, DOUBT_WIDTH, cap="flat"), line("#ffffff", BEAD_WIDTH, ";".join(map(str, BEAD_DASH)))
    symbol.appendSymbolLayer(inner.symbolLayer(0).clone())
    return symbol


def no_data(layer: Any) -> QgsSymbol:
    """Grey, as wide as a level, and with question marks. Dots would merge once the segments are shorter than they."""
    if is_points(layer):
        return marker("#ffffff", NO_DATA_SIZE, "square")
    symbol, inner = line(NO_DATA, NO_DATA_CASED, cap="flat"), line(NO_DATA_INSIDE, NO_DATA_WIDTH)
    symbol.appendSymbolLayer(inner.symbolLayer(0).clone())
    if {"from_m", "to_m"} <= set(layer.fields().names()):
        symbol.appendSymbolLayer(_question_marks())
    return symbol


def unknown_ground() -> QgsFillSymbol:
    """Grey hatching, through which the map and what is known of the risk show."""
    look = {"color": NO_DATA, "style": "b_diagonal", "outline_color": NO_DATA, "outline_width": "0.4"}
    return QgsFillSymbol.createSimple(look)


def _question_marks() -> QgsSymbolLayer:
    badge = marker("#ffffff", 3.4)
    badge.appendSymbolLayer(QgsFontMarkerSymbolLayer(QFont().family(), "?", 2.8, QColor(INK)))
    marks = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint", "placements": "CentralPoint", "rotate": "0"})
    marks.setSubSymbol(badge)
    marks.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyLayerEnabled, QgsProperty.fromExpression(_EVERY_25_MM))
    marks.setRenderingPass(1)
    return marks


def use_rules(layer: Any, rules: Sequence[tuple[str, str, QgsSymbol]]) -> None:
    """Render a layer by (label, filter, symbol) rules."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, expression, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=expression, label=label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
