"""The choices of `whatif` and `prioritise`. As in `options`, a field is a parameter and a keyword."""

from __future__ import annotations

from dataclasses import dataclass

from .options import choice

MEASURES = ("slab", "tape", "slab and tape", "thicker wall", "deeper cover", "new pipe", "lower pressure")
SHORTEST_M = 300.0


@dataclass(frozen=True)
class MeasureOptions:
    """The measure for rows that have no values of their own, and how far a drawn line may lie from the pipe."""

    measure: str | None = choice(None, *MEASURES)
    value: str | float | None = None
    cost_km: float | None = None
    line_tolerance: float = 20.0


@dataclass(frozen=True)
class RepairOptions:
    """Only the digs up to the rank `first_digs` are made, if it is given. Each costs `dig_cost`."""

    first_digs: float | None = None
    dig_cost: float | None = None


@dataclass(frozen=True)
class WorthOptions:
    """What a life saved is worth, in the currency of the costs. The rate is in per cent a year."""

    life_value: float = 13_200_000.0
    disproportion: float = 10.0
    horizon: float = 40.0
    discount_rate: float = 3.5
