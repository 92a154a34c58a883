"""Failure rates for each threat and size of release, from what is known of the pipe."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, run_starts
from ..pipe.attributes import PROTECTIONS, Attributes
from ..pipe.size import Pipe
from ..reading.model_files import shipped_text
from ..reading.spec import Spec, parse_yaml, sources_in
from .coefficients import LOCAL, RANGED, Coefficients
from .factors import NAMES, Factors, filled, typical_of
from .reasons import reasons_for

SHIPPED = ("gas", "crude", "refined", "hvl", "co2")


class Likelihood:
    """A `likelihood` block: rate = the threat's rate over all pipe × a factor for each attribute.

    >>> pipe = Pipe(np.array([np.nan]), np.array([np.nan]))
    >>> f"{Likelihood.shipped('gas').rates(pipe, Attributes.unknown(1)).sum():.1e}"
    '9.0e-05'
    """

    def __init__(self, spec: Spec) -> None:
        self._model = Coefficients(spec)
        self.sources = sources_in(spec)
        #: The weight of these rates against an operator's own record, in incidents.
        self.credibility = self._model.credibility

    @classmethod
    def shipped(cls, name: str) -> Likelihood:
        """One of `SHIPPED`."""
        return cls(parse_yaml(shipped_text(f"likelihood/rates/{name}"), name)["likelihood"])

    def rates(self, pipe: Pipe, attributes: Attributes) -> Array:
        """Failures per km-year, as (threat, size, row)."""
        first, run = _runs(pipe, attributes)
        return Factors(self._model, pipe.take(first), attributes.take(first)).rates().take(run, axis=2)

    def bounds(self, pipe: Pipe, attributes: Attributes) -> tuple[Array, Array]:
        """Rates as (size, row), with every unknown attribute at its best and at its worst, under both cover rules."""
        first, run = _runs(pipe, attributes)
        pipe, attributes = pipe.take(first), attributes.take(first)
        best = worst = typical = self.typical(pipe)
        for name in RANGED:
            good, bad, _ = self._ends(name, typical)
            best, worst = replace(best, **{name: good}), replace(worst, **{name: bad})
        low = Factors(self._model, pipe, filled(attributes, best)).rates(lenient=True)
        high = Factors(self._model, pipe, filled(attributes, worst)).rates()
        return low.sum(axis=0)[:, run], high.sum(axis=0)[:, run]

    def extremes(self, name: str, pipe: Pipe, attributes: Attributes) -> tuple[Attributes, Attributes, str]:
        """The attributes with one of them at its best and at its worst on every row, and that range in words."""
        good, bad, words = self._ends(name, self.typical(pipe))
        return replace(attributes, **{name: good}), replace(attributes, **{name: bad}), words

    def reasons(self, threat: Array, pipe: Pipe, attributes: Attributes) -> Array:
        """Text for each row's threat number, such as "digging: thin wall, 0.6 m cover, class 3"."""
        first, run = _runs(pipe, attributes, threat)
        attributes = attributes.take(first)
        factors = Factors(self._model, pipe.take(first), attributes)
        return reasons_for(threat[first].astype(np.intp), factors, attributes)[run]

    def typical(self, pipe: Pipe) -> Attributes:
        """The values that stand for unknown ones."""
        return typical_of(self._model, pipe)

    def _ends(self, name: str, typical: Attributes) -> tuple[Array, Array, str]:
        """The best and the worst value of an attribute, which always enclose the typical one."""
        usual = getattr(typical, name)
        low, high = (0, 1) if name in LOCAL else self._model.ranges[name]
        unit = usual if name in ("wall_mm", "steel") else 1
        least, most = np.minimum(low * unit, usual), np.maximum(high * unit, usual)
        best, worst = (least, most) if name in (*LOCAL, "loc_class") else (most, least)
        return best, worst, _range_in_words(name, low, high)


def _range_in_words(name: str, low: float, high: float) -> str:
    if name == "protection":
        return f"{PROTECTIONS[round(low)]} to {PROTECTIONS[round(high)]}"
    phrases = {
        "wall_mm": "{:g} to {:g} times the typical wall",
        "steel": "{:g} to {:g} times the typical yield stress",
        "cover_m": "{:g} to {:g} m",
        "installed": "{:g} to {:g}",
        "loc_class": "class {:g} to {:g}",
    }
    return phrases.get(name, "nowhere to everywhere").format(low, high)


def _runs(pipe: Pipe, attributes: Attributes, *others: Array) -> tuple[Array, Array]:
    """The first row of each run of equal pipe, and the run of each row."""
    columns = (pipe.diameter, pipe.pressure, *(getattr(attributes, name) for name in NAMES), *others)
    starts = run_starts(*(np.where(np.isnan(column), np.inf, column) for column in columns))
    return np.flatnonzero(starts), starts.cumsum() - 1
