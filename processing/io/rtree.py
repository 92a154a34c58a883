"""Filling a GeoPackage's spatial index at once, as GDAL does from 3.8. Row by row, it takes as long as the table.

SQLite keeps an R*Tree in three plain tables: its nodes, the node of each row, and the parent of each node.
"""

from __future__ import annotations

import math
import sqlite3

import numpy as np

from ...core.base.arrays import Array, chunks
from ...core.base.progress import Progress

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def fill_index(database: sqlite3.Connection, index: str, ids: Array, boxes: Array, progress: Progress) -> None:
    """Put boxes (x min, x max, y min, y max) into an empty index."""

    def insert(table: str, *columns: Array) -> None:
        statement = f"INSERT OR REPLACE INTO {quoted(table)} VALUES ({', '.join('?' * len(columns))})"  # nosec B608
        for rows in chunks(len(columns[0])):
            progress.check()
            database.executemany(statement, zip(*(column[rows].tolist() for column in columns)))

    try:
        database.execute(f"DELETE FROM {quoted(f'{index}_parent')}")  # nosec B608
    except sqlite3.DatabaseError:  # an SQLite in defensive mode guards these tables
        insert(index, ids, *boxes.T)
        return
    (size,) = database.execute(f"SELECT length(data) FROM {quoted(f'{index}_node')}").fetchone()  # nosec B608
    capacity, depth, unused = (size - 4) // _CELL.itemsize, 0, 2
    boxes = np.nextafter(boxes.astype(np.float32), np.array([-np.inf, np.inf] * 2, np.float32))
    while len(ids):
        order = _tiled(boxes, capacity)
        ids, boxes, heads = ids[order], boxes[order], np.arange(0, len(ids), capacity)
        root = len(heads) == 1
        numbers = np.ones(1, np.int64) if root else unused + np.arange(len(heads))
        insert(f"{index}_node", numbers, _nodes(ids, boxes, capacity, size, depth if root else 0))
        by_id = np.argsort(ids)
        insert(f"{index}_parent" if depth else f"{index}_rowid", ids[by_id], numbers[by_id // capacity])
        boxes = np.where([True, False] * 2, np.minimum.reduceat(boxes, heads), np.maximum.reduceat(boxes, heads))
        ids, depth, unused = numbers[: 0 if root else None], depth + 1, unused + len(heads)


def _tiled(boxes: Array, capacity: int) -> Array:
    """An order in which each run of boxes lies close together: in strips by x, and within a strip by y."""
    by_x = np.argsort(boxes[:, 0])
    strip = np.arange(len(boxes)) // (capacity * math.ceil(math.sqrt(len(boxes) / capacity)))
    return by_x[np.lexsort((boxes[by_x, 2], strip))]


def _nodes(ids: Array, boxes: Array, capacity: int, size: int, depth: int) -> Array:
    """Each node's bytes: the tree's depth, the number of cells, and the cells."""
    count = math.ceil(len(ids) / capacity)
    cells = np.zeros(count * capacity, _CELL)
    cells["id"][: len(ids)], cells["box"][: len(ids)] = ids, boxes
    layout = {"names": ["depth", "count", "cells"], "formats": [">u2", ">u2", (_CELL, capacity)], "itemsize": size}
    nodes = np.zeros(count, layout)  # type: ignore[call-overload]
    nodes["depth"], nodes["cells"] = depth, cells.reshape(count, capacity)
    nodes["count"] = np.minimum(len(ids) - capacity * np.arange(count), capacity)
    return nodes.view(f"V{size}")
