"""What the spills say of the routes of a review: the receptors, and the pipe of which that is unknown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, factorize, members
from ..base.errors import InputError
from ..data.layer import Layer
from ..reading.numbers import read_column
from ..route.spill_rows import highest_over, joined_up, places
from .units import Units
from .us_units import BARREL_M3


class Receptor(NamedTuple):
    """One that could be reached: its ways from the soonest on, and its stretches as route, start and end."""

    name: str
    ways: list[str]
    hours: float
    stretches: list[tuple[str, float, float]]
    spill_m3: float


def volume_unit(units: Units) -> tuple[str, float]:
    """The name of the unit in which spills are read, and its m³."""
    return ("m³", 1.0) if units.short_m == 1 else ("barrels", BARREL_M3)


def volume(units: Units, m3: float) -> str:
    """A volume with its unit."""
    name, size = volume_unit(units)
    return f"{m3 / size:,.0f} {name}"


def duration(hours: float) -> str:
    """A time from the release, rounded down.

    >>> duration(0), duration(0.01), duration(0.51), duration(2.58)
    ('at once', 'under 1 min', '30 min', '2.5 h')
    """
    if hours < 1 / 60:
        return "under 1 min" if hours else "at once"
    return f"{np.floor(60 * hours):.0f} min" if hours < 2 else f"{np.floor(10 * hours) / 10:.1f} h"


def _on_routes_of(scored: Layer, layer: Layer) -> Layer:
    routes = set(scored.labels("route_id"))
    return layer.take(np.flatnonzero([route in routes for route in layer.labels("route_id")]))


def check_spills(scored: Layer, layers: Mapping[str, Layer]) -> None:
    """Refuse spills of other routes, and a table of receptors that is not theirs."""
    spill, affected = layers.get("spill"), layers.get("affected")
    if spill is None:
        if affected is not None:
            raise InputError(f'Table "{affected.name}" cannot tell where a path was lost. Give SPILL with it.')
        return
    if not all(map(scored.find, ("from_m", "to_m"))) or not len(spill := _on_routes_of(scored, spill)):
        raise InputError(
            f'Layer "{spill.name}" shares no route with the segments. Make both with the same route field.'
        )
    if affected is not None and len(_on_routes_of(scored, affected)) != np.nansum(read_column(spill, "n_affected")):
        raise InputError(
            f'Table "{affected.name}" does not list the receptors that layer "{spill.name}" counts. '
            "Take both from one run, without a filter."
        )


@dataclass(frozen=True)
class SpillReview:
    """The segments of `spill` and its table of receptors, on the routes of some scored segments."""

    scored: Layer
    spill: Layer
    affected: Layer | None

    @classmethod
    def of(cls, scored: Layer, layers: Mapping[str, Layer]) -> SpillReview | None:
        """From a review's layers by role; None without spills."""
        if "spill" not in layers:
            return None
        affected = _on_routes_of(scored, layers["affected"]) if "affected" in layers else None
        return cls(scored, _on_routes_of(scored, layers["spill"]), affected)

    def column(self, name: str) -> Array:
        """A number field of the spills."""
        return read_column(self.spill, name)

    def highest(self, values: Array) -> Array:
        """For each scored segment, the highest of the values of the spills along it."""
        return highest_over(self.scored, self.spill, values)[0]

    @property
    def harmful(self) -> Array:
        """Which spills could affect a receptor."""
        return self.column("n_affected") > 0

    @property
    def lost(self) -> Array:
        """Which spills were not followed to their end."""
        return self.column("traced") != 1

    @property
    def sought(self) -> bool:
        """Whether the spills show that they were followed with receptors."""
        return bool(self.harmful.any() or (self.spill.labels("affects") == "nothing").any())

    def metres(self, chosen: Array) -> float:
        """The length of some of the spills' segments."""
        return float(self.column("length_m")[chosen].sum())

    @property
    def metres_not_followed(self) -> float:
        """The length of the scored segments that the spills do not wholly cover."""
        whole = highest_over(self.scored, self.spill, self.column("spill_m3"))[1]
        return float(read_column(self.scored, "length_m")[~whole].sum())

    def receptors(self) -> list[Receptor]:
        """The soonest first. Features of one layer that share a name are one receptor."""
        if (table := self.affected) is None:
            return []
        names, ways = table.labels("receptor"), table.labels("how")
        hours, spilled = read_column(table, "time_h"), read_column(table, "spill_m3")
        found, place = [], places(table)
        for rows in members(factorize(names + "\n" + table.labels("layer"))[0]):
            soonest = rows[np.argsort(hours[rows], kind="stable")]
            own_ways, own = list(dict.fromkeys(ways[soonest].tolist())), stretches(*(each[rows] for each in place))
            found.append(Receptor(names[rows[0]], own_ways, hours[soonest[0]], own, spilled[rows].max()))
        return sorted(found, key=lambda receptor: (receptor.hours, -receptor.spill_m3))


def stretches(route: Array, start: Array, end: Array) -> list[tuple[str, float, float]]:
    """Some segments as unbroken stretches."""
    if not len(route):
        return []
    order = np.lexsort((start, factorize(route)[0]))
    once = order[(route[order] != np.roll(route[order], 1)) | (np.diff(start[order], prepend=-np.inf) != 0)]
    route, start, end = route[once], start[once], end[once]
    first, last = joined_up(route, start, end, np.zeros(len(route)))
    return list(zip(route[first].tolist(), start[first].tolist(), end[last].tolist()))
