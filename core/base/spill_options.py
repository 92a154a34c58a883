"""The choices of `spill` and `valves`. Standard library only, as `options` is."""

from __future__ import annotations

from dataclasses import dataclass, field

from .options import PRODUCTS, PipeOptions, choice

DRAIN_RULES = ("vented", "sealed", "siphon", "all above")
HEIGHT_UNITS = ("m", "ft")
OBJECTIVES = ("worst", "expected")
DEFAULT_LIQUID = "crude oil"


@dataclass(frozen=True)
class LiquidPipeOptions(PipeOptions):
    """Where the product, the size and the attributes of the pipe come from. The product must be a liquid."""

    product: str = field(default=DEFAULT_LIQUID, metadata={"choices": PRODUCTS})


@dataclass(frozen=True)
class ReleaseOptions:
    """How much leaves the pipe. `flow` is in m³/h, `shutdown` in minutes, and `suction_head` in metres of the liquid.

    Without a `flow`, the liquid moves at the model's velocity. `dem_unit` is also that of the line's own Z.
    """

    flow: float | None = None
    shutdown: float = 15.0
    drain_rule: str = choice(*DRAIN_RULES)
    dem_unit: str = choice(*HEIGHT_UNITS)
    use_z: bool = False
    valve_kind_field: str | None = None
    reverse_flow: bool = False
    suction_head: float = 10.0


@dataclass(frozen=True)
class TravelOptions:
    """How far a spill goes. `response_time` is in hours, `film_depth` in mm, speeds in m/s, and the rest in metres."""

    response_time: float = 12.0
    film_depth: float = 10.0
    path_width: float = 10.0
    stream_speed: float = 0.64
    land_speed: float = 0.3
    receptor_distance: float = 25.0
    name_field: str | None = None


@dataclass(frozen=True)
class PlacingOptions:
    """How many new valves to place, what they are to lower, and the metres between the places that are tried."""

    count: int = 3
    objective: str = choice(*OBJECTIVES)
    spacing: float = 250.0
