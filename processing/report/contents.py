"""Gathering a pack's data, and the QGIS layers that show it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleLineCallout,
    QgsSingleSymbolRenderer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from ...core.base.arrays import objects
from ...core.base.progress import Progress
from ...core.data.fields import zones_in
from ...core.data.layer import Layer
from ...core.geo.ground import GEOD, WGS84, geodesic
from ...core.people.corridors import corridor_shapes
from ...core.reading.numbers import read_column
from ...core.route.cutting import Segments
from ..styles.backdrop import label
from ..styles.plain import BLUE, Style, breach_style, class_style, single
from ..styles.risk import risk_style
from ..styles.symbols import INK, fill, line, marker, use_rules
from .bands import TICKS_PER_SHEET
from .items import font, literal
from .pack import Pack

_NUMBERED = 5
_COMPASS = ("T", "TR", "R", "BR", "B", "BL", "L", "TL")
_ON_THE_SHEETS_ROUTE = '"route_id" = coalesce(@sheet_route, "route_id")'


def add_map_layers(pack: Pack, segments: Segments, progress: Progress) -> None:
    """Work out the numbers of the worst stretches, and the ticks, zones and outline of the sheets."""
    lines, crs, plan = segments.lines, str(segments.layer.crs), pack.plan
    ranks = read_column(pack.stretches, "risk_rank")
    rows = read_column(pack.stretches, "middle_row")[~np.isnan(ranks)][:_NUMBERED]
    on = np.minimum(np.searchsorted(segments.rows, rows), len(lines) - 1)
    if len(on):
        points = shapely.points(*lines.points(on, lines.lengths[on] / 2))
        headings = geodesic(GEOD.inv, *lines.points(on, np.zeros(len(on))), *lines.points(on, lines.lengths[on]))[0]
        columns = {"number": np.arange(1, len(on) + 1), "places": objects([_beside(h) for h in headings.tolist()])}
        pack.layers["worst"] = Layer("Worst stretches", columns, shapely.to_wkb(points), WGS84)
    if plan is None or not plan.sheets:
        return
    whole = shapely.simplify(
        shapely.line_merge(shapely.multilinestrings(shapely.from_wkb(lines.to_wkb(pack.crs)))),
        np.ptp(pack.points.real) / 2000,
    )
    pack.layers["outline"] = Layer(
        "Route outline", {"name": objects(["all routes"])}, shapely.to_wkb(np.array([whole], object)), pack.crs
    )
    ticks = plan.ticks(plan.length / TICKS_PER_SHEET, plan.length / 70)
    pack.layers["ticks"] = ticks.adding({"label": objects([f"{at / pack.units.long_m:.6g}" for at in ticks["at_m"]])})
    if zones := zones_in(pack.scored):
        routes = pack.scored.labels("route_id")[segments.rows]
        shown = {sheet.route for sheet in plan.sheets}
        near = lines.take(np.flatnonzero([route in shown for route in routes])).pieces(4000)[0]
        shapes = [
            corridor_shapes(near, np.zeros(len(near), np.intp), np.array([float(r)]), crs, progress)[0] for r in zones
        ]
        pack.layers["zones"] = Layer(
            "Zones", {"zone_m": np.array(zones)}, shapely.to_wkb(np.array(shapes, object)), crs
        )


def _beside(heading: float) -> str:
    """QGIS's label positions across a line, the lower side first: place names tend to stand above."""
    across = 2 + round(heading / 45) % 4
    return ",".join(_COMPASS[(across + turn) % 8] for turn in (0, 4, 1, -1, 3, 5))


def _labelled(
    symbol: Callable[[], Any], field: str, points: float, adjust: Callable[[QgsPalLayerSettings], None], only: str = ""
) -> Style:
    def apply(layer: Any) -> None:
        settings = label(field, points)
        adjust(settings)
        use_rules(layer, [(layer.name(), only, symbol())])
        layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
        layer.setLabelsEnabled(True)

    return apply


def _at_the_end(settings: QgsPalLayerSettings) -> None:
    settings.geometryGenerator, settings.geometryGeneratorEnabled = "end_point($geometry)", True
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry


def _with_a_leader(settings: QgsPalLayerSettings) -> None:
    text = settings.format()
    text.setFont(font(9, bold=True))
    settings.setFormat(text)
    settings.dist, settings.priority = 7, 10
    settings.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
    order = QgsPalLayerSettings.Property.PredefinedPositionOrder
    settings.dataDefinedProperties().setProperty(order, QgsProperty.fromField("places"))
    settings.setCallout(QgsSimpleLineCallout())
    settings.callout().setEnabled(True)


def _zones(layer: Any) -> None:
    symbol = fill(BLUE, BLUE, 0.04, 0.15)
    symbol.symbolLayer(0).setStrokeStyle(Qt.PenStyle.DashLine)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _areas(layer: Any) -> None:
    """Halos under the risk line."""
    kinds = (("High consequence area", "HCA", "#5b9bd5", 4.2), ("Moderate consequence area", "MCA", "#c6dbef", 3.8))
    use_rules(
        layer, [(name, f"\"kind\" = '{kind}'", line(colour, width, cap="flat")) for name, kind, colour, width in kinds]
    )


def _breaches(layer: Any) -> None:
    breach_style(layer)
    if isinstance(layer.renderer(), QgsSingleSymbolRenderer):
        use_rules(layer, [("Setback breach", "", layer.renderer().symbol().clone())])


def styled_layers(pack: Pack) -> dict[str, tuple[Layer, Style]]:
    """The pack's map layers by role, from the top down."""
    styles: dict[str, Style] = {
        "worst": _labelled(lambda: marker("#ffffff", 1), "number", 9, _with_a_leader),
        "ticks": _labelled(lambda: line(INK, 0.2), "label", 6.5, _at_the_end, _ON_THE_SHEETS_ROUTE),
        "segments": risk_style(pack.model, literal),
        "breaches": _breaches,
        "areas": _areas,
        "zones": _zones,
        "classes": class_style,
        "outline": single(INK, width=0.3),
    }
    layers = {**pack.layers, "segments": replace(pack.scored, name=f"Risk ({pack.model.method_name})")}
    return {role: (layers[role], style) for role, style in styles.items() if role in layers}
