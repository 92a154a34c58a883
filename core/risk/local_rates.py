"""How often the pipe of each row fails, by threat and by release size."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..data.layer import Columns, Layer
from ..likelihood.inspected import Inspected
from ..likelihood.model import Likelihood
from ..likelihood.threats import SIZES, THREATS
from ..pipe.attributes import ATTRIBUTES, Attributes
from ..pipe.size import Pipe
from ..reading.numbers import Bounded, read_column

#: The fields in which an operator's record scales each threat.
HISTORY_FIELDS = tuple(f"hf_{threat}" for threat in THREATS)


class PipeHistory(NamedTuple):
    """What an operator's record and an inspection say of some rows."""

    #: Those of `HISTORY_FIELDS` as (threat, row), or as (threat, 1) for a layer without any.
    factors: Array
    inspected: Inspected | None = None


def read_history(layer: Layer) -> PipeHistory:
    """The history in a layer's fields."""
    found = [name for name in HISTORY_FIELDS if layer.find(name)]
    factors = np.ones((len(THREATS), len(layer) if found else 1))
    for name in found:
        factors[HISTORY_FIELDS.index(name)] = np.nan_to_num(read_column(layer, name, Bounded(1e-6, 1e6)), nan=1)
    return PipeHistory(factors, Inspected.read(layer))


@dataclass(frozen=True)
class LocalRates:
    """A likelihood on some rows. Where the `total` per km-year is given, the likelihood only shares it out.

    The features of an inspection come on top of either.
    """

    likelihood: Likelihood
    pipe: Pipe
    attributes: Attributes
    history: PipeHistory
    total: Array

    @property
    def inspected(self) -> Inspected | None:
        return self.history.inspected

    @cached_property
    def _modelled(self) -> Array:
        return self.likelihood.rates(self.pipe, self.attributes)

    @cached_property
    def _scale(self) -> Array:
        """From the model's rate to the row's, as (threat, row)."""
        own = (self._modelled.sum(axis=1) * self.history.factors).sum(axis=0)
        return self.history.factors * np.where(np.isnan(self.total), 1, self.total / own)

    @cached_property
    def _with_inspection(self) -> Array | None:
        """The row's rates as (threat, size, row), if there is an inspection."""
        if self.inspected is None:
            return None
        return self.inspected.applied_to(self._modelled * self._scale[:, None], np.isnan(self.total))

    @cached_property
    def by_size(self) -> Array:
        """Per km-year, as (size, row)."""
        if self._with_inspection is not None:
            return self._with_inspection.sum(axis=0)
        return np.einsum("tsr,tr->sr", self._modelled, self._scale)

    def by_threat(self, weights: Array | None = None) -> Array:
        """Per km-year, as (threat, row). Each size may have a weight, as (size, row)."""
        rates, scale = (self._modelled, self._scale) if self._with_inspection is None else (self._with_inspection, 1)
        return (rates.sum(axis=1) if weights is None else np.einsum("tsr,sr->tr", rates, weights)) * scale

    def reasons(self, threat: Array) -> Array:
        """Why each row's threat is high, in words."""
        usual = self.likelihood.reasons(threat, self.pipe, self.attributes)
        return usual if self.inspected is None else self.inspected.reasons(threat, self.by_threat(), usual)

    def doubt(self) -> tuple[Array, Array]:
        """By how much the unknown attributes could lower and raise each size's rate, as factors of (size, row)."""
        usual, given = self._modelled.sum(axis=0), ~np.isnan(self.total)
        low, high = (np.where(given, 1, bound / usual) for bound in self.likelihood.bounds(self.pipe, self.attributes))
        if self.inspected is not None:  # the features' chances do not rest on the typical pipe
            in_doubt = 1 - self.inspected.by_size(self._modelled).sum(axis=0) / np.maximum(self.by_size, 1e-300)
            low, high = 1 + (low - 1) * in_doubt, 1 + (high - 1) * in_doubt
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
