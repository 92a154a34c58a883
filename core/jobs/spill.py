"""The job `spill`."""

from __future__ import annotations

from ..base.spill_options import TravelOptions
from ..data.layer import Layer
from ..data.sources import Source
from ..spills.fate import Fate, Surroundings
from ..spills.results import Holes, Spills
from .footprint import Point
from .liquid_line import SOURCES, LiquidLine, prepare
from .work import Result, Work

_TRAVEL_SOURCES = [
    Source("Film depth", "10 mm on gravel", "recalled"),
    Source("Width of a path, speed over land, and distance to a receptor", "This project", "chosen"),
    Source("Stream speed", "Jobson (1996), the fastest for 100 km² and 2 m³/s", "read"),
    Source("Response time", "49 CFR 194.115, first tier", "read"),
]


def spill(work: Work, given: LiquidLine, around: Surroundings, travel: TravelOptions, point: Point | None) -> Result:
    """Give each segment its worst release, and follow it. With a `point`, only the spill at that place."""
    ready = prepare(work, given, point)
    holes = Holes(ready.line, ready.pumped, work.stage(0.2, 0.22))
    _state(work, around, travel)
    fate = Fate(
        ready.line, holes.stations, holes.volumes, ready.dem, around, travel, work.issues, work.stage(0.22, 0.9)
    )
    spills = Spills(ready.segments, ready.rates, holes, fate, around.streams is not None or around.sea is not None)
    outputs = {"OUTPUT": spills.output, "STRETCHES": spills.stretches, "SUMMARY": spills.summary()}
    if work.wants("AFFECTED"):
        outputs["AFFECTED"] = spills.affected()
    if work.wants("PATHS"):
        outputs["PATHS"] = spills.paths(work.stage(0.92))
    log = _of_one(outputs["OUTPUT"]) if point else _of_all(outputs["OUTPUT"], outputs["SUMMARY"])
    return Result(outputs, log=log, model=given.model, sources=[*SOURCES, *_TRAVEL_SOURCES])


def _state(work: Work, around: Surroundings, travel: TravelOptions) -> None:
    work.issues.assume(
        f"Over land, oil leaves a film {travel.film_depth:g} mm deep and {travel.path_width:g} m wide. Pits are full "
        "and none soaks in. A terrain model shows no culvert, sewer or ditch."
    )
    if around.streams is None:
        work.issues.assume("No STREAMS are given, so oil stays on land. A stream would carry it much further.")
    else:
        work.issues.assume(f"Streams carry oil at {travel.stream_speed:g} m/s for {travel.response_time:g} hours.")
    if around.sea is None:
        work.issues.assume("No SEA is given, so whether oil reaches it is unknown.")


def _of_one(output: Layer) -> list[str]:
    spilled, drained, to_water, affects = (
        output[name][0] for name in ("spill_m3", "drain_m3", "to_water_m", "affects")
    )
    water = [f"It meets water after {to_water:,.0f} m."] if to_water == to_water else []
    harm = [f"It affects: {affects}."] if affects else []
    return [f"The spill is {spilled:,.0f} m³, of which {drained:,.0f} m³ drain after shutdown.", *water, *harm]


def _of_all(output: Layer, summary: Layer) -> list[str]:
    row, total = output["spill_m3"].argmax(), {name: column[-1] for name, column in summary.columns.items()}
    water = f", of which {total['water_yr']:.3g} m³ reach water" if total["water_yr"] == total["water_yr"] else ""
    return [
        f"The worst spill is {total['spill_m3']:,.0f} m³, on route {output['route_id'][row]} "
        f"from {output['from_m'][row]:,.0f} m.",
        f"Expected: {total['spill_yr']:.3g} m³ a year{water}.",
        f"{total['km_affects']:,.2f} km could affect a receptor; {total['km_unknown']:,.2f} km more are unknown.",
    ]
