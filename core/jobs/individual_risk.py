"""The job `individualrisk`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..base.errors import InputError
from ..base.options import PipeOptions, RouteOptions
from ..data.layer import Layer
from ..methods.model import Model, qra_of
from ..people.sources import People
from ..planning.contours import RiskMap
from ..planning.risk_grid import BLOCK, RiskGrid
from ..planning.rules import Rules
from ..planning.unknown_ground import possible_reach
from ..route.conditions import Conditions
from .geotiff import GeoTiff
from .steps import hazard_inputs, local_routes
from .work import Result, Work


def individualrisk(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    people: People,
    pipe: PipeOptions,
    model: Model,
    rules: Rules,
    conditions: Conditions,
    *,
    levels: Sequence[float] | None,
    cell_size: float | None,
    transect_spacing: float,
    raster: Path | None,
) -> Result:
    """Draw contours of individual risk at `levels`, or else at those of the rules. `raster` is a GeoTIFF to write."""
    routes = local_routes(work, lines, route, conditions, pipe, model)
    inputs, drawn = hazard_inputs(work, routes, pipe, model), levels or rules.risk_levels
    hazards = qra_of(model).hazards(inputs)
    risk = RiskMap(routes, hazards, possible_reach(hazards, inputs, model), cell_size, work.issues)
    progress, rule = work.stage(0.1, 0.95), model.cite("individual risk outdoors")
    file = None if raster is None else _raster_file(raster, risk.grid)
    contours = risk.contours(drawn, people, rule, file.write if file else None, progress)
    if file is not None:
        file.close()
    result = Result({"OUTPUT": contours}, model=model, sources=[] if levels else rules.sources("individual_risk"))
    if work.wants("TRANSECTS"):
        result.outputs["TRANSECTS"] = risk.transects(transect_spacing, min(drawn), work.stage(0.95))
    return result


def _raster_file(path: Path, grid: RiskGrid) -> GeoTiff:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f'The raster "{path.name}" must be a GeoTIFF. End its name with .tif.')
    return GeoTiff(path, grid.width, grid.height, grid.west, grid.north, grid.cell, grid.crs, BLOCK)
