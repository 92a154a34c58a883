"""In-line inspections."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.inspection_options import InspectionOptions, ListingOptions
from ..base.options import OccupancyOptions, PipeOptions, RouteOptions
from ..data.layer import Layer
from ..inspections.rules import RepairRules
from ..jobs import inspection as job
from ..jobs.work import Result
from ..reading.tables import read_delimited
from .call import Call, File, public
from .frames import required
from .keywords import ConditionOptions, PopulationOptions


@public(
    InspectionOptions,
    ListingOptions,
    RouteOptions,
    ConditionOptions,
    PipeOptions,
    PopulationOptions,
    OccupancyOptions,
    gives=("digs", "corrosion"),
)
def inspection(
    call: Call,
    routes: Any,
    features: Any,
    population: Any = None,
    *,
    earlier: Any = None,
    markers: Any = None,
    buildings: Any = None,
    sites: Any = None,
    model: File | None = None,
    repair_rules: File | None = None,
) -> Result:
    """Judge the metal loss in a vendor's listing. `features`, `earlier` and `markers` are frames, or CSV files.

    Pass `attrs["corrosion"].to_frame()` to `assess` among its `tables`.
    """
    lines, listing = call.main(routes, "routes"), _table(call, features, "features")
    before = None if earlier is None else _table(call, earlier, "earlier")
    known = None if markers is None else _table(call, markers, "markers")
    columns, options = call.options(ListingOptions), call.options(InspectionOptions)
    runs = job.Runs(listing, before, known, columns, options, RepairRules(call.path("repair_rules"), call.work.issues))
    return job.inspection(
        call.work, lines, call.route(), runs, call.people(), call.pipe(), call.model(), call.conditions()
    )


def _table(call: Call, value: Any, name: str) -> Layer:
    if not isinstance(value, (str, os.PathLike)):
        return required(value, name)
    if Path(value).suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise InputError(f'"{name}" must be a frame or a CSV file. Read a workbook with pandas.read_excel first.')
    return read_delimited(Path(value), call.work.issues)
