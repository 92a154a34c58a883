"""A page for each of the worst hot spots: its map beside its people, threats, pipe and remedies."""

from __future__ import annotations

from typing import Any

from ...core.studies.spot_study import study_of
from . import maps
from .flow import Flow
from .hot_spot_facts import Block, Facts
from .hot_spot_tables import title_of
from .items import FOOTER, HEADER, MARGIN, Page, Rect
from .pack import Pack

#: In mm: the summary's height, the legend's, and the space between blocks.
_SUMMARY, _LEGEND, _GAP = 13.0, 27.0, 5.0
_MAP_SHARE = 0.42


def add_hot_spot_pages(flow: Flow, pack: Pack, layers: dict[str, Any], backdrop: list[Any]) -> None:
    """`layers` are the pack's QGIS layers by role."""
    shown = [layers[role] for role in ("segments", "spots", "reach") if role in layers]
    for number, spot in enumerate(pack.spots.ranked[: pack.spot_pages], 1):
        facts = Facts(pack, spot, study_of(pack.scored.take(spot.rows), pack.record))
        place = "Its worst point, marked on the map, is at longitude {:.5f}, latitude {:.5f}.".format(*spot.degrees)
        crs = maps.crs_around(spot)
        page = flow.page(f"Hot spot {number}: {title_of(pack, spot)}", place, crs=crs)
        inner, top = page.width - 2 * MARGIN, MARGIN + HEADER + _SUMMARY
        wide, tall = _MAP_SHARE * inner, page.height - top - MARGIN - FOOTER
        page.label(facts.summary(), (MARGIN, top - _SUMMARY, inner, _SUMMARY - 1), 8.5)
        maps.arrange_spot(page, (MARGIN, top, wide, tall - _LEGEND), _LEGEND)
        maps.fill_spot(page, pack, number, crs, [layers["worst"], *shown, *backdrop], shown)

        column = (inner - wide) / 2 - _GAP
        left, right = (MARGIN + wide + _GAP + i * (column + _GAP) for i in (0, 1))
        upper = 0.53 * tall
        _put(page, facts.people(), (left, top, column, upper))
        _put(page, facts.pipe(), (right, top, column, upper))
        _put(page, facts.threats(), (left, top + upper, column, tall - upper))
        _put(page, facts.remedies(), (right, top + upper, column, tall - upper))


def _put(page: Page, block: Block, rect: Rect) -> None:
    (x, y, width, height), table, used = rect, block.table, 5.5
    page.label(table.title, (x, y, width, 5), 9, True)
    if table.rows:
        used += page.table(table.headings, table.rows, (x, y + used, width, height - used))[1] + 1.5
    if block.note:
        page.label(block.note, (x, y + used, width, max(height - used, 4)), 7.5)
