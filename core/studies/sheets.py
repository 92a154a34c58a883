"""Alignment sheets: which stretch each one shows, how its map is turned, and its chainage ticks."""

from __future__ import annotations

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


class Stub(NamedTuple):
    """A piece of a route that is too short for a sheet, with its highest level; 0 if it has no score."""

    route: str
    start: float
    end: float
    level: int


@dataclass(frozen=True)
class Sheet:
    """The chainage from `start` to `end` of a route. Its axis runs from `origin` over a whole sheet length."""

    route: str
    origin: float
    start: float
    end: float
    rows: Array
    crs: str
    #: The vertices as complex map coordinates, in the order of the chainage.
    points: Array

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
            low = np.floor(self._start / self.length + 1e-6)
            item, rank = expand(np.maximum(np.ceil(self._end / self.length - 1e-6) - low, 1))
            number = low[item] + rank
            _, sheet = distinct_rows(breaks.cumsum()[item], number)
            groups = members(sheet)
            groups = [rows for rows in groups if np.nan_to_num(level[item[rows]]).max() >= lowest_level]
            spans = [self._span(item[rows], number[rows[0]] * length) for rows in groups]
            short = [end - start < _STUB * length for start, end in spans]
            if all(short):
                short = [False] * len(groups)
            self.stubs = [
                Stub(self._routes[item[rows[0]]], *span, int(np.nan_to_num(level[item[rows]]).max()))
                for rows, span in compress(zip(groups, spans), short)
            ]
            groups = [rows for rows, is_stub in zip(groups, short) if not is_stub]
            if len(groups) <= _FEW:
                break
        if len(groups) > limits.SHEETS:
            raise InputError(
                f'Layer "{self._layer.name}" would need {len(groups):,} alignment sheets, '
                f"past the limit of {limits.SHEETS}. "
                "Narrow it: set the lowest level for sheets (MIN_LEVEL), choose a longer sheet (SHEET_LENGTH), "
                "select some routes, or leave the sheets out (NO_SHEETS)."
            )
        reached = {piece.route for piece in self.stubs} | {self._routes[item[rows[0]]] for rows in groups}
        #: The routes that stay below the lowest level.
        self.routes_below = [route for route in dict.fromkeys(self._routes) if route not in reached]
        self.sheets = [self._sheet(item[rows], number[rows[0]] * self.length) for rows in groups]

    def _along(self, item: Array, chainage: Array | float) -> Array:
        share = (chainage - self._start[item]) / np.maximum(self._end[item] - self._start[item], 1e-9)
        return np.clip(share, 0, 1) * self._lines.lengths[self._line[item]]

    def _span(self, item: Array, origin: float) -> tuple[float, float]:
        return max(origin, self._start[item].min()), min(origin + self.length, self._end[item].max())

    def _sheet(self, item: Array, origin: float) -> Sheet:
        start, end = self._span(item, origin)
        shown = self._lines.cut(self._line[item], self._along(item, start), self._along(item, end))
        crs = local_crs(shown.xyz)
        x, y = transform(WGS84, crs, shown.lon, shown.lat)
        return Sheet(self._routes[item[0]], origin, start, end, np.unique(self._row[item]), crs, x + 1j * y)

    def ticks(self, step: float, size: float) -> Layer:
        """Strokes of `size` metres across the routes, at every multiple of a step in chainage."""
        first = np.ceil(self._start / step - 1e-9)
        item, rank = expand(np.maximum(np.ceil(self._end / step - 1e-9) - first, 0))
        shown = np.isin(self._row[item], np.concatenate([np.empty(0, np.intp), *(sheet.rows for sheet in self.sheets)]))
        item, at = item[shown], ((first[item] + rank) * step)[shown]
        ends = np.empty((len(at), 2, 2))
        if len(at):
            behind, here, ahead = (
                to_space(*self._lines.points(self._line[item], self._along(item, at + d))) for d in (-5, 0, 5)
            )
            left = np.cross(here, ahead - behind)
            left *= size / np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-9)
            ends = np.stack([np.column_stack(from_space(here + k * left)) for k in (-0.4, 1)], axis=1)
        return Layer(
            "Chainage", {"route_id": self._routes[item], "at_m": at}, shapely.to_wkb(shapely.linestrings(ends)), WGS84
        )
