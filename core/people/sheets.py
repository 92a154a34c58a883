"""Several small tiles of a raster, counted as one.

A tile costs thousands of numpy calls however few lines it has, and threads that make short calls only hand the
interpreter's lock to and fro. So the tiles' planes are laid side by side, each on a *sheet* further east, and their
windows one below the other. Every line keeps its own plane and its own cells.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array, members, offsets_of
from ..geo.lines import FlatLines
from .population import Part
from .window import Placing, Window

#: Wider than a tile with its widest zones.
_SHEET_M = 400_000.0
#: Windows are joined until they have so many cells.
_CELLS = 300_000


def side_by_side(parts: Iterable[Part]) -> Iterator[Part]:
    """The same lines in fewer parts. Windows are joined if they have the same channels and release points."""
    waiting: dict[tuple[int, float], list[tuple[Window, Part]]] = {}
    for part in parts:
        window = part.patch
        if not isinstance(window, Window) or window.grids[0].size > _CELLS / 2:
            yield part
            continue
        kind = len(window.grids), window.spacing_m
        waiting.setdefault(kind, []).append((window, part))
        if np.prod(_stacked_shape([window for window, _ in waiting[kind]])) > _CELLS:
            yield _joined(*zip(*waiting.pop(kind)))
    yield from (_joined(*zip(*alike)) for alike in waiting.values())


def _stacked_shape(windows: Sequence[Window]) -> tuple[int, int]:
    return sum(window.grids.shape[1] for window in windows), max(window.grids.shape[2] for window in windows)


def _joined(windows: Sequence[Window], parts: Sequence[Part]) -> Part:
    if len(parts) == 1:
        return parts[0]
    tops = offsets_of(np.array([window.grids.shape[1] for window in windows]))
    grids = np.zeros((len(windows[0].grids), *_stacked_shape(windows)))
    for window, top, bottom in zip(windows, tops, tops[1:]):
        grids[:, top:bottom, : window.grids.shape[2]] = window.grids
    sheets = _Sheets([window.placing for window in windows], tops)
    flat = FlatLines.joined([replace(part.flat, x=part.flat.x + i * _SHEET_M) for i, part in enumerate(parts)])
    return Part(Window(grids, windows[0].grain_m, sheets), flat, np.concatenate([part.lines for part in parts]))


class _Sheets:
    """The `Placing` of windows that start at some rows of one grid."""

    def __init__(self, placings: Sequence[Placing], tops: Array) -> None:
        self._placings, self._tops = placings, tops

    def cells(self, x: Array, y: Array) -> Array:
        return self._on_each(x, y, 2, lambda placing: placing.cells)

    def frames(self, x: Array, y: Array) -> Array:
        return self._on_each(x, y, 6, lambda placing: placing.frames)

    def _on_each(self, x: Array, y: Array, size: int, how: Callable[[Placing], Callable[..., Array]]) -> Array:
        """Place each point by its own sheet, as (size, point). The second row is that of the grid's rows."""
        sheet, placed = np.rint(x / _SHEET_M).astype(np.intp), np.empty((size, len(x)))
        for points in members(sheet):
            own = sheet[points[0]]
            placed[:, points] = how(self._placings[own])(x[points] - own * _SHEET_M, y[points])
        placed[1] += self._tops[sheet]
        return placed
