"""The groups of keywords that functions share. Those without frames are the options classes of `core.base`."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from ..base.errors import InputError
from ..base.options import CROSSING_WIDTH_M

#: Parameters that only QGIS can honour, and what to do instead.
NEED_QGIS = {
    "use_m": "M values need QGIS. Put each line's first M value in a column, and name it as start_field.",
    "uninhabited": "The expression needs QGIS. Leave those rows out of buildings, such as with DataFrame.query.",
    "report": "The PDF needs QGIS. Run the algorithm sitecheck there.",
    "chart": "Charts need QGIS. Plot the curves of fncurve, or the result of fnpairs.",
}
#: Parameters that have another name here.
RENAMED = {"population_raster": "population", "population_layer": "population", "population_kind": "population_density"}


@dataclass(frozen=True)
class ConditionOptions:
    """What varies along the routes. `tables` are DataFrames, and the other layers are GeoDataFrames.

    `crossing_width` is how far a crossing reaches along the pipe on either side, in metres.
    """

    overlays: Sequence[Any] = ()
    tables: Sequence[Any] = ()
    roads: Any = None
    rails: Any = None
    rivers: Any = None
    unstable_ground: Any = None
    crossing_width: float = CROSSING_WIDTH_M


@dataclass(frozen=True)
class CuttingOptions(ConditionOptions):
    """Where routes are cut: at every `segment_length`, and wherever a table, an overlay or a crossing changes."""

    segment_length: float = 100.0


@dataclass(frozen=True)
class PopulationOptions:
    """How `population` is read. With `population_density` it holds people per km², and otherwise counts."""

    population_field: str | None = None
    population_density: bool = False
    population_band: int = 1
    nodata_uninhabited: bool = False


@dataclass(frozen=True)
class DevelopmentOptions:
    """A GeoDataFrame whose people are added to those who live there now, and its column of people."""

    development: Any = None
    development_field: str | None = None


def unknown_keyword(function: str, name: str, known: Collection[str]) -> TypeError:
    """The error for a keyword that a function does not take, with the nearest that it does."""
    meant = RENAMED.get(name.lower(), name.lower())
    nearest = difflib.get_close_matches(meant, known, 1)
    hint = f'Did you mean "{nearest[0]}"?' if nearest else f"See help({function})."
    return TypeError(f'{function}() takes no keyword "{name}". {NEED_QGIS.get(meant, hint)}')


def one_of(name: str, value: Any, words: Sequence[str | None]) -> Any:
    """The value of a keyword that must be one of some words."""
    if value not in words:
        raise InputError(f"{name} cannot be {value!r}. Choose among {', '.join(map(repr, words))}.")
    return value
