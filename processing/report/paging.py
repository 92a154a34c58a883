"""Where tables break between pages. Heights are in mm."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

#: The room for a table's title, and the gap below a table.
TITLE, GAP = 5.5, 4.5
#: No page gets fewer rows of a table, and a closing page is filled to this share if it can be.
_FEWEST_ROWS, _LEAST_FILLED = 4, 0.55


class Piece(NamedTuple):
    """Some rows of one of the tables, and whether they begin a page."""

    table: int
    rows: slice
    height: float
    new_page: bool


def pieces(tables: Sequence[Sequence[float]], free: float, whole: float, closing: bool = False) -> list[Piece]:
    """Break tables, each given as the heights of its headings and rows, from a page with `free` of `whole` left.

    If nothing follows on the last page (`closing`), the pages before it end early so that it is not nearly empty.
    """
    plans = [_broken(tables, free, whole, 0)]
    for held_back in range(5, int(0.65 * whole) if closing else 0, 5):
        plan = _broken(tables, free, whole, held_back)
        if _last_page(plans[-1]) >= _LEAST_FILLED * whole or _breaks(plan) != _breaks(plans[0]):
            break
        plans.append(plan)
    return max(plans, key=_last_page)


def _breaks(plan: Sequence[Piece]) -> int:
    return sum(piece.new_page for piece in plan)


def _last_page(plan: Sequence[Piece]) -> float:
    """The height of what stands on it."""
    start = max((i for i, piece in enumerate(plan) if piece.new_page), default=0)
    return sum(piece.height + GAP for piece in plan[start:])


def _broken(tables: Sequence[Sequence[float]], free: float, whole: float, held_back: float) -> list[Piece]:
    plan, free = [], free * (1 - held_back / whole)
    for number, (head, *rows) in enumerate(tables):
        done = 0
        while True:
            rest = rows[done:]
            count = _fitting(rest, free - TITLE - head)
            if new_page := count is None:
                free = whole - held_back
                count = _fitting(rest, free - TITLE - head)
            count = min(len(rest), 1) if count is None else count
            height = TITLE + head + sum(rest[:count])
            plan.append(Piece(number, slice(done, done + count), height, new_page))
            done += count
            free = free - height - GAP if done == len(rows) else 0
            if done == len(rows):
                break
    return plan


def _fitting(rows: Sequence[float], room: float) -> int | None:
    """How many rows to put in some room; None if the table should rather begin on the next page."""
    if sum(rows) <= room:
        return len(rows)
    counts = range(len(rows) - _FEWEST_ROWS, _FEWEST_ROWS - 1, -1)
    return next((count for count in counts if sum(rows[:count]) <= room), None)
