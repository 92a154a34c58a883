"""The Python API: GeoDataFrames in and out, without QGIS.

Imports are late, so that the package loads where geopandas or shapely 2 is missing.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from ..base.options import DEFAULT_ZONES, PipeOptions, RouteOptions


def assess(
    routes: Any,
    population: Any = None,
    *,
    population_field: str | None = None,
    population_density: bool = False,
    nodata_uninhabited: bool = False,
    buildings: Any = None,
    sites: Any = None,
    zones: Sequence[int] | str = DEFAULT_ZONES,
    route_field: str | None = None,
    segment_length: float = 100.0,
    join_tolerance: float = 1.0,
    start_field: str | None = None,
    measure_unit: str | None = None,
    overlays: Sequence[Any] = (),
    tables: Sequence[Any] = (),
    product: str = "natural gas",
    diameter: float | None = None,
    diameter_field: str | None = None,
    diameter_unit: str = "mm",
    pressure: float | None = None,
    pressure_field: str | None = None,
    pressure_unit: str = "bar",
    hazard_distance: float | None = None,
    method: str | None = None,
    model: str | os.PathLike[str] | None = None,
    section_field: str | None = None,
) -> Any:
    """Cut routes into segments, attach people, and score them, as the algorithm `assess` does.

    `routes`, `buildings`, `sites` and `overlays` are GeoDataFrames, and `tables` are DataFrames.
    `population` is the path of a raster, or a GeoDataFrame with its `population_field`.
    `method` is "qra" unless it or the `model` file says otherwise. Distances are ground metres.

    Gives the scored segments as a GeoDataFrame in the CRS of `routes`. Its `attrs` hold lists of
    dicts under "summary", "scenarios" and "issues", and the run record under "run".
    Raises `InputError`, whose message names the cure, for input that cannot be used.
    """
    from ..data.issues import Issues
    from ..data.record import run_record
    from ..jobs.assessment import Assessment, Cutting
    from ..methods.model import load_model
    from ..methods.summaries import scenario_table
    from ..people.exposure import parse_zones
    from ..people.sources import People
    from ..reading.rasters import Raster
    from .frames import from_frame, records, to_frame

    issues = Issues()
    loaded = load_model(method, product, None if model is None else os.fspath(model), issues)
    is_path = isinstance(population, (str, os.PathLike))
    people = People(
        Raster(os.fspath(population), os.path.basename(population))
        if is_path
        else from_frame(population, "population"),
        population_field,
        population_density,
        nodata_uninhabited,
        from_frame(buildings, "buildings"),
        from_frame(sites, "sites"),
    )
    cutting = Cutting(
        from_frame(routes, "routes"),
        RouteOptions(route_field, join_tolerance, start_field, measure_unit=measure_unit),
        segment_length,
        [from_frame(frame, f"overlay {i}") for i, frame in enumerate(overlays, 1)],
        [from_frame(frame, f"table {i}") for i, frame in enumerate(tables, 1)],
    )
    pipe = PipeOptions(
        product, diameter, diameter_field, diameter_unit, pressure, pressure_field, pressure_unit, hazard_distance
    )
    run = Assessment(cutting, people, pipe, loaded, issues, parse_zones(zones), section_field)
    frame = to_frame(run.scored)
    settings = {
        "population": os.fspath(population) if is_path else population_field,
        "segment_length": segment_length,
        **vars(pipe),
    }
    frame.attrs = {
        "summary": records(run.summary()),
        "scenarios": records(scenario_table(run.scored, loaded)),
        "issues": records(issues.as_layer(None)),
        "run": run_record(
            "assess", {key: str(value) for key, value in settings.items() if value is not None}, issues, loaded
        ),
    }
    return frame
