"""Writing OUTPUT to a GeoPackage while its job still runs."""

from __future__ import annotations

import queue
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...core.base.errors import Cancelled
from ...core.base.progress import Progress
from ...core.data.layer import Columns, Layer
from .geopackage import NewTable
from .writing import Table

_WAIT_S = 0.02


class StreamedTable:
    """The `Stream` of a job. The job's thread only hands its batches over; the algorithm's thread writes them.

    One batch may wait while another is written. The job waits with the next, which bounds the memory.
    """

    def __init__(self, path: Path, name: str, table_of: Callable[[Layer], Table]) -> None:
        self.path, self.name, self._table_of = path, name, table_of
        self._waiting: queue.Queue[Layer] = queue.Queue(1)
        self._sample = Layer(name, {})
        self._late: Columns = {}
        self._new: NewTable | None = None
        self._closed = False

    def begin(self, sample: Layer) -> None:
        self._sample = sample

    def add(self, batch: Layer) -> None:
        while not self._closed:
            with suppress(queue.Full):
                return self._waiting.put(batch, timeout=_WAIT_S)
        raise Cancelled

    def end(self, late: Columns) -> None:
        self._late = late

    def _opened(self) -> NewTable:
        self._new = self._new or NewTable(self._table_of(self._sample), self.path, self.name)
        return self._new

    def write_waiting(self, progress: Progress) -> None:
        """Write batches until none is waiting."""
        while not self._waiting.empty():
            new = self._opened()
            new.add(new.table.holding(self._waiting.get()), progress)

    def finish(self, progress: Progress) -> Table:
        """Complete the table once the job has ended. Gives its fields."""
        self.write_waiting(progress.part(0, 0.3))
        new = self._opened()
        new.finish(self._late, progress.part(0.3, 1))
        return new.table

    def close(self) -> None:
        """Let go of the file, and stop a job that still hands over."""
        self._closed = True
        if self._new:
            self._new.close()
