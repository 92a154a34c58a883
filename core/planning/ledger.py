"""The accidents of a network, kept by step. A cloud has 25,000 to the kilometre, so many go to a file."""

from __future__ import annotations

import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, batches, ranges
from ..base.errors import write_error

#: Past so many bytes, the accidents move from memory to a file without a name, which no crash can leave behind.
_IN_MEMORY = 32_000_000
#: An accident is three doubles. So many are read at a time.
_BYTES, _PER_BATCH = 24, 250_000


class Accidents(NamedTuple):
    """Accidents that can kill somebody, by step. `most` is their deaths with the ground without data built up."""

    step: Array
    per_year: Array
    deaths: Array
    most: Array


class Ledger:
    """The accidents of so many steps. Any thread may add to it or read it."""

    def __init__(self, steps: int) -> None:
        self._file, self._lock = tempfile.SpooledTemporaryFile(_IN_MEMORY), threading.Lock()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        #: How many accidents each step has, and the number of its first in the file.
        self.counts, self._first = np.zeros((2, steps), np.int64)
        #: Whether ground without data could add to the deaths of any.
        self.uncertain = False

    def add(self, accidents: Accidents) -> None:
        """Keep all the accidents of some steps."""
        order = np.argsort(accidents.step, kind="stable")
        steps, first, counts = np.unique(accidents.step[order], return_index=True, return_counts=True)
        rows = np.column_stack(accidents[1:]).astype(float, copy=False)[order]
        with self._lock:
            self.uncertain |= bool((accidents.most > accidents.deaths * (1 + 1e-4)).any())
            try:
                self._file.seek(0, 2)
                self._first[steps], self.counts[steps] = self._file.tell() // _BYTES + first, counts
                self._file.write(rows.ravel().data)
                self._file.flush()
            except OSError as error:
                raise write_error(tempfile.gettempdir(), error) from None

    def of(self, steps: Array) -> Accidents:
        """The accidents of some steps, in their order. Here `step` is an index of the given ones."""
        distinct, own = np.unique(steps, return_inverse=True)
        first, counts = self._first[distinct], self.counts[distinct]
        start, end = first[counts > 0], (first + counts)[counts > 0]
        # Neighbours follow each other in the file, and are read together.
        apart, read = start != np.append(-1, end)[:-1], []
        with self._lock:
            for a, b in zip(start[apart].tolist(), end[np.roll(apart, -1)].tolist()):
                self._file.seek(a * _BYTES)
                read.append(self._file.read((b - a) * _BYTES))
        rows = np.frombuffer(b"".join(read)).reshape(-1, 3)[ranges((counts.cumsum() - counts)[own], counts[own])]
        return Accidents(np.arange(len(steps)).repeat(counts[own]), *rows.T)

    def in_batches(self, steps: Array) -> Iterator[Accidents]:
        """`of` one part of some steps after another."""
        return (self.of(steps[part]) for part in batches(self.counts[steps], _PER_BATCH))
