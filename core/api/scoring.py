"""From routes to scores."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..base.options import DEFAULT_ZONES, MEASURE_UNITS, PROFILE_REACH_M, OccupancyOptions, PipeOptions, RouteOptions
from ..jobs import assessment, checking
from ..jobs.example import example as example_job
from ..jobs.exposure import exposure as exposure_job
from ..jobs.score import score as score_job
from ..jobs.segment import segment as segment_job
from ..jobs.work import Result
from ..people.exposure import parse_zones
from ..people.profile import ProfilePlan
from .call import Call, File, public, staged
from .frames import from_frames, to_frame
from .keywords import CuttingOptions, DevelopmentOptions, PopulationOptions, one_of

_EXAMPLE_LAYERS = (
    "buildings",
    "sites",
    "water",
    "roads",
    "rails",
    "unstable",
    "places",
    "soil",
    "development",
    "incidents",
    "oil_line",
    "valves",
    "streams",
    "sea",
    "receptors",
)


@public(
    RouteOptions,
    CuttingOptions,
    PopulationOptions,
    OccupancyOptions,
    DevelopmentOptions,
    PipeOptions,
    gives=("summary", "scenarios"),
    on_request=("details",),
)
def assess(
    call: Call,
    routes: Any,
    population: Any = None,
    *,
    buildings: Any = None,
    sites: Any = None,
    zones: Sequence[int] | str = DEFAULT_ZONES,
    method: str | None = None,
    model: File | None = None,
    section_field: str | None = None,
) -> Result:
    """Cut routes into segments, attach people, and score them. Gives the segments, in the CRS of `routes`.

    `routes`, `buildings`, `sites` and `overlays` are GeoDataFrames, and `tables` are DataFrames.
    `population` is the path of a raster, or a GeoDataFrame with its `population_field`.
    `method` is "qra" unless it or the `model` file says otherwise. Distances are ground metres.
    """
    loaded, people, cutting = call.model(), call.people(), call.cutting(routes)
    return assessment.assess(call.work, cutting, people, call.pipe(), loaded, parse_zones(zones), section_field)


@public(RouteOptions, CuttingOptions)
def segment(call: Call, routes: Any) -> Result:
    """Join lines into routes, measure their chainage, and cut them. Gives the segments."""
    return segment_job(call.work, call.cutting(routes))


@public(PopulationOptions, OccupancyOptions, DevelopmentOptions, gives=("summary",), on_request=("zone_polygons",))
def exposure(
    call: Call,
    segments: Any,
    population: Any = None,
    *,
    buildings: Any = None,
    sites: Any = None,
    zones: Sequence[int] | str = DEFAULT_ZONES,
    profile_reach: float = PROFILE_REACH_M,
    by_direction: bool = False,
) -> Result:
    """Count the people, buildings and sites in zones around each segment. Gives the segments with their counts."""
    profiles = ProfilePlan(profile_reach, by_direction)
    return exposure_job(call.work, call.main(segments, "segments"), call.people(), parse_zones(zones), profiles)


@public(PipeOptions, gives=("summary", "scenarios"), on_request=("details",))
def score(
    call: Call,
    segments: Any,
    *,
    tables: Sequence[Any] = (),
    measure_unit: str | None = None,
    method: str | None = None,
    model: File | None = None,
    section_field: str | None = None,
) -> Result:
    """Score segments. qra and cask read the people that `exposure` attached; the other methods read indicators."""
    loaded, layer = call.model(), call.main(segments, "segments")
    unit = one_of("measure_unit", measure_unit, (None, *MEASURE_UNITS))
    return score_job(call.work, layer, from_frames(tables, "table"), unit, call.pipe(), loaded, section_field)


@public(RouteOptions, CuttingOptions, PopulationOptions, OccupancyOptions, PipeOptions)
def checkinputs(
    call: Call,
    routes: Any,
    population: Any = None,
    *,
    buildings: Any = None,
    sites: Any = None,
    zones: Sequence[int] | str = DEFAULT_ZONES,
    method: str | None = None,
    model: File | None = None,
    section_field: str | None = None,
) -> Result:
    """Check the inputs of `assess` without scoring. Gives the findings as points.

    `attrs["ready"]` says whether nothing blocks an assessment, and `attrs["report"]` is a summary in words.
    """
    loaded, people, cutting = call.model(), call.people(), call.cutting(routes)
    return checking.checkinputs(call.work, cutting, people, call.pipe(), loaded, parse_zones(zones), section_field)


@public(gives=_EXAMPLE_LAYERS)
def example(call: Call, output: File) -> Result:
    """Write example.gpkg, population.tif and dem.tif, a made-up place, into the folder `output`. Gives its pipeline.

    The layers have no styles, since those need QGIS.
    """
    with staged(Path(output) / "example.gpkg") as path:
        layers = example_job(call.work, path.parent).outputs
        for name, layer in layers.items():
            to_frame(layer).to_file(path, layer=name, VERSION="1.2")  # the GDAL of older QGIS warns of later ones
    return Result({"OUTPUT": layers["pipeline"], **{name.upper(): layers[name] for name in _EXAMPLE_LAYERS}})
