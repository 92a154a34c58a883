"""Whether a comparison and a plan of measures are those of some scored segments."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..reading.numbers import read_column
from .matching import Match, match

#: Two copies of one line lie within this distance, in whatever format they were saved.
_SAME_M = 1.0


def check_changes(scored: Layer, changes: Layer, tolerance: float) -> None:
    """Refuse a comparison whose later run is not the segments. `tolerance` is the one that it was made with."""
    cure = f'Run "Compare runs" with "{scored.name}" as the later layer, or leave CHANGES empty.'
    kept = changes.labels("change") != "removed"
    if not kept.any():
        return
    found = _matched(changes, scored, tolerance, cure)
    _refuse_absent(changes, kept & ~np.isin(np.arange(len(changes)), found.earlier.rows), scored, cure)
    rows, shares, score = found.earlier.rows, found.earlier.shares, read_column(scored, "risk_score")
    covered = np.bincount(rows, shares, len(changes))
    later = np.bincount(rows, shares / covered[rows] * score[found.later.rows], len(changes))
    if changes.find("sc_2") and (other := kept & _differ(read_column(changes, "sc_2"), later)).any():
        raise InputError(
            f'{changes.where(int(other.argmax()), "sc_2")}: its later score is not that of layer "{scored.name}" '
            f"there, so it leads to another run. {cure}"
        )


def check_measures(scored: Layer, plan: Layer) -> None:
    """Refuse a plan for other pipe, or for other expected deaths than the segments have or had before a trial."""
    cure = f'Run "Prioritise measures" on "{scored.name}", or leave MEASURES empty.'
    if not len(plan):
        return
    found = _matched(plan, scored, _SAME_M, cure)
    covered = np.bincount(found.earlier.rows, found.earlier.shares, len(plan))
    _refuse_absent(plan, covered < 0.999, scored, cure)
    if not plan.find("saved_part") or set(scored.labels("risk_meth")) != {"qra"}:
        return
    rows, part = found.later.rows, read_column(plan, "saved_part")
    km = read_column(scored, "length_m")[rows] / 1000 * found.later.shares
    other = part > 0
    for name in filter(scored.find, ("risk_score", "score_was")):
        deaths = np.bincount(found.earlier.rows, km * np.nan_to_num(read_column(scored, name))[rows], len(plan))
        other &= _differ(read_column(plan, "saved_yr"), part * deaths)
    if other.any():
        raise InputError(
            f"{plan.where(int(other.argmax()), 'saved_yr')}: its saving does not follow from the scores of layer "
            f'"{scored.name}" there, so it is the plan of another run. {cure}'
        )


def _matched(layer: Layer, scored: Layer, tolerance: float, cure: str) -> Match:
    try:
        return match(layer, scored, tolerance, Issues())
    except InputError:
        raise InputError(f'Nothing of layer "{layer.name}" lies on the pipe of "{scored.name}". {cure}') from None


def _refuse_absent(layer: Layer, absent: Array, scored: Layer, cure: str) -> None:
    if absent.any():
        raise InputError(
            f'{layer.where(int(absent.argmax()))} does not lie on the pipe of layer "{scored.name}". {cure} '
            "For a pack of some routes, select those in both layers."
        )


def _differ(given: Array, expected: Array) -> Array:
    """By more than a file's rounding."""
    return ~np.isclose(given, expected, rtol=5e-3, atol=1e-12, equal_nan=True)
