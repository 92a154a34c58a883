"""The map pages: the overview and the alignment sheets.

Each is arranged first, by the plugin or by a template, and then filled through the ids of its items.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapOverview,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsReadWriteContext,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtXml import QDomDocument

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.studies.sheets import Sheet
from ..io.reading import qgis_crs
from ..styles.plain import BLUE
from ..styles.symbols import fill
from .bands import LEFT, RIGHT, Bands
from .charts import as_svg
from .items import FOOTER, HEADER, MARGIN, Page, Rect, font, set_svg, text_format
from .pack import Pack

_NORTH = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 40"><circle cx="20" cy="20" r="19.5" '
    b'fill="#fff" opacity=".8"/>'
    b'<path d="M20 14l6 22-6-5-6 5z" fill="#262a30"/><path d="M16.5 11.5v-8l7 8v-8" fill="none" '
    b'stroke="#262a30" stroke-width="1.4"/></svg>'
)


def _map_with_furniture(page: Page, rect: Rect, bar_at: tuple[float, float], north_at: tuple[float, float]) -> None:
    page.framed(QgsLayoutItemMap(page.layout), rect, "map")
    bar = page.place(QgsLayoutItemScaleBar(page.layout), (*bar_at, 50, 8), "scalebar")
    bar.setStyle("Single Box")
    bar.setTextFormat(text_format(6.5))
    bar.setHeight(1.3)
    bar.setBoxContentSpace(0.6)
    bar.setLabelBarSpace(1)
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    set_svg(page.place(QgsLayoutItemPicture(page.layout), (*north_at, 12, 12), "north"), _NORTH)


def _legend(page: Page, rect: Rect, columns: int) -> None:
    legend = QgsLayoutItemLegend(page.layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    style = legend.rstyle(QgsLegendStyle.Style.SymbolLabel)
    style.setTextFormat(text_format(7)) if hasattr(style, "setTextFormat") else style.setFont(font(7))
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
        page, (MARGIN, top, wide, tall - 26), (MARGIN + 2, top + tall - 37), (MARGIN + wide - 14, top + 2)
    )
    _legend(page, (MARGIN, top + tall - 25.5, wide, 26), 3)
    page.label("Tables", (page.width - MARGIN - side, top, side, tall), 8, name="tables")


def arrange_sheet(page: Page) -> None:
    """The strip map beside its inset, over the bands and the legend."""
    page.heading()
    top, inner = MARGIN + HEADER, page.width - 2 * MARGIN
    tall = page.height - top - MARGIN - FOOTER - 17
    strip, inset = (MARGIN + LEFT - 2, top, inner - LEFT - RIGHT + 4, 0.56 * tall), (MARGIN, top, LEFT - 4, 0.25 * tall)
    _map_with_furniture(page, strip, (page.width - MARGIN - 62, top + tall + 1), (MARGIN + 9, top + 0.56 * tall - 13))
    page.framed(QgsLayoutItemMap(page.layout), inset, "inset")
    page.label("Notes", (MARGIN, top + 0.25 * tall + 2, LEFT - 3, 0.31 * tall - 16), 6.5, name="notes")
    page.place(QgsLayoutItemPicture(page.layout), (MARGIN, top + 0.56 * tall + 1.5, inner, 0.44 * tall), "bands")
    _legend(page, (MARGIN, top + tall + 1, inner - 64, 17), 4)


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
    return document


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
        item, pack.crs, layers, centre, 1.18 * max(size.real / box.width(), size.imag / box.height(), 500 / box.width())
    )


def _furnish(page: Page, pack: Pack, in_legend: list[Any]) -> None:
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


def fill_overview(page: Page, pack: Pack, layers: list[Any], in_legend: list[Any]) -> None:
    _show_all(page.items["map"], pack, layers)
    _furnish(page, pack, in_legend)


def fill_sheet(
    page: Page,
    pack: Pack,
    sheet: Sheet,
    length: float,
    bands: Bands,
    layers: list[Any],
    in_legend: list[Any],
    outline: Any,
) -> None:
    """Turn the map along the route. A straight route lies over its own chainage on the bands."""
    item, box = page.items["map"], page.items["map"].rect()
    centre, size = _box(sheet.points / sheet.heading)
    scale = max(length / (box.width() - 4), size.imag / (box.height() - 20))
    if scale * (box.width() - 4) <= length * 1.0001:
        centre += sheet.origin + length / 2 - (sheet.start + sheet.end) / 2
    _frame(item, sheet.crs, layers, centre * sheet.heading, scale)
    QgsExpressionContextUtils.setLayoutItemVariable(item, "sheet_route", sheet.route)
    item.setMapRotation(float(np.degrees(np.angle(sheet.heading))))
    _furnish(page, pack, in_legend)
    if isinstance(inset := page.items.get("inset"), QgsLayoutItemMap):
        _show_all(inset, pack, [outline])
        frame = QgsLayoutItemMapOverview("Sheet", inset)
        frame.setLinkedMap(item)
        frame.setFrameSymbol(fill(BLUE, BLUE, 0.35, 0.3))
        inset.overviews().addOverview(frame)
    if isinstance(picture := page.items.get("bands"), QgsLayoutItemPicture):
        set_svg(picture, as_svg(bands.draw(sheet, picture.rect().width(), picture.rect().height())))
