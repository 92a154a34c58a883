"""Cutting routes into segments."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base import limits
from ..base.arrays import Array, expand, run_starts
from ..base.errors import InputError
from ..base.progress import SILENT, Progress
from ..data import fields
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.lines import Lines
from ..reading.geometry import read_lines
from .conditions import Conditions, PlacedConditions
from .routes import Routes

#: A polygon border or a table row this close to another cut makes no cut of its own.
_SLIVER_M = 0.01
#: A segment length that no route reaches.
_UNCUT_M = 1e12


@dataclass(frozen=True)
class Segments:
    """A layer and its lines; `rows` gives the feature that each line belongs to."""

    layer: Layer
    lines: Lines
    rows: Array

    @classmethod
    def of(cls, layer: Layer, issues: Issues) -> Segments:
        """A layer that is cut already, or that holds sites."""
        parts = read_lines(layer, issues, points=True)
        return cls(layer, parts.lines, parts.rows)


def cut_segments(
    routes: Routes,
    length: float,
    issues: Issues,
    conditions: Conditions,
    route_field: str | None = None,
    progress: Progress = SILENT,
) -> Segments:
    """Cut every `length` ground metres, in step with the chainage, and wherever an input changes."""
    _check_length(routes, length)
    placed = PlacedConditions(conditions, routes, route_field, issues, progress.part(0, 0.3))
    run, start, end = _cuts(routes, length, placed.changes)
    progress.set(0.4)

    chain = routes.run_chain[run]
    first, last = routes.run_start[run] + start, routes.run_start[run] + end
    lines = routes.chains.cut(chain, first, last)
    from_m, to_m = (routes.run_chainage[run] + at for at in (start, end))
    if routes.drift is not None:
        from_m, to_m = routes.chainage(chain, first, run), routes.chainage(chain, last, run)
    progress.set(0.7)
    source = fields.without_results(routes.layer).without(fields.PLACE).take(routes.run_row[run])
    place = {
        "route_id": routes.route_ids[chain],
        "seg_id": np.arange(1, len(run) + 1),
        "from_m": from_m,
        "to_m": to_m,
        "length_m": end - start,
        **routes.other_measures(chain, first, last, from_m, to_m),
    }
    layer = replace(source, wkb=lines.to_wkb(routes.crs))
    layer = placed.at_places(layer, routes.run_along[run] + (start + end) / 2, place["route_id"], (from_m + to_m) / 2)
    layer = layer.without(fields.PLACE)
    layer.columns = {**place, **layer.columns, "src_fid": source.feature_ids}
    layer = placed.by_keys(layer)
    progress.set(1)
    return Segments(layer, lines, np.arange(len(run)))


def split_routes(
    routes: Routes, conditions: Conditions, route_field: str | None, issues: Issues, progress: Progress = SILENT
) -> Routes:
    """The same routes with a run, a row and a vertex wherever a condition changes, and with the conditions' fields."""
    placed = PlacedConditions(conditions, routes, route_field, issues, progress)
    run, start, end = _cuts(routes, _UNCUT_M, placed.changes)
    chain, row = routes.run_chain[run], np.arange(len(run))
    first, last = routes.run_start[run] + start, routes.run_start[run] + end
    pieces, route_ids = routes.chains.cut(chain, first, last), routes.route_ids[chain]
    from_m, to_m = routes.chainage(chain, first, run), routes.chainage(chain, last, run)
    layer = replace(fields.without_results(routes.layer).take(routes.run_row[run]), wkb=pieces.to_wkb(routes.crs))
    layer = placed.at_places(layer, routes.run_along[run] + (start + end) / 2, route_ids, (from_m + to_m) / 2)
    return replace(
        routes,
        layer=placed.by_keys(layer.adding({"route_id": route_ids})),
        chains=pieces.chained(row, np.zeros(len(run), bool), np.bincount(chain)),
        run_chain=chain,
        run_start=first,
        run_length=end - start,
        run_row=row,
        run_chainage=from_m,
    )


def _check_length(routes: Routes, length: float) -> None:
    if not limits.SHORTEST_SEGMENT_M <= length < np.inf:
        raise InputError(
            f"A segment length of {length:g} m is below the limit of {limits.SHORTEST_SEGMENT_M:g} m. "
            "Choose a longer one."
        )
    count = routes.run_length.sum() / length
    if count > limits.SEGMENTS:
        raise InputError(
            f'Layer "{routes.layer.name}" would give {count:,.0f} segments, past the limit of {limits.SEGMENTS:,}. '
            "Choose a longer segment length, or select part of the network."
        )


def _cuts(routes: Routes, length: float, changes: Array) -> tuple[Array, Array, Array]:
    """Run, start and end within that run, of every segment."""
    fixed = np.concatenate([routes.run_along, routes.run_along + routes.run_length])
    changes = np.unique(changes)
    changes = changes[np.diff(changes, prepend=-np.inf) > _SLIVER_M]
    changes = changes[_clear_of(changes, fixed, _SLIVER_M)]

    first = np.floor(routes.run_chainage / length) + 1
    counts = np.ceil((routes.run_chainage + routes.run_length) / length) - first
    run, rank = expand(np.maximum(counts, 0))
    at = (first[run] + rank) * length - routes.run_chainage[run]
    keep = _clear_of(routes.run_along[run] + at, np.concatenate([fixed, changes]), min(5e-4 * length, 0.05))

    changed = np.searchsorted(routes.run_along, changes, "right") - 1
    run = np.concatenate([np.arange(len(first)), run[keep], changed])
    start = np.concatenate([np.zeros(len(first)), at[keep], changes - routes.run_along[changed]])
    order = np.lexsort((start, run))
    run, start = run[order], start[order]
    return run, start, np.where(np.roll(run_starts(run), -1), routes.run_length[run], np.roll(start, -1))


def _clear_of(values: Array, marks: Array, distance: float) -> Array:
    marks = np.sort(marks)
    return np.searchsorted(marks, values - distance) == np.searchsorted(marks, values + distance, "right")
