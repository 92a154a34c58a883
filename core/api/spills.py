"""Liquid spills."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from ..base.errors import InputError
from ..base.options import RouteOptions
from ..base.spill_options import LiquidPipeOptions, PlacingOptions, ReleaseOptions, TravelOptions
from ..jobs.liquid_line import LiquidLine
from ..jobs.spill import spill as spill_job
from ..jobs.valves import valves as valves_job
from ..jobs.work import Result
from ..reading.rasters import Raster
from ..spills.fate import Surroundings
from .accidents import _point
from .call import Call, File, public
from .frames import from_frame, from_frames
from .keywords import CuttingOptions

_LINE = RouteOptions, CuttingOptions, LiquidPipeOptions, ReleaseOptions


@public(*_LINE, TravelOptions, gives=("stretches", "affected", "summary"), on_request=("paths",))
def spill(
    call: Call,
    routes: Any,
    dem: File | None = None,
    *,
    valves: Any = None,
    streams: Any = None,
    sea: Any = None,
    receptors: Sequence[Any] = (),
    point: Any = None,
    model: File | None = None,
) -> Result:
    """Give each segment its worst release of a liquid, and follow it over land and by water. Gives the segments.

    `dem` is the path of a raster; without it the heights are the lines' own Z, and no path is followed.
    With a `point`, as (x, y) in the CRS of the routes, only the spill at that place is traced.
    """
    line = _line(call, routes, dem, valves)
    around = Surroundings(from_frame(streams, "streams"), from_frame(sea, "sea"), from_frames(receptors, "receptors"))
    return spill_job(call.work, line, around, call.options(TravelOptions), None if point is None else _point(point))


@public(*_LINE, PlacingOptions, gives=("summary",))
def valves(
    call: Call, routes: Any, dem: File | None = None, *, valves: Any = None, model: File | None = None
) -> Result:
    """Place `count` new block valves beside the `valves` that there are. Gives them as points.

    `attrs["summary"]` says what each further one buys.
    """
    return valves_job(call.work, _line(call, routes, dem, valves), call.options(PlacingOptions))


def _line(call: Call, routes: Any, dem: File | None, fitted: Any) -> LiquidLine:
    if dem is not None and not isinstance(dem, (str, os.PathLike)):
        raise InputError('"dem" must be the path of a raster.')
    heights = None if dem is None else Raster(os.fspath(dem), os.path.basename(dem))
    release = call.options(ReleaseOptions)
    return LiquidLine(call.cutting(routes), call.pipe(), call.model(), heights, from_frame(fitted, "valves"), release)
