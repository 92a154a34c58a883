"""How often the pipe of each row fails, by threat and by release size."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..data.layer import Columns, Layer
from ..likelihood.model import Likelihood
from ..likelihood.threats import SIZES, THREATS
from ..pipe.attributes import ATTRIBUTES, Attributes
from ..pipe.size import Pipe
from ..reading.numbers import Bounded, read_column

#: The fields in which an operator's record scales each threat.
HISTORY_FIELDS = tuple(f"hf_{threat}" for threat in THREATS)


def read_history(layer: Layer) -> Array:
    """The factors of `HISTORY_FIELDS` as (threat, row), or as (threat, 1) for a layer without any."""
    found = [name for name in HISTORY_FIELDS if layer.find(name)]
    factors = np.ones((len(THREATS), len(layer) if found else 1))
    for name in found:
        factors[HISTORY_FIELDS.index(name)] = np.nan_to_num(read_column(layer, name, Bounded(1e-6, 1e6)), nan=1)
    return factors


@dataclass(frozen=True)
class LocalRates:
    """A likelihood on some rows. Where the `total` per km-year is given, the likelihood only shares it out."""

    likelihood: Likelihood
    pipe: Pipe
    attributes: Attributes
    history: Array
    total: Array

    @cached_property
    def _modelled(self) -> Array:
        return self.likelihood.rates(self.pipe, self.attributes)

    @cached_property
    def _scale(self) -> Array:
        """From the model's rate to the row's, as (threat, row)."""
        own = (self._modelled.sum(axis=1) * self.history).sum(axis=0)
        return self.history * np.where(np.isnan(self.total), 1, self.total / own)

    @cached_property
    def by_size(self) -> Array:
        """Per km-year, as (size, row)."""
        return np.einsum("tsr,tr->sr", self._modelled, self._scale)

    def by_threat(self, weights: Array | None = None) -> Array:
        """Per km-year, as (threat, row). Each size may have a weight, as (size, row)."""
        sums = self._modelled.sum(axis=1) if weights is None else np.einsum("tsr,sr->tr", self._modelled, weights)
        return sums * self._scale

    def doubt(self) -> tuple[Array, Array]:
        """By how much the unknown attributes could lower and raise each size's rate, as factors of (size, row)."""
        usual, given = self._modelled.sum(axis=0), ~np.isnan(self.total)
        low, high = (np.where(given, 1, bound / usual) for bound in self.likelihood.bounds(self.pipe, self.attributes))
        return low, high

    def known(self, name: str) -> Array:
        """Where an attribute is known, or is not needed since the total is."""
        return ~np.isnan(getattr(self.attributes, name)) | ~np.isnan(self.total)

    def cover(self) -> Array:
        """The share of the attributes that are known."""
        return np.mean([self.known(name) for name in ATTRIBUTES], axis=0)

    def columns(self) -> Columns:
        """The likelihood fields."""
        totals = {"lk_all": self.by_size.sum(axis=0), "lk_rupture": self.by_size[SIZES.index("rupture")]}
        return totals | {f"lk_{threat}": rate for threat, rate in zip(THREATS, self.by_threat())}
