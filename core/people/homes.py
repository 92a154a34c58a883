"""Buildings as spots: places that each stand for a part of one building, with its room for people."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, batches, chunks, expand, join_columns
from ..base.options import OccupancyOptions
from ..base.progress import Progress
from ..data.issues import Issues
from ..geo.ground import WGS84, to_space, transform
from ..reading.features import Features
from ..reading.geometry import single_parts
from ..reading.ranges import read_building_counts
from ..reading.repeats import originals

#: The most people that a m² of floor, a dwelling, and a building of unknown size are taken to hold.
_PER_M2, _PER_DWELLING, _PER_POINT = 0.2, 10.0, 50.0
#: A footprint with a side longer than `_WHOLE_M` is divided into spots `_SPOT_M` apart.
_WHOLE_M, _SPOT_M = 20.0, 7.0
#: The spots along a side of a footprint that lies across a border, and of the largest footprints.
_ACROSS, _MOST = 10, 150
_SPOTS_PER_BATCH = 500_000

#: The number of the cell or census area at each longitude and latitude; -1 outside all.
Locate = Callable[[Array, Array], Array]


class Homes(NamedTuple):
    """Spots: their geocentric place, their cell or area, and the most people that each could hold."""

    xyz: Array
    area: Array
    room: Array


class _Spots(NamedTuple):
    """Spots: their place, their cell or area, their building, and their share of it."""

    xyz: Array
    area: Array
    building: Array
    share: Array


def homes_of(
    buildings: Features, options: OccupancyOptions, locate: Locate, issues: Issues, progress: Progress
) -> Homes:
    """The spots of some buildings. A repeated footprint counts once, with its highest count."""
    original = originals(buildings, issues)
    counts = np.zeros(len(original))
    if name := options.units_field or options.storeys_field:
        near = buildings.layer.take(buildings.rows)
        least = 0 if options.units_field else 1
        np.maximum.at(counts, original[buildings.rows], np.maximum(read_building_counts(near, name, issues), least))
    buildings = buildings.only(original[buildings.rows] == buildings.rows)
    if not len(buildings.rows):
        return Homes(np.empty((0, 3)), np.empty(0, np.int64), np.empty(0))

    index = np.arange(len(buildings.rows))
    found = progress.map(lambda part: _divided(buildings, index[part], locate), chunks(len(index)))
    spots = _Spots(*join_columns([part[0] for part in found]))
    footprint = np.concatenate([part[1] for part in found])
    room = _room(footprint, counts[buildings.rows] if name else np.ones(len(index)), options, issues)
    return Homes(spots.xyz, spots.area, room[spots.building] * spots.share)


def _room(footprint: Array, counts: Array, options: OccupancyOptions, issues: Issues) -> Array:
    """The most people that each building could hold. `counts` are its dwellings, or else its storeys."""
    drawn = footprint > 0
    if options.units_field:
        basis, room = f'dwellings ("{options.units_field}")', counts * _PER_DWELLING
    elif drawn.any():
        basis = f'floor area (footprint × "{options.storeys_field}")' if options.storeys_field else "footprint"
        room = np.where(drawn, footprint, np.median(footprint[drawn])) * counts * _PER_M2
        if not drawn.all():
            issues.assume(f"The {np.count_nonzero(~drawn):,} nearby buildings without a footprint take the median one.")
    else:
        basis = f'storeys ("{options.storeys_field}")' if options.storeys_field else "number"
        room = counts * _PER_POINT
    issues.assume(f"The people of each cell or area are shared among its buildings by their {basis}.")
    return room


def _divided(buildings: Features, index: Array, locate: Locate) -> tuple[_Spots, Array]:
    """The spots of some buildings, and the footprint of each in m²."""
    parts, own = single_parts(buildings.shapes(index))
    drawn = ~shapely.is_empty(parts)
    parts, own = parts[drawn], own[drawn]
    sides, ground, across = _measured(parts, buildings.crs, locate)
    footprint = np.bincount(own, ground, len(index))
    # Parts share their building by area, or alike where it has none.
    size = np.where(footprint[own] > 0, ground, 1)
    share = size / np.bincount(own, size)[own]

    steps = np.where(sides.max(axis=0) > _WHOLE_M, np.ceil(sides / _SPOT_M), 1)
    steps = np.clip(steps, np.where(across, _ACROSS, 1), _MOST).astype(np.intp)
    x, y, part = _samples(parts, np.where(ground > 0, steps, 1))
    lon, lat = transform(buildings.crs, WGS84, x, y)
    return _Spots(
        to_space(lon, lat), locate(lon, lat), index[own[part]], share[part] / np.bincount(part)[part]
    ), footprint


def _measured(parts: Array, crs: str, locate: Locate) -> tuple[Array, Array, Array]:
    """The sides of each part's box as (2, part) and its area, on the ground; and whether a border crosses the box."""
    sides, ground, across = np.zeros((2, len(parts))), shapely.area(parts), np.zeros(len(parts), bool)
    solid = np.flatnonzero(ground > 0)
    x0, y0, x1, y1 = shapely.bounds(parts[solid]).T
    lon, lat = transform(crs, WGS84, np.concatenate([x0, x1, x0, x1]), np.concatenate([y0, y0, y1, y1]))
    areas = locate(lon, lat).reshape(4, -1)
    across[solid] = (areas != areas[0]).any(axis=0)
    corner, east, north = np.split(to_space(lon[: 3 * len(solid)], lat[: 3 * len(solid)]), 3)
    sides[:, solid] = np.linalg.norm([east - corner, north - corner], axis=2)
    ground[solid] *= np.linalg.norm(np.cross(east - corner, north - corner), axis=1) / ((x1 - x0) * (y1 - y0))
    return sides, ground, across


def _samples(parts: Array, steps: Array) -> tuple[Array, Array, Array]:
    """Points inside parts, on a lattice of `steps` (2, part) over each one's box, and their part. Each has one."""
    counts = steps.prod(axis=0)
    divided, found = np.flatnonzero(counts > 1), []
    sampled = np.zeros(len(parts), bool)
    for batch in batches(counts[divided], _SPOTS_PER_BATCH):
        some = divided[batch]
        own, rank = expand(counts[some])
        part, (x0, y0, x1, y1) = some[own], shapely.bounds(parts[some])[own].T
        row, column = np.divmod(rank, steps[0, part])
        x, y = x0 + (x1 - x0) * (column + 0.5) / steps[0, part], y0 + (y1 - y0) * (row + 0.5) / steps[1, part]
        shapely.prepare(parts[some])
        inside = shapely.contains_xy(parts[part], x, y)
        shapely.destroy_prepared(parts[some])
        found.append((x[inside], y[inside], part[inside]))
        sampled[part[inside]] = True
    whole = np.flatnonzero(~sampled)
    x, y = shapely.get_coordinates(shapely.centroid(parts[whole])).T
    x, y, part = join_columns([*found, (x, y, whole)])
    return x, y, part
