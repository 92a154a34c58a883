"""The table of hot spots, and that of the pipe that has no alignment sheet."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.base.arrays import Array
from ...core.base.wording import figure
from ...core.pipe.products import CARRIED
from ...core.risk.mixed_tree import MixedTree
from ...core.studies.hot_spots import SIZES, Run, Spot
from .items import Heading, fitted
from .pack import Pack
from .tables import MOST_ROWS, TextTable

#: So many hot spots are listed, and numbered on the overview.
NUMBERED = 10
_MOST_UNSCORED, _MOST_RUNS = 3, 2


def _span(pack: Pack, run: Run) -> str:
    return f"{pack.units.long} {pack.units.far(run.start)} to {pack.units.far(run.end)}"


def where(pack: Pack, spot: Spot) -> str:
    """Such as "km 13.00 to 13.70". Routes are named if the spot's own name does not say which is meant."""
    if not spot.length:
        return "a site"
    if len(spot.runs) == 1 and spot.lines[0] in (spot.runs[0].route, f"Route {spot.runs[0].route}"):
        return _span(pack, spot.runs[0])
    parts = [f"{_span(pack, run)} of {'route ' * run.route.isdigit()}{run.route}" for run in spot.runs[:_MOST_RUNS]]
    if more := len(spot.runs[_MOST_RUNS:]):
        parts.append(f"{more} more route{'s' * (more > 1)}")
    return "; ".join(parts)


def title_of(pack: Pack, spot: Spot) -> str:
    """The spot's name, with a chainage where no place tells it from the others."""
    if spot.place or not spot.length:
        return spot.name
    return f"{spot.name}, from {pack.units.long} {pack.units.far(spot.runs[0].start, 1)}"


def products(pack: Pack, spot: Spot) -> str:
    """What the spot's lines carry."""
    if isinstance(pack.model.tree, MixedTree):
        return ", ".join(dict.fromkeys(pack.scored.take(spot.rows).labels(CARRIED, "unknown product")))
    return pack.model.tree.product


def ranking_rule(pack: Pack) -> str:
    """What a hot spot is, and how they are ranked."""
    spots, units = pack.spots, pack.units
    level = pack.model.method.levels.labels[spots.raised_from - 1]
    if not pack.has_length:
        return f'A hot spot is a site at the level "{level}" or above. They rank by level, and then by score.'
    order = (
        "They rank by the expected deaths a year that they hold."
        if spots.by_deaths
        else "This method gives no expected deaths, so they rank by their highest level, then by their length at it."
    )
    peaks = (
        f"Where such pipe spreads over more than {units.far(SIZES.widest, 0)} {units.long}, its peaks are the hot "
        f"spots. They lie {units.far(SIZES.apart, 1)} {units.long} apart or more, and the pipe between them is nowhere "
        "worse than a peak beside it. "
    )
    return (
        f'A hot spot is pipe at the level "{level}" or above, of any line, with gaps of up to '
        f"{units.near(SIZES.gap, 0)} {units.short}. {peaks * bool(len(spots.between))}{order}"
    )


def _cells(pack: Pack, number: str, spot: Spot) -> dict[str, str]:
    """Every cell that either table may show."""
    scored, worst = pack.scored, spot.worst
    known = not np.isnan(pack.column("risk_level")[worst])
    mixed = isinstance(pack.model.tree, MixedTree)
    return {
        "number": number,
        "name": spot.name,
        "title": title_of(pack, spot),
        "where": where(pack, spot) + (f" ({products(pack, spot)})" if mixed else ""),
        "length": pack.units.far(spot.length),
        "level": scored["risk_label"][worst] if known else "No score",
        "driver": pack.units.said(scored["driver"][worst] or "–") if known else "unknown, and may be worse",
        "score": figure(pack.column("risk_score")[worst] * pack.score_scale),
        "known": f"{np.nan_to_num(pack.column('data_cover')[spot.rows]).min():.0%}",
        **_deaths(pack, spot.deaths),
    }


def _deaths(pack: Pack, deaths: float) -> dict[str, str]:
    if np.isnan(deaths) or not pack.spots.by_deaths:
        return {}
    return {"deaths": figure(deaths), "share": share_in_words(deaths / pack.spots.total)}


def share_in_words(share: float) -> str:
    """A whole percentage that rounds nothing to none."""
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def _rest(pack: Pack, spots: Sequence[Spot], name: str) -> list[dict[str, str]]:
    """One row for the places that are not listed."""
    return _sum(pack, np.concatenate([spot.rows for spot in spots]), name) if spots else []


def _sum(pack: Pack, rows: Array, name: str) -> list[dict[str, str]]:
    """One row for some segments, if there are any."""
    if not len(rows):
        return []
    level = pack.column("risk_level")[rows].max()
    label = "No score" if np.isnan(level) else pack.model.method.levels.labels[int(level) - 1]
    length = pack.units.far(pack.column("length_m")[rows].sum())
    return [
        {"name": name, "title": name, "length": length, "level": label, **_deaths(pack, pack.spots.held[rows].sum())}
    ]


def hot_spots(pack: Pack, brief: bool) -> TextTable:
    """The worst places with their numbers on the overview, then the rest, then the places without a score."""
    ranked, unscored = pack.spots.ranked, pack.spots.unscored
    rows = [_cells(pack, str(number), spot) for number, spot in enumerate(ranked[:NUMBERED], 1)]
    rows += _rest(pack, ranked[NUMBERED:], f"{len(ranked) - NUMBERED:,} more, in the workbook")
    rows += _sum(pack, pack.spots.between, "Raised pipe between hot spots")
    shown = 0 if brief else _MOST_UNSCORED
    rows += [_cells(pack, "", spot) for spot in unscored[:shown]]
    left = len(unscored) - shown
    name = f"{left:,} {'more ' * bool(shown)}place{'s' * (left > 1)} without a score"
    rows += _rest(pack, unscored[shown:], name)

    length: Heading = (f"Length ({pack.units.long})", 1.1, True)
    columns: dict[str, Heading]
    if brief:
        columns = {"number": ("No.", 0.5, True), "title": ("Place", 4.2, False), "level": ("Level", 1.35, False)}
        if pack.spots.by_deaths:
            columns["deaths"] = ("Deaths a year", 1.55, True)
        else:
            columns |= {"length": (length[0], 1.4, True)} if pack.has_length else {}
            columns["score"] = ("Score", 0.9, True)
    else:
        columns = {"number": ("No.", 0.4, True), "name": ("Place", 3.3, False), "where": ("Where", 3.8, False)}
        columns |= {"length": length, "level": ("Highest level", 1.35, False)}
        if pack.spots.by_deaths:
            columns |= {"deaths": ("Deaths a year", 1.2, True), "share": ("Of all", 0.65, True)}
        else:
            columns["score"] = ("Worst score", 1.1, True)
        columns |= {"known": ("Data known", 1.1, True), "driver": ("Driver at its worst", 2.6, False)}
    cells = [[row.get(key, "") for key in columns] for row in rows]
    return TextTable("The worst hot spots" if brief else "Hot spots", fitted(list(columns.values()), cells), cells)


def routes_below_the_level(pack: Pack) -> str:
    """A sentence that names the routes of which MIN_LEVEL leaves no sheet; empty if there are none."""
    routes = pack.plan.routes_below if pack.plan else []
    more = f", and {len(routes) - MOST_ROWS:,} more" if len(routes) > MOST_ROWS else ""
    listed = ", ".join(routes[:MOST_ROWS]) + more
    return f"Routes without a sheet, since no score on them reaches the chosen level: {listed}." if routes else ""


def without_sheets(pack: Pack) -> TextTable:
    """The stubs that are too short for an alignment sheet, the worst first."""
    stubs, labels = pack.plan.stubs if pack.plan else [], ("No score", *pack.model.method.levels.labels)
    title = "Pipe that is too short for an alignment sheet of its own"
    if len(stubs) > MOST_ROWS:
        title += f" (the worst {MOST_ROWS} of {len(stubs):,} pieces)"
    rows = [
        [stub.route, _span(pack, Run(*stub[:3])), pack.units.length(stub.end - stub.start), labels[stub.level]]
        for stub in sorted(stubs, key=lambda stub: -(stub.level or len(labels)))[:MOST_ROWS]
    ]
    headings: list[Heading] = [
        ("Route", 2, False),
        ("Where", 2, False),
        ("Length", 1, True),
        ("Highest level", 4, False),
    ]
    return TextTable(title, headings, rows)
