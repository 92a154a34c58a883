"""Fault trees against their truth tables."""

import itertools

import numpy as np
import pytest

from pipeline_risk.core.methods.weights.fault_tree import FaultTree


@pytest.mark.parametrize("seed", range(40))
def test_random_fault_trees_agree_with_their_truth_tables(seed):
    rng = np.random.default_rng(seed)
    states = np.array(list(itertools.product([False, True], repeat=7)))

    def grow(depth):
        if depth == 0:
            event = rng.integers(7)
            return f"e{event}", states[:, event]
        texts, truths = zip(*(grow(rng.integers(depth)) for _ in range(3)))
        return (
            (f"({' * '.join(texts)})", np.all(truths, axis=0))
            if rng.random() < 0.5
            else (f"({' + '.join(texts)})", np.any(truths, axis=0))
        )

    text, top = grow(4)
    tree = FaultTree(text)
    for event, importance in tree.importance().items():
        on = states[:, int(event[1])]
        assert importance == (top[on] != top[~on]).mean()
    failing = [frozenset(f"e{i}" for i in np.flatnonzero(state)) for state in states[top]]
    assert sorted(map(sorted, tree.cut_sets())) == sorted(sorted(a) for a in failing if not any(b < a for b in failing))
