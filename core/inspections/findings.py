"""Findings about rows of a listing, of which there may be many thousands."""

from __future__ import annotations

from collections.abc import Callable

from ..base.arrays import Array
from ..data.issues import Issues
from ..data.layer import Layer

_ONE_BY_ONE = 1000


def list_rows(
    issues: Issues, kind: str, table: Layer, rows: Array, name: str | None, message: Callable[[int], str]
) -> None:
    """A finding for each of the first rows, and one that counts the rest. `message` takes an index in `rows`."""
    for index, row in enumerate(rows[:_ONE_BY_ONE].tolist()):
        issues.add(kind, message(index), table, row, name)
    if (rest := len(rows) - _ONE_BY_ONE) > 0:
        issues.add(kind, f"The same holds for {rest:,} more rows, from this one on.", table, rows[_ONE_BY_ONE], name)
