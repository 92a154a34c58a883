"""A running maximum that restarts at each key."""

import numpy as np
import pytest

from pipeline_risk.core.base.arrays import running_highest


@pytest.mark.parametrize(("count", "kinds"), [(0, 1), (1, 1), (2, 9), (300, 1), (300, 2), (300, 90)])
def test_it_matches_a_search_of_all_earlier_rows(count, kinds):
    rng = np.random.default_rng(count)
    keys, values = np.sort(rng.integers(0, kinds, count)), rng.integers(-50, 50, count)
    given = values.copy()
    expected = [values[: row + 1][keys[: row + 1] == keys[row]].max() for row in range(count)]
    assert running_highest(values, keys).tolist() == expected
    assert np.array_equal(values, given)
