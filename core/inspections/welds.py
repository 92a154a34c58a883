"""The welds that two runs share, which tie one odometer to the other."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, factorize

#: A weld is known by the lengths of so many joints after it. One joint can add only so much to a misfit.
_JOINTS, _WORST = 8, 0.025
#: The best fit must have less than this share of the misfit of the next.
_CLEAR = 0.6
#: The runs may be out of step by so many welds, and by this share of all.
_SHIFT, _SHIFT_SHARE = 60, 0.01
#: Between two shared welds, an odometer is stretched by no more than this. The rest is a slip, or a cut in the data.
_STRETCH = 0.01


def by_name(earlier: Array, later: Array) -> tuple[Array, Array]:
    """The indices in each run of the welds whose name stands once in both."""
    codes, names = factorize(np.concatenate([earlier, later]))
    old, new = codes[: len(earlier)], codes[len(earlier) :]
    once = (np.bincount(old, minlength=len(names)) == 1) & (np.bincount(new, minlength=len(names)) == 1)
    once &= np.array([bool(name) for name in names], bool)
    index = np.zeros(len(names), np.intp)
    index[new] = np.arange(len(new))
    shared = np.flatnonzero(once[old])
    return shared, index[old[shared]]


def by_joints(earlier: Array, later: Array) -> tuple[Array, Array]:
    """The same from the welds' readings alone, by the pattern of long and short joints.

    Each joint is set against the one before it, so that the scale of either odometer does not matter.
    """
    old, new = (np.diff(np.log(np.maximum(np.diff(readings), 0.01))) for readings in (earlier, later))
    best, second = np.full((2, len(old)), np.inf)
    partner, most = np.zeros(len(old), np.intp), _SHIFT + int(_SHIFT_SHARE * len(old))
    for shift in range(-most - max(len(old) - len(new), 0), most + max(len(new) - len(old), 0) + 1):
        first, stop = max(0, -shift), min(len(old), len(new) - shift)
        if stop - first < _JOINTS:
            continue
        sums = np.append(0, np.minimum(np.abs(old[first:stop] - new[first + shift : stop + shift]), _WORST).cumsum())
        misfit, here = sums[_JOINTS:] - sums[:-_JOINTS], slice(first, stop - _JOINTS + 1)
        second[here] = np.minimum(second[here], np.maximum(best[here], misfit))
        partner[here] = np.where(misfit < best[here], shift, partner[here])
        best[here] = np.minimum(best[here], misfit)
    sure = np.flatnonzero(best < _CLEAR * np.minimum(second, _JOINTS * _WORST / 2))
    # A chance fit stands alone, while a true one has the shift of the welds on either side.
    same = np.diff(partner[sure]) == 0
    sure = sure[1:-1][same[:-1] & same[1:]]
    # The first joint of a window may be the one that does not fit, so the weld in its middle is taken.
    return sure + _JOINTS // 2, sure + partner[sure] + _JOINTS // 2


def carried_over(readings: Array, earlier: Array, later: Array) -> Array:
    """Readings of the earlier run on the later odometer, given both readings of some shared welds."""
    if not len(earlier):
        return readings
    weld = np.maximum(np.searchsorted(earlier, readings + 0.02, "right") - 1, 0)
    stretch = np.append(np.diff(later) / np.maximum(np.diff(earlier), 1e-9), 1)
    usual = np.abs(stretch - 1) <= _STRETCH
    stretch[-1] = np.median(stretch[usual])
    return later[weld] + (readings - earlier[weld]) * np.where(usual, stretch, stretch[-1])[weld]
