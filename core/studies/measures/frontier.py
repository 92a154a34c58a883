"""The best plan within a budget, by keeping at each segment every plan that no cheaper one beats."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, run_starts
from ...base.progress import Progress
from .choices import NOTHING, Choices

#: More plans than this at one place are thinned out, and the result is then no longer sure to be the best.
_MOST_PLANS = 3000
#: The columns of some plans. LINK is a plan's last closed stretch, or -1; FIRST and MEASURE are those of its open one.
_COST, _SAVED, _LINK, _FIRST, _MEASURE = range(5)
_EMPTY_PLAN, _NO_PLANS = np.array([[0.0, 0, -1, -1, NOTHING]]), np.empty((0, 5))


class Frontier:
    """Walks the segments once. `exact` says that no plan had to be passed over."""

    def __init__(self, choices: Choices, budget: float, progress: Progress) -> None:
        self._choices, self._budget, self.exact = choices, budget, True
        #: Closed stretches, as rows of the stretch before, first segment, measure and last segment.
        self._stretches: list[Array] = [np.empty((0, 4), np.int32)]
        self._count = 0
        tail_cost, tail_saved = choices.over_tail(choices.cost), choices.over_tail(choices.saved)
        complete, measures = _EMPTY_PLAN, range(tail_cost.shape[1])
        # By segment and measure: the plans before it, which may end in a lead. A tail starts there.
        leading: dict[int, list[Array]] = {}
        for row, tail in enumerate(choices.tail.tolist()):
            progress.check()
            leading[row] = []
            for measure in measures:
                fresh, longer = complete.copy(), _NO_PLANS
                fresh[:, _FIRST], fresh[:, _MEASURE] = row, measure
                if not choices.starts[row]:
                    step = choices.cost[row - 1, measure], choices.saved[row - 1, measure]
                    longer = leading[row - 1][measure] + (*step, 0, 0, 0)
                leading[row].append(self._unbeaten(fresh, longer))
            if tail >= 0:
                ending = [leading[tail][m] + (tail_cost[row, m], tail_saved[row, m], 0, 0, 0) for m in measures]
                complete = self._closed(self._unbeaten(complete, *ending), row)
                leading = {first: plans for first, plans in leading.items() if first >= tail}
        self.plan = self._traced(int(complete[-1, _LINK]))

    def _unbeaten(self, *groups: Array) -> Array:
        """The affordable plans that save more than all cheaper ones, by rising cost."""
        plans = np.concatenate(groups)
        order = np.argsort(plans[:, _COST], kind="stable")
        order = order[plans[order, _COST] <= self._budget]
        order = order[np.diff(np.maximum.accumulate(plans[order, _SAVED]), prepend=-np.inf) > 0]
        order = order[np.roll(run_starts(plans[order, _COST]), -1)]
        if len(order) > _MOST_PLANS:
            self.exact = False
            band = np.ceil(plans[order, _COST] / self._budget * _MOST_PLANS / 2)
            order = order[np.roll(run_starts(band), -1)]
        return plans[order]

    def _closed(self, plans: Array, row: int) -> Array:
        """Plans whose open stretches end with a segment."""
        ending = np.flatnonzero(plans[:, _MEASURE] != NOTHING)
        self._stretches.append(np.column_stack([plans[ending, _LINK:], np.full(len(ending), row)]).astype(np.int32))
        plans[ending, _LINK], plans[ending, _MEASURE] = self._count + np.arange(len(ending)), NOTHING
        self._count += len(ending)
        return plans

    def _traced(self, link: int) -> Array:
        plan, stretches = np.full(len(self._choices), NOTHING), np.concatenate(self._stretches)
        while link >= 0:
            link, first, measure, last = stretches[link]
            plan[first : last + 1] = measure
        return plan
