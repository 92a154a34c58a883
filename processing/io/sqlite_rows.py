"""Putting rows into a table of a GeoPackage through SQLite. docs/performance.md gives the gain over QGIS's writer."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import shapely
from osgeo import ogr

from ...core.base.arrays import Array, chunks, objects
from ...core.base.errors import write_error
from ...core.base.progress import Progress
from .spatial_index import SpatialIndex
from .statements import connect, insert, quoted, with_rows
from .writing import Column, Table

_HEADER = np.dtype([("magic", "S2"), ("version", "u1"), ("flags", "u1"), ("srs", "<i4"), ("box", "<f8", 4)])
_Z_OPTIONAL = 2
#: Their values are Python objects meanwhile, of about 2 kB a row. More at a time are no faster.
_ROWS_AT_A_TIME = 1_000
#: A field is steady if it changes on at most this share of the rows.
_SELDOM = 0.05


class SqliteRows:
    """A table that GDAL has laid out. Names in its statements are quoted, and values are bound."""

    def __init__(self, path: Path, name: str) -> None:
        self._path, self._name, self._count = path, name, 0
        #: The extent of each part of the rows, as x min, x max, y min and y max.
        self._extents: list[Array] = []
        self._index: SpatialIndex | None = None
        with self._writing():
            self._database = database = connect(path)
            # The triggers that keep the index and the count call functions that only GDAL has: do their work here.
            self._triggers = database.execute(
                "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [name]
            ).fetchall()
            for trigger, _ in self._triggers:
                database.execute(f"DROP TRIGGER {quoted(trigger)}")
            (self._srs,) = database.execute("SELECT srs_id FROM gpkg_contents WHERE table_name = ?", [name]).fetchone()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise write_error(self._path.name, error) from None

    def add(self, table: Table, progress: Progress) -> None:
        """Add some rows, and their entries in the spatial index."""
        with self._writing():
            for rows in chunks(len(table.layer), _ROWS_AT_A_TIME):
                self._add(table, rows)
                progress.set(rows.stop / len(table.layer))
        self._count += len(table.layer)

    def _add(self, table: Table, rows: slice) -> None:
        ids = self._count + np.arange(rows.start, rows.stop) + 1
        varying, steady, first = {"fid": ids}, [], ids == ids[0]
        for column in table.columns:
            changes = _changes(column.values[rows])
            if np.count_nonzero(changes) <= _SELDOM * len(ids):
                steady.append(column)
                first[1:] |= changes
            else:
                varying[column.field.name()] = _bindable(column, rows)
        if table.layer.wkb is not None:
            varying["geom"] = self._indexed(ids, self._standard(table, table.layer.wkb[rows]))

        # A series of rows that share their steady values binds them once, in a table of its own.
        heads, steady_names = np.flatnonzero(first), [f"steady{i}" for i in range(len(steady))]
        self._database.execute(f"CREATE TEMP TABLE series ({', '.join(['id INTEGER PRIMARY KEY', *steady_names])})")
        insert(self._database, "temp.series", [heads, *(_bindable(column, rows.start + heads) for column in steady)])
        names = ", ".join(map(quoted, [*varying, *(column.field.name() for column in steady)]))
        chosen = ", ".join([*(f"column{i + 2}" for i in range(len(varying))), *steady_names])
        with_rows(  # the limit keeps SQLite from compiling the join for each row
            self._database,
            f"INSERT INTO main.{quoted(self._name)} ({names}) SELECT {chosen} FROM (SELECT * FROM (VALUES ",  # nosec B608
            [heads[first.cumsum() - 1], *varying.values()],
            ") LIMIT -1) CROSS JOIN temp.series ON id = column1",
        )
        self._database.execute("DROP TABLE temp.series")

    def _standard(self, table: Table, wkb: Array) -> Array:
        """Geometries as ISO's WKB."""
        if table.standard:
            return wkb
        self._database.execute("UPDATE gpkg_geometry_columns SET z = ? WHERE table_name = ?", [_Z_OPTIONAL, self._name])
        return objects([shape and bytes(ogr.CreateGeometryFromWkb(shape).ExportToIsoWkb(ogr.wkbNDR)) for shape in wkb])

    def _indexed(self, ids: Array, wkb: Array) -> Array:
        """Enter geometries in the spatial index, and give them as a GeoPackage stores them."""
        boxes = shapely.bounds(shapely.from_wkb(wkb, on_invalid="ignore"))[:, [0, 2, 1, 3]]
        placed = np.isfinite(boxes).all(axis=1)
        if placed.any():
            self._index = self._index or SpatialIndex(self._path)
            self._index.add(ids[placed], boxes[placed])
            self._extents.append(_extent(boxes[placed]))
        headers = np.zeros(len(wkb), _HEADER)
        headers["magic"], headers["flags"], headers["srs"], headers["box"] = b"GP", 0b11, self._srs, boxes
        blobs = np.full(len(wkb), None, object)
        blobs[placed] = headers[placed].view(f"V{_HEADER.itemsize}").astype(object) + wkb[placed]
        return blobs

    def replace(self, field: str, values: Array, progress: Progress) -> None:
        """Set a number field on every row."""
        table, ids = quoted(self._name), np.arange(1, len(values) + 1)
        value = "(SELECT value FROM temp.late WHERE id = fid)"  # nosec B608
        update = f"UPDATE main.{table} SET {quoted(field)} = {value} WHERE fid > ? AND fid <= ?"  # nosec B608
        with self._writing():
            for rows in chunks(len(values)):
                self._database.execute("CREATE TEMP TABLE late (id INTEGER PRIMARY KEY, value)")
                insert(self._database, "temp.late", [ids[rows], values[rows]])
                self._database.execute(update, [rows.start, rows.stop])
                self._database.execute("DROP TABLE temp.late")
                progress.set(rows.stop / len(values))

    def finish(self, progress: Progress) -> None:
        """Put in the spatial index, the extent and the count, and restore the triggers."""
        database, name = self._database, self._name
        with self._writing():
            if self._index:
                self._index.copy_into(database, f"rtree_{name}_geom", progress)
                statement = "UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? WHERE table_name = ?"
                database.execute(statement, [*_extent(np.array(self._extents)).tolist(), name])
            count = f"(SELECT coalesce(max(fid), 0) FROM {quoted(name)})"  # nosec B608
            statement = f"UPDATE gpkg_ogr_contents SET feature_count = {count} WHERE table_name = ?"  # nosec B608
            database.execute(statement, [name])
            for _, definition in self._triggers:
                database.execute(definition)
            database.commit()

    def close(self) -> None:
        """Let go of the file."""
        self._database.close()
        if self._index:
            self._index.discard()


def _changes(values: Array) -> Array:
    """Where a value differs from the one before it. Floats are compared by their bits, so that NaN equals NaN."""
    values = values.view(np.int64) if values.dtype == float else values
    changed: Array = values[1:] != values[:-1]
    return changed


def _bindable(column: Column, rows: slice | Array) -> Array:
    """Some values of a field. SQLite takes NaN for NULL, and a whole float for an integer."""
    values = column.values[rows]
    if values.dtype.kind != "f":
        return objects(column.batch(rows))
    return np.where(np.isfinite(values), np.trunc(values) if column.kind is int else values, np.nan)


def _extent(boxes: Array) -> Array:
    return np.where([True, False] * 2, boxes.min(axis=0), boxes.max(axis=0))
