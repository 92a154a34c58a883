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
from ..data.layer import Columns, Layer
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


class Cuts:
    """Where routes are cut: every `length` ground metres, in step with the chainage, and wherever an input changes.

    Only a few numbers are held for each segment. Its line and its fields are made when it is asked for.
    """

    def __init__(
        self,
        routes: Routes,
        length: float,
        issues: Issues,
        conditions: Conditions,
        route_field: str | None = None,
        progress: Progress = SILENT,
    ) -> None:
        _check_length(routes, length)
        placed = PlacedConditions(conditions, routes, route_field, issues, progress.part(0, 0.6))
        self._routes = routes
        self._run, self._start, self._end = run, start, end = _cuts(routes, length, placed.changes)
        progress.set(0.8)

        along, route_ids = routes.run_along[run] + (start + end) / 2, routes.route_ids[routes.run_chain[run]]
        chainage = np.mean(self._chainages(run, start, end), axis=0)
        begins = run_starts(run, *placed.sources_at(along, route_ids, chainage)) | placed.by_segment
        first, last = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
        #: The stretch of each segment.
        self.stretch = begins.cumsum() - 1

        lines, place = self._placed(first, end[last])
        source = fields.without_results(routes.layer).without(fields.PLACE).take(routes.run_row[run[first]])
        layer = replace(source, wkb=lines.to_wkb(routes.crs))
        layer = placed.at_places(layer, along[first], route_ids[first], chainage[first]).without(fields.PLACE)
        layer.columns = {**place, **layer.columns, "src_fid": source.feature_ids}
        #: The longest series of segments that differ only in their place, each as one segment.
        self.stretches = Segments(placed.by_keys(layer), lines, np.arange(len(first)))
        progress.set(1)

    def __len__(self) -> int:
        return len(self._run)

    def segments(self, rows: slice = slice(None)) -> Segments:
        """Some consecutive segments, or all of them."""
        numbers = np.arange(*rows.indices(len(self)))
        lines, place = self._placed(numbers, self._end[rows])
        layer = self.stretches.layer.take(self.stretch[rows])
        layer = replace(layer, columns={**layer.columns, **place}, wkb=lines.to_wkb(self._routes.crs))
        return Segments(layer, lines, np.arange(len(numbers)))

    def _chainages(self, run: Array, start: Array, end: Array) -> tuple[Array, Array]:
        routes = self._routes
        if routes.drift is None:
            return routes.run_chainage[run] + start, routes.run_chainage[run] + end
        chain, base = routes.run_chain[run], routes.run_start[run]
        return routes.chainage(chain, base + start, run), routes.chainage(chain, base + end, run)

    def _placed(self, segment: Array, end: Array) -> tuple[Lines, Columns]:
        """The lines from the starts of some segments to ends within their runs, and the fields of their place."""
        routes, run, start = self._routes, self._run[segment], self._start[segment]
        chain, first, last = routes.run_chain[run], routes.run_start[run] + start, routes.run_start[run] + end
        from_m, to_m = self._chainages(run, start, end)
        place = {
            "route_id": routes.route_ids[chain],
            "seg_id": segment + 1,
            "from_m": from_m,
            "to_m": to_m,
            "length_m": end - start,
            **routes.other_measures(chain, first, last, from_m, to_m),
        }
        return routes.chains.cut(chain, first, last), place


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
