"""The results that conclusions are drawn from, and the words that all of them share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from ...data.layer import Layer
from ...data.record import Record
from ...data.sources import Source
from ...methods.model import Model
from ...reading.numbers import read_column
from ...risk.societal import Criterion
from ..units import Units


@dataclass
class Review:
    """Scored segments or sites in route order, and the further results that were given with them."""

    scored: Layer
    model: Model
    units: Units
    criterion: Criterion
    #: The worst first, as `HotSpots.layer` gives them.
    places: Layer
    #: By role: curves, breaches, areas, classes, changes and measures.
    layers: Mapping[str, Layer] = field(default_factory=dict)
    record: Record | None = None
    #: The steps of the run that made the curves.
    curve_steps: Sequence[Record] = ()
    #: Of the defaults behind the further results.
    more_sources: Sequence[Source] = ()

    @property
    def steps(self) -> Sequence[Record]:
        """Those that made the scores."""
        return self.record["steps"] if self.record else []

    def column(self, name: str) -> Array:
        """A number field of the rows; NaN if they lack it."""
        return optional_column(self.scored, name)

    @cached_property
    def metres(self) -> Array:
        return np.nan_to_num(self.column("length_m"))

    @cached_property
    def level(self) -> Array:
        return self.column("risk_level")

    @property
    def sites(self) -> bool:
        return not self.metres.any()

    @cached_property
    def deaths(self) -> Array | None:
        """Each row's expected deaths a year, 0 without a score. None if the scores are no deaths along a length."""
        if self.model.method_name != "qra" or self.sites:
            return None
        return np.nan_to_num(self.column("risk_score")) * self.metres / 1000

    def extent(self, chosen: Array) -> str:
        """Some rows as a length, or as a number of sites."""
        return counted(chosen.sum(), "site") if self.sites else self.units.length(self.metres[chosen].sum())

    def extent_and_share(self, chosen: Array) -> str:
        """Like `extent`, and as a part of the whole."""
        if chosen.all():
            return "the one site" if self.sites and len(chosen) == 1 else f"all {self.extent(chosen)}"
        if self.sites:
            return f"{chosen.sum():,} of {len(chosen):,} sites"
        return f"{self.extent(chosen)} ({share(self.metres[chosen].sum() / self.metres.sum())})"

    def place(self, layer: Layer, row: int) -> str:
        """Where a stretch lies."""
        route = layer.labels("route_id")[row]
        start, end = (self.units.far(read_column(layer, name)[row]) for name in ("from_m", "to_m"))
        return f"route {route} from {start} to {end} {self.units.long}"


def optional_column(layer: Layer, name: str) -> Array:
    """A number field; NaN if the layer lacks it."""
    return read_column(layer, name) if layer.find(name) else np.full(len(layer), np.nan)


def counted(count: int, noun: str) -> str:
    """A number of things."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('ch') else 's'}"


def about(value: float, figures: int = 3) -> str:
    """An estimate as a whole number, without figures that mean nothing.

    >>> about(54867186), about(87.6, 2)
    ('54,900,000', '88')
    """
    return f"{float(f'{value:.{figures}g}'):,.0f}" if np.isfinite(value) else "–"


def share(part: float) -> str:
    """A percentage that is never rounded to none or to all.

    >>> share(0.001), share(0.5), share(0.999), share(1)
    ('under 1%', '50%', 'over 99%', '100%')
    """
    return "under 1%" if 0 < part < 0.01 else "over 99%" if 0.99 < part < 1 - 1e-9 else f"{part:,.0%}"


def findings_of(steps: Sequence[Record], kind: str) -> list[str]:
    """The lines of some steps' records that tell of one kind of finding."""
    return [line for step in steps for line in step["issues"] if f"× {kind}," in line]
