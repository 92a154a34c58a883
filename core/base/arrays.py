"""Index arithmetic for ragged arrays, which replaces loops over segments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets_of(counts: Array) -> Array:
    """Start of each run, and the total as a last item."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)


def expand(counts: Array) -> tuple[Array, Array]:
    """Owner and rank of every item in runs of the given sizes.

    >>> [a.tolist() for a in expand(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    counts = counts.astype(np.intp, copy=False)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - offsets_of(counts)[owner]


def ranges(start: Array, counts: Array) -> Array:
    """All of `arange(start, start + count)`, joined."""
    offsets = offsets_of(counts)
    return np.arange(offsets[-1]) + np.repeat(start - offsets[:-1], counts)


def batches(costs: Array, budget: float) -> Iterator[slice]:
    """Consecutive slices whose costs add up to about the budget."""
    bounds = np.flatnonzero(np.diff((np.cumsum(costs) - costs) // budget)) + 1
    edges = [0, *bounds.tolist(), len(costs)]
    return (slice(a, b) for a, b in zip(edges, edges[1:]) if b > a)


def run_starts(*keys: Array) -> Array:
    """True where any key differs from the row before."""
    first = np.zeros(len(keys[0]), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def totals_since(steps: Array, restarts: Array) -> tuple[Array, Array]:
    """The sum of the steps before each one since the last restart, and where that restart is."""
    before = np.cumsum(steps) - steps
    restart = np.maximum.accumulate(np.where(restarts, np.arange(len(steps)), 0))
    return before - before[restart], restart


def running_highest(values: Array, keys: Array) -> Array:
    """The highest value so far within each key, for sorted keys. Each round looks twice as far back.

    >>> running_highest(np.array([5, 1, 2, 3, 1]), np.array([0, 0, 0, 1, 1])).tolist()
    [5, 5, 5, 3, 3]
    """
    if not len(keys) or keys[0] == keys[-1]:
        return np.maximum.accumulate(values)
    highest, back = values.copy(), 1
    while True:
        beaten = np.flatnonzero((highest[:-back] > highest[back:]) & (keys[:-back] == keys[back:]))
        if not len(beaten):
            return highest
        highest[beaten + back] = highest[beaten]
        back *= 2


def members(labels: Array) -> list[Array]:
    """Row numbers of each distinct label, in the labels' sorted order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(run_starts(labels[order])))[1:]


def distinct_rows(*keys: Array) -> tuple[Array, Array]:
    """The first row of each distinct combination of keys, in sorted order, and which of them each row has.

    >>> [a.tolist() for a in distinct_rows(np.array([2, 1, 2]), np.array([5, 5, 5]))]
    [[1, 0], [1, 0, 1]]
    """
    order = np.lexsort(keys[::-1])
    first, index = run_starts(*(key[order] for key in keys)), np.empty(len(order), np.intp)
    index[order] = first.cumsum() - 1
    return order[first], index


def lowest_per(keys: Array, values: Array) -> Array:
    """Row of the lowest value for each distinct key, in key order."""
    order = np.lexsort((values, keys))
    return order[run_starts(keys[order])]


def highest_in(values: Array, start: Array, stop: Array) -> Array:
    """The highest of `values[start:stop]` for each pair; the value at `start` for an empty one.

    >>> highest_in(np.array([3, 1, 2]), np.array([0, 1]), np.array([2, 3])).tolist()
    [3, 2]
    """
    if not len(start):
        return values[:0]
    order = np.argsort(start, kind="stable")  # what lies between two pairs is reduced too
    highest = np.maximum.reduceat(np.append(values, 0), np.column_stack([start, stop])[order].ravel())[::2]
    return highest[np.argsort(order)]


def factorize(values: Array) -> tuple[Array, list[Any]]:
    """Code of each value, and the distinct values in order of appearance."""
    seen: dict[Any, int] = {}
    first = run_starts(values)  # segments repeat the values of their source feature
    codes = [seen.setdefault(None if v != v else v, len(seen)) for v in values[first].tolist()]
    return np.array(codes, np.intp)[first.cumsum() - 1], list(seen)


def objects(values: Sequence[Any]) -> Array:
    """A one-dimensional object array, whatever the items are."""
    return np.fromiter(values, object, len(values))


def join_columns(parts: Sequence[tuple[Array, ...]]) -> tuple[Array, ...]:
    """Concatenate tuples of arrays item by item."""
    return tuple(np.concatenate(column) for column in zip(*parts))


def chunks(count: int, size: int = 20_000) -> list[slice]:
    """Slices that bound the memory of per-ring and per-indicator work."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def blanked(values: Array, blank: Array) -> Array:
    """The values with NULL where `blank`: None among objects, and NaN among numbers."""
    result = values.astype(object if values.dtype == object else float)
    result[blank] = None
    return result
