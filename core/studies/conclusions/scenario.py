"""The scenario behind a row's expected deaths. A layer keeps only their sum, so they are worked out again."""

from __future__ import annotations

import numpy as np

from ...base.errors import InputError
from ...base.progress import SILENT
from ...data.issues import Issues
from ...methods.qra import Qra
from ...methods.stored import scoring_of
from ...risk.casualties import Harm
from .review import Review


def deadliest_scenario(review: Review, row: int) -> tuple[str, float] | None:
    """Its branch path and its share. None unless the run record gives the row's score again."""
    try:
        scoring = scoring_of(review.scored, review.record, Issues())
        inputs, method = scoring.inputs(review.scored.take(np.array([row])), Issues(), SILENT), scoring.model.method
        if not isinstance(method, Qra):
            return None
        harm = Harm(method.tree, method.death, inputs.pipe, method.profiles(inputs), SILENT, inputs.weather)
        risks = np.nan_to_num(method.tree.probabilities(inputs.tree) * inputs.tree.frequency * harm.sums[0])[:, 0]
    except InputError:
        return None
    if not risks.any() or not np.isclose(risks.sum(), review.column("risk_score")[row], 0.01, 0):
        return None
    path = method.tree.scenarios[int(risks.argmax())].path
    return method.short_of_the_sea(path) if method.sea_assumed(inputs)[0] else path, risks.max() / risks.sum()
