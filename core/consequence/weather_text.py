"""The weather of a run: loading it, and stating it so fully that the run record can give it back."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import PipeOptions
from ..data.issues import Issues
from ..data.record import SCORING, Record
from ..reading.winds import read_winds
from .climate import weather_of
from .weather import DEFAULT_WEATHER, SECTORS, Weather, WeatherClass

_LEAD = "The weather is "
_STATEMENT = re.compile(rf"{_LEAD}(.*)\. Per cent of the time[^:]*: (.*)\.", re.DOTALL)
_CLASS = re.compile(r"([A-F]) (\d+(?:\.\d+)?) m/s by (day|night)((?: \d+(?:\.\d+)?)+)")


def _rounded(shares: Array) -> Array:
    """Per cent with three decimals. The largest takes up the rounding, so they sum to 100, and round to themselves."""
    steps = np.rint(shares * 100_000)
    steps.flat[steps.argmax()] += 100_000 - steps.sum()
    return steps / 1000


def statement_of(weather: Weather) -> str:
    """The whole table in words. An even rose has one share for each class."""
    shares = _rounded(weather.share.sum(axis=1, keepdims=True) if weather.even else weather.share)
    rows = [
        f"{one.stability} {one.speed:g} m/s by {'night' if one.night else 'day'} "
        + " ".join(np.format_float_positional(share, 3, trim="-") for share in row)
        for one, row in zip(weather.classes, shares)
    ]
    rose = "from all sides alike" if weather.even else "with the wind from 0°, 30° and so on to 330°"
    return f"{_LEAD}{weather.name}. Per cent of the time, {rose}: {'; '.join(rows)}."


def stated_weather(statement: str) -> Weather:
    """The weather of a statement.

    >>> stated_weather(statement_of(DEFAULT_WEATHER)).classes == DEFAULT_WEATHER.classes
    True
    """
    whole = _STATEMENT.fullmatch(statement)
    texts = whole[2].split("; ") if whole else []
    rows = [row for row in map(_CLASS.fullmatch, texts) if row and len(row[4].split()) in (1, SECTORS)]
    share = np.array([np.resize(np.array(row[4].split(), float) / _sectors_of(row[4]), SECTORS) for row in rows])
    if whole is None or len(rows) < len(texts) or abs(share.sum() - 100) > 0.2:
        raise InputError("The weather in the run record is damaged. Run the algorithm that made the layer again.")
    classes = tuple(WeatherClass(row[1], float(row[2]), row[3] == "night") for row in rows)
    return Weather(classes, share / share.sum(), whole[1])


def _sectors_of(shares: str) -> int:
    """How many sectors each of some shares stands for."""
    return SECTORS // len(shares.split())


def load_weather(source: str | None, issues: Issues) -> Weather:
    """The weather of a file or of a statement, or else the default."""
    if not source:
        return DEFAULT_WEATHER
    if _STATEMENT.fullmatch(str(source)):
        return stated_weather(source)
    path = Path(source)
    # A run uses the rounded shares of its statement, so that a later one can repeat it exactly.
    return stated_weather(statement_of(weather_of(read_winds(path, issues), path.name, issues)))


def weather_of_run(source: str | None, clouds: bool, issues: Issues) -> Weather:
    """`load_weather` for a run, which states it if it has any `clouds`."""
    weather = load_weather(source, issues)
    if clouds:
        issues.assume(statement_of(weather))
    elif source:
        issues.assume(f"Nothing here drifts as a cloud, so the weather {weather.name} changes nothing.")
    return weather


def _recorded_statement(record: Record | None) -> str | None:
    steps = [step for step in (record or {}).get("steps", []) if step["algorithm"] in SCORING]
    return next((text for text in steps[-1]["assumptions"] if text.startswith(_LEAD)), None) if steps else None


def recorded_weather(record: Record | None) -> Weather | None:
    """The weather with which a layer was scored; None if it had no clouds."""
    statement = _recorded_statement(record)
    return stated_weather(statement) if statement else None


def with_recorded_weather(options: PipeOptions, record: Record | None) -> PipeOptions:
    """The options of a scored layer, with its weather in place of the file's path."""
    statement = _recorded_statement(record)
    return replace(options, weather=statement if options.weather else None)
