"""What each row of a table of measures sets, and what it costs."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ...base.arrays import Array, objects
from ...base.errors import InputError
from ...base.measure_options import MeasureOptions
from ...base.options import PipeOptions
from ...data.issues import Issues
from ...data.layer import Columns, Layer
from ...pipe import spellings
from ...pipe.attributes import PROTECTIONS
from ...pipe.headings import HEADINGS, fields_of
from ...pipe.reading import WORDED
from ...reading.headings import plain, split_unit
from ...reading.numbers import PRESSURE_UNITS, Bounded, parse_quantity, read_column

#: What a measure can set, in the units of `Attributes` and `Pipe`.
KEYS = ("protection", "wall_mm", "steel", "cover_m", "installed", "pressure")
#: A value for each row, by key. NaN leaves the row as it is.
Changes = dict[str, Array]

_PRESSURE = re.compile(r"(new_)?(press|pressure|maop|mop)")
_POSSIBLE = {
    "wall_mm": (1.0, 80.0, "a wall of 1 to 80 mm"),
    "cover_m": (0.0, 10.0, "a cover of 0 to 10 m"),
    "pressure": (1e5, 500e5, "a pressure of 1 to 500 bar"),
}
#: What the VALUE of each chosen measure is.
_VALUED = {"thicker wall": "wall_mm", "deeper cover": "cover_m", "lower pressure": "pressure", "new pipe": "wall_mm"}


@dataclass(frozen=True)
class Measures:
    """The rows of a table. An unknown cost is NaN."""

    table: Layer
    changes: Changes
    #: Whether a row leaves alone what is better already.
    keep_best: Array
    cost: Array
    cost_km: Array

    @property
    def empty(self) -> Array:
        """The rows that set nothing."""
        return np.isnan(list(self.changes.values())).all(axis=0)


#: Of a trial that only repairs.
NO_MEASURES = Measures(Layer("", {}), {}, np.empty(0, bool), np.empty(0), np.empty(0))


def read_measures(table: Layer, pressure_unit: str, issues: Issues) -> Measures:
    """A table as it is written. A value that cannot be read stops the run: half a measure would mislead."""
    changes, keep = {key: _column(table, key, pressure_unit, issues) for key in KEYS}, np.zeros(len(table), bool)
    if table.find("keep_best"):
        keep = read_column(table, "keep_best", spellings.parse_share) > 0
    return Measures(table, changes, keep, _money(table, "cost"), _money(table, "cost_km", "cost_per_km"))


def measures_of(table: Layer, options: MeasureOptions, pressure_unit: str, issues: Issues) -> Measures:
    """A table, with the chosen measure on the rows that set nothing. Segments' own fields are then no measures."""
    if options.value is not None and not options.measure:
        raise InputError("VALUE is given, but no MEASURE. Choose the measure that it belongs to, or clear it.")
    of_segments = bool(options.measure and (table.find("risk_meth") or table.find("seg_id")))
    found = read_measures(table.without(table.columns) if of_segments else table, pressure_unit, issues)
    empty, changes = found.empty, dict(found.changes)
    if options.measure:
        if not empty.any():
            raise InputError(
                f'Every row of "{table.name}" has values of its own, so MEASURE would apply to none. '
                "Clear it, or select the stretch on the scored segments."
            )
        for key, value in _chosen(options, pressure_unit, issues).items():
            changes[key] = np.where(empty, value, changes[key])
    elif empty.all():
        raise InputError(
            f'"{table.name}" sets nothing. Give it one of the columns {", ".join(KEYS)}, or choose MEASURE.'
        )
    else:
        for row in np.flatnonzero(empty).tolist():
            issues.add("measure skipped", "The row sets nothing. Fill it in, or choose MEASURE.", table, row)
    cost_km = found.cost_km if options.cost_km is None else np.nan_to_num(found.cost_km, nan=options.cost_km)
    return Measures(table, changes, found.keep_best | empty, found.cost, cost_km)


def as_columns(changes: Changes) -> Columns:
    """Changes as a table that `read_measures` takes. Keys that nothing sets are left out."""
    columns = {key: values for key, values in changes.items() if not np.isnan(values).all()}
    if "protection" in columns:
        columns["protection"] = protection_names(columns["protection"])
    if "pressure" in columns:
        columns["press_bar"] = columns.pop("pressure") / PRESSURE_UNITS["bar"]
    return columns


def protection_names(index: Array) -> Array:
    """Protections in words; None for NaN."""
    return objects([*PROTECTIONS, None])[np.nan_to_num(index, nan=-1).astype(np.intp)]


def _chosen(options: MeasureOptions, pressure_unit: str, issues: Issues) -> dict[str, float]:
    """What the chosen measure sets."""
    name = str(options.measure)
    if name in PROTECTIONS:
        if options.value is not None:
            issues.assume(f'The measure "{name}" takes no value, so {options.value} is not used.')
        return {"protection": PROTECTIONS.index(name)}
    key, sets = _VALUED[name], {"installed": float(date.today().year)} if name == "new pipe" else {}
    unit = pressure_unit if key == "pressure" else HEADINGS[key].unit
    try:
        value = _parser(key, unit)(options.value)
    except InputError as error:
        raise InputError(f"VALUE: {error}. Correct it; a bare number is in {unit}.") from None
    if np.isnan(value) and not sets:
        raise InputError(f'The measure "{name}" needs VALUE. Give the new figure in {unit}, or with its unit.')
    issues.assume(f"VALUE is in {unit}, unless it names a unit.")
    return {**sets, key: value}


def _column(table: Layer, key: str, pressure_unit: str, issues: Issues) -> Array:
    """One key's values. Of several columns, the last wins where it has a value."""
    if key == "pressure":
        names = [name for name in table.columns if _PRESSURE.fullmatch(split_unit(name, PRESSURE_UNITS)[0])]
        units, usual = PRESSURE_UNITS, pressure_unit
    else:
        names, units, usual = fields_of(table, key, PipeOptions()), dict(HEADINGS[key].units), HEADINGS[key].unit
        names = names or [name for name in table.columns if key == "cover_m" and plain(name) == "cover"]
    merged = np.full(len(table), np.nan)
    for name in names:
        unit = split_unit(name, units)[1] or usual
        values = read_column(table, name, _parser(key, unit))
        if key not in WORDED and not np.isnan(values).all():
            issues.assume(f'"{name}" of "{table.name}" is in {unit}, unless a value names its unit.')
        merged = np.where(np.isnan(values), merged, values)
    return merged


def _parser(key: str, unit: str) -> Callable[[Any], float]:
    if key in WORDED:
        return WORDED[key]
    low, high, words = _POSSIBLE[key]

    def parse(value: Any) -> float:
        if key == "pressure":
            number = parse_quantity(value, PRESSURE_UNITS, unit)
        else:
            number = round(spellings.parse_length(value, unit) / spellings.SHORT_UNITS[HEADINGS[key].unit], 9)
        if number < low or number > high:
            raise InputError(f'"{value}" is not {words}, so its unit may be wrong')
        return number

    return parse


def _money(table: Layer, *names: str) -> Array:
    found = next((heading for heading in table.columns if plain(heading) in names), None)
    return np.full(len(table), np.nan) if found is None else read_column(table, found, Bounded(0, np.inf))
