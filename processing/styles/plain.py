"""The styles of the outputs around the risk map."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .symbols import (
    INK,
    NO_DATA,
    RAMP,
    fill,
    graded,
    is_points,
    level_colours,
    line,
    marker,
    no_data,
    unknown_ground,
    use_rules,
)

#: Styles a QGIS layer in place.
Style = Callable[[Any], None]
BLUE = "#2166ac"
UNKNOWN_RISK = "Risk unknown"
_CLOUD_COLOURS = {"flash fire": "#762a83", "toxic": BLUE}


def single(colour: str, opacity: float = 1.0, width: float = 0.5) -> Style:
    """One symbol, for any kind of geometry."""

    def apply(layer: Any) -> None:
        if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
            layer.setRenderer(QgsSingleSymbolRenderer(fill(colour, colour, opacity, min(width, 0.5))))
        elif layer.geometryType() in (QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.LineGeometry):
            layer.setRenderer(QgsSingleSymbolRenderer(marker(colour, 2.4) if is_points(layer) else line(colour, width)))

    return apply


def grades(field: str, steps: Sequence[tuple[str, str]], colours: Sequence[str] = ()) -> Style:
    """Lines by (label, condition on the field) from the best to the worst, and a symbol for NULL."""

    def apply(layer: Any) -> None:
        rules = [
            (label, f'"{field}" {condition}', graded(layer, colour, i / max(len(steps) - 1, 1), i + 1))
            for i, ((label, condition), colour) in enumerate(zip(steps, colours or level_colours(len(steps))))
        ]
        use_rules(layer, [*rules[::-1], ("No data", f'"{field}" IS NULL', no_data(layer))])

    return apply


def issue_style(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("#35b6e8", 3.2, "triangle")))
    layer.setDisplayExpression('"kind" || \': \' || "message"')


def no_data_style(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(no_data(layer)))


zone_style = single(BLUE, 0.1, 0.1)
breach_style = single(RAMP[3], 0.85)
class_style = grades("loc_class", [(f"Class {i}", f"= {i}") for i in range(1, 5)])
area_style = grades(
    "kind", [("Moderate consequence area", "= 'MCA'"), ("High consequence area", "= 'HCA'")], (RAMP[1], RAMP[3])
)
verdict_style = grades(
    "verdict", [("Acceptable", "= 'acceptable'"), ("ALARP", "= 'ALARP'"), ("Intolerable", "= 'intolerable'")]
)
disagreement_style = grades(
    "disagree",
    [
        ("Ranks within 10 %", "< 0.1"),
        ("10 to 25 % apart", '>= 0.1 AND "disagree" < 0.25'),
        ("25 to 50 % apart", '>= 0.25 AND "disagree" < 0.5'),
        ("Over 50 % apart", ">= 0.5"),
    ],
    ("#f1f5fa", "#9ecae1", "#3f86c0", "#08306b"),
)


def change_style(layer: Any) -> None:
    """Red where the risk rose and blue where it fell; darker and wider for a larger change of score."""
    size = 'coalesce(abs("d_percent"), 100)'
    steps = [
        ("over 50 %", f"{size} > 50"),
        ("10 to 50 %", f"{size} > 10 AND {size} <= 50"),
        ("up to 10 %", f"{size} <= 10"),
    ]

    def shades(word: str, colours: Sequence[str], top: int) -> list[tuple[str, str, Any]]:
        return [
            (
                f"{word.capitalize()}, by {label}",
                f"\"change\" = '{word}' AND {test}",
                graded(layer, colour, 1 - i / 3, top - i),
            )
            for i, ((label, test), colour) in enumerate(zip(steps, colours))
        ]

    rules = [
        *shades("worse", (RAMP[3], RAMP[2], "#fdd0a2"), 7),
        ("Unchanged", "\"change\" = 'unchanged'", graded(layer, "#e6e6e6", 0, 1)),
        ("Within the effect of the cut", "\"change\" = 'within cut'", graded(layer, "#d9d0b8", 0, 1)),
        *shades("better", (BLUE, "#6baed6", "#c6dbef"), 4)[::-1],
        ("Removed", "\"change\" = 'removed'", _removed(layer)),
        ("No data", "\"change\" = 'no data'", no_data(layer)),
    ]
    use_rules(layer, rules)


def _removed(layer: Any) -> Any:
    return marker(INK, 3, "cross2") if is_points(layer) else line(INK, 0.7, "2.4;1.2")


def unmatched_style(layer: Any) -> None:
    """New pipe in purple, and removed pipe in dashes."""
    new = ("New", "\"change\" = 'new'", graded(layer, "#9e5bc4", 0.6, 1))
    use_rules(layer, [new, ("Removed", "\"change\" = 'removed'", _removed(layer))])


def risk_words(level: float) -> str:
    """An individual risk as a legend gives it."""
    mantissa, power = f"{level:.1e}".split("e")
    return f"{float(mantissa):g}e{int(power)} a year or more"


def _contour_colours(levels: Sequence[float]) -> list[str]:
    """Without the palest, in which an outline would not show."""
    return level_colours(len(levels) + 1)[1:]


def contour_style(levels: Sequence[float]) -> Style:
    """Outlines with a faint tint, the highest risk on top. The pipe and the buildings show through."""

    def apply(layer: Any) -> None:
        rules = []
        for i, (level, colour) in enumerate(zip(sorted(levels), _contour_colours(levels))):
            symbol = fill(colour, colour, 0.08, 0.45)
            symbol.symbolLayer(0).setRenderingPass(i)
            rules.append((risk_words(level), f'abs("ir_level" / {level!r} - 1) < 0.001', symbol))
        use_rules(layer, [*rules[::-1], (UNKNOWN_RISK, '"ir_level" IS NULL', unknown_ground())])

    return apply


def footprint_style(zones: Sequence[tuple[str, float, float]]) -> Style:
    """Nested polygons by (effect, lethality, reach in metres), the most lethal on top. The map shows through."""

    def apply(layer: Any) -> None:
        rules, levels = [], sorted({lethality for _, lethality, _ in zones})
        # A flash fire has one edge for all its chances, which is drawn once.
        for (effect, reach), lethality in {(effect, reach): lethality for effect, lethality, reach in zones}.items():
            rank, cloud = levels.index(lethality), _CLOUD_COLOURS.get(effect)
            symbol = fill(cloud or level_colours(len(levels) + 1)[rank], INK, 0.22 if cloud else 0.35, 0.2)
            symbol.symbolLayer(0).setRenderingPass(rank if cloud else len(levels) + rank)
            label = f"{effect.capitalize()}: {100 * lethality:g} % lethal outdoors, to {reach:,.0f} m"
            rules.append((label, f'"effect" = \'{effect}\' AND abs("lethality" - {lethality!r}) < 1e-6', symbol))
        use_rules(layer, rules[::-1])

    return apply


def risk_raster_style(levels: Sequence[float]) -> Style:
    """The colours of the contours; transparent below the lowest, and grey where the risk is unknown."""

    def apply(layer: Any) -> None:
        rising = sorted(levels)
        items = [QgsColorRampShader.ColorRampItem(rising[0], QColor(0, 0, 0, 0), "Lower")]
        for level, top, colour in zip(rising, [*rising[1:], 1.0], _contour_colours(levels)):
            items.append(QgsColorRampShader.ColorRampItem(top, QColor(colour), risk_words(level)))
        ramp, shader = QgsColorRampShader(), QgsRasterShader()
        ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
        ramp.setColorRampItemList(items)
        shader.setRasterShaderFunction(ramp)
        layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
        # The opacity does not apply to this colour, and QGIS draws no tint but black correctly in its place.
        layer.renderer().setNodataColor(QColor(0, 0, 0, 50))
        layer.renderer().setOpacity(0.15)

    return apply


def transect_style(levels: Sequence[float]) -> Style:
    """Dots in the colours of the contours."""

    def apply(layer: Any) -> None:
        rising = sorted(levels)
        bands = zip(rising, [*rising[1:], 1.0], _contour_colours(levels))
        rules = [
            (risk_words(low), f'"ir" >= {low!r} AND "ir" < {high!r}', marker(colour, 1.6))
            for low, high, colour in bands
        ]
        lower = ("Lower", f'"ir" < {rising[0]!r}', marker("#ffffff", 0.9))
        use_rules(layer, [*rules[::-1], lower, (UNKNOWN_RISK, '"ir" IS NULL', marker(NO_DATA, 1.2, "square"))])

    return apply
