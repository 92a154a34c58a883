"""What each attribute does to each threat, as against the typical pipe of the same diameter."""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from ..base.arrays import Array
from ..pipe.attributes import Attributes
from ..pipe.size import Pipe
from .coefficients import LOCAL, Coefficients
from .threats import THREATS

NAMES = tuple(field.name for field in fields(Attributes))
_DIGGING = (np.array(THREATS) == "dig")[:, None]
_TINY = 1e-6


def _diameter(model: Coefficients, pipe: Pipe) -> tuple[Array, Array]:
    """Where the diameter is known, and the diameter with the reference standing in elsewhere."""
    known = np.isfinite(pipe.diameter) & (pipe.diameter > 0)
    return known, np.where(known, np.minimum(pipe.diameter, 1e5), model.reference_mm)


def typical_of(model: Coefficients, pipe: Pipe) -> Attributes:
    """The typical pipe of each diameter. Past the table's end, the wall grows in step with the diameter."""
    diameter, sizes = _diameter(model, pipe)[1], model.typical_mm
    return Attributes(
        wall_mm=np.interp(diameter, sizes, model.typical_wall) * np.maximum(diameter / sizes[-1], 1),
        steel=np.interp(diameter, sizes, model.typical_steel),
        cover_m=np.full(len(diameter), model.typical_cover),
        installed=np.interp(diameter, sizes, model.typical_year),
        protection=np.zeros(len(diameter)),
        loc_class=np.ones(len(diameter)),
        **{name: np.zeros(len(diameter)) for name in LOCAL},
    )


def filled(attributes: Attributes, stand_in: Attributes) -> Attributes:
    """The attributes, with the stand-in's where they are unknown."""
    columns = {name: getattr(attributes, name) for name in NAMES}
    return Attributes(
        **{name: np.where(np.isfinite(own), own, getattr(stand_in, name)) for name, own in columns.items()}
    )


class Factors:
    """The factors of some rows, each as (threat, row)."""

    def __init__(self, model: Coefficients, pipe: Pipe, attributes: Attributes) -> None:
        self._model = model
        self._sized, self._diameter = _diameter(model, pipe)
        self._typical = typical_of(model, pipe)
        self._own = filled(attributes, self._typical)
        usual_pressure = np.interp(self._diameter, model.typical_mm, model.typical_pressure)
        pressure = np.where(np.isfinite(pipe.pressure), pipe.pressure, usual_pressure)
        self._usual_stress = self._hoop_stress(usual_pressure, self._typical)
        self._stress = np.where(self._sized, self._hoop_stress(pressure, self._own), self._usual_stress)

    def rates(self, lenient: bool = False) -> Array:
        """Failures per km-year as (threat, size, row). `lenient` takes the cover rule that gives the lower rate."""
        total = self._model.rate * self.diameter() * self.installed() * self.wall()
        total *= self.cover(lenient) * self.loc_class() * self.protection()
        # Local conditions add up. That is linear in their shares of a row, so the cutting changes no total.
        total *= 1 + np.sum([self.local(name) - 1 for name in LOCAL], axis=0)
        pinhole, hole, rupture = self._shares()
        return np.stack([total * pinhole, total * hole, total * rupture * self.stress()], axis=1)

    def diameter(self) -> Array:
        model = self._model
        x = np.log(np.clip(self._diameter, *model.held_mm) / model.reference_mm)
        return np.where(self._sized, model.scale * np.exp(model.slope * x + model.bend * x**2), 1)

    def installed(self) -> Array:
        years, own, typical = self._model.years, self._own.installed, self._typical.installed
        curves = np.log(self._model.by_year)
        return np.exp([np.interp(own, years, curve) - np.interp(typical, years, curve) for curve in curves])

    def wall(self) -> Array:
        ratio = np.clip(self._own.wall_mm / self._typical.wall_mm, *self._model.held_wall)
        return ratio**-self._model.wall_power

    def stress(self) -> Array:
        """It acts on ruptures alone."""
        return (self._stress / self._usual_stress) ** (self._model.stress_power * self._model.stressed)

    def cover(self, lenient: bool = False) -> Array:
        model = self._model
        deeper = np.clip(self._own.cover_m, 0, model.deepest) - model.typical_cover
        pick = np.minimum if lenient else np.maximum
        return np.where(_DIGGING, np.exp(pick(-model.weak_cover * deeper, -model.strong_cover * deeper)), 1)

    def loc_class(self) -> Array:
        return _on_digging(self._own.loc_class - 1, self._model.loc_class)

    def protection(self) -> Array:
        return _on_digging(self._own.protection, self._model.protection)

    def local(self, name: str) -> Array:
        return 1 + (self._model.local[name] - 1) * np.clip(getattr(self._own, name), 0, 1)

    def _hoop_stress(self, pressure: Array, attributes: Attributes) -> Array:
        """Barlow's stress as a share of the yield stress."""
        wall, steel = np.clip(attributes.wall_mm, _TINY, 1e6), np.clip(attributes.steel, _TINY, 1e6)
        return np.clip(pressure / 1e6 * self._diameter / (2 * wall * steel), *self._model.held_stress)

    def _shares(self) -> tuple[Array, Array, Array]:
        """The typical pipe's shares of the sizes. Large pipe runs at a higher stress, and so ruptures more readily."""
        model = self._model
        tilt = (self._usual_stress / model.pivot_stress) ** (model.stress_power * model.stressed * self._sized)
        whole = 1 + model.rupture * (tilt - 1)
        return (1 - model.hole - model.rupture) / whole, model.hole / whole, model.rupture * tilt / whole


def _on_digging(step: Array, factors: Array) -> Array:
    """The factor of each row's step, as against the first."""
    return np.where(_DIGGING, np.interp(step, np.arange(len(factors)), factors / factors[0]), 1)
