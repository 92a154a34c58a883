"""Progress, cancelling and worker threads."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import TypeVar

from .errors import Cancelled

T = TypeVar("T")
R = TypeVar("R")

#: The threads are kept, since pyproj sets up every transformation anew for each thread.
_POOL = ThreadPoolExecutor(min(4, os.cpu_count() or 1), "pipeline-risk-worker")
_AT_A_TIME = 2
#: Work that waits for `_POOL` cannot run in it.
_LEADERS = ThreadPoolExecutor(_AT_A_TIME, "pipeline-risk-batch")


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

    def overlapping(self, work: Callable[[T, Progress], R], items: Sequence[T]) -> Iterator[R]:
        """The results of `work` in order. It runs on two items at a time, so one's lone steps leave no core idle.

        Each item is an equal share of this stage, and its work may use `map`.
        """
        stopped = False
        own = replace(self, cancelled=lambda: stopped or self.cancelled())
        running: deque[Future[R]] = deque()
        try:
            for i, item in enumerate(items):
                running.append(_LEADERS.submit(work, item, own.part(i / len(items), (i + 1) / len(items))))
                if len(running) == _AT_A_TIME:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            stopped = True
            wait(running)


SILENT = Progress()
