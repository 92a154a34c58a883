"""Pages that are filled from the top down with tables, notes and pictures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsLayoutItemPicture, QgsPrintLayout

from . import maps
from .charts import as_svg
from .items import FOOTER, HEADER, MARGIN, Page, set_svg
from .tables import TextTable

ARRANGEMENTS: dict[str, Callable[[Page], None]] = {"overview": maps.arrange_overview, "sheet": maps.arrange_sheet}


@dataclass(frozen=True)
class Design:
    """The paper, and the user's templates by kind of page."""

    paper: tuple[float, float]
    templates: dict[str, Any] = field(default_factory=dict)


class Flow:
    """Adds pages to a layout as they are needed. `pages` holds each with the CRS of its map, if it has one."""

    def __init__(self, layout: QgsPrintLayout, design: Design, title: str) -> None:
        self.layout, self.design, self._title = layout, design, title
        self.pages: list[tuple[Page, str]] = []
        self._y, self._section = 0.0, ""

    def page(self, title: str, subtitle: str, kind: str = "", crs: str = "") -> Page:
        page = Page(self.layout, self.design.paper)
        if kind in self.design.templates:
            maps.arrange_from(self.design.templates[kind], page)
        else:
            ARRANGEMENTS.get(kind, Page.heading)(page)
        page.fill(title=title, subtitle=subtitle)
        self.pages.append((page, crs))
        return page

    def start(self, section: str, fresh: bool = True) -> None:
        """Begin a section, or a further page of it."""
        if fresh or section != self._section:
            self.page(section, self._title)
            self._section, self._y = section, MARGIN + HEADER

    def room(self, needed: float) -> tuple[Page, float, float]:
        """The page, width and height that are free, on a new page if less than is needed."""
        width, height = self.design.paper
        if height - MARGIN - FOOTER - self._y < needed:
            self.start(self._section)
        return self.pages[-1][0], width - 2 * MARGIN, height - MARGIN - FOOTER - self._y

    def table(self, table: TextTable) -> None:
        rows, title = table.rows, table.title
        while True:
            page, width, height = self.room(min(45, 16 + 7 * len(rows)))
            page.label(title if rows else f"{title} (none)", (MARGIN, self._y, width, 5), 9, True)
            count, used = (
                page.table(table.headings, rows, (MARGIN, self._y + 5.5, width, height - 5.5)) if rows else (0, 0)
            )
            rows, title, self._y = rows[count:], f"{table.title}, continued", self._y + used + 10
            if not rows:
                return

    def note(self, text: str) -> None:
        page, width, _ = self.room(10)
        page.label(text, (MARGIN, self._y, width, 9), 8, True)
        self._y += 10

    def picture(self, draw: Callable[[tuple[float, float]], tuple[Any, str]], tallest: float) -> None:
        page, width, height = self.room(60)
        figure, caption = draw((width, min(height - 8, tallest)))
        size = figure.get_size_inches() * 25.4
        page.label(caption, (MARGIN, self._y, width, 5), 8)
        set_svg(page.place(QgsLayoutItemPicture(self.layout), (MARGIN, self._y + 6, size[0], size[1])), as_svg(figure))
        self._y += size[1] + 9
