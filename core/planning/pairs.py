"""Judging the (F, N) pairs of the cask method."""

from __future__ import annotations

import numpy as np

from ..base.arrays import objects
from ..data.layer import Layer, constant
from ..reading.numbers import read_column
from ..risk.societal import VERDICTS, Criterion


def judged_pairs(sections: Layer, criterion: Criterion, rule: str) -> Layer:
    """The cask paper's (F, N) pair of each section, judged, beside its accident grade."""
    f, n, level = (read_column(sections, name) for name in ("fn_f", "fn_n", "risk_level"))
    ratio = criterion.ratio(f, n)
    verdict = np.where(np.isnan(level), -1, criterion.verdict(ratio))
    agrees = objects(["no", "yes", None])[np.where(verdict < 0, -1, (verdict == 2) == (level > 1))]
    kept = {name: sections[name] for name in ("section", "length_m", "fn_f", "fn_n", "risk_level", "risk_label")}
    return Layer(
        "FN pairs",
        {
            **kept,
            "fn_ratio": ratio + n * 0,
            "verdict": VERDICTS[verdict],
            "agrees": agrees,
            "rule": constant(rule, len(f)),
        },
    )
