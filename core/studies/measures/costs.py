"""The table of measures with their unit costs."""

from __future__ import annotations

from datetime import date

import numpy as np

from ...base.arrays import Array, objects
from ...base.errors import InputError
from ...data.issues import Issues
from ...data.layer import Layer
from ...reading.numbers import PRESSURE_UNITS
from .changes import Measures, read_measures
from .trial import Trial

_MOST_MEASURES = 40


def read_costs(table: Layer, pressure_unit: str, issues: Issues) -> Measures:
    """The rows that have a name and a cost, and set something. Those without a cost are listed."""
    table.require("measure")
    found = read_measures(table, pressure_unit, issues)
    priced, names = ~np.isnan(found.cost_km), table.labels("measure", "")
    if not priced.any():
        raise InputError(f'No row of "{table.name}" has a cost. Fill in the column cost_km.')
    if priced.sum() > _MOST_MEASURES:
        raise InputError(f'"{table.name}" has more than the limit of {_MOST_MEASURES} measures. Remove some.')
    for row in range(len(table)):
        if not priced[row]:
            issues.add("measure skipped", "The row has no cost_km, so it is not considered.", table, row)
        elif found.cost_km[row] == 0:
            raise InputError(f"{table.where(row, 'cost_km')}: no measure is free. Give its cost, or leave it empty.")
        elif found.empty[row]:
            raise InputError(f"{table.where(row)}: it sets nothing. Fill in one of {', '.join(found.changes)}.")
        elif not names[row] or names[row] in names[:row][priced[:row]]:
            raise InputError(f"{table.where(row, 'measure')}: each measure needs a name of its own. Give it one.")
    rows = np.flatnonzero(priced)
    changes = {key: values[rows] for key, values in found.changes.items()}
    return Measures(table.take(rows), changes, np.ones(len(rows), bool), found.cost[rows], found.cost_km[rows])


def template(trial: Trial) -> Layer:
    """Some usual measures, sized for a pipe, with their costs left empty."""
    wall = np.ceil(1.5 * np.median(trial.assumed("wall_mm")))
    pressures = trial.value("pressure")[~np.isnan(trial.value("pressure"))] / PRESSURE_UNITS["bar"]
    rows: dict[str, dict[str, str | float]] = {
        "tape": {"protection": "tape"},
        "slab and tape": {"protection": "slab and tape"},
        "deeper cover": {"cover_m": 2.0},
        "new thick pipe": {"wall_mm": wall, "steel": "X70", "installed": date.today().year},
        **({"lower pressure": {"press_bar": np.ceil(0.8 * np.median(pressures))}} if len(pressures) else {}),
    }

    def column(name: str) -> Array:
        values = [sets.get(name) for sets in rows.values()]
        return objects(values) if name in ("protection", "steel") else np.array(values, float)

    names = ("cost_km", "protection", "wall_mm", "steel", "cover_m", "installed", "press_bar")
    return Layer("Costs of measures", {"measure": objects(list(rows)), **{name: column(name) for name in names}})
