"""The units in which results are read: metric or US."""

from __future__ import annotations

from dataclasses import dataclass

from ..reading.numbers import FOOT_M
from .us_units import MILE_M, in_us_units, setting_in_us_units


@dataclass(frozen=True)
class Units:
    """A long and a short unit with their metres, and the sheet lengths to choose from."""

    long: str
    long_m: float
    short: str
    short_m: float
    sheet_lengths: tuple[float, ...]

    def far(self, metres: float, digits: int = 2) -> str:
        return f"{metres / self.long_m:,.{digits}f}"

    def near(self, metres: float, digits: int = 1) -> str:
        return f"{metres / self.short_m:,.{digits}f}"

    def length(self, metres: float) -> str:
        """A length with its unit. A short one never reads as 0.00 km."""
        if 0 < metres < 0.1 * self.long_m:
            return f"{self.near(max(metres, self.short_m), 0)} {self.short}"
        return f"{self.far(metres)} {self.long}"

    def said(self, text: str) -> str:
        """A phrase of the plugin's own, in these units.

        >>> UNITS[1].said("digging: 0.9 m cover"), UNITS[1].said("within 1,000 m")
        ('digging: 3 ft cover', 'within 3,281 ft')
        """
        return text if self.short_m == 1 else in_us_units(text)

    def setting(self, title: str, value: str = "") -> tuple[str, str]:
        """The title of a parameter or a field, and its value, in these units."""
        return (title, value) if self.short_m == 1 else setting_in_us_units(title, value)


UNITS = (
    Units("km", 1000, "m", 1, (1, 2, 5, 10, 20)),
    Units("mi", MILE_M, "ft", FOOT_M, (0.5, 1, 2, 5, 10)),
)
