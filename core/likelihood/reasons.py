"""Why a threat is high on a row, in words."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, distinct_rows, objects
from ..pipe.attributes import Attributes
from .factors import Factors
from .threats import THREAT_WORDS, THREATS

#: A reason raises its threat by more than this factor.
_NOTABLE = 1.1
_MOST = 3


def reasons_for(threat: Array, factors: Factors, attributes: Attributes) -> Array:
    """Each row's threat, and the known attributes that raise it most."""
    stress_known = np.isfinite(attributes.wall_mm) | np.isfinite(attributes.steel)
    plain = np.zeros(len(threat))
    candidates = [  # the words, the value in them, and the factor
        ("thin wall", plain, factors.wall()),
        ("high stress", plain, np.where(stress_known, factors.stress(), 1)),
        ("{:g} m cover", np.maximum(attributes.cover_m, 0).round(1), factors.cover()),
        ("class {:.0f}", attributes.loc_class, factors.loc_class()),
        ("laid in {:.0f}", np.floor(attributes.installed), factors.installed()),
        ("road crossing", plain, factors.local("at_road")),
        ("rail crossing", plain, factors.local("at_rail")),
        ("river crossing", plain, factors.local("at_river")),
        ("unstable ground", plain, factors.local("unstable")),
    ]
    phrases, values, by_threat = zip(*candidates)
    raised = np.array([factor[threat, np.arange(len(threat))] for factor in by_threat])
    rank = np.argsort(-raised, axis=0, kind="stable").argsort(axis=0)
    named = (raised > _NOTABLE) & (rank < _MOST)
    shown = np.where(named, values, 0)

    def sentence(row: int) -> str:
        words = THREAT_WORDS[THREATS[threat[row]]]
        reasons = [phrases[number].format(shown[number, row]) for number in np.flatnonzero(named[:, row])]
        return f"{words}: {', '.join(reasons)}" if reasons else words

    first, index = distinct_rows(threat, *named, *shown)
    return objects([sentence(row) for row in first.tolist()])[index]
