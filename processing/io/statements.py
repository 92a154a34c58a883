"""SQLite statements that take many rows each. They run without the interpreter's lock, so other threads go on."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.base.arrays import Array, chunks

#: The most values that a statement may have.
_VALUES = 32_766 if sqlite3.sqlite_version_info >= (3, 32) else 999
_ROWS_IN_STATEMENT = 100


def connect(path: Path) -> sqlite3.Connection:
    """A file that is thrown away if anything fails, and so needs no journal. One thread at a time may use it."""
    database = sqlite3.connect(path, cached_statements=8, check_same_thread=False)
    try:
        database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA temp_store = MEMORY")
    except sqlite3.Error:
        database.close()
        raise
    return database


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def insert(database: sqlite3.Connection, table: str, columns: Sequence[Array]) -> None:
    """Add rows to a table whose name is quoted."""
    with_rows(database, f"INSERT INTO {table} VALUES ", columns)  # nosec B608


def with_rows(database: sqlite3.Connection, before: str, columns: Sequence[Array], after: str = "") -> None:
    """Run statements that have a list of bound rows between two texts."""
    values = np.empty((len(columns[0]), len(columns)), object)
    for i, column in enumerate(columns):
        values[:, i] = column
    row = f"({','.join('?' * len(columns))})"
    for part in chunks(len(values), max(1, min(_VALUES // len(columns), _ROWS_IN_STATEMENT))):
        listed = ",".join([row] * (part.stop - part.start))
        database.execute(before + listed + after, values[part].ravel().tolist())
