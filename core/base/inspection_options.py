"""The choices of `inspection`. As in `options`, a field is a parameter and a keyword."""

from __future__ import annotations

from dataclasses import dataclass

from .options import choice

BURST_METHODS = ("modified B31G", "B31G", "DNV-RP-F101")
ODOMETER_UNITS = ("m", "km", "ft", "mi")
DEPTH_UNITS = ("%", "mm", "inch", "share")
SIZE_UNITS = ("mm", "inch")


@dataclass(frozen=True)
class InspectionOptions:
    """Where and when the tool ran, and how its features are judged. Dates are written as 2024-05-31, or as a year.

    `depth_tolerance` is in per cent of the wall, and holds for 80 % of the features.
    """

    inspected_route: str | None = None
    against_route: bool = False
    launch_chainage: str | float | None = None
    run_date: str | float | None = None
    earlier_date: str | float | None = None
    assessment_year: float | None = None
    burst_method: str = choice(*BURST_METHODS)
    design_factor: float = 0.72
    depth_tolerance: float = 10.0


@dataclass(frozen=True)
class ListingOptions:
    """The columns of a listing whose headings are not recognised, and the units of those that name none."""

    odometer_column: str | None = None
    event_column: str | None = None
    depth_column: str | None = None
    length_column: str | None = None
    width_column: str | None = None
    clock_column: str | None = None
    wall_column: str | None = None
    weld_column: str | None = None
    from_weld_column: str | None = None
    surface_column: str | None = None
    odometer_unit: str | None = choice(None, *ODOMETER_UNITS)
    depth_unit: str | None = choice(None, *DEPTH_UNITS)
    size_unit: str | None = choice(None, *SIZE_UNITS)
