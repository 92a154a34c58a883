"""A GeoPackage's spatial index, which takes SQLite longer than the rows do.

A file takes one writer at a time. So a thread builds the index in a file of its own, and it is copied over at the end.
"""

from __future__ import annotations

import sqlite3
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path

from ...core.base.arrays import Array
from ...core.base.progress import Progress
from .statements import connect, insert, quoted

#: SQLite keeps an R*Tree in three plain tables.
_TABLES = ("node", "rowid", "parent")


class SpatialIndex:
    """An index that is being built beside a file."""

    def __init__(self, beside: Path) -> None:
        self._path = beside.with_name(f"{beside.name}-index")
        self._database = connect(self._path)
        self._database.execute("PRAGMA cache_size = -32768")
        self._database.execute("CREATE VIRTUAL TABLE boxes USING rtree(id, minx, maxx, miny, maxy)")
        self._thread = ThreadPoolExecutor(1, "pipeline-risk-index")
        self._added: list[Future[None]] = []

    def add(self, ids: Array, boxes: Array) -> None:
        """Have boxes entered, which are given as x min, x max, y min and y max."""
        self._added.append(self._thread.submit(insert, self._database, "boxes", [ids, *boxes.T]))

    def copy_into(self, database: sqlite3.Connection, index: str, progress: Progress) -> None:
        """Wait for the last box, and fill an empty index of another file."""
        for done, added in enumerate(self._added):
            while wait([added], 0.05).not_done:
                progress.set(done / len(self._added))
            added.result()
        self._database.commit()
        database.commit()
        database.execute("ATTACH ? AS built", [str(self._path)])
        try:
            database.execute(f"DELETE FROM {quoted(f'{index}_node')}")  # nosec B608
            copies = {f"{index}_{table}": f"boxes_{table}" for table in _TABLES}
        except sqlite3.OperationalError:  # an SQLite in defensive mode guards these tables
            copies = {index: "boxes"}
        for target, source in copies.items():
            progress.check()
            database.execute(f"INSERT INTO main.{quoted(target)} SELECT * FROM built.{source}")  # nosec B608
        database.commit()
        database.execute("DETACH built")

    def discard(self) -> None:
        """Stop the thread, and remove the file."""
        self._thread.shutdown(cancel_futures=True)
        self._database.close()
        self._path.unlink(missing_ok=True)
