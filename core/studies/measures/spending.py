"""The plan for a budget, a bound on the best one, and the curve of saving against cost.

A small problem is searched whole. In a large one, a price on money gives two plans that enclose the budget. What they
agree on is kept, and the rest is searched. Each price also bounds what any plan within the budget can save.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.progress import Progress
from .choices import NOTHING, Choices
from .frontier import Frontier
from .priced_plans import priced_plans

#: The most segments that are searched together.
SEARCHED = 500
#: The curve is drawn closely up to this many budgets.
CURVE_BUDGETS = 3
_PRICES = 20
#: The lowest price, as a share of that at which nothing is worth doing.
_LOWEST_PRICE = 1e-9


@dataclass(frozen=True)
class Spending:
    """No plan within the budget saves more than `bound`. `curve` has a row of cost and saving for each best plan."""

    plan: Array
    bound: float
    curve: Array


class _Family:
    """Priced plans, from the cheapest to the dearest."""

    def __init__(self, choices: Choices, highest: float, progress: Progress) -> None:
        self._choices, self._progress = choices, progress
        self.prices, self.totals = np.array([highest]), np.zeros((1, 2))
        self.plans = np.full((1, len(choices)), NOTHING, np.int16)

    def add(self, prices: Array) -> None:
        plans = priced_plans(self._choices, prices, self._progress)
        totals, prices = [self._choices.totals(plan) for plan in plans], np.append(self.prices, prices)
        order = np.argsort(-prices, kind="stable")
        self.prices, self.plans = prices[order], np.vstack([self.plans, plans])[order]
        self.totals = np.vstack([self.totals, totals])[order]

    def around(self, budget: float) -> tuple[int, int]:
        """The last plan within a budget, and the next. They are the same if all are within it."""
        last = int(np.flatnonzero(self.totals[:, 0] <= budget)[-1])
        return last, min(last + 1, len(self.prices) - 1)

    def add_between(self, first: int, last: int) -> None:
        self.add(np.geomspace(self.prices[first], self.prices[last], _PRICES + 2)[1:-1])


def spend(choices: Choices, budget: float, progress: Progress, searched: int = SEARCHED) -> Spending:
    """The best plan that is found. It is the best there is if it saves as much as the bound."""
    highest = 1.001 * (choices.saved / choices.cost).max()
    if not highest > 0:
        return Spending(np.full(len(choices), NOTHING), 0.0, np.zeros((1, 2)))
    family = _Family(choices, highest, progress)
    family.add(highest * np.geomspace(0.7, _LOWEST_PRICE, _PRICES))
    progress.set(0.25)
    family.add_between(family.around(0)[0], family.around(CURVE_BUDGETS * budget)[1])
    progress.set(0.5)
    family.add_between(*family.around(budget))
    progress.set(0.75)
    cost, saved = family.totals.T
    bound = min((saved + family.prices * (budget - cost)).min(), choices.saved.max(axis=1).clip(0).sum())

    below, above = family.around(budget)
    plans = [family.plans[below], _spliced(choices, family.plans[below], family.plans[above], budget)]
    free = _undecided(choices, family.plans, below, searched)
    if len(free):
        kept = family.plans[below].copy()
        kept[free] = NOTHING
        frontier = Frontier(choices.take(free), budget - choices.totals(kept)[0], progress)
        kept[free] = frontier.plan
        plans.append(kept)
        if frontier.exact and len(free) == len(choices):
            bound = choices.totals(kept)[1]
    plan = max(reversed(plans), key=lambda plan: choices.totals(plan)[1])
    return Spending(plan, max(bound, choices.totals(plan)[1]), np.unique(family.totals, axis=0))


def _spliced(choices: Choices, cheap: Array, dear: Array, budget: float) -> Array:
    """The dearer plan as far as the money lasts, and the cheaper one from there on. It serves where many places tie."""
    more = (choices.by_segment(dear)[0] - choices.by_segment(cheap)[0]).cumsum()
    last = np.flatnonzero(more <= budget - choices.totals(cheap)[0]).max(initial=-1)
    return choices.without_short(np.where(np.arange(len(choices)) <= last, dear, cheap))


def _undecided(choices: Choices, plans: Array, below: int, most: int) -> Array:
    """The segments on which the plans nearest to one differ, with that one's stretches whole, up to a count."""
    if len(choices) <= most:
        return np.arange(len(choices))
    stretch, own = choices.stretch_of(plans[below]), plans[below]
    free = np.zeros(len(choices), bool)
    for other in np.argsort(np.abs(np.arange(len(plans)) - below - 0.6)):
        differs = plans[other] != own
        # A stretch is also free to grow into its neighbours.
        touched = differs | np.roll(differs, 1) | np.roll(differs, -1)
        wider = free | differs | ((own != NOTHING) & np.isin(stretch, stretch[touched]))
        if wider.sum() > most:
            break
        free = wider
    return np.flatnonzero(free)
