"""The tables of a comparison with an earlier run, and of a plan of measures."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import factorize, members
from ...core.base.wording import figure
from ...core.data.layer import Layer
from ...core.reading.numbers import read_column
from ...core.studies.changes import CAUSES
from ...core.studies.conclusions.further import CHANGE_WORDS
from ...core.studies.conclusions.review import about
from .pack import Pack
from .tables import TextTable

_MOST_MEASURES = 12


def changes(pack: Pack, layer: Layer) -> TextTable:
    """The earlier run's pipe by how it changed, with the change in expected deaths where there is one."""
    words, units = layer.labels("change"), pack.units
    deaths = {"d_deaths": "Change in deaths a year", **{f"d_{cause}": f"Due to the {cause}" for cause in CAUSES}}
    deaths = {name: heading for name, heading in deaths.items() if layer.find(name)}
    lengths = [f"Length ({units.long})"] if pack.has_length and layer.find("length_m") else []
    rows = []
    for word, said in CHANGE_WORDS.items():
        if len(own := layer.take(np.flatnonzero(words == word))):
            length = [units.far(read_column(own, "length_m").sum()) for _ in lengths]
            rows.append([said.capitalize(), f"{len(own):,}", *length, *(_signed_sum(own, name) for name in deaths)])
    numbers = ["Segments" if pack.has_length else "Sites", *lengths, *deaths.values()]
    title = "Against the earlier run; what is new since then is not included"
    return TextTable(title, [("Change", 1.6, False), *((name, 1, True) for name in numbers)], rows)


def _signed_sum(layer: Layer, name: str) -> str:
    values = read_column(layer, name)
    if np.isnan(values).all():
        return "–"
    total, rounding = np.nansum(values), 1e-6 * np.nansum(np.abs(read_column(layer, "d_deaths")))
    return "0" if abs(total) <= rounding else f"{'+' * int(total > 0)}{figure(total)}"


def measures(pack: Pack, layer: Layer) -> list[TextTable]:
    """The plan by measure, and its stretches of best value."""
    units, names = pack.units, layer.labels("measure")
    start, end, length, cost, saved, per_life = (
        read_column(layer, name) for name in ("from_m", "to_m", "length_m", "cost", "saved_yr", "cost_life")
    )
    totals = [
        [names[own[0]], f"{len(own):,}", units.far(length[own].sum()), f"{cost[own].sum():,.0f}"]
        + [figure(saved[own].sum())]
        for own in sorted(members(factorize(names)[0]) if len(layer) else [], key=lambda own: -saved[own].sum())
    ]
    numbers = ("Stretches", f"Length ({units.long})", "Cost", "Lives saved a year")
    by_measure = TextTable("The plan by measure", [("Measure", 2, False), *((n, 1, True) for n in numbers)], totals)
    routes, passes = layer.labels("route_id"), layer.labels("passes", "cannot be judged")
    rows = [
        [names[i], routes[i], units.far(start[i]), units.far(end[i]), f"{cost[i]:,.0f}", figure(saved[i])]
        + [about(per_life[i]), passes[i]]
        for i in np.argsort(per_life, kind="stable")[:_MOST_MEASURES]
    ]
    figures = (f"From ({units.long})", f"To ({units.long})", "Cost", "Lives saved a year", "Cost per life saved")
    headings = [("Measure", 1.6, False), ("Route", 1.6, False), *((name, 1, True) for name in figures)]
    title = "Stretches, the best value first" + (f" ({len(rows)} of {len(layer):,})" if len(rows) < len(layer) else "")
    by_stretch = TextTable(title, [*headings, ("Cost in proportion", 1.2, False)], rows)
    return [by_measure, by_stretch] if rows else [by_measure]
