"""What an in-line inspection does to the corrosion threats.

rate = the model's rate × `ili_credit` + the failures of the features that were found.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..data.layer import Layer, constant
from ..reading.numbers import Bounded, read_column
from .threats import THREAT_WORDS, THREATS

CREDIT, WORST = "ili_credit", "ili_worst"
#: The fields of each threat's leaks and ruptures per km-year.
FOUND = {"excorr": ("ili_exleak", "ili_exrupt"), "incorr": ("ili_inleak", "ili_inrupt")}
#: The fields that hold numbers, with the value of pipe that was not inspected.
UNINSPECTED = {CREDIT: 1.0} | {name: 0.0 for names in FOUND.values() for name in names}
CORROSION = [THREATS.index(threat) for threat in FOUND]


def read_field(layer: Layer, name: str) -> Array:
    """One of the fields of `UNINSPECTED`, with that value where the layer has none."""
    if not layer.find(name):
        return np.full(len(layer), UNINSPECTED[name])
    allowed = Bounded(1e-6, 1) if name == CREDIT else Bounded(0, 1e12)
    return np.nan_to_num(read_column(layer, name, allowed), nan=UNINSPECTED[name])


def hole_share(rates: Array) -> Array:
    """The share of the leaks that are holes and not pinholes, from rates as (..., size, row)."""
    pinholes, holes = rates[..., 0, :], rates[..., 1, :]
    return np.divide(holes, pinholes + holes, out=np.ones_like(holes), where=pinholes + holes > 0)


@dataclass(frozen=True)
class Inspected:
    """The fields of an inspection on some rows."""

    credit: Array
    #: Per km-year, as (corrosion threat, leak or rupture, row).
    found: Array
    worst: Array

    @classmethod
    def read(cls, layer: Layer) -> Inspected | None:
        """None for a layer without any of the fields."""
        if not any(map(layer.find, UNINSPECTED)):
            return None
        found = np.array([[read_field(layer, name) for name in names] for names in FOUND.values()])
        worst = layer.labels(WORST, "") if layer.find(WORST) else constant("", len(layer))
        return cls(read_field(layer, CREDIT), found, worst)

    def by_size(self, rates: Array) -> Array:
        """The features' rates as (corrosion threat, size, row). Leaks have the sizes that they have in `rates`."""
        leaks, ruptures = self.found.swapaxes(0, 1)
        holes = leaks * hole_share(rates[CORROSION])
        return np.stack([leaks - holes, holes, ruptures], axis=1)

    def applied_to(self, rates: Array, credited: Array) -> Array:
        """Rates as (threat, size, row), with the inspection. Rows that are not `credited` are only raised."""
        result = rates.copy()
        result[CORROSION] = rates[CORROSION] * np.where(credited, self.credit, 1) + self.by_size(rates)
        return result

    def reasons(self, threat: Array, rates: Array, otherwise: Array) -> Array:
        """Drivers that name the worst feature, where features make up most of a row's threat. Rates: (threat, row)."""
        reasons = otherwise.copy()
        for index, name, found in zip(CORROSION, FOUND, self.found.sum(axis=1)):
            rows = (threat == index) & (found > rates[index] / 2)
            worst = np.where(self.worst[rows] == "", "metal loss found by inspection", self.worst[rows])
            reasons[rows] = f"{THREAT_WORDS[name]}: " + worst
        return reasons
