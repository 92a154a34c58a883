"""The weather of a year, as the share of the time in each class and each sector of the wind."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError

#: Pasquill's classes, from very unstable to stable.
STABILITIES = ("A", "B", "C", "D", "E", "F")
#: In sector s the wind blows from 30·s degrees, clockwise from north.
SECTORS = 12


@dataclass(frozen=True)
class WeatherClass:
    """Pasquill's stability, the wind at 10 m in m/s, and whether it is night."""

    stability: str
    speed: float
    night: bool

    def __post_init__(self) -> None:
        if self.stability not in STABILITIES:
            raise InputError(f'"{self.stability}" is no class of stability. Use a letter from A to F.')
        if not 0 < self.speed <= 100:
            raise InputError(f"A wind speed must be above 0 and at most 100 m/s, not {self.speed:g}.")


@dataclass(frozen=True, eq=False)
class Weather:
    """`share` is the share of the time as (class, sector), and sums to 1."""

    classes: tuple[WeatherClass, ...]
    share: Array
    name: str

    def __post_init__(self) -> None:
        share = np.array(self.share, float)
        if share.shape != (len(self.classes), SECTORS) or (share < 0).any() or not abs(share.sum() - 1) < 1e-6:
            raise InputError(f'The weather "{self.name}" needs {SECTORS} shares for each class, which all sum to 1.')
        share.setflags(write=False)
        object.__setattr__(self, "classes", tuple(self.classes))
        object.__setattr__(self, "share", share)

    @classmethod
    def with_even_rose(cls, shares: dict[WeatherClass, float], name: str) -> Weather:
        """Classes with their shares of the time, in which the wind blows from all sides alike."""
        return cls(tuple(shares), np.outer(list(shares.values()), np.full(SECTORS, 1 / SECTORS)), name)

    @property
    def even(self) -> bool:
        """Whether, in every class, the wind blows from all sides alike."""
        return bool(np.ptp(self.share, axis=1).max() < 1e-12)

    def _key(self) -> tuple[object, ...]:
        return self.classes, self.share.tobytes(), self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Weather) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


#: This project's choice for a temperate lowland. The day is 44 % of the time.
DEFAULT_WEATHER = Weather.with_even_rose(
    {
        WeatherClass("B", 3.0, night=False): 0.11,
        WeatherClass("D", 2.0, night=False): 0.07,
        WeatherClass("D", 5.0, night=False): 0.26,
        WeatherClass("D", 5.0, night=True): 0.28,
        WeatherClass("E", 3.0, night=True): 0.12,
        WeatherClass("F", 1.5, night=True): 0.16,
    },
    "six classes with an even rose (unchecked default)",
)
