"""The best plans when money has a price in lives, and there is no budget.

Each maximises saving - price × cost, so no plan saves more for its cost. Chains are then independent, and are walked
side by side, for all prices at once.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, chunks
from ...base.progress import Progress
from .choices import NOTHING, Choices

#: Prices are taken in batches of this many segments × measures × prices, to bound the memory.
_MOST_STATES = 20_000_000


def priced_plans(choices: Choices, prices: Array, progress: Progress) -> Array:
    """A plan for each price, as (price, segment)."""
    heads = np.flatnonzero(choices.starts)
    sizes = np.diff(heads, append=len(choices))
    heads, sizes = heads[np.argsort(-sizes)], -np.sort(-sizes)
    # The first segments of all chains, then their second ones, and so on. The longest chains come first.
    ranks = [heads[:count] + rank for rank, count in enumerate(np.searchsorted(-sizes, -np.arange(sizes[0])))]
    size = max(1, _MOST_STATES // choices.cost.size)
    batches = (_forwards(choices, ranks, prices[part], progress) for part in chunks(len(prices), size))
    return np.vstack([_traced(choices, ranks, *batch) for batch in batches])


def _forwards(choices: Choices, ranks: list[Array], prices: Array, progress: Progress) -> tuple[Array, Array]:
    """For each segment and price: the measure of the best plan's stretch that ends there, and which leads hold it."""
    count, measures = choices.cost.shape
    tail_cost = choices.over_tail(choices.cost)
    tail_saved = np.where(choices.tail[:, None] >= 0, choices.over_tail(choices.saved), -np.inf)
    # The best gain on a chain up to each segment, and the same if a lead of each measure may end there.
    # The last row stands for the place before a chain.
    best, leading = np.zeros((count + 1, len(prices))), np.zeros((count + 1, measures, len(prices)))
    before = np.where(choices.starts, count, np.arange(count) - 1)
    picked, in_lead = np.empty((count, len(prices)), np.int16), np.empty((count, measures, len(prices)), bool)
    for rows in ranks:
        progress.check()
        ending = leading[before[choices.tail[rows]]] + tail_saved[rows, :, None] - tail_cost[rows, :, None] * prices
        most, skipping = ending.max(axis=1), best[before[rows]]
        best[rows], picked[rows] = np.maximum(most, skipping), np.where(most > skipping, ending.argmax(axis=1), NOTHING)
        longer = leading[before[rows]] + choices.saved[rows, :, None] - choices.cost[rows, :, None] * prices
        leading[rows], in_lead[rows] = np.maximum(longer, best[rows, None]), longer > best[rows, None]
    return picked, in_lead


def _traced(choices: Choices, ranks: list[Array], picked: Array, in_lead: Array) -> Array:
    """The plans, from the end of each chain back to its start."""
    plans, price = np.empty_like(picked), np.arange(picked.shape[1])
    # Of each chain and price: the measure of the stretch that is being traced, and where its tail starts.
    measures = np.full((len(ranks[0]), len(price)), NOTHING)
    tails = np.zeros_like(measures)
    for rows in reversed(ranks):
        measure, tail, here = measures[: len(rows)], tails[: len(rows)], rows[:, None]
        goes_on = (measure != NOTHING) & ((here >= tail) | in_lead[here, measure, price])
        measure[:] = plans[rows] = np.where(goes_on, measure, picked[rows])
        tail[:] = np.where(goes_on, tail, choices.tail[here])
    return plans.T
