"""The job `weights`."""

from __future__ import annotations

from ..base.options import WEIGHT_METHODS
from ..data.layer import Layer
from ..methods.weights.ahp import CONSISTENT, PUBLISHED
from ..methods.weights.tables import weigh_table
from .work import Result, Work


def weights(work: Work, matrix: Layer, form: str, as_published: bool) -> Result:
    """Derive weights from pairwise judgements in one of `WEIGHT_METHODS`, and check their consistency."""
    table, found = weigh_table(matrix, PUBLISHED if form == WEIGHT_METHODS[3] and as_published else form)
    values = {
        "CONSISTENCY_RATIO": found.consistency_ratio,
        "WORST_JUDGEMENT": found.disagreement,
        "WEIGHT_ERROR": found.error,
    }
    result = Result({"OUTPUT": table}, values)
    words = f"consistency ratio {found.consistency_ratio:.3f}. Most at odds: {found.disagreement or 'none'}."
    if found.consistency_ratio > CONSISTENT:
        work.issues.add("inconsistent", f"The judgements are inconsistent: {words}", matrix)
    else:
        result.log.append(f"The judgements are consistent: {words}")
    for note in found.notes:
        work.issues.assume(note)
    return result
