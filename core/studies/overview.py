"""Scored lines as a small map shows them: those that run together are drawn side by side."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, objects, run_starts
from ..data.layer import Layer
from ..geo.ground import WGS84, transform
from ..geo.legible import STEP, side_by_side
from ..reading.numbers import read_column
from ..route.cutting import Segments

#: Between the middles of neighbouring lines, in mm of paper.
SPACING = 1.5
_LEVELS = ("risk_level", "level_lo", "level_hi")
#: Lines crowd where a square of this side, in mm, holds so many times its side of them.
_SQUARE, _CROWD = 12, 6
#: How much such a part is enlarged, and half the side of a square that holds its map on any paper, in mm.
_ENLARGED, _HALF_MAP = 5, 210


class CrowdedPart(NamedTuple):
    """The centre and the scale of a map, and the lines as it shows them."""

    centre: complex
    metres_per_mm: float
    lines: Layer


def crowded_part(segments: Segments, crs: str, metres_per_mm: float) -> CrowdedPart | None:
    """Where most line lies on a map of a scale, if that is too much to read, enlarged."""
    lines = segments.lines
    middles = np.column_stack(transform(WGS84, crs, *lines.points(np.arange(len(lines)), lines.lengths / 2)))
    cells = ((middles - middles.min(axis=0)) / metres_per_mm).astype(int)
    ink = np.zeros(cells.max(axis=0) + _SQUARE)
    np.add.at(ink, tuple(cells.T), np.minimum(lines.lengths / metres_per_mm, _SQUARE))
    held = np.lib.stride_tricks.sliding_window_view(ink, (_SQUARE, _SQUARE)).sum(axis=(2, 3))
    if held.max() < _CROWD * _SQUARE:
        return None
    corner = np.array(np.unravel_index(held.argmax(), held.shape))
    centre, scale = middles.min(axis=0) + (corner + _SQUARE / 2) * metres_per_mm, metres_per_mm / _ENLARGED
    near = np.flatnonzero(np.abs(middles - centre).max(axis=1) <= _HALF_MAP * scale + lines.lengths / 2)
    apart = lines_apart(Segments(segments.layer, lines.take(near), segments.rows[near]), crs, scale, 0)
    return None if apart is None else CrowdedPart(complex(*centre), scale, replace(apart, name="Risk, enlarged"))


def lines_apart(segments: Segments, crs: str, metres_per_mm: float, least: float = SPACING / 2) -> Layer | None:
    """Stretches of one level, shifted for a map of a scale; None if none moves by `least` mm, or some are sites."""
    lines, rows = segments.lines, segments.rows
    if not lines.lengths.all():
        return None
    xy = np.column_stack(transform(WGS84, crs, lines.lon, lines.lat)) / metres_per_mm
    heads, tails = lines.offsets[:-1], lines.offsets[1:] - 1
    routes = segments.layer.labels("route_id")[rows]
    new_path = run_starts(routes)
    new_path[1:] |= np.linalg.norm(xy[heads[1:]] - xy[tails[:-1]], axis=1) > STEP
    along = np.append(0, np.linalg.norm(np.diff(xy, axis=0), axis=1).cumsum())
    spans = [slice(a, b + 1) for a, b in zip(heads[new_path], tails[np.roll(new_path, -1)])]
    marks = [np.append(np.arange(along[span][0], along[span][-1], STEP), along[span][-1]) for span in spans]
    paths = [_at(at, along[span], xy[span]) for at, span in zip(marks, spans)]
    shifts = side_by_side(paths, SPACING)
    if max(np.abs(shift).max() for shift in shifts) < least:
        return None

    levels = {name: read_column(segments.layer, name)[rows] for name in _LEVELS}
    first = new_path | run_starts(*map(np.nan_to_num, levels.values()))
    ends = zip(along[heads[first]], along[tails[np.roll(first, -1)]])
    drawn = [path + shift for path, shift in zip(paths, shifts)]
    shapes = []
    for path, (start, end) in zip(new_path.cumsum()[first] - 1, ends):
        at = marks[path]
        own = np.concatenate([[start], at[(at > start) & (at < end)], [end]])
        shapes.append(shapely.linestrings(_at(own, at, drawn[path]) * metres_per_mm))
    columns = {"route_id": routes[first], **{name: values[first] for name, values in levels.items()}}
    return Layer("Risk, lines side by side", columns, shapely.to_wkb(objects(shapes)), crs)


def _at(wanted: Array, along: Array, xy: Array) -> Array:
    return np.column_stack([np.interp(wanted, along, axis) for axis in xy.T])
