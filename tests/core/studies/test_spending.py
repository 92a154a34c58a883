"""The choice of stretches, against exhaustive search."""

import itertools

import numpy as np
import pytest
from pytest import approx

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.studies.measures.choices import Choices
from pipeline_risk.core.studies.measures.priced_plans import priced_plans
from pipeline_risk.core.studies.measures.spending import spend

PLANS = np.array(list(itertools.product((-1, 0, 1), repeat=8)))


def problem(seed, count=8, measures=2):
    rng = np.random.default_rng(seed)
    lengths = rng.choice([37.0, 100, 100, 100, 160], count)
    risk = rng.lognormal(0, 1.5, count) * (rng.random(count) > 0.2) * lengths
    saved = risk[:, None] * rng.uniform(-0.1, 1, (count, measures))
    starts = np.append(True, rng.random(count - 1) < 0.15)
    choices = Choices(lengths[:, None] * rng.integers(2, 30, measures), saved, lengths, starts, 100.0 * (seed % 4))
    return choices, np.floor(rng.uniform(0.05, 0.7) * choices.cost.max(axis=1).sum())


def judged(choices, plan):
    """A plan's cost and saving; None if a stretch is too short."""
    chain = choices.starts.cumsum()
    for (_, measure), rows in itertools.groupby(range(len(plan)), lambda i: (chain[i], plan[i])):
        if measure >= 0 and sum(choices.lengths[i] for i in rows) < choices.shortest:
            return None
    treated = [(i, measure) for i, measure in enumerate(plan) if measure >= 0]
    return sum(choices.cost[at] for at in treated), sum(choices.saved[at] for at in treated)


def of_every_plan(choices):
    """What `judged` gives for all the plans of eight pieces that it does not refuse, as costs and savings."""
    pieces = np.arange(8)
    stretch = (choices.starts | (np.diff(PLANS, prepend=-2) != 0)).cumsum(axis=1)
    length = (stretch[:, :, None] == stretch[:, None, :]) @ choices.lengths
    plans = PLANS[((PLANS < 0) | (length >= choices.shortest)).all(axis=1)]
    return [(values[pieces, plans] * (plans >= 0)).sum(axis=1) for values in (choices.cost, choices.saved)]


@pytest.mark.parametrize("seed", range(40))
def test_small_cases_get_the_best_plan_there_is(seed):
    choices, budget = problem(seed)
    cost, saved = of_every_plan(choices)
    best = saved[cost <= budget].max()

    found = spend(choices, budget, SILENT)
    assert judged(choices, found.plan)[0] <= budget
    assert judged(choices, found.plan)[1] == approx(best) == found.bound
    for spent, saving in found.curve:
        assert saving == approx(saved[cost <= spent].max())
    prices = np.array([0.01, 0.1, 0.5])
    for price, plan in zip(prices, priced_plans(choices, prices, SILENT)):
        assert np.dot(judged(choices, plan), (-price, 1)) == approx((saved - price * cost).max())

    as_if_large = spend(choices, budget, SILENT, searched=4)
    spent, saving = judged(choices, as_if_large.plan)
    assert spent <= budget and saving <= best + 1e-9 <= as_if_large.bound + 2e-9


@pytest.mark.parametrize("seed", [2, 3])
def test_a_large_case_comes_close_to_its_bound(seed):
    choices, budget = problem(seed, 3000, 3)
    found = spend(choices, budget // 10, SILENT)
    spent, saved = judged(choices, found.plan)
    assert spent <= budget // 10 and 0.999 * found.bound < saved <= found.bound * (1 + 1e-9)


def test_the_budget_is_spent_where_all_places_tie():
    same = np.ones((2000, 1))
    found = spend(Choices(same * 10, same, np.full(2000, 100.0), np.arange(2000) == 0, 300), 7_005, SILENT)
    assert (found.plan == 0).sum() == 700
