"""The paths of some spills, as lines over land and by water."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import Array, chunks, join_columns, run_starts
from ..base.progress import Progress
from ..data.layer import Columns, Layer
from ..geo.ground import WGS84, transform, unwrap
from .fate import HOW, Fate
from .heights import Dem
from .trails import Trails
from .travel import ENDS, Travel

#: A line may stray this share of a cell from the middles of its cells.
_SMOOTHING = 0.5


def path_layer(fate: Fate, holes: Array, columns: Columns, crs: str, progress: Progress) -> Layer:
    """The paths from some holes, each of which has a row of `columns`."""
    options = fate.options
    parts: list[tuple[Array, ...]] = [(holes[:0], holes[:0], np.empty(0), np.empty(0, object))]
    if fate.travel is not None:
        for some in chunks(len(holes), 1000):
            progress.set(some.start / len(holes))
            parts += _both_parts(fate, fate.travel, holes, np.arange(len(holes))[some], crs)
    row, how, metres, wkb = join_columns(parts)
    order = np.lexsort((how, row))
    row, how, metres, wkb = (values[order[metres[order] > 0]] for values in (row, how, metres, wkb))
    seconds = fate.over_land[holes[row]] / options.land_speed + (how == 2) * metres / options.stream_speed
    own_columns = {"how": HOW[how], "length_m": metres, "time_h": seconds / 3600, "ends": ENDS[fate.end[holes[row]]]}
    return Layer("Spill paths", {name: values[row] for name, values in columns.items()} | own_columns, wkb, crs)


def _both_parts(fate: Fate, went: Travel, holes: Array, rows: Array, crs: str) -> list[tuple[Array, ...]]:
    """Row, index of `HOW`, length and WKB of the paths over land, and of those by water."""
    dry, wet = rows[np.isin(holes[rows], went.traced)], rows[np.isin(holes[rows], went.afloat)]
    own, heads = np.searchsorted(went.traced, holes[dry]), went.dem.place(fate.lon[holes[dry]], fate.lat[holes[dry]])
    over_land = _lines(went.dem, went.land, went.start[own], went.limit[own], crs, np.column_stack(heads))
    entry = went.entry[np.searchsorted(went.afloat, holes[wet])]
    by_water = _lines(went.dem, went.water, entry, np.full(len(wet), went.by_water), crs)
    return [(dry, np.full(len(dry), 1), *over_land), (wet, np.full(len(wet), 2), *by_water)]


def _lines(
    dem: Dem, trails: Trails, start: Array, reach: Array, crs: str, heads: Array | None = None
) -> tuple[Array, Array]:
    """The length and the WKB of some paths. They start at their `heads`, or else in the middle of a cell."""
    lengths, wkb = np.minimum(trails.to_root[start], reach), np.full(len(start), None, object)
    long = np.flatnonzero(lengths > 0)
    if not len(long):
        return lengths, wkb
    spill, node, metres = trails.routes(start[long], reach[long])
    points = np.column_stack(np.divmod(trails.cells[node], dem.width)[::-1]) + 0.5
    past = np.flatnonzero(metres > reach[long][spill])
    spare = (metres[past] - reach[long][spill[past]]) / (metres[past] - metres[past - 1])
    points[past] -= (points[past] - points[past - 1]) * spare[:, None]
    if heads is not None:
        points[run_starts(spill)] = heads[long]
    lines = shapely.simplify(shapely.linestrings(points, indices=spill), _SMOOTHING, preserve_topology=False)
    points, spill = shapely.get_coordinates(lines, return_index=True)
    x, y = transform(WGS84, crs, *dem.degrees(*points.T))
    wkb[long] = shapely.to_wkb(shapely.linestrings(unwrap(x, x[run_starts(spill)][spill], crs), y, indices=spill))
    return lengths, wkb
