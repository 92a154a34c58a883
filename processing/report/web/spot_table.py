"""The hot spots, as the page lists them."""

from __future__ import annotations

from ....core.base.wording import figure
from ..pack import Pack
from ..tables import MOST_ROWS, TextTable
from .details import drivers


def spot_table(pack: Pack) -> TextTable:
    """Worst first. Its title is a sentence, which says whether the list is whole."""
    units, spots, rows = pack.units, pack.spots, []
    levels, driven_by = pack.scored.labels("risk_label"), drivers(pack)
    headings = [("No.", 1.0, True), ("Place", 1.0, False)]
    headings += [(f"Chainage ({units.long})", 1.0, False), (f"Length ({units.long})", 1.0, True)] * pack.has_length
    headings += [("Expected deaths a year", 1.0, True)] * spots.by_deaths
    headings += [("Highest level", 1.0, False), ("Main driver", 1.0, False)]
    for number, spot in enumerate(spots.ranked[:MOST_ROWS], 1):
        run = spot.runs[0]
        chainage = f"{units.far(run.start)} to {units.far(run.end)}" + f" on route {run.route}" * (len(spot.runs) > 1)
        row = [str(number), spot.name]
        row += [chainage, units.far(spot.length)] * pack.has_length
        row += [figure(spot.deaths)] * spots.by_deaths
        rows.append([*row, levels[spot.worst], driven_by[spot.worst]])
    which = f"The worst {len(rows)} of {len(spots.ranked):,}" if len(rows) < len(spots.ranked) else "The worst first"
    return TextTable(f"{which}. Choose a row to see it on the map.", headings, rows)
