"""The columns of a vendor's listing: which is which, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.inspection_options import ListingOptions
from ..data.layer import Layer
from ..pipe.spellings import SHORT_UNITS
from ..reading.headings import split_unit
from ..reading.numbers import LENGTH_UNITS, clean, parse_number, parse_quantity, read_column

#: Metres in each unit.
METRES = LENGTH_UNITS | SHORT_UNITS
_PER_CENT = ("pct", "percent", "pct_wt", "pct_t", "pct_of_wt", "pct_of_wall", "pct_wall")
_UNITS = METRES | dict.fromkeys((*_PER_CENT, "deg", "degrees", "hh_mm", "h_mm", "h_min", "hr_min"), 1.0)

_OF = "(?:(?:feature|anomaly|defect|ml|metalloss)?)"
_UPSTREAM = "(?:us|upstream)?(?:girth)?(?:weld|gw|w)"
#: The headings of each column, less their unit and their spaces; the likeliest first.
_HEADINGS = {
    "odometer": (
        "(?:ili)?(?:odometer|odo|log|wheelcount|abs|absolute)(?:dist|distance|reading)?",
        "dist|distance|chainage",
    ),
    "event": (f"event(?:type|description|name)?|{_OF}(?:type|description|identification)", "feature|anomaly"),
    "depth": (f"{_OF}(?:peak|max|maximum)(?:depth|d)|depth(?:peak|max)", f"{_OF}depth|d|dt|metalloss|wallloss"),
    "length": (f"{_OF}(?:axial)?(?:length|len)", "l"),
    "width": (f"{_OF}(?:circumferential|circ)?width", "w"),
    "clock": (f"{_OF}(?:o?clock(?:position|pos)?|orientation|orient|angle)",),
    "wall": ("(?:nom|nominal|local)?(?:wt|t|wall|wallthickness|wallthk|thickness)(?:nom|nominal)?",),
    "weld": (f"(?:{_UPSTREAM}|joint|jt|j)(?:no|nr|num|number|id)", "weld|joint|gw"),
    "from_weld": (f"(?:dist|distance)?(?:to|from){_UPSTREAM}|{_UPSTREAM}(?:dist|distance)|rel(?:ative)?dist(?:ance)?",),
    "surface": ("surface(?:location|loc)?|side|wallside|idod|odid|intext|extint|internalexternal|internal",),
}


def _split(heading: str) -> tuple[str, str | None]:
    stem, unit = split_unit(heading.replace("%", " pct "), _UNITS)
    return stem.replace("_", ""), "%" if unit in _PER_CENT else unit


class ListingColumns:
    """Finds and reads the columns of one table. Columns that were chosen for another table hold where it has them."""

    def __init__(self, table: Layer, options: ListingOptions, chosen_for_it: bool = True) -> None:
        self.table, self.names = table, {}
        stems = {heading: _split(heading)[0] for heading in table.columns}
        for key, patterns in _HEADINGS.items():
            chosen = getattr(options, f"{key}_column")
            if chosen and (chosen_for_it or table.find(chosen)):
                self.names[key] = table.require(chosen)
            elif found := [name for each in patterns for name, stem in stems.items() if re.fullmatch(each, stem)]:
                # Of two depths, that in per cent of the wall needs no wall.
                self.names[key] = min(found, key=lambda name: _split(name)[1] != "%" or key != "depth")

    def require(self, key: str) -> str:
        """The heading of a column that is needed."""
        if key not in self.names:
            raise InputError(
                f'Table "{self.table.name}" has no column that is known as the {key}. '
                f"Name it in {key.upper()}_COLUMN; the columns are: {', '.join(self.table.columns)}."
            )
        return self.names[key]

    def unit(self, key: str) -> str | None:
        """The unit that a column's heading names."""
        return _split(self.names[key])[1] if key in self.names else None

    def numbers(self, key: str, rows: Array, parse: Callable[[Any], float] = parse_number) -> Array:
        """Some rows of a column; NaN if there is no such column. `parse` must leave a plain number as it is."""
        if key not in self.names:
            return np.full(len(rows), np.nan)
        name = self.names[key]
        cells = self.table[name][rows]
        plain = _plain_numbers(cells)
        if plain is not None:
            return plain
        return read_column(Layer(self.table.name, {name: cells}, ids=self.table.feature_ids[rows]), name, parse)

    def lengths(self, key: str, rows: Array, unit: str) -> Array:
        """Some rows of a column in metres. A unit in a cell wins over `unit`."""
        scaled = {name: metres / METRES[unit] for name, metres in METRES.items()}
        return self.numbers(key, rows, partial(_quantity, units=scaled, unit=unit)) * METRES[unit]

    def degrees(self, rows: Array) -> Array:
        """The place around the pipe. Plain numbers are hours, unless the heading or their size says otherwise."""
        values = self.numbers("clock", rows, _hours)
        in_degrees = self.unit("clock") in ("deg", "degrees") or (values > 13).any()
        return (values if in_degrees else values * 30) % 360


def _quantity(value: Any, units: Mapping[str, float], unit: str) -> float:
    try:
        return parse_number(value)
    except InputError:
        return parse_quantity(value, units, unit)


def _plain_numbers(cells: Array) -> Array | None:
    """Cells that are all plain numbers, which is a hundred times quicker than parsing them. None for any others."""
    try:
        numbers = cells.astype(float)
    except (TypeError, ValueError):
        return None
    return None if ((numbers <= -999) | (numbers > 1e99)).any() else numbers


def _hours(value: Any) -> float:
    """A number, or a clock position such as 4:30."""
    if time := re.search(r"(\d{1,2}):(\d\d)", clean(value)):
        return int(time[1]) % 12 + int(time[2]) / 60
    return parse_number(value.rstrip("° ") if isinstance(value, str) else value)
