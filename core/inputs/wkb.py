"""Envelopes of points and plain footprints, straight from WKB. Making geometries costs five times as much."""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np

from ..arrays import Array, members

_POINT, _POLYGON, _ONE_POLYGON = b"\x01\x01\0\0\0", b"\x01\x03\0\0\0\x01\0\0\0", b"\x01\x06\0\0\0\x01\0\0\0"
#: Fewer geometries of one size are not worth the effort.
_FEW = 20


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
