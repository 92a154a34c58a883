"""Alignment sheets: which stretch each one shows, how its map is turned, and its chainage ticks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from ..base import limits
from ..base.arrays import Array, distinct_rows, expand, members, run_starts
from ..base.errors import InputError
from ..data.layer import Layer
from ..geo.ground import WGS84, from_space, local_crs, to_space, transform
from ..reading.numbers import read_column
from ..route.cutting import Segments

#: Without a given length, sheets grow through the choices until there are at most this many.
_FEW = 24
#: A sheet ends where the route jumps further than this.
_JUMP_M = 100.0
#: Pipe that would fill less than this share of a sheet gets none.
_STUB = 0.05
#: A sheet also takes an end of its route of up to this share of its length. If it lacks more, it is enlarged.
_END = 0.25


class Stub(NamedTuple):
    """A piece of a route that is too short for a sheet, with its highest level; 0 if it has no score."""

    route: str
    start: float
    end: float
    level: int


@dataclass(frozen=True)
class Sheet:
    """The chainage from `start` to `end` of a route. Its axis runs from `start` over `length`."""

    route: str
    length: float
    start: float
    end: float
    rows: Array
    crs: str
    #: The vertices as complex map coordinates, in the order of the chainage.
    points: Array

    def marks(self, unit: float) -> Array:
        """Chainages along the axis, at most a dozen steps apart that are round in a unit of so many metres."""
        rough = self.length / unit / 12.6
        power = 10 ** np.floor(np.log10(rough))
        step = unit * power * next(size for size in (1, 2, 5, 10) if size * power >= rough)
        return step * np.arange(math.ceil(self.start / step - 1e-6), (self.start + self.length) / step + 1e-6)

    @property
    def heading(self) -> complex:
        """The direction that the map lays from left to right."""
        chord = self.points[-1] - self.points[0]
        if abs(chord) < 0.3 * np.abs(self.points - self.points[0]).max():
            chord = self.points[np.abs(self.points - self.points[0]).argmax()] - self.points[0]
        return chord / abs(chord) if chord else 1


class SheetPlan:
    """The sheets of scored segments in route order. Sites get none, nor do `stubs`, unless all pipe is as short."""

    def __init__(self, segments: Segments, lengths: Sequence[float], lowest_level: float) -> None:
        self._layer, self._lines = segments.layer, segments.lines
        real = np.flatnonzero(segments.lines.lengths > 0)
        self._line, self._row = real, segments.rows[real]
        self._routes = self._layer.labels("route_id")[self._row]
        first, last, level = (read_column(self._layer, name)[self._row] for name in ("from_m", "to_m", "risk_level"))
        # The parts of one feature share its chainage in proportion to their length.
        size = self._lines.lengths[real]
        before = size.cumsum() - size
        before -= np.maximum.accumulate(np.where(run_starts(self._row), before, 0))
        stretch = (last - first) / np.bincount(self._row, size)[self._row]
        self._start, self._end = first + before * stretch, first + (before + size) * stretch
        heads, tails = (self._lines.xyz[self._lines.offsets[real + k] - k] for k in (0, 1))
        breaks = run_starts(self._routes)
        breaks[1:] |= (
            np.maximum(np.linalg.norm(heads[1:] - tails[:-1], axis=1), np.abs(self._start[1:] - self._end[:-1]))
            > _JUMP_M
        )

        for length in lengths:
            self.length = length
            groups = [each for each in self._groups(breaks) if np.nan_to_num(level[each[0]]).max() >= lowest_level]
            short = [end - start < _STUB * length for _, start, end in groups]
            if all(short):
                short = [False] * len(groups)
            self.stubs = [
                Stub(self._routes[item[0]], start, end, int(np.nan_to_num(level[item]).max()))
                for item, start, end in compress(groups, short)
            ]
            groups = [each for each, is_stub in zip(groups, short) if not is_stub]
            if len(groups) <= _FEW:
                break
        if len(groups) > limits.SHEETS:
            raise InputError(
                f'Layer "{self._layer.name}" would need {len(groups):,} alignment sheets, '
                f"past the limit of {limits.SHEETS}. "
                "Narrow it: set the lowest level for sheets (MIN_LEVEL), choose a longer sheet (SHEET_LENGTH), "
                "select some routes, or leave the sheets out (NO_SHEETS)."
            )
        reached = {piece.route for piece in self.stubs} | {self._routes[item[0]] for item, _, _ in groups}
        #: The routes that stay below the lowest level.
        self.routes_below = [route for route in dict.fromkeys(self._routes) if route not in reached]
        self.sheets = [self._sheet(*each) for each in groups]

    def _groups(self, breaks: Array) -> list[tuple[Array, float, float]]:
        """The lines of each sheet, and its first and last chainage. `breaks` marks the start of each unbroken run."""
        start, end, run = self._start / self.length, self._end / self.length, breaks.cumsum() - 1
        first = np.floor(np.minimum.reduceat(start, np.flatnonzero(breaks)) + _END)
        last = np.maximum(np.ceil(np.maximum.reduceat(end, np.flatnonzero(breaks)) - _END) - 1, first)
        low = np.clip(np.floor(start + 1e-6), first[run], last[run])
        high = np.clip(np.ceil(end - 1e-6) - 1, low, last[run])
        item, rank = expand(high - low + 1)
        number, groups = low[item] + rank, []
        for rows in members(distinct_rows(run[item], number)[1]):
            own, at = item[rows], number[rows[0]]
            after = -np.inf if at == first[run[own[0]]] else at * self.length
            before = np.inf if at == last[run[own[0]]] else (at + 1) * self.length
            groups.append((own, max(after, self._start[own].min()), min(before, self._end[own].max())))
        return groups

    def _along(self, item: Array, chainage: Array | float) -> Array:
        share = (chainage - self._start[item]) / np.maximum(self._end[item] - self._start[item], 1e-9)
        return np.clip(share, 0, 1) * self._lines.lengths[self._line[item]]

    def _sheet(self, item: Array, start: float, end: float) -> Sheet:
        usual = (1 - _END) * self.length <= end - start <= self.length
        length = self.length if usual else max(end - start, 1.0)
        shown = self._lines.cut(self._line[item], self._along(item, start), self._along(item, end))
        crs = local_crs(shown.xyz)
        x, y = transform(WGS84, crs, shown.lon, shown.lat)
        return Sheet(self._routes[item[0]], length, start, end, np.unique(self._row[item]), crs, x + 1j * y)

    def ticks(self, unit: float) -> Layer:
        """Strokes across the route at the `marks` of each sheet, with the sheet's number."""
        found = []
        for number, sheet in enumerate(self.sheets, 1):
            own, at = np.flatnonzero(np.isin(self._row, sheet.rows)), sheet.marks(unit)
            holds = (self._start[own] <= at[:, None] + 1e-3) & (self._end[own] >= at[:, None] - 1e-3)
            found += [(number, own[on.argmax()], mark, sheet.length / 70) for mark, on in zip(at, holds) if on.any()]
        numbers, item, at, size = np.array(found, float).reshape(-1, 4).T
        item, ends = item.astype(np.intp), np.empty((len(at), 2, 2))
        if len(at):
            behind, here, ahead = (
                to_space(*self._lines.points(self._line[item], self._along(item, at + d))) for d in (-5, 0, 5)
            )
            left = np.cross(here, ahead - behind)
            left *= size[:, None] / np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-9)
            ends = np.stack([np.column_stack(from_space(here + k * left)) for k in (-0.4, 1)], axis=1)
        columns = {"sheet": numbers.astype(int), "route_id": self._routes[item], "at_m": at}
        return Layer("Chainage", columns, shapely.to_wkb(shapely.linestrings(ends)), WGS84)
