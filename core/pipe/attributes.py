"""What is known of the pipe on every row, beside its size."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ..base.arrays import Array

PROTECTIONS = ("none", "tape", "slab", "slab and tape")
#: The attributes that can be unknown, by their fields, and in words.
ATTRIBUTES = {
    "wall_mm": "Wall thickness",
    "steel": "Steel grade",
    "cover_m": "Depth of cover",
    "installed": "Year installed",
    "protection": "Protection",
    "loc_class": "Class location",
}
#: The fields of the local conditions, which are never unknown.
CONDITIONS = ("at_road", "at_rail", "at_river", "unstable")


@dataclass(frozen=True)
class Attributes:
    """A float for each row, NaN where it is unknown."""

    wall_mm: Array
    #: The steel's specified yield stress in MPa.
    steel: Array
    cover_m: Array
    #: The year.
    installed: Array
    #: The index in `PROTECTIONS`.
    protection: Array
    loc_class: Array
    #: The share of the row that lies at a crossing, or in unstable ground. It is 0 where none is known.
    at_road: Array
    at_rail: Array
    at_river: Array
    unstable: Array

    @classmethod
    def unknown(cls, count: int) -> Attributes:
        """Rows of which nothing is known."""
        return cls(*np.full((6, count), np.nan), *np.zeros((4, count)))

    def take(self, rows: Array) -> Attributes:
        """The given rows."""
        return replace(self, **{field.name: getattr(self, field.name)[rows] for field in fields(self)})
