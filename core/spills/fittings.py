"""The valves that a line has: where each lies, and which way it holds."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, join_columns, lowest_per
from ..base.progress import SILENT
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.lines import Lines
from ..geo.tiles import PIECE_M, tiles_of
from ..reading.features import Features

#: A valve further from every line is on none.
SNAP_M = 50.0
_CHECK = re.compile(r"check|non.?return|one.?way|\b(nrv|cv)\b", re.I)
_BLOCK = re.compile(r"block|gate|ball|isolat|shut|section|main.?line|remote|\b(mlv|mov|rov|rcv|esdv?|bv)\b", re.I)


class Fittings(NamedTuple):
    """Chain and distance along it of each valve, and whether it is a check valve."""

    chain: Array
    at: Array
    check: Array


def is_kind(word: str) -> bool:
    """Whether a word names a kind of valve."""
    return bool(_CHECK.search(word) or _BLOCK.search(word))


def read_valves(layer: Layer | None, kind_field: str | None, chains: Lines, issues: Issues) -> Fittings:
    """The valves on the chains. One that is off the line, or of an unknown kind, is listed and holds nothing."""
    if layer is None or not len(layer):
        issues.assume("No valves are given: each line is shut at its two ends only.")
        return Fittings(np.empty(0, int), np.empty(0), np.empty(0, bool))
    row, chain, at = _nearest(layer, chains, issues)
    for off in np.setdiff1d(np.arange(len(layer)), row).tolist():
        issues.add("valve not used", f"It is over {SNAP_M:g} m from every line. Move it onto its line.", layer, off)
    if kind_field := kind_field or layer.find("kind"):
        kinds = layer.labels(kind_field, "")[row].tolist()
    else:
        issues.assume("Every valve is a block valve, since VALVE_KIND_FIELD is not given.")
        kinds = ["block"] * len(row)
    check, block = (np.array([bool(words.search(kind)) for kind in kinds], bool) for words in (_CHECK, _BLOCK))
    for i in np.flatnonzero(~check & ~block).tolist():
        message = f'The kind "{kinds[i]}" is not known, so it holds nothing back. Write "block" or "check".'
        issues.add("valve not used", message, layer, row[i], kind_field)
    return Fittings(chain[check | block], at[check | block], check[check | block])


def _nearest(layer: Layer, chains: Lines, issues: Issues) -> tuple[Array, Array, Array]:
    """Row, chain and distance along it of the valves that lie near a chain."""
    features = Features(layer, chains, SNAP_M, issues, SILENT)
    pieces, chain, start = chains.pieces(PIECE_M)
    found = []
    for tile in tiles_of(pieces):
        flat = tile.flat()
        near = features.near(tile.plane, flat.box(SNAP_M))
        points = shapely.centroid(near.shapes())
        (point, line), away = shapely.STRtree(flat.shapes).query_nearest(points, SNAP_M, return_distance=True)
        share = shapely.line_locate_point(flat.shapes[line], points[point], normalized=True)
        piece = tile.rows[line]
        found.append((near.rows[point], chain[piece], start[piece] + share * pieces.lengths[piece], away))
    row, chain, at, away = join_columns(found)
    best = lowest_per(row, away)
    return row[best], chain[best], at[best]
