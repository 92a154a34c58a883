"""The review pack as one QGIS print layout."""

from __future__ import annotations

from datetime import date
from typing import Any

from qgis.core import QgsPrintLayout, QgsProject

from ... import __version__
from ...core.base.progress import Progress
from ...core.consequence.weather_text import recorded_weather
from ...core.data.fields import zones_in
from ..io.reading import qgis_crs
from . import maps, tables
from .bands import Bands
from .flow import Design, Flow
from .pack import NO_CURVES, Pack, TreeInUse
from .pictures import event_tree, fn_picture, method_picture
from .rose import wind_rose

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
        self._overview()
        self._flow.start("Findings")
        self._flow.table(tables.worst(pack, brief=False))
        self._flow.table(tables.routes(pack))
        for used in pack.trees:
            self._event_tree(used)
        if (weather := recorded_weather(pack.record)) is not None:
            self._flow.start("Weather")
            self._flow.picture(lambda size: wind_rose(weather, size), 100)
        self._flow.start(f"Method: {pack.model.method_name}")
        if pack.lacks_curves:
            self._flow.note(NO_CURVES)
        self._flow.picture(lambda size: method_picture(pack, size), 400)
        if "curves" in pack.layers:
            self._flow.start("Societal risk")
            self._flow.picture(lambda size: fn_picture(pack, size), 400)
        for role, make in (("breaches", tables.breaches), ("areas", tables.areas)):
            if role in pack.layers:
                self._flow.start("Planning findings", fresh=False)
                self._flow.table(make(pack, pack.layers[role]))
        self._sheets(progress)
        self._flow.start("Inputs, assumptions and data gaps")
        for table in tables.notes(pack):
            self._flow.table(table)
        self._title_blocks()
        self.layout.undoStack().blockCommands(False)

    def _roles(self, *roles: str) -> list[Any]:
        return [self._layers[role] for role in roles if role in self._layers]

    def _overview(self) -> None:
        pack = self._pack
        page = self._flow.page(
            pack.title, f"{pack.model.name}. Score: {pack.model.method.SCORE}.", "overview", pack.crs
        )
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
        self._flow.start("Event tree" if tree is pack.model.tree else f"Event tree: {tree.product}, {length}")
        ends = " or ".join(dict.fromkeys(_ENDS.get(effect.KIND, f"a {effect.KIND}") for effect in tree.effects))
        caption = (
            f"Branch probabilities and scenario frequencies, as means by length. Red branches end in {ends or 'harm'}."
        )
        # Of several trees, each is drawn closer, so that its table fits below it.
        height = 9.0 * len(tree.scenarios) + 30 if tree is pack.model.tree else 6.6 * len(tree.scenarios) + 8
        self._flow.picture(lambda size: (event_tree(pack, used, size), caption), height)
        self._flow.table(tables.scenarios(pack, used))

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
            page = self._flow.page(f"Alignment sheet {number} of {len(plan.sheets)}", place, "sheet", sheet.crs)
            page.fill(notes=notes)
            layers = self._roles("ticks") + shown + self._roles("zones") + self._backdrop
            maps.fill_sheet(page, pack, sheet, plan.length, bands, layers, shown, self._layers["outline"])
            progress.set(number / len(plan.sheets))

    def _title_blocks(self) -> None:
        pack = self._pack
        for page, crs in self._flow.pages:
            parts = [
                f"{date.today().isoformat()}. Pipeline Risk {__version__}, method {pack.model.method_name}.",
                f"Map CRS: {_crs_name(crs)}." if crs else "",
                "" if crs == pack.scored.crs else f"Data CRS: {_crs_name(pack.scored.crs)}.",
                "Distances are on the ground. This is screening, not a certified finding of compliance.",
                pack.title,
            ]
            page.fill(block=" ".join(parts), page=f"Page {page.number + 1} of {len(self._flow.pages)}")
