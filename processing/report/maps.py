"""The map pages: the overview and the alignment sheets.

Each is arranged first, by the plugin or by a template, and then filled through the ids of its items.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapOverview,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsReadWriteContext,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.data.layer import Layer
from ...core.geo.datums import unshifted
from ...core.geo.ground import WGS84, local_crs, to_space, transform
from ...core.geo.legible import badge_offsets
from ...core.reading.geometry import shapes_of
from ...core.studies.hot_spots import Spot
from ...core.studies.sheets import Sheet
from ..io.reading import qgis_crs
from ..styles.plain import BLUE
from ..styles.symbols import fill
from .bands import LEFT, RIGHT, Bands
from .charts import as_svg
from .contents import BADGE
from .hot_spot_tables import NUMBERED
from .items import FOOTER, HEADER, MARGIN, Page, Rect, font, literal, set_svg, text_format
from .pack import Pack

#: A hot spot's map shows at least this much ground around it.
_AROUND_M = 300.0
_APART = ". Close lines are drawn apart."
_NORTH = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 40"><circle cx="20" cy="20" r="19.5" '
    b'fill="#fff" opacity=".8"/>'
    b'<path d="M20 14l6 22-6-5-6 5z" fill="#262a30"/><path d="M16.5 11.5v-8l7 8v-8" fill="none" '
    b'stroke="#262a30" stroke-width="1.4"/></svg>'
)


def _add_map(page: Page, rect: Rect, name: str) -> None:
    item = QgsLayoutItemMap(page.layout)
    item.setCrs(qgis_crs(WGS84))  # until it is filled: without any, PROJ complains of each change on stderr
    page.framed(item, rect, name)


def _map_with_furniture(page: Page, rect: Rect, bar_at: tuple[float, float], north_at: tuple[float, float]) -> None:
    _add_map(page, rect, "map")
    bar = page.place(QgsLayoutItemScaleBar(page.layout), (*bar_at, 50, 8), "scalebar")
    bar.setStyle("Single Box")
    bar.setTextFormat(text_format(6.5))
    bar.setBackgroundEnabled(True)
    bar.setBackgroundColor(QColor(255, 255, 255, 205))
    bar.setHeight(1.3)
    bar.setBoxContentSpace(0.6)
    bar.setLabelBarSpace(1)
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.attemptResize(QgsLayoutSize(50, 7))  # it grew for QGIS's larger font
    set_svg(page.place(QgsLayoutItemPicture(page.layout), (*north_at, 12, 12), "north"), _NORTH)


def _set_font(legend: Any, part: Any, bold: bool) -> None:
    style = legend.rstyle(part)
    style.setTextFormat(text_format(7, bold)) if hasattr(style, "setTextFormat") else style.setFont(font(7, bold))


def _legend(page: Page, rect: Rect, columns: int) -> None:
    legend = QgsLayoutItemLegend(page.layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    _set_font(legend, QgsLegendStyle.Style.SymbolLabel, False)
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1)
    legend.setSymbolHeight(3.5)
    legend.setBoxSpace(0.5)
    legend.setColumnCount(columns)
    legend.setColumnSpace(5)
    legend.setSplitLayer(True)
    legend.setBackgroundEnabled(False)
    page.place(legend, rect, "legend")


def arrange_overview(page: Page) -> None:
    """The map with its legend below, and room for the conclusions and the tables beside it."""
    page.heading()
    top, side = MARGIN + HEADER, 0.43 * page.width
    wide, tall = page.width - 2 * MARGIN - side - 5, page.height - top - MARGIN - FOOTER
    _map_with_furniture(
        page, (MARGIN, top, wide, tall - 26), (MARGIN + 2, top + tall - 36), (MARGIN + wide - 14, top + 2)
    )
    _legend(page, (MARGIN, top + tall - 25.5, wide, 26), 3)
    page.label("Tables", (page.width - MARGIN - side, top, side, tall), 8, name="tables")


def arrange_sheet(page: Page, plots: int = 3) -> None:
    """The strip map beside its inset, over the bands and the legend. Many plots take room from the map."""
    page.heading()
    top, inner = MARGIN + HEADER, page.width - 2 * MARGIN
    tall = page.height - top - MARGIN - FOOTER - 17
    high = max(0.56 - 0.055 * max(plots - 3, 0), 0.4) * tall
    strip, inset = (MARGIN + LEFT - 2, top, inner - LEFT - RIGHT + 4, high), (MARGIN, top, LEFT - 4, 0.42 * high)
    _map_with_furniture(page, strip, (page.width - MARGIN - 62, top + tall + 1), (MARGIN + 9, top + high - 12))
    _add_map(page, inset, "inset")
    page.label("Notes", (MARGIN, top + 0.42 * high + 1.5, LEFT - 3, 0.58 * high - 13.5), 6.5, name="notes")
    page.place(QgsLayoutItemPicture(page.layout), (MARGIN, top + high + 1.5, inner, tall - high), "bands")
    _legend(page, (MARGIN, top + tall + 1, inner - 64, 17), 4)


def arrange_spot(page: Page, rect: Rect, legend: float, columns: int) -> None:
    """A hot spot's map, over a legend of a height."""
    x, y, width, height = rect
    _map_with_furniture(page, rect, (x + 2, y + height - 10), (x + width - 14, y + 2))
    _legend(page, (x, y + height + 0.5, width, legend), columns)


def read_template(path: str) -> QDomDocument:
    """A layout template that has a map with the id "map"."""
    document = QDomDocument()
    try:
        document.setContent(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f'The template "{path}" cannot be read ({error.strerror}). Check the path.') from None
    items = document.elementsByTagName("LayoutItem")
    elements = [items.at(i).toElement() for i in range(items.count())]
    if not any(element.attribute("id") == "map" for element in elements):
        raise InputError(
            f'The template "{Path(path).name}" has no item with the id "map". '
            "Give its map that id under Item Properties."
        )
    for element in elements:  # the template is used on many pages
        element.removeAttribute("uuid")
        _give_an_extent(element)
    return document


def _give_an_extent(item: Any) -> None:
    """QGIS takes a map's height from its extent. One that was saved empty would have none, and stay blank."""
    extent, size = item.firstChildElement("Extent"), item.attribute("size").split(",")
    if not extent.isNull() and len(size) > 1 and extent.attribute("xmin") == extent.attribute("xmax"):
        for name, value in (("xmin", "0"), ("ymin", "0"), ("xmax", size[0]), ("ymax", size[1])):
            extent.setAttribute(name, value)


def arrange_from(template: QDomDocument, page: Page) -> None:
    """Put a template's items on a page."""
    here = QPointF(1, page.layout.pageCollection().page(page.number).pos().y() + 1)
    for item in page.layout.addItemsFromXml(template.documentElement(), template, QgsReadWriteContext(), here, True):
        page.items[item.id()] = item


def _frame(item: Any, crs: str, layers: list[Any], centre: complex, metres_per_mm: float) -> None:
    half = item.rect().size() * metres_per_mm / 2
    item.setCrs(qgis_crs(crs))
    item.setLayers(layers)
    item.setKeepLayerSet(True)
    item.zoomToExtent(
        QgsRectangle(
            centre.real - half.width(),
            centre.imag - half.height(),
            centre.real + half.width(),
            centre.imag + half.height(),
        )
    )


def _box(points: Array) -> tuple[complex, complex]:
    """The centre and the size of some points."""
    low, high = (complex(f(points.real), f(points.imag)) for f in (np.min, np.max))
    return (low + high) / 2, high - low


def _show_all(item: Any, pack: Pack, layers: list[Any]) -> None:
    (centre, size), box = _box(pack.points), item.rect()
    _frame(
        item, pack.crs, layers, centre, 1.1 * max(size.real / box.width(), size.imag / box.height(), 500 / box.width())
    )


def _legend_title(pack: Pack) -> str:
    """With the unit of the scores, if the levels have any."""
    score = pack.score_name
    return f"Risk level, by {score[0].lower()}{score[1:]}" if len(pack.model.method.levels.limits) else "Risk level"


def _furnish(page: Page, pack: Pack, in_legend: list[Any], note: str = "") -> None:
    """Tie the scale bar, the north arrow and the legend to the map."""
    item = page.items["map"]
    bar, north, legend = (page.items.get(name) for name in ("scalebar", "north", "legend"))
    if isinstance(bar, QgsLayoutItemScaleBar):
        units, kinds = pack.units, QgsUnitTypes.DistanceUnit
        long = item.extent().width() > 6 * units.long_m
        choices = (
            (kinds.DistanceMeters, kinds.DistanceKilometers)
            if units.short == "m"
            else (kinds.DistanceFeet, kinds.DistanceMiles)
        )
        bar.setLinkedMap(item)
        bar.setUnits(choices[long])
        bar.setUnitLabel(units.long if long else units.short)
        bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
        bar.setMinimumBarWidth(22)
        bar.setMaximumBarWidth(48)
        bar.update()
        bar.resizeToMinimumWidth()
    if isinstance(north, QgsLayoutItemPicture):
        north.setLinkedMap(item)
        north.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    if isinstance(legend, QgsLayoutItemLegend):
        legend.setAutoUpdateModel(False)
        legend.model().rootGroup().clear()
        for layer in in_legend:
            node = legend.model().rootGroup().addLayer(layer)
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        legend.setLinkedMap(item)
        if not legend.title():
            _set_font(legend, QgsLegendStyle.Style.Title, True)
            legend.rstyle(QgsLegendStyle.Style.Title).setMargin(QgsLegendStyle.Side.Bottom, 0.3)
            legend.setTitle(literal(_legend_title(pack) + note))


def _on_paper(item: Any, xy: Array) -> Array:
    """Map coordinates as mm from the top left corner of a map that is not turned."""
    extent = item.extent()
    return (xy - [extent.xMinimum(), extent.yMaximum()]) * [1, -1] * item.rect().width() / extent.width()


def _move_bar_off_the_pipe(page: Page, pipe: Array) -> None:
    """Move a scale bar that hides pipe to the corner that hides least. `pipe` is in mm from the map's corner."""
    item, bar = page.items["map"], page.items.get("scalebar")
    if bar is None or not item.sceneBoundingRect().contains(bar.sceneBoundingRect()):
        return
    corner, size = item.pagePos(), np.array([bar.rect().width(), bar.rect().height()])
    x, y = bar.pagePos().x() - corner.x(), bar.pagePos().y() - corner.y()
    places = np.array([(x, y), (item.rect().width() - size[0] - 2, y), (2, 2)])  # the north arrow has the fourth
    hidden = [((pipe > at - 2) & (pipe < at + size + 2)).all(axis=1).sum() for at in places]
    if best := int(np.argmin(hidden)):
        bar.attemptMoveBy(*(places[best] - places[0]).tolist())


def _place_numbers(page: Page, pack: Pack, crs: str, shown: slice, drawn: Array) -> None:
    """Tell the map where some hot spots' numbers stand, clear of each other, of `drawn` shapes and of the furniture."""
    item = page.items["map"]
    frame, corner = (item.rect().width(), item.rect().height()), item.pagePos()
    lon, lat = shapely.get_coordinates(shapely.from_wkb(pack.layers["worst"].wkb)[shown]).T
    anchors = _on_paper(item, np.column_stack(transform(WGS84, crs, lon, lat)))
    ink = [_on_paper(item, shapely.get_coordinates(shapely.segmentize(drawn, item.extent().width() / frame[0])))]
    _move_bar_off_the_pipe(page, ink[0])
    for name, (width, height) in (("scalebar", (50, 8)), ("north", (12, 12))):
        if name in page.items:
            at = page.items[name].pagePos() - corner
            ink.append(np.mgrid[:width, :height].reshape(2, -1).T + np.array([at.x(), at.y()]))
    offsets = [f"{x:.1f},{y:.1f}" for x, y in badge_offsets(anchors, BADGE, frame, np.vstack(ink))]
    QgsExpressionContextUtils.setLayoutItemVariable(item, "badge_offsets", ";".join(["0,0"] * shown.start + offsets))
    QgsExpressionContextUtils.setLayoutItemVariable(item, "badges", shown.stop)


def _shapes_in(layer: Layer, crs: str) -> Array:
    source = unshifted(str(layer.crs))
    return shapely.transform(shapes_of(layer), lambda xy: np.column_stack(transform(source, crs, xy[:, 0], xy[:, 1])))


def fill_overview(page: Page, pack: Pack, layers: dict[str, Any], backdrop: list[Any]) -> None:
    """All routes, with the numbers of the hot spots. `layers` are the pack's QGIS layers by role."""
    apart = "apart" in layers
    halo = "areas" if "areas" in layers else "spots"
    shown = [layers[role] for role in ("apart" if apart else "segments", halo) if role in layers]
    numbers = [layers["worst"]] if "worst" in layers else []
    _show_all(page.items["map"], pack, numbers + shown + backdrop)
    _furnish(page, pack, shown, _APART if apart else "")
    if numbers:
        drawn = _shapes_in(pack.layers.get("apart", pack.scored), pack.crs)
        _place_numbers(page, pack, pack.crs, slice(0, NUMBERED), drawn)


def add_crowded_part(page: Page, pack: Pack, layers: dict[str, Any], backdrop: list[Any]) -> None:
    """The overview where its lines crowd, over a whole page."""
    top, legend = MARGIN + HEADER, 17.0
    arrange_spot(page, (MARGIN, top, page.width - 2 * MARGIN, page.height - top - MARGIN - FOOTER - legend), legend, 4)
    shown = [layers[role] for role in ("crowded", "spots") if role in layers]
    numbers = [layers["worst"]] if "worst" in layers else []
    _frame(page.items["map"], pack.crs, numbers + shown + backdrop, *(pack.crowded or (0, 1)))
    _furnish(page, pack, shown, _APART)
    if numbers:
        _place_numbers(page, pack, pack.crs, slice(0, NUMBERED), _shapes_in(pack.layers["crowded"], pack.crs))


def frame_on(wide: Any, close: Any, opacity: float) -> None:
    """Show the extent of one map on another."""
    frame = QgsLayoutItemMapOverview("Frame", wide)
    frame.setLinkedMap(close)
    frame.setFrameSymbol(fill(BLUE, BLUE, opacity, 0.3))
    wide.overviews().addOverview(frame)


def crs_around(spot: Spot) -> str:
    """The CRS of a hot spot's map."""
    return local_crs(to_space(*np.array(spot.degrees)[:, None]))


def fill_spot(page: Page, pack: Pack, number: int, crs: str, layers: list[Any], in_legend: list[Any]) -> None:
    """A hot spot with the ground around it, north up."""
    item, box = page.items["map"], page.items["map"].rect()
    own = pack.spots.ranked[number - 1].rows
    drawn = _shapes_in(pack.scored.take(own), crs)
    around = 2 * max(1.1 * np.nan_to_num(pack.column("hazard_m")[own]).max(), _AROUND_M)
    centre, size = _box(shapely.get_coordinates(drawn) @ [1, 1j])
    _frame(
        item, crs, layers, centre, 1.1 * max((size.real + around) / box.width(), (size.imag + around) / box.height())
    )
    QgsExpressionContextUtils.setLayoutItemVariable(item, "hot_spot", number)
    _furnish(page, pack, in_legend)
    _place_numbers(page, pack, crs, slice(number - 1, number), drawn)


def fill_sheet(
    page: Page,
    pack: Pack,
    number: int,
    sheet: Sheet,
    bands: Bands,
    layers: list[Any],
    in_legend: list[Any],
    outline: Any,
) -> None:
    """Turn the map along the route. A straight route lies over its own chainage on the bands."""
    item, box = page.items["map"], page.items["map"].rect()
    length, (centre, size) = sheet.length, _box(sheet.points / sheet.heading)
    scale = max(length / (box.width() - 4), size.imag / (box.height() - 20))
    if scale * (box.width() - 4) <= length * 1.0001:
        centre += (sheet.start + length - sheet.end) / 2
    _frame(item, sheet.crs, layers, centre * sheet.heading, scale)
    stretch = {"sheet_route": str(sheet.route), "sheet_from": float(sheet.start), "sheet_to": float(sheet.end)}
    for name, value in {"sheet": number, **stretch}.items():
        QgsExpressionContextUtils.setLayoutItemVariable(item, name, value)
    item.setMapRotation(float(np.degrees(np.angle(sheet.heading))))
    _furnish(page, pack, in_legend)
    if isinstance(inset := page.items.get("inset"), QgsLayoutItemMap):
        _show_all(inset, pack, [outline])
        frame_on(inset, item, 0.35)
    if isinstance(picture := page.items.get("bands"), QgsLayoutItemPicture):
        set_svg(picture, as_svg(bands.draw(sheet, picture.rect().width(), picture.rect().height())))
