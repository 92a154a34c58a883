"""The review pack as one QGIS print layout."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

from qgis.core import QgsPrintLayout, QgsProject

from ... import __version__
from ...core.base.progress import Progress
from ...core.consequence.weather_text import recorded_weather
from ...core.data.fields import zones_in
from ...core.studies.conclusions import Conclusion
from ..io.reading import qgis_crs
from . import front, hot_spot_tables, maps, study_tables, tables
from .bands import Bands
from .flow import Design, Flow
from .hot_spot_page import add_hot_spot_pages
from .inspection_pages import add_inspection_pages
from .items import FOOTER, HEADER, MARGIN, Page, Rect, row_heights
from .pack import NO_CURVES, Pack, TreeInUse
from .pictures import event_tree, fn_picture, method_picture
from .rose import wind_rose
from .spill_pages import add_receptor_page

PAPERS = {"A4": (297.0, 210.0), "A3": (420.0, 297.0), "Letter": (279.4, 215.9)}
_ENDS = {"toxic": "a toxic cloud"}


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
        self._pack, self._layers, self._backdrop = pack, layers, backdrop
        self.layout = new_layout(project, pack.title)
        self._flow = Flow(self.layout, design, pack.title)
        left_over = self._overview()
        self._flow.start("Contents and approval")
        front_page, strip = self._flow.reserve(front.HEIGHT + 3)
        self._flow.start("Findings")
        self._findings(left_over)
        self._spots_wait = True
        self._whole_pages(unless=self._flow.filled < 0.76)
        for section in (self._routes, self._inspection, self._further_results, self._method):
            section()
            self._whole_pages(unless=self._flow.filled < 0.6 and section != self._method)
        for used in pack.trees:
            self._event_tree(used)
        if (weather := recorded_weather(pack.record)) is not None:
            self._flow.start("Weather")
            self._flow.picture(lambda size: wind_rose(weather, size, pack.units.long == "mi"), 85, 70)
        self._flow.start("Inputs, assumptions and data gaps")
        if pack.lacks_curves:
            self._flow.note(NO_CURVES)
        self._flow.tables(list(tables.notes(pack)), closing=True)
        self._sheets(progress)
        self._contents(front_page, strip)
        self._title_blocks()
        self.layout.undoStack().blockCommands(False)

    def _whole_pages(self, unless: bool) -> None:
        """The enlarged map and the hot spots' pages come as early as they can without leaving a page half empty."""
        if not self._spots_wait or unless:
            return
        pack, self._spots_wait = self._pack, False
        if pack.crowded:
            subtitle = "The part that is framed on the overview, enlarged."
            page = self._flow.page("Where the lines crowd", subtitle, crs=pack.crs)
            maps.add_crowded_part(page, pack, self._layers, self._backdrop)
            maps.frame_on(self._first_map, page.items["map"], 0)
        add_hot_spot_pages(self._flow, pack, self._layers, self._backdrop)

    def _inspection(self) -> None:
        add_inspection_pages(self._flow, self._pack)

    def _method(self) -> None:
        self._flow.start(f"Method: {self._pack.model.name}")
        self._flow.picture(lambda size: method_picture(self._pack, size), 75, 48)

    def _roles(self, *roles: str) -> list[Any]:
        return [self._layers[role] for role in roles if role in self._layers]

    def _overview(self) -> list[tables.TextTable]:
        """The conclusions beside the map, and the tables that fit below them. The others are returned."""
        pack, (width, height) = self._pack, self._flow.design.paper
        subtitle = f"{pack.model.name}. Score: {pack.score_name}."
        page = self._flow.page(pack.title, subtitle, "overview", pack.crs, "Conclusions and overview")
        maps.fill_overview(page, pack, self._layers, self._backdrop)
        self._first_map, levels = page.items["map"], tables.levels(pack)
        left_over = [levels]
        rest: Sequence[Conclusion] = pack.concluded
        if (area := page.items.get("tables")) is not None:
            x, y, wide, tall = area.pagePos().x(), area.pagePos().y(), area.rect().width(), area.rect().height()
            self.layout.removeLayoutItem(area)
            needed = 7.5 + sum(row_heights(levels.headings, levels.rows, wide))
            used, rest = front.write_conclusions(page, rest, (x, y, wide, tall), needed)
            if used + needed <= tall:
                left_over = []
                self._side_tables(
                    page,
                    [levels, hot_spot_tables.hot_spots(pack, brief=True)],
                    (x, y + used + 2, wide, tall - used - 2),
                )
        if rest:  # a template leaves too little room
            box = (MARGIN, MARGIN + HEADER, width - 2 * MARGIN, height - 2 * MARGIN - HEADER - FOOTER)
            front.write_conclusions(self._flow.page("Conclusions", pack.title), rest, box)
        return left_over

    def _side_tables(self, page: Page, shown: list[tables.TextTable], rect: Rect) -> None:
        """Tables below each other, while their first rows fit."""
        x, y, width, bottom = *rect[:3], rect[1] + rect[3]
        for table in shown:
            if not table.rows or y + 5.5 + sum(row_heights(table.headings, table.rows[:3], width)) > bottom:
                return
            page.label(table.title, (x, y, width, 5), 9, True)
            y += 5.5 + page.table(table.headings, table.rows, (x, y + 5.5, width, bottom - y - 5.49))[1] + 3

    def _contents(self, page: Page, strip: Rect) -> None:
        x, y, width, height = strip
        front.write_contents(page, self._flow.sections, (x, y, 0.52 * width, height))
        front.write_signatures(page, self._pack.signers, (x + 0.56 * width, y, 0.44 * width, height))

    def _findings(self, left_over: list[tables.TextTable]) -> None:
        pack, flow = self._pack, self._flow
        for table in left_over:
            flow.table(table)
        flow.note(hot_spot_tables.ranking_rule(pack), bold=False)
        flow.table(hot_spot_tables.hot_spots(pack, brief=False))

    def _routes(self) -> None:
        pack, flow = self._pack, self._flow
        flow.start("Routes")
        flow.table(tables.routes(pack))
        if pack.plan and pack.plan.stubs:
            flow.table(hot_spot_tables.without_sheets(pack))
        if below := hot_spot_tables.routes_below_the_level(pack):
            flow.note(below, bold=False)

    def _further_results(self) -> None:
        """The sections of the optional layers."""
        pack, flow = self._pack, self._flow
        if "curves" in pack.layers:
            flow.start("Societal risk")
            flow.picture(lambda size: fn_picture(pack, size), 84, 62)
        for role, make in (("breaches", tables.breaches), ("areas", tables.areas)):
            if role in pack.layers:
                flow.start("Planning findings", fresh=False)
                flow.table(make(pack, pack.layers[role]))
        add_receptor_page(flow, pack)
        if "changes" in pack.layers:
            flow.start("What changed")
            flow.table(study_tables.changes(pack, pack.layers["changes"]))
        if "measures" in pack.layers:
            flow.start("Measures")
            flow.tables(study_tables.measures(pack, pack.layers["measures"]))

    def _event_tree(self, used: TreeInUse) -> None:
        pack, tree = self._pack, used.tree
        length = f"{pack.units.far(1000 * used.km)} {pack.units.long}"
        self._flow.start("Event tree" if tree is pack.model.tree else f"Event tree: {tree.product}, {length}")
        ends = " or ".join(dict.fromkeys(_ENDS.get(effect.KIND, f"a {effect.KIND}") for effect in tree.effects))
        caption = (
            f"Branch probabilities and scenario frequencies, as means by length. Red branches end in {ends or 'harm'}."
        )
        height, table = 6.4 * len(tree.scenarios) + 2, tables.scenarios(pack, used)
        self._flow.picture(lambda size: (event_tree(pack, used, size, False), caption), 1.15 * height, height, table)

    def _sheets(self, progress: Progress) -> None:
        pack, plan, units = self._pack, self._pack.plan, self._pack.units
        if plan is None or not plan.sheets:
            return
        bands, shown = Bands(pack), self._roles("segments", "breaches", "areas")
        self._flow.arrangements["sheet"] = partial(maps.arrange_sheet, plots=bands.count)
        zones = " and ".join(", ".join(units.near(radius, 0) for radius in zones_in(pack.scored)).rsplit(", ", 1))
        notes = f"This sheet's pipe is wide and on top, with its chainage in {units.long}. Other pipe is thin." + (
            f" Dashed lines are the zones of {zones} {units.short}." if zones else ""
        )
        for number, sheet in enumerate(plan.sheets, 1):
            place = f"Route {sheet.route}, {units.far(sheet.start)} to {units.far(sheet.end)} {units.long}"
            place += f": {lines}" if (lines := tables.lines_of(pack, sheet.rows)) else ""
            page = self._flow.page(f"Alignment sheet {number} of {len(plan.sheets)}", place, "sheet", sheet.crs)
            page.fill(notes=notes)
            layers = self._roles("ticks", "segments", "breaches", "others", "areas", "zones") + self._backdrop
            maps.fill_sheet(page, pack, number, sheet, bands, layers, shown, self._layers["outline"])
            progress.set(number / len(plan.sheets))

    def _title_blocks(self) -> None:
        pack = self._pack
        for page, crs in self._flow.pages:
            parts = [
                f"{date.today().isoformat()}. Pipeline Risk {__version__}.",
                f"Map CRS: {_crs_name(crs)}." if crs else "",
                "" if crs == pack.scored.crs else f"Data CRS: {_crs_name(pack.scored.crs)}.",
                "Distances are on the ground. This is screening, not a certified finding of compliance.",
                pack.title,
            ]
            page.fill(block=" ".join(parts), page=f"Page {page.number + 1} of {len(self._flow.pages)}")
