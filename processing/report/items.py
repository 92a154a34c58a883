"""Layout items, placed in mm on a page."""

from __future__ import annotations

import base64
import re
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsTableCell,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ..styles.symbols import INK

Rect = tuple[float, float, float, float]
#: A column's heading, its share of the width, and whether it holds numbers.
Heading = tuple[str, float, bool]

MARGIN, HEADER, FOOTER = 10.0, 15.0, 11.0
TABLE_POINTS, _PADDING = 7.0, 0.6
_MM_PER_POINT = 25.4 / 72
_MOST_LINES = 12
#: A space between a number and its unit, at which no line ends.
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?:k?m|mm|mi|ft|bar|psi|MPa|m³|barrels|min|h)\b")


def font(points: float, bold: bool = False) -> QFont:
    result = QFont()
    result.setPointSizeF(points)
    result.setBold(bold)
    result.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)  # a ligature would hide a word from a search
    return result


def text_format(points: float, bold: bool = False, colour: str = INK) -> QgsTextFormat:
    result = QgsTextFormat.fromQFont(font(points, bold))
    result.setColor(QColor(colour))
    return result


def literal(text: str) -> str:
    """Text that a label or a legend shows as it is, though it may look like an expression."""
    return text.replace("[%", "[% '[' || '%' %]").replace("$CURRENT_DATE", "$\u200bCURRENT_DATE")


def wrapped(text: str, width: float, points: float, bold: bool = False, most: int = _MOST_LINES) -> list[str]:
    """Lines that fit a width in mm. Long words are broken, and text past `most` lines ends in an ellipsis."""
    large = font(points, bold)
    large.setPixelSize(100)
    metrics, room = QFontMetricsF(large), width / (points * _MM_PER_POINT) * 100 * 0.97
    lines: list[str] = []
    rest = " ".join(text.split())
    while metrics.horizontalAdvance(rest) > room and len(rest) > 1:
        fits = max(1, len(metrics.elidedText(rest, Qt.TextElideMode.ElideRight, room)) - 1)
        if len(lines) == most - 1:
            return [*lines, rest[:fits] + "…"]
        cut = rest.rfind(" ", 0, fits + 1)
        cut = rest.rfind(" ", 0, cut) if cut > 0 and _BEFORE_A_UNIT.match(rest, cut) else cut
        cut = cut if cut > fits // 3 else fits
        lines.append(rest[:cut])
        rest = rest[cut:].lstrip()
    return [*lines, rest]


def line_height(points: float) -> float:
    """At least what a label needs for a line, in mm."""
    large = font(points)
    large.setPixelSize(100)
    return max(1.2, QFontMetricsF(large).lineSpacing() / 100) * points * _MM_PER_POINT


def set_text(label: Any, text: str) -> None:
    """Fill a label with as much of a text as fits it."""
    shown = label.textFormat().toQFont() if hasattr(label, "textFormat") else label.font()
    points, box = shown.pointSizeF(), label.rect()
    most = max(1, int(box.height() / line_height(points)))
    label.setText(literal("\n".join(wrapped(text, box.width() - 1, points, shown.bold(), most))))


def set_svg(picture: Any, svg: bytes) -> None:
    """Embed a drawing, so that the layout needs no file beside it."""
    picture.setPicturePath("base64:" + base64.b64encode(svg).decode(), QgsLayoutItemPicture.Format.FormatSVG)


class Page:
    """A new last page of a layout. `items` holds its items by their id."""

    def __init__(self, layout: QgsPrintLayout, size: tuple[float, float]) -> None:
        self.layout, (self.width, self.height) = layout, size
        self.number = layout.pageCollection().pageCount()
        self.items: dict[str, Any] = {}
        paper = QgsLayoutItemPage(layout)
        paper.setPageSize(QgsLayoutSize(*size))
        layout.pageCollection().addPage(paper)

    def place(self, item: Any, rect: Rect, name: str = "") -> Any:
        self.layout.addLayoutItem(item)
        item.attemptResize(QgsLayoutSize(*rect[2:]))
        item.attemptMove(QgsLayoutPoint(*rect[:2]), page=self.number)
        if name:
            item.setId(name)
            self.items[name] = item
        return item

    def framed(self, item: Any, rect: Rect, name: str) -> Any:
        item.setFrameEnabled(True)
        item.setFrameStrokeColor(QColor("#777777"))
        item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        return self.place(item, rect, name)

    def label(
        self,
        text: str,
        rect: Rect,
        points: float,
        bold: bool = False,
        name: str = "",
        right: bool = False,
        colour: str | None = None,
    ) -> Any:
        label = self.place(QgsLayoutItemLabel(self.layout), rect, name)
        if hasattr(label, "setTextFormat"):
            label.setTextFormat(text_format(points, bold, colour or INK))
        else:  # QGIS 3.22
            label.setFont(font(points, bold))
            label.setFontColor(QColor(colour or INK))
        label.setHAlign(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        set_text(label, text)
        return label

    def rule(self, line: tuple[float, float, float], colour: str, name: str = "") -> None:
        """A thin level line, from its left end and its length."""
        label = self.place(QgsLayoutItemLabel(self.layout), (*line, 0.2), name)
        label.setBackgroundEnabled(True)
        label.setBackgroundColor(QColor(colour))
        label.setText("")

    def heading(self) -> None:
        """The title, the subtitle, and the title block at the foot."""
        inner, foot = self.width - 2 * MARGIN, self.height - MARGIN - FOOTER + 3.5
        self.label("Title", (MARGIN, MARGIN - 1, inner, 7.5), 14, True, "title")
        self.label("Subtitle", (MARGIN, MARGIN + 7, inner, 5), 8.5, name="subtitle")
        self.rule((MARGIN, foot - 1.2, inner), "#777777", "rule")
        self.label("Title block", (MARGIN, foot, inner - 28, 8), 6.5, name="block")
        self.label("Page", (self.width - MARGIN - 26, foot, 26, 5), 7.5, name="page", right=True)

    def fill(self, **texts: str) -> None:
        """Set the texts of those labels that the page has."""
        for name, text in texts.items():
            if isinstance(self.items.get(name), QgsLayoutItemLabel):
                set_text(self.items[name], text)

    def table(self, headings: Sequence[Heading], rows: Sequence[Sequence[str]], rect: Rect) -> tuple[int, float]:
        """As many rows as fit a rectangle: how many those are, and their height. Cells are plain text."""
        widths, indents = _columns(headings, rect[2])
        # Of the tables without a layer, only this kind is saved with its cells.
        table = QgsLayoutItemManualTable.create(self.layout)
        self.layout.addMultiFrame(table)
        table.setContentTextFormat(text_format(TABLE_POINTS))
        table.setCellMargin(_PADDING)
        table.setGridStrokeWidth(0.1)
        table.setGridColor(QColor("#b5b9bf"))
        table.setVerticalGrid(False)
        cells = [[indent + title for (title, _, _), indent in zip(headings, indents)]]
        heights = [_row_height(1)]
        for row in rows:
            lines = _lines(row, widths, indents)
            if len(cells) > 1 and sum(heights) + _row_height(max(map(len, lines))) > rect[3]:
                break
            heights.append(_row_height(max(map(len, lines))))
            cells.append(["\n".join(indent + line for line in cell) for cell, indent in zip(lines, indents)])
        frame = QgsLayoutFrame(self.layout, table)
        frame.attemptResize(QgsLayoutSize(rect[2], sum(heights) + 0.5))
        table.addFrame(frame)
        # The headings are the first row: the table's own header cannot be aligned by column.
        table.setIncludeTableHeader(False)
        table.setTableContents(
            [
                [_cell(text, number, bold=not i) for text, (_, _, number) in zip(row, headings)]
                for i, row in enumerate(cells)
            ]
        )
        table.setColumnWidths(widths)
        table.setRowHeights([height - 2 * _PADDING - 0.1 for height in heights])
        frame.attemptMove(QgsLayoutPoint(*rect[:2]), page=self.number)
        return len(cells) - 1, sum(heights)


def fitted(headings: Sequence[Heading], rows: Sequence[Sequence[str]]) -> list[Heading]:
    """Headings whose shares follow their longest texts, so that only long texts wrap."""
    plain, bold = (QFontMetricsF(font(100, bold)) for bold in (False, True))
    longest, margin = plain.horizontalAdvance("n" * 36), plain.horizontalAdvance("nnnn")

    def share(title: str, cells: Sequence[str]) -> float:
        return max(bold.horizontalAdvance(title), min(max(map(plain.horizontalAdvance, cells)), longest)) + margin

    return [(title, share(title, [title, *(row[i] for row in rows)]), n) for i, (title, _, n) in enumerate(headings)]


def _columns(headings: Sequence[Heading], width: float) -> tuple[list[float], list[str]]:
    """The width of each column's text, and its indent: text that follows numbers is indented, to keep the two apart."""
    total = sum(share for _, share, _ in headings)
    indents = ["\u2003" * (before[2] and not own[2]) for before, own in zip([("", 0, False), *headings], headings)]
    return [width * share / total - 2 * _PADDING - 0.12 for _, share, _ in headings], indents


def _lines(row: Sequence[str], widths: Sequence[float], indents: Sequence[str]) -> list[list[str]]:
    return [wrapped(text, width - 3 * len(indent), TABLE_POINTS) for text, width, indent in zip(row, widths, indents)]


def row_heights(headings: Sequence[Heading], rows: Sequence[Sequence[str]], width: float) -> list[float]:
    """The height of a table's headings, and of each of its rows."""
    widths, indents = _columns(headings, width)
    return [_row_height(1), *(_row_height(max(map(len, _lines(row, widths, indents)))) for row in rows)]


def _cell(text: str, number: bool, bold: bool) -> QgsTableCell:
    cell = QgsTableCell(text)
    cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignRight if number else Qt.AlignmentFlag.AlignLeft)
    cell.setVerticalAlignment(Qt.AlignmentFlag.AlignTop)
    if bold:
        cell.setTextFormat(text_format(TABLE_POINTS, True))
    return cell


def _row_height(lines: int) -> float:
    """At least what QGIS needs for a row. Its own measure is never less than the frame, so it cannot be asked."""
    large = font(TABLE_POINTS)
    large.setPixelSize(100)
    return lines * QFontMetricsF(large).lineSpacing() / 100 * TABLE_POINTS * _MM_PER_POINT + 2 * _PADDING + 0.1
