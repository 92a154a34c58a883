"""Gathering a pack's data, and the QGIS layers that show it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    Qgis,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleLineCallout,
    QgsSingleSymbolRenderer,
    QgsTextBackgroundSettings,
    QgsUnitTypes,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSizeF, Qt

from ...core.base.arrays import objects
from ...core.base.progress import Progress
from ...core.data.fields import zones_in
from ...core.data.layer import Layer
from ...core.geo.ground import WGS84, Plane
from ...core.people.corridors import corridor_shapes
from ...core.route.cutting import Segments
from ...core.studies.overview import crowded_part, lines_apart
from ..styles.backdrop import label
from ..styles.plain import BLUE, Style, breach_style, class_style, single
from ..styles.risk import risk_style
from ..styles.symbols import INK, fill, line, marker, use_rules
from .hot_spot_tables import NUMBERED
from .items import font, literal
from .pack import Pack

_ON_THE_SHEET = '"sheet" = coalesce(@sheet, "sheet")'
#: A sheet's map names its stretch in these variables. Any other map draws all segments.
_THE_SHEETS_PIPE = (
    "coalesce(@sheet_route IS NULL OR "
    '("route_id" = @sheet_route AND "to_m" > @sheet_from AND "from_m" < @sheet_to), true)'
)
_THE_PAGES_SPOT = '"number" = coalesce(@hot_spot, "number")'
_NUMBERS_SHOWN = 'coalesce("number" = @hot_spot, "number" <= @badges, true)'
#: A map may say in this variable where each number stands, in mm from its point.
_OFFSET = """coalesce(array_get(string_to_array(@badge_offsets, ';'), "number" - 1), '5,-5')"""
#: The size of a hot spot's number, and about the size of the routes on the overview, in mm.
BADGE, _OVERVIEW = 5.0, (131.0, 124.0)
#: Lines that lie side by side are drawn at this share of their usual width, and a sheet's other pipe at that.
_THIN, _OTHER = 0.4, 0.25
#: Labels avoid a layer of up to so many lines. More would slow every map down.
_MOST_OBSTACLES = 5000
_HALO = "#22b99a"
#: From QGIS 3.26 the old spelling names a member of another enum.
_OVER_POINT = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings).OverPoint


def add_map_layers(pack: Pack, segments: Segments, progress: Progress) -> None:
    """Work out the hot spots' marks, the lines of the overview, and what the sheets show beside their pipe."""
    lines, crs, plan = segments.lines, str(segments.layer.crs), pack.plan
    _add_hot_spots(pack, segments)
    scale = max(np.ptp(pack.points.real) / _OVERVIEW[0], np.ptp(pack.points.imag) / _OVERVIEW[1], 3)
    if (apart := lines_apart(segments, pack.crs, scale)) is not None:
        pack.layers["apart"] = apart
        if part := crowded_part(segments, pack.crs, scale):
            pack.crowded, pack.layers["crowded"] = part[:2], part.lines
    if plan is None or not plan.sheets:
        return
    whole = shapely.simplify(
        shapely.line_merge(shapely.multilinestrings(shapely.from_wkb(lines.to_wkb(pack.crs)))),
        np.ptp(pack.points.real) / 2000,
    )
    pack.layers["outline"] = Layer(
        "Route outline", {"name": objects(["all routes"])}, shapely.to_wkb(np.array([whole], object)), pack.crs
    )
    kept = ("route_id", "risk_level", "level_lo", "level_hi")
    others = pack.scored.without([name for name in pack.scored.columns if name not in kept])
    pack.layers["others"] = replace(others, name="Other pipe on the sheets")
    ticks = plan.ticks(pack.units.long_m)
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


def _add_hot_spots(pack: Pack, segments: Segments) -> None:
    """The worst point and the pipe of each hot spot that has a number, and the hazard distance of those with a page."""
    lines, spots = segments.lines, pack.spots.ranked[: max(NUMBERED, pack.spot_pages)]
    if not spots:
        return
    table = pack.hot_spots.take(np.arange(len(spots)))
    columns = {name: table[name] for name in ("number", "name")}
    on = np.searchsorted(segments.rows, [spot.worst for spot in spots])
    points = shapely.points(*lines.points(on, lines.lengths[on] / 2))
    pack.layers["worst"] = Layer("Numbers of the hot spots", columns, shapely.to_wkb(points), WGS84)
    if not all(spot.length for spot in spots):
        return
    pack.layers["spots"] = replace(table, columns=columns, ids=None)
    reaches = {}
    for number, spot in enumerate(spots[: pack.spot_pages], 1):
        distance = pack.column("hazard_m")[segments.rows]
        own = np.flatnonzero(np.isin(segments.rows, spot.rows) & (distance > 0))
        if len(own):
            plane = Plane(lines.xyz[lines.offsets[own[0]]])
            ground = shapely.union_all(shapely.buffer(lines.flat(plane, own).shapes, distance[own]))
            reaches[number] = plane.shapes_to(WGS84, objects([ground]))[0]
    if reaches:
        shapes = shapely.to_wkb(objects(list(reaches.values())))
        pack.layers["reach"] = Layer("Hazard distance", {"number": np.array(list(reaches))}, shapes, WGS84)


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
    text.setFont(font(8, bold=True))
    text.buffer().setEnabled(False)
    badge = text.background()
    badge.setEnabled(True)
    badge.setType(QgsTextBackgroundSettings.ShapeType.ShapeCircle)
    badge.setSizeType(QgsTextBackgroundSettings.SizeType.SizeFixed)
    badge.setSize(QSizeF(BADGE, BADGE))
    badge.setFillSymbol(fill("#ffffff", INK, width=0.25))
    settings.setFormat(text)
    settings.placement, settings.priority, settings.displayAll = _OVER_POINT, 10, True
    settings.offsetUnits = QgsUnitTypes.RenderUnit.RenderMillimeters
    offset = QgsPalLayerSettings.Property.OffsetXY
    settings.dataDefinedProperties().setProperty(offset, QgsProperty.fromExpression(_OFFSET))
    settings.setCallout(QgsSimpleLineCallout())
    settings.callout().setEnabled(True)


def _zones(layer: Any) -> None:
    symbol = fill(BLUE, BLUE, 0.04, 0.15)
    symbol.symbolLayer(0).setStrokeStyle(Qt.PenStyle.DashLine)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _spots(layer: Any) -> None:
    halo = line(_HALO, 4.6, cap="flat")
    halo.setOpacity(0.4)
    use_rules(layer, [("Hot spot", _NUMBERS_SHOWN, halo)])


def _reach(layer: Any) -> None:
    symbol = fill(BLUE, BLUE, 0.07, 0.2)
    symbol.symbolLayer(0).setStrokeStyle(Qt.PenStyle.DashLine)
    use_rules(layer, [("Within its hazard distance", _THE_PAGES_SPOT, symbol)])


def _own_pipe(style: Style) -> Style:
    """The style of the segments, which on a sheet draws that sheet's stretch alone."""

    def apply(layer: Any) -> None:
        style(layer)
        for rule in layer.renderer().rootRule().children():
            rule.setFilterExpression(f"{rule.filterExpression()} AND {_THE_SHEETS_PIPE}")

    return apply


def _repelling_labels(style: Style) -> Style:
    """A style whose lines the labels of other layers avoid where they can."""

    def apply(layer: Any) -> None:
        style(layer)
        if layer.featureCount() <= _MOST_OBSTACLES:
            settings = QgsPalLayerSettings()
            settings.drawLabels = False
            settings.obstacleSettings().setIsObstacle(True)
            settings.obstacleSettings().setFactor(0.01)  # at the usual weight, a label without a free place is dropped
            layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
            layer.setLabelsEnabled(True)

    return apply


def _thin(style: Style, share: float = _THIN) -> Style:
    """The style of the segments, for stretches that hold their levels and no more."""

    def apply(layer: Any) -> None:
        style(layer)
        layer.setMapTipTemplate("")
        layer.setDisplayExpression('"route_id"')
        for rule in layer.renderer().rootRule().children():
            *casings, inner = rule.symbol().symbolLayers()
            less = (1 - share) * inner.width()  # a casing keeps its edge, or pale lines would vanish
            for stroke in (*casings, inner):
                stroke.setWidth(stroke.width() - less)

    return apply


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
        "worst": _labelled(lambda: marker("#ffffff", 1), "number", 8, _with_a_leader, _NUMBERS_SHOWN),
        "ticks": _labelled(lambda: line(INK, 0.2), "label", 6.5, _at_the_end, _ON_THE_SHEET),
        "segments": _repelling_labels(_own_pipe(risk_style(pack.model, literal))),
        "others": _thin(risk_style(pack.model, literal), _OTHER),
        "apart": _repelling_labels(_thin(risk_style(pack.model, literal))),
        "crowded": _repelling_labels(_thin(risk_style(pack.model, literal))),
        "spots": _spots,
        "reach": _reach,
        "breaches": _breaches,
        "areas": _areas,
        "zones": _zones,
        "classes": class_style,
        "outline": single(INK, width=0.3),
    }
    layers = {**pack.layers, "segments": replace(pack.scored, name=f"Risk ({pack.model.method_name})")}
    return {role: (layers[role], style) for role, style in styles.items() if role in layers}
