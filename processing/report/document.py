"""The review pack as one QGIS print layout."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from qgis.core import QgsLayoutItemPicture, QgsPrintLayout, QgsProject

from ... import __version__
from ...core.base.progress import Progress
from ...core.consequence.weather_text import recorded_weather
from ...core.data.fields import zones_in
from ..io.reading import qgis_crs
from . import maps, tables
from .bands import Bands
from .charts import as_svg
from .items import FOOTER, HEADER, MARGIN, Page, set_svg
from .pack import NO_CURVES, Pack, TreeInUse
from .pictures import event_tree, fn_picture, method_picture
from .rose import wind_rose
from .tables import TextTable

PAPERS = {"A4": (297.0, 210.0), "A3": (420.0, 297.0), "Letter": (279.4, 215.9)}
_ENDS = {"toxic": "a toxic cloud"}
ARRANGEMENTS: dict[str, Callable[[Page], None]] = {"overview": maps.arrange_overview, "sheet": maps.arrange_sheet}


@dataclass(frozen=True)
class Design:
    """The paper, and the user's templates by kind of page."""

    paper: tuple[float, float]
    templates: dict[str, Any] = field(default_factory=dict)


def new_layout(project: QgsProject, name: str) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.setName(name)
    layout.undoStack().blockCommands(True)
    return layout


def _crs_name(text: str | None) -> str:
    crs = qgis_crs(text)
    return (
        f"{crs.description()} ({crs.authid()})"
        if crs.authid()
        else "a local equal-area projection"
        if "Azimuthal" in str(text)
        else "a custom CRS"
    )


class Document:
    """Builds the layout. `layers` are QGIS layers by role, and `backdrop` the user's own, from the top down."""

    def __init__(
        self,
        pack: Pack,
        design: Design,
        project: QgsProject,
        layers: dict[str, Any],
        backdrop: list[Any],
        progress: Progress,
    ) -> None:
        self._pack, self._design, self._layers, self._backdrop = pack, design, layers, backdrop
        self.layout = new_layout(project, pack.title)
        self._pages: list[tuple[Page, str]] = []
        self._y, self._section = 0.0, ""
        self._overview()
        self._start("Findings")
        self._table(tables.worst(pack, brief=False))
        self._table(tables.routes(pack))
        for used in pack.trees:
            self._event_tree(used)
        if (weather := recorded_weather(pack.record)) is not None:
            self._start("Weather")
            self._picture(lambda size: wind_rose(weather, size), 100)
        self._start(f"Method: {pack.model.method_name}")
        if pack.lacks_curves:
            self._note(NO_CURVES)
        self._picture(lambda size: method_picture(pack, size), 400)
        if "curves" in pack.layers:
            self._start("Societal risk")
            self._picture(lambda size: fn_picture(pack, size), 400)
        for role, make in (("breaches", tables.breaches), ("areas", tables.areas)):
            if role in pack.layers:
                self._start("Planning findings", fresh=False)
                self._table(make(pack, pack.layers[role]))
        self._sheets(progress)
        self._start("Inputs, assumptions and data gaps")
        for table in tables.notes(pack):
            self._table(table)
        self._title_blocks()
        self.layout.undoStack().blockCommands(False)

    def _page(self, title: str, subtitle: str, kind: str = "", crs: str = "") -> Page:
        page = Page(self.layout, self._design.paper)
        if kind in self._design.templates:
            maps.arrange_from(self._design.templates[kind], page)
        else:
            ARRANGEMENTS.get(kind, Page.heading)(page)
        page.fill(title=title, subtitle=subtitle)
        self._pages.append((page, crs))
        return page

    def _roles(self, *roles: str) -> list[Any]:
        return [self._layers[role] for role in roles if role in self._layers]

    def _overview(self) -> None:
        pack = self._pack
        page = self._page(pack.title, f"{pack.model.name}. Score: {pack.model.method.SCORE}.", "overview", pack.crs)
        shown = self._roles("segments", "areas")
        maps.fill_overview(page, pack, self._roles("worst") + shown + self._backdrop, shown)
        if "tables" in page.items:
            area = page.items["tables"]
            (x, y), box = (area.pagePos().x(), area.pagePos().y()), area.rect()
            bottom = y + box.height()
            for table in (tables.levels(pack), tables.worst(pack, brief=True)):
                page.label(table.title, (x, y, box.width(), 5), 9, True)
                y += 5.5 + page.table(table.headings, table.rows, (x, y + 5.5, box.width(), bottom - y - 5.5))[1] + 5
            self.layout.removeLayoutItem(area)

    def _event_tree(self, used: TreeInUse) -> None:
        pack, tree = self._pack, used.tree
        length = f"{pack.units.far(1000 * used.km)} {pack.units.long}"
        self._start("Event tree" if tree is pack.model.tree else f"Event tree: {tree.product}, {length}")
        ends = " or ".join(dict.fromkeys(_ENDS.get(effect.KIND, f"a {effect.KIND}") for effect in tree.effects))
        caption = (
            f"Branch probabilities and scenario frequencies, as means by length. Red branches end in {ends or 'harm'}."
        )
        # Of several trees, each is drawn closer, so that its table fits below it.
        height = 9.0 * len(tree.scenarios) + 30 if tree is pack.model.tree else 6.6 * len(tree.scenarios) + 8
        self._picture(lambda size: (event_tree(pack, used, size), caption), height)
        self._table(tables.scenarios(pack, used))

    def _sheets(self, progress: Progress) -> None:
        pack, plan, units = self._pack, self._pack.plan, self._pack.units
        if plan is None or not plan.sheets:
            return
        bands, shown = Bands(pack, plan.length), self._roles("segments", "breaches", "areas")
        zones = ", ".join(units.near(radius, 0) for radius in zones_in(pack.scored))
        notes = f"Ticks give this route's chainage in {units.long}." + (
            f" Dashed lines are the zones of {zones} {units.short}." if zones else ""
        )
        for number, sheet in enumerate(plan.sheets, 1):
            place = f"Route {sheet.route}, {units.far(sheet.start)} to {units.far(sheet.end)} {units.long}"
            page = self._page(f"Alignment sheet {number} of {len(plan.sheets)}", place, "sheet", sheet.crs)
            page.fill(notes=notes)
            layers = self._roles("ticks") + shown + self._roles("zones") + self._backdrop
            maps.fill_sheet(page, pack, sheet, plan.length, bands, layers, shown, self._layers["outline"])
            progress.set(number / len(plan.sheets))

    def _start(self, section: str, fresh: bool = True) -> None:
        """Begin a section, or a further page of it."""
        if fresh or section != self._section:
            self._page(section, self._pack.title)
            self._section, self._y = section, MARGIN + HEADER

    def _room(self, needed: float) -> tuple[Page, float, float]:
        """The page, width and height that are free, on a new page if less than is needed."""
        width, height = self._design.paper
        if height - MARGIN - FOOTER - self._y < needed:
            self._start(self._section)
        return self._pages[-1][0], width - 2 * MARGIN, height - MARGIN - FOOTER - self._y

    def _table(self, table: TextTable) -> None:
        rows, title = table.rows, table.title
        while True:
            page, width, height = self._room(min(45, 16 + 7 * len(rows)))
            page.label(title if rows else f"{title} (none)", (MARGIN, self._y, width, 5), 9, True)
            count, used = (
                page.table(table.headings, rows, (MARGIN, self._y + 5.5, width, height - 5.5)) if rows else (0, 0)
            )
            rows, title, self._y = rows[count:], f"{table.title}, continued", self._y + used + 10
            if not rows:
                return

    def _note(self, text: str) -> None:
        page, width, _ = self._room(10)
        page.label(text, (MARGIN, self._y, width, 9), 8, True)
        self._y += 10

    def _picture(self, draw: Callable[[tuple[float, float]], tuple[Any, str]], tallest: float) -> None:
        page, width, height = self._room(60)
        figure, caption = draw((width, min(height - 8, tallest)))
        size = figure.get_size_inches() * 25.4
        page.label(caption, (MARGIN, self._y, width, 5), 8)
        set_svg(page.place(QgsLayoutItemPicture(self.layout), (MARGIN, self._y + 6, size[0], size[1])), as_svg(figure))
        self._y += size[1] + 9

    def _title_blocks(self) -> None:
        pack = self._pack
        for page, crs in self._pages:
            parts = [
                f"{date.today().isoformat()}. Pipeline Risk {__version__}, method {pack.model.method_name}.",
                f"Map CRS: {_crs_name(crs)}." if crs else "",
                "" if crs == pack.scored.crs else f"Data CRS: {_crs_name(pack.scored.crs)}.",
                "Distances are on the ground. This is screening, not a certified finding of compliance.",
                pack.title,
            ]
            page.fill(block=" ".join(parts), page=f"Page {page.number + 1} of {len(self._pages)}")
