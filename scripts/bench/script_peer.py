"""The hand-written peer: shapely, and exactextract in its fast form."""

from __future__ import annotations

import tempfile
import time
from functools import partial
from typing import Any

import geopandas
import numpy as np
import shapely
from exactextract import exact_extract
from workloads import ZONES

_COARSE = partial(shapely.buffer, quad_segs=8)


def cut(lines: Any) -> Any:
    """Lines in pieces of 100 units."""
    pieces = []
    for line in shapely.get_parts(lines):
        xy = shapely.get_coordinates(line)
        along = np.append(0, np.hypot(*np.diff(xy, axis=0).T).cumsum())
        marks = np.append(np.arange(0, along[-1], 100), along[-1])
        every = np.union1d(along, marks)
        points, at = np.column_stack([np.interp(every, along, v) for v in xy.T]), np.searchsorted(every, marks)
        pieces += [points[a : b + 1] for a, b in zip(at, at[1:])]
    return shapely.linestrings(
        np.concatenate(pieces), indices=np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
    )


def people(zones: Any, case: dict[str, str]) -> Any:
    """People in polygons, by area share."""
    if "POPULATION_LAYER" in case:
        census = geopandas.read_file(case["POPULATION_LAYER"]).to_crs(case["crs"])
        shapes = shapely.make_valid(census.geometry.to_numpy())
        zone, unit = shapely.STRtree(shapes).query(zones, "intersects")
        share = shapely.area(shapely.intersection(zones[zone], shapes[unit])) / shapely.area(shapes)[unit]
        return np.bincount(zone, share * census[case["POPULATION_FIELD"]].to_numpy()[unit], len(zones))
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/zones.fgb"
        geopandas.GeoDataFrame(geometry=zones, crs=case["crs"]).to_file(path, SPATIAL_INDEX="NO")
        return exact_extract(case["POPULATION_RASTER"], path, "sum", strategy="raster-sequential", output="pandas")[
            "sum"
        ].to_numpy()


def counts(segments: Any, case: dict[str, str]) -> dict[str, Any]:
    """People and buildings in each zone of some segments."""
    found = {f"pop_{r}": people(_COARSE(segments, r), case) for r in ZONES}
    if "BUILDINGS" in case:
        buildings = geopandas.read_file(case["BUILDINGS"], columns=[]).geometry.to_numpy()
        segment, building = shapely.STRtree(buildings).query(segments, "dwithin", max(ZONES))
        distance = shapely.distance(segments[segment], buildings[building])
        found |= {f"bld_{r}": np.bincount(segment[distance <= r], minlength=len(segments)) for r in ZONES}
    return found


def script(case: dict[str, str]) -> dict[str, Any]:
    started = time.perf_counter()
    segments = cut(geopandas.read_file(case["INPUT"]).to_crs(case["crs"]).geometry.to_numpy())
    found = counts(segments, case)
    seconds, whole = time.perf_counter() - started, shapely.length(segments) > 99
    return {"seconds": seconds, "means": {name: float(values[whole].mean()) for name, values in found.items()}}


def agreement(path: str, case: dict[str, str]) -> dict[str, float]:
    """The largest differences from the peer's finely drawn zones, on a sample of the product's own segments."""
    ours = geopandas.read_file(path).iloc[::20].to_crs(case["crs"])
    meridians = np.round(2 * ours.to_crs(4326).bounds["minx"].to_numpy()) / 2

    def on_the_ground(radius: float) -> Any:
        """Buffers drawn within 30 km of a transverse Mercator's meridian, where it is true to 0.001 %."""
        zones = np.empty(len(ours), object)
        for lon in np.unique(meridians):
            local = ours.geometry[meridians == lon].to_crs(f"+proj=tmerc +lon_0={lon} +datum=WGS84")
            zones[meridians == lon] = local.buffer(radius, 128).to_crs(case["crs"]).to_numpy()
        return zones

    zones = {radius: on_the_ground(radius) for radius in ZONES}
    theirs = {f"pop_{r}": people(zones[r], case) for r in ZONES}
    if "BUILDINGS" in case:
        tree = shapely.STRtree(geopandas.read_file(case["BUILDINGS"], columns=[]).geometry.to_numpy())
        theirs |= {f"bld_{r}": np.bincount(tree.query(zones[r], "intersects")[0], minlength=len(ours)) for r in ZONES}
    people_off = [
        np.abs(ours[f"pop_{r}"].fillna(0) - theirs[f"pop_{r}"]) / np.maximum(theirs[f"pop_{r}"], 10) for r in ZONES
    ]
    buildings_off = [
        np.abs(ours[name] - theirs[name]).sum() / theirs[name].sum() for name in theirs if name.startswith("bld")
    ]
    return {"people": float(np.percentile(people_off, 99)), "buildings": float(max(buildings_off, default=0))}
