"""Column headings and field names, and the units written in them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from .numbers import clean


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """A heading as a field name.

    >>> plain("From (km)"), plain("BeginStation"), plain('Wall (")')
    ('from_km', 'begin_station', 'wall_in')
    """
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    return re.sub(r"[\W_]+", "_", re.sub(r'[(\[]["”][)\]]', " in", clean(words))).strip("_")


def split_unit(heading: str, units: Mapping[str, float]) -> tuple[str, str | None]:
    """A heading without the unit that ends it, and that unit, if it has one of these.

    >>> split_unit("MAOP [kPa]", {"kpa": 1e3}), split_unit("Depth in feet", {"feet": 0.3}), split_unit("a", {"m": 1})
    (('maop', 'kpa'), ('depth', 'feet'), ('a', None))
    """
    name = plain(heading)
    for unit in sorted(units, key=len, reverse=True):
        if plain(unit) and name.endswith(f"_{plain(unit)}"):
            return name.removesuffix(f"_{plain(unit)}").removesuffix("_in"), unit
    return name, None
