"""Layers that are laid over each other although the shift between their datums is not known."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyproj
from pyproj.aoi import AreaOfInterest

from .datums import WGS84, datum_name, is_global, same_datum, steps_of, unshifted
from .ground import along_steps


class Placement(NamedTuple):
    """A route layer's name and CRS, and the longitudes and latitudes of a few of its vertices."""

    name: str
    crs: str
    samples: tuple[tuple[float, float], ...]


def ballpark_shift(route: Placement, crs: str) -> tuple[str, tuple[float, float]] | None:
    """A warning and its place, if a layer's CRS meets the route's by a guess."""
    for place in route.samples:
        one, other = _left_to_proj(route.crs, place), _left_to_proj(crs, place)
        if not same_datum(one, other) and not (_tied(one, place) and _tied(other, place)):
            message = (
                f'The shift from its datum ({datum_name(crs)}) to that of "{route.name}" ({datum_name(route.crs)}) is '
                "not known here, so none was made: the two may be tens or hundreds of metres out. Choose a "
                "transformation in Project > Properties > Transformations, or bring both to one datum."
            )
            return message, place
    return None


def _left_to_proj(crs: str, place: tuple[float, float]) -> str:
    """The CRS from which PROJ itself finds the way to WGS 84, after any chosen operations that reach a place."""
    steps = steps_of(crs)
    if not steps:
        return crs
    if not np.isfinite(along_steps(crs, *place, to_degrees=False)).all():
        return unshifted(crs)
    return WGS84 if steps[-1].pipeline else steps[-1].source


@lru_cache(maxsize=256)
def _tied(crs: str, place: tuple[float, float]) -> bool:
    """Whether a CRS has a known way to WGS 84 at a place, or needs none."""
    if is_global(crs):
        return True
    lon, lat = (place[0] + 180) % 360 - 180, place[1]
    around = AreaOfInterest(lon, lat, min(lon + 1e-4, 180), min(lat + 1e-4, 90))
    try:
        known = pyproj.Transformer.from_crs(WGS84, crs, always_xy=True, area_of_interest=around, allow_ballpark=False)
    except pyproj.exceptions.ProjError:
        return False
    return bool(np.isfinite(known.transform(lon, lat)).all())
