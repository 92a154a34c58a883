"""The one wind in which a footprint's cloud is drawn."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..base.errors import InputError
from ..consequence.clouds.zones import CloudZones
from ..consequence.weather import SECTORS, STABILITIES, Weather, WeatherClass

#: In m/s. A slower wind does not hold its direction.
_SLOWEST = 1.0
#: From this speed on, the air is never very stable.
_FRESH = 3.0


@dataclass(frozen=True)
class Wind:
    """Its speed in m/s at 10 m, the degrees from which it blows, and Pasquill's class. None is not chosen."""

    speed: float | None = None
    origin: float | None = None
    stability: str | None = None

    def __post_init__(self) -> None:
        if self.origin is not None and not 0 <= self.origin <= 360:
            raise InputError(f"The wind must blow from 0 to 360 degrees, not from {self.origin:g}. North is 0.")
        if self.stability not in (None, *STABILITIES):
            raise InputError(f'"{self.stability}" is no class of stability. Use a letter from A to F.')
        if self.speed is not None and not 0 <= self.speed <= 100:
            raise InputError(f"The wind speed must be from 0 to 100 m/s, not {self.speed:g}.")

    def choices(self, weather: Weather) -> Weather:
        """The classes that fit what was chosen. Stable air stands for the night."""
        if self.speed is not None:
            stability = self.stability or ("F" if self.speed < _FRESH else "D")
            classes = [WeatherClass(stability, max(self.speed, _SLOWEST), stability in "EF")]
        else:
            classes = [one for one in weather.classes if self.stability in (None, one.stability)]
            classes = classes or [WeatherClass(str(self.stability), _FRESH, str(self.stability) in "EF")]
        return Weather.with_even_rose(dict.fromkeys(classes, 1 / len(set(classes))), "the footprint's wind")

    def blowing_from(self, weather: Weather) -> float:
        """The chosen degrees; or else the commonest, and in an even rose west."""
        if self.origin is not None:
            return self.origin
        return 270.0 if weather.even else float(weather.share.sum(axis=0).argmax() * 360 / SECTORS)


def longest_class(zones: CloudZones, least: float) -> int:
    """The class of weather in which the first pipe's cloud reaches furthest with some chance of death."""
    return int(np.argmax([zones.plume(0, one).distance_to(least) for one in range(len(zones.weather.classes))]))


def downwind(outline: shapely.Polygon, origin: float) -> shapely.Polygon:
    """From metres downwind and across to metres east and north, in a wind from some degrees."""
    east, north = -np.sin(np.radians(origin)), -np.cos(np.radians(origin))
    turned = shapely.transform(outline, lambda xy: xy @ np.array([[east, north], [-north, east]]))
    return turned if turned.is_valid else turned.buffer(0)
