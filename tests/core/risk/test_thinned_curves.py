"""A stored FN curve keeps the point that decides its verdict."""

import numpy as np

from pipeline_risk.core.risk.societal import Criterion, thinned


def test_the_worst_point_is_kept():
    n = np.arange(1.0, 5001)
    f = 1e-2 / n**2 * np.where(n == 1234, 1.001, 0.9995)
    kept_n, kept_f = thinned(n, f, Criterion("Dutch", 1e-2, 1e-4, 2, 10))
    assert len(kept_n) <= 201 and kept_n[kept_f > 1e-2 / kept_n**2].tolist() == [1234]
