"""Pages that are filled from the top down with tables, notes and pictures."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsLayoutItemPicture, QgsPrintLayout

from . import maps, paging
from .charts import as_svg
from .items import FOOTER, HEADER, MARGIN, Page, Rect, line_height, row_heights, set_svg, wrapped
from .tables import TextTable

ARRANGEMENTS: dict[str, Callable[[Page], None]] = {"overview": maps.arrange_overview, "sheet": maps.arrange_sheet}
#: The height of a section's heading within a page.
_HEADING = 10.0
#: The room for a picture's caption, and how much a picture may grow to fill its page.
_CAPTION, _GROWTH = 9.0, 1.8

Draw = Callable[[tuple[float, float]], tuple[Any, str]]


@dataclass(frozen=True)
class Design:
    """The paper, and the user's templates by kind of page."""

    paper: tuple[float, float]
    templates: dict[str, Any] = field(default_factory=dict)


class Flow:
    """Adds pages to a layout as they are needed. Short sections share a page.

    `pages` holds each with the CRS of its map, if it has one, and `sections` each title with its page number.
    """

    def __init__(self, layout: QgsPrintLayout, design: Design, title: str) -> None:
        self.layout, self.design, self._title = layout, design, title
        self.pages: list[tuple[Page, str]] = []
        self.sections: list[tuple[str, int]] = []
        self._y, self._section, self._headed = math.inf, "", True
        self.arrangements = dict(ARRANGEMENTS)
        #: The last picture with its page and its box. It is drawn once it is known whether anything follows it there.
        self._waiting: tuple[Draw, Page, Rect] | None = None

    def page(self, title: str, subtitle: str, kind: str = "", crs: str = "", listed: str = "") -> Page:
        """A whole page, which the caller fills. The contents name it by `listed`, or else by its title."""
        page = self._new_page(title, subtitle, kind, crs)
        self.sections.append((listed or title, page.number + 1))
        self._y, self._section = math.inf, ""
        return page

    def _new_page(self, title: str, subtitle: str, kind: str = "", crs: str = "") -> Page:
        self._draw(self._bottom - self._y)
        page = Page(self.layout, self.design.paper)
        if kind in self.design.templates:
            maps.arrange_from(self.design.templates[kind], page)
        else:
            self.arrangements.get(kind, Page.heading)(page)
        page.fill(title=title, subtitle=subtitle)
        self.pages.append((page, crs))
        return page

    def start(self, section: str, fresh: bool = True) -> None:
        """Begin a section; unless `fresh`, only if it is not the present one. Its heading stays with its first item."""
        if fresh or section != self._section:
            self._section, self._headed = section, False

    def room(self, needed: float) -> tuple[Page, float, float]:
        """The page, width and height that are free, on a new page if less than is needed."""
        width, bottom = self.width, self._bottom
        if bottom - self._y < needed + (0 if self._headed else _HEADING):
            self._new_page(f"{self._section}, continued" if self._headed else self._section, self._title)
            self._y = MARGIN + HEADER
        elif not self._headed:
            self.pages[-1][0].label(self._section, (MARGIN, self._y + 1, width, 7.5), 14, True)
            self._y += _HEADING
        if not self._headed:
            self.sections.append((self._section, len(self.pages)))
            self._headed = True
        self._draw(0)
        return self.pages[-1][0], width, bottom - self._y

    @property
    def width(self) -> float:
        return self.design.paper[0] - 2 * MARGIN

    @property
    def _bottom(self) -> float:
        return self.design.paper[1] - MARGIN - FOOTER

    @property
    def filled(self) -> float:
        """How far down the last page would be filled if a whole page came now, as a share."""
        grown = (_GROWTH - 1) * self._waiting[2][3] if self._waiting else 0
        return (self._y + grown) / self._bottom

    def reserve(self, height: float) -> tuple[Page, Rect]:
        """A strip across a page, which the caller fills."""
        page, width, _ = self.room(height)
        self._y += height
        return page, (MARGIN, self._y - height, width, height)

    def table(self, table: TextTable) -> None:
        self.tables([table])

    def tables(self, tables: Sequence[TextTable], closing: bool = False) -> None:
        """Tables over as many pages as they need. `closing` says that no other section will share their last page."""
        width, bottom = self.width, self._bottom
        heights = [row_heights(table.headings, table.rows, width) for table in tables]
        free = bottom - self._y - (0 if self._headed else _HEADING)
        for piece in paging.pieces(heights, free, bottom - MARGIN - HEADER, closing):
            table, page = tables[piece.table], self.room(math.inf if piece.new_page else 0)[0]
            title = table.title + (", continued" if piece.rows.start else "" if table.rows else " (none)")
            page.label(title, (MARGIN, self._y, width, 5), 9, True)
            if table.rows:
                page.table(table.headings, table.rows[piece.rows], (MARGIN, self._y + paging.TITLE, width, math.inf))
            self._y += piece.height + paging.GAP

    def note(self, text: str, bold: bool = True) -> None:
        height = len(wrapped(text, self.width - 1, 8, bold)) * line_height(8) + 3
        page, box = self.reserve(height)
        page.label(text, box, 8, bold)

    def picture(self, draw: Draw, tallest: float, shortest: float = 60, beside: TextTable | None = None) -> None:
        """A figure under its caption, between two heights, or taller if it ends its page. A table may stand beside."""
        narrow = 0.45 * self.width if beside else 0
        table = sum(row_heights(beside.headings, beside.rows, narrow)) if beside else 0
        most = self._bottom - MARGIN - HEADER - _CAPTION
        if beside and max(shortest, table) > most:  # the table then follows, over as many pages as it needs
            self.picture(draw, most, most - 1)
            self.table(beside)
            return
        page, width, free = self.room(max(min(shortest, tallest), table) + _CAPTION)
        height = max(min(free - _CAPTION, tallest), table)
        if beside:
            page.table(beside.headings, beside.rows, (MARGIN + width - narrow, self._y + _CAPTION, narrow, math.inf))
        self._waiting = draw, page, (MARGIN, self._y, width - 1.03 * narrow, height)
        self._y += _CAPTION + height + 3

    def _draw(self, spare: float) -> None:
        """Draw the waiting picture, with some more height."""
        if self._waiting is None:
            return
        (draw, page, (x, y, width, height)), self._waiting = self._waiting, None
        figure, caption = draw((width, min(height + max(spare, 0), _GROWTH * height)))
        above = min(len(wrapped(caption, self.width - 1, 8)), 2) * line_height(8) + 2
        page.label(caption, (x, y, self.width, above), 8)
        size = figure.get_size_inches() * 25.4
        box = (x, y + above, size[0], size[1])
        set_svg(page.place(QgsLayoutItemPicture(self.layout), box), as_svg(figure))
