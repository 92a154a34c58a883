"""The plugin's own sentences, which are stored in metric units, as they read in US units."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..reading.numbers import FOOT_M, PRESSURE_UNITS

MILE_M, BARREL_M3 = 5280 * FOOT_M, 0.158987294928
_MILE_KM, _PSI = MILE_M / 1000, PRESSURE_UNITS["psi"]
#: Societal risk is judged on one kilometre of pipe, whatever the units.
KILOMETRE = f"{1 / _MILE_KM:.2f} mi"


class Counterpart(NamedTuple):
    """A US unit, how many of it make the metric one, and the significant figures of its small amounts."""

    name: str
    factor: float
    figures: int = 3
    offset: float = 0.0

    def of(self, metric: str) -> str:
        """A written number, converted."""
        value = float(metric.replace(",", "")) * self.factor + self.offset
        if abs(value) >= 10 ** (self.figures - 1):
            return f"{value:,.0f}"
        return f"{value + 0:.{self.figures}g}"


COUNTERPARTS = {
    "m": Counterpart("ft", 1 / FOOT_M, 2),
    "km": Counterpart("mi", 1 / _MILE_KM),
    "mm": Counterpart("inch", 1 / 25.4),
    "cm": Counterpart("inch", 1 / 2.54),
    "m²": Counterpart("sq ft", FOOT_M**-2),
    "km²": Counterpart("sq mi", _MILE_KM**-2),
    "m³": Counterpart("barrels", 1 / BARREL_M3),
    "m³/h": Counterpart("barrels/h", 1 / BARREL_M3),
    "m³/s": Counterpart("ft³/s", FOOT_M**-3),
    "m/s": Counterpart("mph", 3600 / MILE_M, 2),
    "kg/s": Counterpart("lb/s", 1 / 0.45359237),
    "kW/m²": Counterpart("Btu/(h·ft²)", 3412.142 * FOOT_M**2),
    "°C": Counterpart("°F", 1.8, 2, 32),
    **{name: Counterpart("psi", PRESSURE_UNITS[name.lower()] / _PSI) for name in ("bar", "MPa", "kPa")},
    "per km": Counterpart("per mi", _MILE_KM),
    "per km²": Counterpart("per sq mi", _MILE_KM**2),
}
_UNIT = "(" + "|".join(sorted(COUNTERPARTS, key=len, reverse=True)) + r")(?![\w/])"
_NUMBER = r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
#: Numbers that share a unit, as in "20 and 100 mm". A rate names what it counts, as in "9 people per km²".
_AMOUNT = re.compile(rf"((?:{_NUMBER}(?: to | and | or | × ))*{_NUMBER})( [a-z]+(?= per ))? {_UNIT}")
#: The unit in which some of the user's data is written.
_OF_THE_DATA = re.compile(rf"\b(in|as) (metres\b|{_UNIT})")
_PHRASES = {
    "per km-year": f"a year per {KILOMETRE}",
    "per km²": f"per {_MILE_KM**-2:.2f} sq mi",
    "per km": f"per {KILOMETRE}",
    "kilometre": KILOMETRE,
    "ground metres": "ground distance",
    "of metres": "of yards",
}
_PHRASE = re.compile(rf"\b(?:{'|'.join(_PHRASES)})(?!\w)")


def in_us_units(text: str) -> str:
    """A sentence with its amounts converted. What stands in quotes is the user's, as is the unit of their data.

    >>> in_us_units('Holes of 25.4 to 127 mm in "DN 300 mm" (in mm), on the worst kilometre.')
    'Holes of 1 to 5 inch in "DN 300 mm" (in "mm"), on the worst 0.62 mi.'
    """

    def amount(match: re.Match[str]) -> str:
        unit = COUNTERPARTS[match[3]]
        return f"{re.sub(_NUMBER, lambda number: unit.of(number[0]), match[1])}{match[2] or ''} {unit.name}"

    def converted(part: str) -> str:
        part = _OF_THE_DATA.sub(r'\1 "\2"', _AMOUNT.sub(amount, part))
        return _PHRASE.sub(lambda match: _PHRASES[match[0]], part)

    return "".join(part if i % 2 else converted(part) for i, part in enumerate(re.split(r'("[^"]*")', text)))


def setting_in_us_units(title: str, value: str) -> tuple[str, str]:
    """A title that names a unit, with its numbers. Other values are the user's, and are quoted if they name a unit.

    >>> setting_in_us_units("Zones (m)", "30.48, 304.8"), setting_in_us_units("Diameter unit", "mm")
    (('Zones (ft)', '100; 1,000'), ('Diameter unit', '"mm"'))
    """
    if found := re.search(rf"(?:(?<=\()|\b(?=per )){_UNIT}", title):
        unit = COUNTERPARTS[found[1]]
        numbers = re.findall(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?", value)
        return title[: found.start()] + unit.name + title[found.end() :], "; ".join(map(unit.of, numbers)) or value
    return title, f'"{value}"' if re.search(rf"(?<![^\s\d]){_UNIT}", value) else value
