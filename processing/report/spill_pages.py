"""The spills in a pack: bands of height and volume, and the page of receptors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.base.arrays import Array
from ...core.route.spill_rows import places
from ...core.studies.spill_review import SpillReview, duration, stretches, volume_unit
from .pack import Pack, Units
from .tables import TextTable

if TYPE_CHECKING:
    from .flow import Flow

_GROUND, _OIL = "#7a6a4f", "#6a3d9a"
_MOST_RECEPTORS, _MOST_STRETCHES = 60, 6
_LIMITS = (
    "Times run from the release, by the soonest way. The largest spill is what leaves the pipe, not what arrives. "
    "Only the receptors that were given are listed. A terrain model shows no culvert, sewer, ditch or groundwater."
)


def spill_plots(pack: Pack) -> list[tuple[str, bool, list[tuple[str, Array, str]]]]:
    """The bands, as `Bands` plots them: each segment's lowest height and worst spill."""
    if (found := SpillReview.of(pack.scored, pack.layers)) is None:
        return []
    units, (unit, size) = pack.units, volume_unit(pack.units)
    height = -found.highest(-found.column("height_m")) / units.short_m
    datum = _datum(height[~np.isnan(height)])
    title = f"Height above\n{datum:,.0f} {units.short}" if datum else f"Height ({units.short})"
    return [
        (title, False, [("", height - datum, _GROUND)]),
        (f"Worst spill\n({unit})", False, [("", found.highest(found.column("spill_m3")) / size, _OIL)]),
    ]


def _datum(heights: Array) -> float:
    """A band starts at 0, which would cut off pipe below the sea and flatten that on a plateau."""
    if not len(heights) or 0 <= heights.min() <= np.ptp(heights):
        return 0.0
    return float(10 * np.floor(heights.min() / 10))


def add_receptor_page(flow: Flow, pack: Pack) -> None:
    """The receptors that a spill could reach, and the pipe of which that is not known."""
    if (found := SpillReview.of(pack.scored, pack.layers)) is None:
        return
    flow.start("What a spill could reach")
    flow.room(50)  # a note stays with the table below it
    if found.affected is None:
        flow.note('The receptors are not listed. To list them, choose the table "Receptors affected" for the pack.')
    elif found.sought:
        flow.table(_receptors(found, pack.units))
    else:
        flow.note("No receptor is listed. That does not show that none is at risk: perhaps none was given.")
    flow.table(_lengths(found, pack.units))
    flow.note(_LIMITS, bold=False)


def _listed(found: list[tuple[str, float, float]], units: Units) -> str:
    """Stretches in words, with each route named once."""
    by_route: dict[str, list[str]] = {}
    for route, start, end in found[:_MOST_STRETCHES]:
        by_route.setdefault(route, []).append(f"{units.far(start)} to {units.far(end)}")
    text = "; ".join(f"Route {route}: {', '.join(spans)}" for route, spans in by_route.items()) or "–"
    return text + (f", and {len(found) - _MOST_STRETCHES:,} more" if len(found) > _MOST_STRETCHES else "")


def _receptors(found: SpillReview, units: Units) -> TextTable:
    receptors, (unit, size) = found.receptors(), volume_unit(units)
    rows = [
        [each.name, ", ".join(each.ways), duration(each.hours), f"{each.spill_m3 / size:,.0f}"]
        + [units.far(sum(end - start for _, start, end in each.stretches)), _listed(each.stretches, units)]
        for each in receptors[:_MOST_RECEPTORS]
    ]
    headings = [
        ("Receptor", 2, False),
        ("How", 1.8, False),
        ("Soonest", 0.9, True),
        (f"Largest spill ({unit})", 1.4, True),
        (f"Pipe ({units.long})", 0.8, True),
        (f"From which stretches ({units.long})", 4, False),
    ]
    cut = f" ({len(rows)} of {len(receptors):,}; the workbook has all)" if len(rows) < len(receptors) else ""
    return TextTable(f"Receptors, the soonest first{cut}", headings, rows)


def _lengths(found: SpillReview, units: Units) -> TextTable:
    harmful, lost, place = found.harmful, found.lost, places(found.spill)
    ended, wet = ~harmful & ~lost, found.spill.labels("affects") == "water"
    fate = "meets no receptor that was given" if found.sought else "what it affects is unknown"
    kinds = {
        "Could affect a receptor": harmful & ~lost,
        "Could affect a receptor, and perhaps more: a path is lost": harmful & lost,
        "Unknown: a path is lost": ~harmful & lost,
        f"Enters water, and {fate}": ended & wet,
        fate.capitalize() if found.sought else f"Is followed to its end, and {fate}": ended & ~wet,
    }
    rows = [
        [name, units.far(found.metres(chosen)), _listed(stretches(*(each[chosen] for each in place)), units)]
        for name, chosen in kinds.items()
        if chosen.any() or name.startswith("Unknown")
    ]
    if rest := found.metres_not_followed:
        rows.append(["No spill was followed", units.far(rest), "The other segments of this pack"])
    headings = [("A spill", 3.8, False), (f"Pipe ({units.long})", 0.8, True), (f"Stretches ({units.long})", 6.3, False)]
    return TextTable("The pipe by what its spills do", headings, rows)
