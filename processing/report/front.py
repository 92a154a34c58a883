"""The front of a pack: its conclusions, its contents, and who signs it."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping, Sequence

from ...core.studies.conclusions import Conclusion
from ..styles.symbols import RAMP
from .items import Page, Rect, line_height, wrapped

#: The height of the contents and the signatures, which stand side by side.
HEIGHT = 47.0
SIGNERS = ("Prepared", "Checked", "Approved")
_TOPIC_MM, _GAP_MM, _ENTRIES = 21.0, 2.0, 8
_POINTS = (9.0, 8.5, 8.0, 7.5, 7.0)


def write_conclusions(
    page: Page, conclusions: Sequence[Conclusion], rect: Rect, spare: float = 0.0
) -> tuple[float, Sequence[Conclusion]]:
    """Paragraphs beside their topics, in the largest type that leaves `spare` mm: their height, and those left over."""
    x, top, width, height = rect

    def heights(points: float) -> list[float]:
        return [_height(each, width - _TOPIC_MM, points) for each in conclusions]

    points = next((size for size in _POINTS if size >= 8 and sum(heights(size)) <= height - spare), None)
    points = points or next((size for size in _POINTS[2:] if sum(heights(size)) <= height), _POINTS[-1])
    y = top
    for number, (conclusion, tall) in enumerate(zip(conclusions, heights(points))):
        if y + tall > top + height + _GAP_MM:
            return y - top, conclusions[number:]
        colour = RAMP[3] if conclusion.grave else None
        page.rule((x, y, width), "#b5b9bf")
        page.label(conclusion.topic, (x, y + 0.8, _TOPIC_MM, tall), points, True, colour=colour)
        text_box = (x + _TOPIC_MM, y + 0.8, width - _TOPIC_MM, tall)
        page.label(conclusion.text, text_box, points, conclusion.grave, colour=colour)
        y += tall
    return y - top, []


def _height(conclusion: Conclusion, width: float, points: float) -> float:
    lines = len(wrapped(conclusion.text, width - 1, points, conclusion.grave, most=99))
    return max(lines, len(wrapped(conclusion.topic, _TOPIC_MM - 1, points, True))) * line_height(points) + _GAP_MM


def entries(sections: Sequence[tuple[str, int]]) -> list[tuple[str, int]]:
    """Titles with their pages. Neighbours of one kind, such as "Alignment sheet 2 of 9", make one entry."""

    def kind(section: tuple[str, int]) -> str:
        return re.split(r":| \d", section[0])[0]

    found = []
    for name, group in itertools.groupby(sections, kind):
        (_, page), *others = group
        found.append((f"{name}s" if others and not name.endswith("s") else name, page))
    return found


def write_contents(page: Page, sections: Sequence[tuple[str, int]], rect: Rect) -> None:
    """The sections with their page numbers, in columns."""
    x, y, width, _ = rect
    page.label("Contents", (x, y, width, 5), 9, True)
    rows = [[title, str(number)] for title, number in entries(sections)]
    columns = math.ceil(len(rows) / _ENTRIES)
    each, step = math.ceil(len(rows) / columns), (width + 5) / columns
    for column in range(columns):
        box = (x + column * step, y + 5.5, step - 5, HEIGHT)
        page.table([("Section", 6, False), ("Page", 1.2, True)], rows[column * each : (column + 1) * each], box)


def write_signatures(page: Page, names: Mapping[str, str], rect: Rect) -> None:
    """A row to sign for each of `SIGNERS`. Dates are left to the signers."""
    x, y, width, _ = rect
    page.label("Approval", (x, y, width, 5), 9, True)
    starts = [x + part * width for part in (0, 0.18, 0.52, 0.7)]
    page.rule((x, y + 5.5, width), "#b5b9bf")
    for start, heading in zip(starts[1:], ("Name", "Date", "Signature")):
        page.label(heading, (start, y + 6.3, 0.18 * width, 4), 7, True)
    page.rule((x, y + 10.5, width), "#b5b9bf")
    for row, role in enumerate(SIGNERS):
        top = y + 10.5 + 11 * row
        page.label(f"{role} by", (x, top + 3.5, 0.18 * width, 4), 7, True)
        if name := names.get(role):
            page.label(name, (starts[1], top + 3.5, 0.33 * width, 7), 7)
        page.rule((x, top + 11, width), "#b5b9bf")
