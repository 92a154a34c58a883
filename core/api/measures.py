"""Measures on the pipe."""

from __future__ import annotations

import os
from typing import Any

from ..base.errors import InputError
from ..base.measure_options import SHORTEST_M, MeasureOptions, RepairOptions, WorthOptions
from ..base.options import OccupancyOptions
from ..data.record import COUNTING, Record, Settings
from ..jobs import what_if
from ..jobs.prioritise import prioritise as prioritise_job
from ..jobs.work import Result, Work
from ..people.sources import People
from ..studies.measures.repairs import Wanted
from .call import Call, File, public
from .frames import from_frame
from .keywords import PopulationOptions


@public(MeasureOptions, RepairOptions, WorthOptions, PopulationOptions, OccupancyOptions, gives=("summary",))
def whatif(
    call: Call,
    segments: Any,
    measures: Any = None,
    population: Any = None,
    *,
    repairs: Any = None,
    inspection: Any = None,
    buildings: Any = None,
    sites: Any = None,
    criterion: str = "Dutch",
    rules: File | None = None,
) -> Result:
    """Apply `measures`, a chainage table or lines, to the result of `assess`. `attrs["answer"]` has it in words.

    `repairs` are rows of the result of `inspection`; or rows of its dig list, with that result as `inspection`.
    The FN verdict needs `population`, unless the segments were counted from a raster alone.
    """
    scored, record = call.main(segments, "segments"), segments.attrs.get("run")
    people = call.people() if population is not None else _counted(record, call.work)
    table, options, worth = from_frame(measures, "measures"), call.options(MeasureOptions), call.options(WorthOptions)
    wanted = Wanted(from_frame(repairs, "repairs"), from_frame(inspection, "inspection"), call.options(RepairOptions))
    return what_if.whatif(call.work, scored, record, table, options, worth, people, call.rules(), criterion, wanted)


def _counted(record: Record | None, work: Work) -> People | str:
    """The people that a record names, or why they cannot be had."""
    settings = Settings.of(record, COUNTING) or Settings({})
    path, occupancy = settings.text("population") or "", settings.options(OccupancyOptions)
    if not os.path.isfile(path) or occupancy.people_in_buildings or occupancy.site_people_field:
        return "The run record names no raster that holds all the people. Pass them as population."
    try:
        return Call({"population": path, **vars(settings.options(PopulationOptions))}, work.wanted).people()
    except InputError as error:
        return str(error)


@public(WorthOptions, gives=("curve", "template"))
def prioritise(
    call: Call, segments: Any, costs: Any = None, *, budget: float | None = None, min_length: float = SHORTEST_M
) -> Result:
    """Choose the stretches and measures that save most lives within a `budget`. Gives them, the cheapest life first.

    `costs` has the columns measure and cost_km, and what each measure sets. `attrs["template"]` is one to fill in.
    """
    scored, record, table = call.main(segments, "segments"), segments.attrs.get("run"), from_frame(costs, "costs")
    return prioritise_job(call.work, scored, record, table, budget, min_length, call.options(WorthOptions))
