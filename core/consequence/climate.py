"""From a record of winds to the classes of a year's weather. docs/methods/weather.md gives the rule."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, distinct_rows, members
from ..data.issues import Issues
from ..reading.winds import Winds
from .weather import SECTORS, STABILITIES, Weather, WeatherClass

#: In m/s: a slower wind is a calm, which has no direction; and no class is slower than the floor.
CALM, FLOOR = 0.5, 1.0
_DAY_SHARE, _HOURS_IN_A_YEAR = 0.44, 8760
_SPEED_STEPS, _SUN_STEPS = (2, 3, 5, 6), (175, 675, 925)
#: A row for each step of speed. The columns are the steps of sun, and then a cloudy and a clear night.
_RULE = np.array([[STABILITIES.index(c) for c in row] for row in ("DBAAEF", "DCBAEF", "DCBBDE", "DDCCDD", "DDDCDD")])
_D = STABILITIES.index("D")
#: The speed at which each stability is split in two.
_SPLITS = np.array([np.inf, np.inf, np.inf, 3, 3, 2])


def weather_of(winds: Winds, name: str, issues: Issues) -> Weather:
    """Classes by stability, day or night, and light or fresh wind. Each has the harmonic mean of its speeds."""
    _list_doubts(winds, name, issues)
    winds = _by_day_and_night(winds)
    stability = np.where(np.isnan(winds.stability), _by_rule(winds), winds.stability).astype(int)
    shares = _in_sectors(winds) * winds.weight[:, None]
    groups = members(distinct_rows(winds.night, stability, winds.speed >= _SPLITS[stability])[1])
    classes, share = [], []
    for rows in (rows for rows in groups if winds.weight[rows].any()):
        speed = 1 / np.average(1 / np.maximum(winds.speed[rows], FLOOR), weights=winds.weight[rows])
        classes.append(
            WeatherClass(STABILITIES[stability[rows[0]]], round(float(speed), 1), bool(winds.night[rows[0]]))
        )
        share.append(shares[rows].sum(axis=0))
    return Weather(tuple(classes), np.array(share) / np.sum(share), name)


def _list_doubts(winds: Winds, name: str, issues: Issues) -> None:
    if winds.hourly and len(winds.speed) < 0.8 * _HOURS_IN_A_YEAR:
        message = f"Its {len(winds.speed):,} hours stand for all seasons. Give a whole year or more."
        issues.add("short weather", message, name)
    sky = np.where(winds.night == 1, winds.cloud, winds.sun)
    if (share := np.average(np.isnan(winds.stability) & np.isnan(sky), weights=winds.weight)) > 0:
        message = (
            f"For {share:.1%} of the time it has no stability, nor the sun or cloud to tell it. Those days are taken "
            "as neutral and those nights as clear, in which clouds drift furthest."
        )
        issues.add("unknown stability", message, name)


def _by_day_and_night(winds: Winds) -> Winds:
    """A wind of unknown time is by day if unstable, by night if stable, and otherwise shared between the two."""
    night = np.where(np.isnan(winds.night) & (np.abs(winds.stability - _D) > 0), winds.stability > _D, winds.night)
    both = np.isnan(night)
    rows = np.append(np.arange(len(night)), np.flatnonzero(both))
    share = np.append(np.where(both, _DAY_SHARE, 1), np.full(both.sum(), 1 - _DAY_SHARE))
    taken = {key: value[rows] for key, value in vars(winds).items() if key != "hourly"}
    taken |= {"weight": taken["weight"] * share, "night": np.append(np.nan_to_num(night), np.ones(both.sum()))}
    return replace(winds, **taken)


def _by_rule(winds: Winds) -> Array:
    """Pasquill's class from the wind and the sky."""
    by_day = np.searchsorted(_SUN_STEPS, np.nan_to_num(winds.sun), "right")
    column = np.where(winds.night == 1, np.where(winds.cloud >= 5, 4, 5), by_day)
    stability = _RULE[np.searchsorted(_SPEED_STEPS, np.round(winds.speed, 1), "right"), column]
    return np.where((winds.night == 1) & (winds.cloud >= 10), _D, stability)


def _in_sectors(winds: Winds) -> Array:
    """The share of each wind in each sector. A direction stands for all that round to it."""
    steady = (winds.speed >= CALM) & ~np.isnan(winds.direction)
    step, width = _step_of(np.unique(winds.direction[steady])), 360 / SECTORS
    apart = np.abs((winds.direction[:, None] - width * np.arange(SECTORS) + 180) % 360 - 180)
    overlap = np.clip((step + width) / 2 - apart, 0, min(step, width))
    return np.where(steady[:, None], overlap / step, 1 / SECTORS)


def _step_of(directions: Array) -> float:
    """The degrees to which some distinct directions were rounded."""
    if len(directions) >= 4 and np.ptp(np.diff(directions, append=directions[0] + 360)) <= 1:
        return 360 / len(directions)
    return next((step for step in (30, 10, 45, 22.5) if not (directions % step).any()), 1.0)
