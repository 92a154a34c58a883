"""WKB that may be damaged: its geometries, and what can be read straight from its bytes.

The envelopes of a million plain footprints take 0.2 s that way, and 1.1 s through shapely. With the checks of validity
that this also spares, it saves 2 s, where cutting 3,500 km and finding its exposure takes 4 s in all.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, members

_POINT, _POLYGON, _ONE_POLYGON = b"\x01\x01\0\0\0", b"\x01\x03\0\0\0\x01\0\0\0", b"\x01\x06\0\0\0\x01\0\0\0"
_LINE, _MULTI_LINE = 2, 5
#: The bytes of a byte order, a type and a count.
_HEADER = 9
#: Fewer geometries of one size are not worth the effort.
_FEW = 20


def parsed(wkb: Array) -> Array:
    """The geometries; None for each that GEOS rejects, or that has curves, which shapely refuses a whole array for."""
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            return shapely.from_wkb(wkb, on_invalid="ignore")
    except NotImplementedError:
        half = len(wkb) // 2
        return np.concatenate([parsed(wkb[:half]), parsed(wkb[half:])]) if half else np.full(1, None, object)


def line_parts(wkb: bytes) -> list[Array]:
    """The x and y of each part of a multi-line, however few its vertices; none if the bytes are anything else."""
    try:
        kind, _, _, count = _header(wkb, 0)
        if kind != _MULTI_LINE:
            return []
        parts, at = [], _HEADER
        for _ in range(count):
            kind, order, width, vertices = _header(wkb, at)
            if kind != _LINE:
                return []
            parts.append(np.frombuffer(wkb, f"{order}f8", vertices * width, at + _HEADER).reshape(-1, width)[:, :2])
            at += _HEADER + 8 * vertices * width
    except (struct.error, ValueError):  # cut short
        return []
    return parts


def _header(wkb: bytes, at: int) -> tuple[int, str, int, int]:
    """A geometry's flat type, byte order, numbers per vertex and count. Z and M are thousands in ISO, or flags."""
    order = ">" if wkb[at : at + 1] == b"\0" else "<"
    code, count = struct.unpack_from(f"{order}II", wkb, at + 1)
    thousands, kind = divmod(code & 0x3FFFFFFF, 1000)
    has_z, has_m = thousands in (1, 3) or code & 0x80000000, thousands in (2, 3) or code & 0x40000000
    return kind if thousands < 4 else 0, order, 2 + bool(has_z) + bool(has_m), count


class Envelopes(NamedTuple):
    """Rows of x min, y min, x max and y max. They hold for the geometries that are sure to be `valid`."""

    boxes: Array
    valid: Array
    #: Which rows are points; the other valid ones are polygons.
    points: Array


def read_envelopes(wkb: Array) -> Envelopes:
    """Read the 2D points, and the 2D polygons of one ring, in little-endian WKB."""
    items = wkb.tolist()
    try:
        sizes = np.fromiter(map(len, items), np.int32, len(items))
    except TypeError:
        sizes = np.array([len(item or b"") for item in items], np.int32)
    found = Envelopes(np.full((4, len(wkb)), np.nan).T, np.zeros(len(wkb), bool), np.zeros(len(wkb), bool))
    for rows in members(sizes):
        head = _head(int(sizes[rows[0]]))
        if head is None or (len(rows) < _FEW and head != _POINT):
            continue
        data = b"".join(items if len(rows) == len(items) else wkb[rows].tolist())
        records = np.frombuffer(data, [("head", f"V{len(head)}"), ("xy", "<f8", ((sizes[rows[0]] - len(head)) // 8,))])
        fits = records["head"] == np.void(head)
        rows, xy = (rows, records["xy"]) if fits.all() else (rows[fits], records["xy"][fits])
        x, y = xy[:, ::2].T.copy(), xy[:, 1::2].T.copy()
        for column, values in zip(found.boxes.T, (x.min(axis=0), y.min(axis=0), x.max(axis=0), y.max(axis=0))):
            column[rows] = values
        found.points[rows], found.valid[rows] = head == _POINT, head == _POINT or _winds_once(x, y)
    return found


def _head(size: int) -> bytes | None:
    """What comes before the coordinates in a plain geometry of so many bytes."""
    if size == len(_POINT) + 16:
        return _POINT
    for start in (_POLYGON, _ONE_POLYGON + _POLYGON):
        vertices, rest = divmod(size - len(start) - 4, 16)
        if vertices >= 4 and not rest:
            return start + struct.pack("<I", vertices)
    return None


def _winds_once(x: Array, y: Array) -> Array:
    """Which rings, as (vertex, ring), close after turning steadily once around their middle. Those cannot cross."""
    closed = (x[0] == x[-1]) & (y[0] == y[-1])
    with np.errstate(invalid="ignore", over="ignore"):
        x, y = x - x[1:].mean(axis=0), y - y[1:].mean(axis=0)
        turn, north = x[:-1] * y[1:] - y[:-1] * x[1:], y > 0
    return closed & ((turn > 0).all(axis=0) | (turn < 0).all(axis=0)) & ((north[1:] & ~north[:-1]).sum(axis=0) == 1)
