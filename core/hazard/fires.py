"""The fires of a product's scenarios."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..issues import Issues
from ..layer import Layer
from ..models.spec import Spec
from . import effects
from .pipe import Pipe

#: The flux at the potential impact radius, in W/m². It also sets the hazard distance of a pool fire.
HAZARD_FLUX = 15_770.0
#: With a hazard distance but no size, holes are sized as for a pipe at this pressure (Pa) or diameter (mm).
_STAND_IN_PRESSURE, _STAND_IN_DIAMETER = 70e5, 600.0

_GAS_KEYS = ("radius_factor", "discharge", "flow_factor", "sound_speed", "decay", "efficiency")
_LIQUID_KEYS = ("density", "velocity", "burning_rate", "absorption")


@dataclass(frozen=True)
class Fire:
    """A scenario's fire. `size` is a hole in mm, a pool in metres, or the share of the flow that feeds a pool."""

    kind: str
    size: float = 0.0

    @classmethod
    def parse(cls, spec: Spec, gas: bool) -> Fire:
        if gas and not spec.is_mapping:
            return cls(spec.choice(["rupture"]))
        entries = spec.allow(*(["hole_mm"] if gas else ["flow_share", "pool_m"])).mapping()
        if len(entries) != 1:
            raise spec.error("give one size for the fire.")
        ((kind, size),) = entries.items()
        return cls(kind, size.number(1e-6, 1 if kind == "flow_share" else 1e4))


class Release:
    """How a product escapes and burns."""

    def __init__(self, spec: Spec) -> None:
        self.gas = spec["phase"].choice(["gas", "liquid"]) == "gas"
        keys = ("heat_of_combustion", "radiated", *(_GAS_KEYS if self.gas else _LIQUID_KEYS))
        spec.allow("phase", *keys)
        self._values = {key: spec[key].positive() for key in keys}

    def require_size(self, pipe: Pipe, layer: Layer, issues: Issues) -> None:
        """Refuse a run in which no row has the size that its fires need."""
        lacking = ~self._sized(pipe)
        if pipe.hazard_distance:
            issues.assume(f"All fires are scaled to a hazard distance of {pipe.hazard_distance:g} m.")
            if lacking.any() and self.gas:
                issues.assume(
                    "Where the size is unknown, holes are in proportion to a 70 bar pipe with that hazard distance."
                )
        elif lacking.all():
            needs = [("diameter", pipe.diameter), ("pressure", pipe.pressure)][: 2 if self.gas else 1]
            missing = [name for name, values in needs if np.isnan(values).all()] or ["diameter", "pressure"]
            cure = ", and ".join(f"{name.upper()} or {name.upper()}_FIELD" for name in missing)
            raise InputError(
                f'The pipe size is missing: no feature of layer "{layer.name}" has a {" and a ".join(missing)}. '
                f"Give {cure}; or give HAZARD_DISTANCE. No size is assumed."
            )

    def _sized(self, pipe: Pipe) -> Array:
        return np.isfinite(pipe.diameter * pipe.pressure if self.gas else pipe.diameter)

    def hazard_distance(self, pipe: Pipe) -> Array:
        """Metres: for gas the potential impact radius; for a liquid, the reach of a full-flow pool fire."""
        if pipe.hazard_distance:
            return np.full(len(pipe.diameter), pipe.hazard_distance)
        if self.gas:
            return effects.impact_radius(pipe.diameter, pipe.pressure, self._values["radius_factor"])
        radiated, flame = self.source(Fire("flow_share", 1.0), pipe)
        return np.maximum(flame, np.sqrt(radiated / (4 * np.pi * HAZARD_FLUX)))

    def radius_rule(self, pipe: Pipe) -> str:
        """Where the hazard distance comes from, as outputs cite it."""
        if pipe.hazard_distance:
            return f"given hazard distance of {pipe.hazard_distance:g} m"
        if not self.gas:
            return "reach of a pool fire (unchecked default)"
        factor = self._values["radius_factor"]
        return f"potential impact radius, factor {factor:g}" + ("" if factor == 0.69 else " (unchecked default)")

    def source(self, fire: Fire, pipe: Pipe) -> tuple[Array, Array]:
        """The watts that a fire radiates, and the radius of its flames."""
        v = self._values
        if pipe.hazard_distance:
            sized = self._sized(pipe)
            diameter = (
                pipe.hazard_distance / effects.impact_radius(1, _STAND_IN_PRESSURE, v["radius_factor"])
                if self.gas
                else _STAND_IN_DIAMETER
            )
            plain = Pipe(np.where(sized, pipe.diameter, diameter), np.where(sized, pipe.pressure, _STAND_IN_PRESSURE))
            scale = pipe.hazard_distance / self.hazard_distance(plain)
            radiated, flame = self.source(fire, plain)
            return radiated * scale**2, flame * scale
        if self.gas:
            opening = pipe.diameter if fire.kind == "rupture" else np.minimum(fire.size, pipe.diameter)
            flow = effects.choked_flow(opening, pipe.pressure, v["discharge"], v["flow_factor"], v["sound_speed"])
            burnt = flow * v["efficiency"] * (2 * v["decay"] if fire.kind == "rupture" else 1)
            return burnt * v["heat_of_combustion"] * v["radiated"], flow * 0
        # The pool grows until it burns what flows in.
        fed = pipe.diameter / 1000 * np.sqrt(fire.size * v["density"] * v["velocity"] / v["burning_rate"])
        pool = fed if fire.kind == "flow_share" else fire.size + 0 * pipe.diameter
        return effects.pool_burning(pool, v["burning_rate"], v["absorption"]) * v["heat_of_combustion"] * v[
            "radiated"
        ], pool / 2
