"""Records of the wind as users keep them: hours in a CSV or EPW file, or a wind rose."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base import limits
from ..base.arrays import Array, factorize, objects
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from .headings import plain, split_unit
from .numbers import clean, is_blank, parse_number, parse_quantity
from .tables import read_delimited, read_text

SPEED_UNITS = {
    **dict.fromkeys(("m/s", "ms", "mps", "m s-1", "ms-1", "m/sec", "m per s", "metres per second"), 1.0),
    **dict.fromkeys(("kt", "kts", "kn", "knot", "knots"), 1852 / 3600),
    **dict.fromkeys(("km/h", "kmh", "kph", "kmph", "km/hr", "km h-1"), 1 / 3.6),
    **dict.fromkeys(("mph", "mi/h", "miles per hour"), 0.44704),
}
#: In tenths of the sky.
_CLOUD_UNITS = {"tenths": 1.0, "okta": 1.25, "oktas": 1.25, "eighths": 1.25, "percent": 0.1, "pct": 0.1, "%": 0.1}
_COMPASS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_NO_DIRECTION, _MISSING = ("calm", "calms", "c", "vrb", "var", "variable"), ("m", "missing", "nan", "*", "**", "***")
_MARKERS = re.compile(r"-?9{2,}([.,](9+|0+))?|990")
#: What each column's heading may be, in its plain form and the likeliest first.
_HEADINGS = {
    "speed": (r"(.*_)?(wind_?speed|speed|velocity|wspd|spd)(_.*)?|ws\d*m?(_.*)?|ff(_.*)?|sknt|sped", r"wind"),
    "direction": (
        r"(.*_)?(wind_?dir(ection)?|direction|dir|wdir|wind_from|wind_to)(_.*)?|wd\d*m?(_.*)?|dd|drct|sector|from",
    ),
    "sun": (r"(.*_)?(ghi|global|shortwave)(_.*)?|g_h", r"(.*_)?(solar|radiation|irradiance|insolation)(_.*)?"),
    "cloud": (r".*(total|tot)_?(cloud|cld|sky).*", r".*(cloud|sky_cover).*|tcc"),
    "stability": (r"(.*_)?(stability|pasquill|stab)(_.*)?|class",),
    "period": (r"period|day_?(or_)?night|time_of_day",),
    "hour": (r"hour(_.*)?|hr|hh", r"(date_?)?time(stamp)?(_.*)?|valid", r"date"),
    "share": (r"(share|freq|frequency|percent|percentage|probability|fraction|count|hours)(_.*)?|",),
}
_OTHER = re.compile(r"gust|max|peak|flag|quality|source|uncert|height|base|direct_|diffuse|std|sigma")
_EPW = {"hour": 3, "ghi": 13, "wind direction": 20, "wind speed (m/s)": 21, "total cloud (tenths)": 22}
_BAND = re.compile(
    r"(?:([a-f]) ?|([<>≥≤]=?) ?)?(\d+(?:[.,]\d+)?)(?: ?(?:-|to) ?(\d+(?:[.,]\d+)?)|(\+))? ?\(?([^\d()]*)\)?"
)
#: No hour's mean wind is stronger, and no year's, in m/s.
_STRONGEST, _STRONGEST_MEAN = 75.0, 13.0


@dataclass(frozen=True)
class Winds:
    """An item for each hour, or each cell of a rose. What is not known is NaN."""

    weight: Array
    #: In m/s, and the degrees from which it blows.
    speed: Array
    direction: Array
    #: In W/m², and in tenths.
    sun: Array
    cloud: Array
    #: 0 for A, and 1 for night.
    stability: Array
    night: Array
    hourly: bool


def read_winds(path: Path, issues: Issues) -> Winds:
    """The winds of a file. Hours without a speed are listed and left out."""
    text = read_text(path, limits.TABLE_BYTES, Issues())
    epw = re.match(r'\s*"?LOCATION"?[,;\t]', text) and "DATA PERIODS" in text
    table = _epw_table(path.stem, text) if epw else _with_units(read_delimited(path, issues))
    return _Columns(table if _heading(table, "speed") else _long_form(table), issues).winds()


def _epw_table(name: str, text: str) -> Layer:
    """EnergyPlus weather: some lines about the station, and then hours with fixed columns."""
    lines = [(number, line.split(",")) for number, line in enumerate(text.split("\n"), 1) if line[:4].isdigit()]
    short = [number for number, cells in lines if len(cells) <= max(_EPW.values())]
    if short or not lines:
        raise InputError(f'Weather "{name}", line {min(short, default=9)}: the EPW file is cut short. Get it again.')
    table = Layer.from_rows(name, list(_EPW), [[cells[i] for i in _EPW.values()] for _, cells in lines])
    table.ids = np.array([number for number, _ in lines])
    return table


def _with_units(table: Layer) -> Layer:
    """A table whose first row, if it holds units, has gone into the headings."""
    first = [clean(column[0] or "").strip("()[]") for column in table.columns.values()] if len(table) else []
    if not any(cell in SPEED_UNITS for cell in first):
        return table
    rest = table.take(np.arange(1, len(table)))
    rest.columns = {f"{name} ({unit})": column for (name, column), unit in zip(rest.columns.items(), first)}
    return rest


def _heading(table: Layer, what: str) -> str | None:
    for pattern in _HEADINGS[what]:
        names = [name for name in table.columns if not _OTHER.search(plain(name))]
        found = [name for name in names if re.fullmatch(pattern, split_unit(name, SPEED_UNITS)[0])]
        if what == "speed" and len(found) > 1:
            found = [name for name in found if re.search(r"(?<!\d)10_?m", plain(name))] or found
            if len(found) > 1:
                raise InputError(
                    f'Weather "{table.name}" has several columns of wind speed: {", ".join(found)}. '
                    "Keep only the one for 10 m above the ground."
                )
        if found:
            return found[0]
    return None


def _lacks(table: Layer, what: str, example: str) -> InputError:
    return InputError(
        f'Weather "{table.name}" has no column of {what} among: {", ".join(table.columns)}. Name one "{example}".'
    )


def _long_form(table: Layer) -> Layer:
    """A rose with a column for each band of speed, such as 2-4 m/s, or for each class, such as D5: a row a cell."""
    bands = {name: match for name in table.columns if (match := _BAND.fullmatch(clean(name)))}
    if not bands:
        raise _lacks(table, "wind speed", "wind speed (m/s)")
    units = {match[6].strip() for match in bands.values()} - {"", "%"}
    if len(units) > 1 or units - set(SPEED_UNITS):
        raise InputError(f'Weather "{table.name}": write the bands of speed in one unit, like "2-4 m/s" or "4-7 kt".')
    direction, period = _heading(table, "direction") or next(iter(table.columns)), _heading(table, "period")
    rows = np.flatnonzero([not clean(cell).startswith(("total", "sum", "all")) for cell in table[direction]])
    speeds = []
    for _, sign, low, high, _, _ in (match.groups() for match in bands.values()):
        speed = (parse_number(low) + parse_number(high or low)) / 2
        speeds.append(speed / 2 if sign and sign[0] in "<≤" else speed)
    long = table.take(np.tile(rows, len(bands)))
    long.columns = {
        "direction": long[direction],
        "period": long[period] if period else objects([None] * len(long)),
        f"speed ({''.join(units)})": np.repeat(speeds, len(rows)),
        "stability": objects([match[1] for match in bands.values()]).repeat(len(rows)),
        "share": np.concatenate([table[name][rows] for name in bands]),
    }
    return long


class _Columns:
    """Reads a table with a row for each hour or cell."""

    def __init__(self, table: Layer, issues: Issues) -> None:
        self._table, self._issues = table, issues
        self._names = {what: _heading(table, what) for what in _HEADINGS}
        if not self._names["direction"]:
            raise _lacks(table, "wind direction", "wind from (degrees)")

    def _read(self, what: str, parse: Callable[[str], float], most: float = np.inf, marked: bool = True) -> Array:
        """A column's numbers. Blanks, and markers such as 999, are NaN."""
        table, name = self._table, self._names[what]
        if name is None or not len(table):
            return np.full(len(table), np.nan)
        codes, cells = factorize(table[name])
        values = np.full(len(cells), np.nan)
        for i, cell in enumerate(cells):
            if is_blank(cell) or clean(cell) in _MISSING:
                continue
            marker = marked and _MARKERS.fullmatch(clean(cell))
            try:
                value = parse(clean(cell))
                if not marker and (value < 0 or value > most):
                    raise InputError(f'"{cell}" is no possible {what}')
            except InputError as error:
                line = table.feature_ids[np.argmax(codes == i)]
                raise InputError(
                    f'Weather "{table.name}", line {line}, column "{name}": {error}. Correct it, or leave it empty.'
                ) from None
            values[i] = np.nan if marker and (what == "speed" or not 0 <= value <= most) else value
        return values[codes]

    def _unit(self, what: str, units: Mapping[str, float]) -> str | None:
        name = self._names[what] or ""
        words = f"_{plain(name)}_"
        found = [unit for unit in units if f"_{plain(unit)}_" in words and plain(unit)] + ["%"] * ("%" in name)
        return max((unit for unit in found if unit in units), key=len, default=None)

    def _speed(self) -> Array:
        table, name = self._table, str(self._names["speed"])
        unit = self._unit("speed", SPEED_UNITS) or {"sknt": "kt", "sped": "mph"}.get(plain(name))

        def parse(cell: str) -> float:
            return 0.0 if cell in _NO_DIRECTION else parse_quantity(cell, SPEED_UNITS, unit or "m/s")

        if not unit and not any(str(cell).endswith(tuple(SPEED_UNITS)) for cell in table[name][:100]):
            message = 'It names no unit, and was read as m/s. If that is wrong, add the unit, as in "speed (knots)".'
            self._issues.add("wind unit", message, table.name, name=name)
        return self._read("speed", parse, _STRONGEST)

    def _direction(self) -> Array:
        def parse(cell: str) -> float:
            letters = re.sub(r"(?<=[nsew])(orth|outh|ast|est)|[ -]", "", cell)
            if letters in _COMPASS:
                return _COMPASS.index(letters) * 22.5 or 360.0
            if span := re.fullmatch(r"([\d.]+) ?- ?([\d.]+)", cell):
                start, end = map(parse_number, span.groups())
                return (start + (end - start) % 360 / 2) % 360
            return np.nan if cell in _NO_DIRECTION else parse_quantity(cell, {"°": 1, "deg": 1}, "deg")

        degrees = self._read("direction", parse, 360)
        if (degrees == 360).any() and not self._names["share"]:  # north is then 360, and 0 a variable wind
            degrees[degrees == 0] = np.nan
        return (degrees + 180 * bool(re.search(r"(^|_)to(wards?)?(_|$)", plain(str(self._names["direction"]))))) % 360

    def _cloud(self) -> Array:
        unit = self._unit("cloud", _CLOUD_UNITS)
        cover = self._read("cloud", lambda cell: parse_number(cell.rstrip("% ")), 100)
        top = np.nanmax(np.where(cover == 99, 0, cover), initial=0)
        scale = _CLOUD_UNITS[unit] if unit else 0.1 if top > 10 else 10.0 if top <= 1 else 1.25 if top == 8 else 1.0
        if not unit and top:
            self._issues.assume(f'In the weather, "{self._names["cloud"]}" is {10 / scale:g} under a full cover.')
        return np.where((cover == 99) & (scale > 0.1), np.nan, np.minimum(cover * scale, 10))

    def _night(self, sun: Array) -> Array:
        def of_period(cell: str) -> float:
            if cell not in ("day", "night", "d", "n"):
                raise InputError(f'"{cell}" is neither day nor night')
            return float(cell[0] == "n")

        def of_time(cell: str) -> float:
            time = re.search(r"(?:^|[ t])(\d\d?):\d\d(?::\d\d)? ?([ap]m)?", cell) or re.fullmatch(r"(\d\d?)()", cell)
            if not time:
                return np.nan
            hour = int(time[1]) % 12 + 12 * (time[2] == "pm") if time[2] else int(time[1])
            return float(not 8 <= hour <= 18)

        night = self._read("period", of_period)
        night = np.where(np.isnan(night) & ~np.isnan(sun), sun <= 0, night)
        return np.where(np.isnan(night), self._read("hour", of_time), night) if np.isnan(night).any() else night

    def winds(self) -> Winds:
        table, hourly = self._table, not self._names["share"]
        speed, direction = self._speed(), self._direction()
        weight = np.ones(len(table))
        if not hourly:
            weight = np.nan_to_num(self._read("share", lambda cell: parse_number(cell.rstrip("% ")), marked=False))
            speed[[clean(cell).startswith("calm") for cell in table[str(self._names["direction"])]]] = 0
        # A sensor gives small negative values at night.
        sun = self._read("sun", lambda cell: 0.0 if -50 < parse_number(cell) < 0 else parse_number(cell), 1600)
        columns = weight, speed, direction, sun, self._cloud(), self._read("stability", _stability), self._night(sun)
        known = ~np.isnan(speed)
        self._check(weight, speed, direction)
        weight, speed, direction, sun, cloud, stability, night = (column[known] for column in columns)
        return Winds(weight, speed, direction, sun, cloud, stability, night, hourly)

    def _check(self, weight: Array, speed: Array, direction: Array) -> None:
        """List the gaps, and refuse a file that is mostly gaps or in the wrong unit."""
        table, known = self._table, ~np.isnan(speed)
        lacking = {
            "speed": (~known & (weight > 0), "are left out"),
            "direction": ((speed >= 2) & np.isnan(direction) & (weight > 0), "are spread over all directions"),
        }
        for what, (rows, outcome) in lacking.items():
            count = f"{rows.sum():,} of {len(table):,} rows have no wind {what}"
            if 2 * weight[rows].sum() >= weight.sum():
                raise InputError(
                    f'Weather "{table.name}", column "{self._names[what]}": {count}, so it holds too little. '
                    "Choose a fuller record, and check that its shares are above 0 if it has any."
                )
            if rows.any():
                message = f"{count}, and {outcome}. The first is on line {table.feature_ids[rows.argmax()]}."
                self._issues.add("weather gap", message, table.name, name=self._names[what])
        if (mean := np.average(speed[known], weights=weight[known])) > _STRONGEST_MEAN:
            raise InputError(
                f'Weather "{table.name}", column "{self._names["speed"]}": a mean wind of {mean:.0f} m/s is not '
                'credible. Put its unit in the heading, as in "speed (km/h)".'
            )


def _stability(cell: str) -> float:
    """Pasquill's class as a letter or from 1 to 7. G, the most stable, counts as F."""
    if cell not in (*"abcdefg", *"1234567"):
        raise InputError(f'"{cell}" is no class of stability from A to F')
    return min("abcdefg1234567".index(cell) % 7, 5)
