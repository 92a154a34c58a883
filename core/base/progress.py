"""Progress, cancelling and worker threads."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeVar

from .errors import Cancelled

T = TypeVar("T")
R = TypeVar("R")

#: The threads are kept, since pyproj sets up every transformation anew for each thread.
_POOL = ThreadPoolExecutor(min(4, os.cpu_count() or 1), "pipeline-risk-worker")


@dataclass(frozen=True)
class Progress:
    """One stage's share of a run. The default reports to nobody."""

    report: Callable[[float], None] = lambda share: None
    cancelled: Callable[[], bool] = lambda: False
    start: float = 0.0
    end: float = 1.0

    def check(self) -> None:
        """Raise `Cancelled` if the user asked to stop."""
        if self.cancelled():
            raise Cancelled

    def set(self, share: float) -> None:
        """Report how much of this stage is done."""
        self.check()
        self.report(self.start + share * (self.end - self.start))

    def part(self, start: float, end: float) -> Progress:
        """The stage between two shares of this one."""
        span = self.end - self.start
        return Progress(self.report, self.cancelled, self.start + start * span, self.start + end * span)

    def map(self, work: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Run `work` on every item, on threads: numpy, shapely and pyproj release the GIL."""

        def guarded(item: T) -> R:
            self.check()
            return work(item)

        futures = [_POOL.submit(guarded, item) for item in items]
        try:
            for done, future in enumerate(futures, 1):
                future.result()
                self.set(done / len(items))
        finally:
            wait([future for future in futures if not future.cancel()])
        return [future.result() for future in futures]


SILENT = Progress()
