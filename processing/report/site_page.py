"""The site check's report: one A4 page for each site."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ...core.base.errors import InputError
from ...core.base.progress import Progress
from ...core.jobs.steps import SCREENING
from ...core.planning.advice import per_year
from ...core.planning.land_use import AGAINST, NOT_AGAINST, LandUse
from ...core.planning.site_sheet import SiteSheet
from ...core.risk.societal import Criterion
from ..styles.plain import BLUE
from ..styles.sites import ADVICE_COLOURS
from ..styles.symbols import RAMP
from .charts import add_legend, draw_criterion, new_axes, new_figure, text_style
from .site_map import draw_map

#: In mm, from the top left corner.
_WIDTH, _HEIGHT, _MARGIN, _MIDDLE = 210.0, 297.0, 16.0, 110.0
_MM_PER_POINT = 25.4 / 72
#: A letter of the font is a little narrower than this share of its size, on average.
_LETTER = 0.54
_FIGURE_MM, _FOOT = 80.0, 263.0
_MOST_TRIALS = 6
_HEADLINES = {AGAINST: "Advice: against", NOT_AGAINST: "Advice: not against", None: "No advice: data is missing"}
_UNJUDGED = "not judged"
_KINDS = {"HCA": "high", "MCA": "moderate", "none": "none", None: _UNJUDGED}


def write_pages(
    sheets: Sequence[SiteSheet], land_use: LandUse, criterion: tuple[Criterion, str], path: Path, progress: Progress
) -> None:
    """Write the PDF. The criterion comes with its name as it is cited."""
    if path.suffix.lower() != ".pdf":
        raise InputError(f'The report "{path.name}" must be a PDF. End its name with .pdf.')
    with PdfPages(str(path), metadata={"Title": "Site check", "Creator": "Pipeline Risk"}) as pages:
        for sheet in sheets:
            progress.check()
            pages.savefig(site_page(sheet, land_use, criterion))


class _Page:
    """A figure that is filled from the top down."""

    def __init__(self) -> None:
        self.figure, self.top = new_figure(_WIDTH, _HEIGHT), _MARGIN

    def put(self, text: str, left: float, top: float, size: float, **look: Any) -> None:
        self.figure.text(left / _WIDTH, 1 - top / _HEIGHT, text, va="baseline", **{**text_style(size), **look})

    def write(self, text: str, size: float = 9, most: int = 5, left: float = _MARGIN, **look: Any) -> None:
        """A paragraph of at most so many lines."""
        letters = int((_WIDTH - _MARGIN - left) / (size * _MM_PER_POINT * _LETTER))
        for line in textwrap.wrap(text, letters, max_lines=most, placeholder=" …", break_on_hyphens=False):
            self.top += 1.35 * size * _MM_PER_POINT
            self.put(line, left, self.top, size, **look)
        self.top += 1.4

    def band(self, height: float, colour: str) -> None:
        """A bar across the page, from the present top down."""
        corner = _MARGIN / _WIDTH, 1 - (self.top + height) / _HEIGHT
        self.figure.add_artist(Rectangle(corner, 1 - 2 * corner[0], height / _HEIGHT, color=colour, linewidth=0))

    def table(self, rows: Sequence[Sequence[str]], lefts: Sequence[float]) -> None:
        """Rows of short cells. The first is the heading."""
        for number, row in enumerate(rows):
            self.top += 4.4
            for cell, left in zip(row, lefts):
                self.put(cell, left, self.top, 8.5, fontweight="normal" if number else "bold")
            if not number:
                self.top += 1.3
                self.band(0.2, "#999999")
                self.top -= 0.5
        self.top += 2.5

    def axes(self, left: float, width: float, height: float) -> Any:
        return new_axes(self.figure, left, _HEIGHT - self.top - height, _WIDTH - left - width, self.top)


def site_page(sheet: SiteSheet, land_use: LandUse, criterion: tuple[Criterion, str]) -> Figure:
    """The answer in words, then the map and the FN curves, then the figures behind them."""
    page, row = _Page(), sheet.row
    page.top -= 5
    page.write(sheet.title, 15, 1, fontweight="bold")
    people = "" if np.isnan(row["people"]) else f", {row['people']:,.0f} people"
    page.write("Site: {}{}, at longitude {:.5f}, latitude {:.5f}.".format(row["use"], people, *sheet.degrees))
    page.top -= 1.2
    page.write(f"Nearest pipe: {sheet.pipe}, at {row['at_m']:,.0f} m along route {row['route_id']}.", most=1)
    page.top += 1.5
    page.band(10, ADVICE_COLOURS[row["advice"]])
    page.put(_HEADLINES[row["advice"]], _MARGIN + 3, page.top + 6.7, 13, color="white", fontweight="bold")
    page.top += 11.5
    page.write(row["reason"], 9.5, 7)
    page.write(" ".join(filter(None, (_clearance(row), row["remedy"]))), 9.5, 4)

    page.top += 9
    draw_map(page.axes(_MARGIN, _FIGURE_MM, _FIGURE_MM), sheet.map, land_use)
    _draw_curves(page.axes(_MIDDLE + 8, _WIDTH - _MARGIN - _MIDDLE - 8, _FIGURE_MM - 10), sheet, criterion[0])
    page.top += _FIGURE_MM + 16

    page.table(_before_and_after(row), (_MARGIN, _MIDDLE, 155))
    page.write(f"Setback breaches: {row['breaches']}. {row['notes'] or ''}", 8.5, 4)
    if sheet.trials:
        page.top += 1
        room = max(min(int((_FOOT - page.top - 8) / 4.4), _MOST_TRIALS), 1)
        page.table(_measures(sheet)[: room + 1], (_MARGIN, _MIDDLE, 155))
    page.top = _FOOT
    page.band(0.2, "#999999")
    page.top += 0.5
    limits = (
        "Individual risk is the chance of death for a person who is always outdoors: 1e-6 is one in a million. "
        "ALARP: to be made as low as reasonably practicable. The site is judged alone, against today's people. "
        "Each FN curve is of its own worst kilometre, so the two may cross."
    )
    page.write(f"{SCREENING} It is not HSE's own advice. {limits} Rules: {row['rule']}.", 7, 6)
    page.write(f"Pipeline Risk, {date.today().isoformat()}", 7)
    return page.figure


def _clearance(row: dict[str, Any]) -> str:
    if not row["clear_m"] > 0:
        return ""
    way = "away from" if row["advice"] == AGAINST else "towards"
    return f"If the site moves straight {way} that pipe, the advice turns at {np.ceil(row['clear_m']):,.0f} m from it."


def _before_and_after(row: dict[str, Any]) -> list[tuple[str, ...]]:
    def number(name: str, shape: str) -> str:
        return _UNJUDGED if np.isnan(row[name]) else format(row[name], shape)

    return [
        ("At this place", "Before", "After"),
        ("Class location", number("class_was", ".0f"), number("loc_class", ".0f")),
        ("Consequence area", _KINDS[row["kind_was"]], _KINDS[row["kind"]]),
        ("Societal risk (FN verdict)", row["verdict_0"] or _UNJUDGED, row["verdict"] or _UNJUDGED),
        ("Share of the intolerable line (1 is on it)", number("fn_before", ".3g"), number("fn_after", ".3g")),
    ]


def _measures(sheet: SiteSheet) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("Measure on the pipe", "Clears the site", "Risk left, a year")]
    for trial in sheet.trials:
        clears = "no" if trial.stretches is None else f"yes, over {np.ceil(trial.length):,.0f} m"
        name = textwrap.shorten(trial.name, 54, placeholder=" …")
        rows.append((name[:1].upper() + name[1:], clears, per_year(trial.risk)))
    return rows


def _draw_curves(axes: Any, sheet: SiteSheet, criterion: Criterion) -> None:
    curves = [state.curve for state in sheet.societal]
    n, f = (np.concatenate([[], *(curve[i] for curve in curves)]) for i in (0, 1))
    draw_criterion(axes, criterion, f, n, "km-year, of N or more deaths")
    axes.set_title(f"Worst kilometre here ({criterion.name[:16]} criterion)", loc="left", **text_style(9))
    floor = axes.get_ylim()[0]
    looks: tuple[dict[str, Any], ...] = (
        {"label": "Before", "color": BLUE, "linestyle": "--", "zorder": 4},
        {"label": "After", "color": RAMP[4]},
    )
    for (n, f), look in zip(curves, looks):
        if len(n):
            axes.step([1, *n, n[-1]], np.maximum([f[0], *f, floor], floor), where="pre", linewidth=1.5, **look)
    words = ""
    if not curves:
        words = "Not judged: see the note below."
    elif any(state.verdict is None for state in sheet.societal):
        words = "Data is missing: the curves may be too low."
    elif not len(curves[0][0]):
        words = "Before, no accident reaches one death." if len(curves[1][0]) else "No accident reaches one death."
    axes.text(0.03, 0.03, words, transform=axes.transAxes, zorder=5, **text_style(8))
    add_legend(axes, bbox_to_anchor=(-0.03, -0.16), ncol=2, fontsize=7.5)
