"""A page for each of the worst hot spots: its map beside its people, threats, pipe and remedies."""

from __future__ import annotations

from typing import Any

from ...core.studies.spot_study import study_of
from . import maps
from .flow import Flow
from .hot_spot_facts import Block, Facts
from .hot_spot_tables import title_of
from .items import FOOTER, HEADER, MARGIN, Page, Rect, line_height, row_heights, wrapped
from .pack import Pack

#: In mm: the summary's height, and the space between blocks.
_SUMMARY, _GAP = 13.0, 4.0
#: The share of the page that a column of blocks takes. They stand in one if they fit, and the map has the rest.
_ONE_COLUMN, _TWO_COLUMNS = 0.38, 0.275
#: The height and the columns of the legend, beside one column of blocks and beside two.
_LEGENDS = ((23.0, 3), (27.0, 2))


def add_hot_spot_pages(flow: Flow, pack: Pack, layers: dict[str, Any], backdrop: list[Any]) -> None:
    """`layers` are the pack's QGIS layers by role."""
    shown = [layers[role] for role in ("segments", "spots", "reach") if role in layers]
    for number, spot in enumerate(pack.spots.ranked[: pack.spot_pages], 1):
        facts = Facts(
            pack, spot, study_of(pack.scored.take(spot.rows), pack.record, int(spot.rows.searchsorted(spot.worst)))
        )
        place = "Its worst point, marked on the map, is at longitude {:.5f}, latitude {:.5f}.".format(*spot.degrees)
        crs = maps.crs_around(spot)
        page = flow.page(f"Hot spot {number}: {title_of(pack, spot)}", place, crs=crs)
        inner, top = page.width - 2 * MARGIN, MARGIN + HEADER + _SUMMARY
        tall = page.height - top - MARGIN - FOOTER
        page.label(facts.summary(), (MARGIN, top - _SUMMARY, inner, _SUMMARY - 1), 8.5)
        columns = [[facts.people(), facts.threats(), facts.pipe(), facts.remedies()]]
        width = _ONE_COLUMN * inner
        if sum(_height(block, width) + _GAP for block in columns[0]) > tall + _GAP:
            columns, width = [columns[0][:2], columns[0][2:]], _TWO_COLUMNS * inner
        wide, legend = inner - len(columns) * (width + _GAP), _LEGENDS[len(columns) - 1]
        maps.arrange_spot(page, (MARGIN, top, wide, tall - legend[0]), *legend)
        maps.fill_spot(page, pack, number, crs, [layers["worst"], *shown, *backdrop], shown)
        y = top
        for row in zip(*columns):
            for i, block in enumerate(row):
                _put(page, block, (MARGIN + wide + _GAP + i * (width + _GAP), y, width, top + tall - y))
            y += max(_height(block, width) for block in row) + _GAP


def _height(block: Block, width: float) -> float:
    table = sum(row_heights(block.table.headings, block.table.rows, width)) + 1.5 if block.table.rows else 0
    return 5.5 + table + bool(block.note) * len(wrapped(block.note, width - 1, 7.5)) * line_height(7.5)


def _put(page: Page, block: Block, rect: Rect) -> None:
    (x, y, width, height), table, used = rect, block.table, 5.5
    page.label(table.title, (x, y, width, 5), 9, True)
    if table.rows:
        used += page.table(table.headings, table.rows, (x, y + used, width, height - used))[1] + 1.5
    if block.note:
        page.label(block.note, (x, y + used, width, _height(block, width) - used + 0.5), 7.5)
