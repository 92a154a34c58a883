"""What a measure does, in words."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, factorize
from ...base.wording import figure
from ...data.layer import Layer
from ...likelihood.threats import SIZES, THREATS
from .changes import Changes
from .trial import Trial, km_of
from .worth import Worth

#: A measure barely helps if it removes less than this share of the risk under it.
BARELY = 0.2
_CAUSES = {
    "dig": "digging",
    "excorr": "external corrosion",
    "incorr": "internal corrosion",
    "crack": "cracking",
    "defect": "defects",
    "ground": "ground movement",
    "other": "other causes",
}
#: What each change can do, where that explains a small effect.
_LIMITS = {
    "wall_mm": "A thicker wall helps in step with its thickness",
    "steel": "Stronger steel only makes ruptures rarer",
    "installed": "Newer pipe helps most where the old one is old",
    "pressure": "A lower pressure helps in step with the drop",
}


def why_little(before: Trial, rows: Array, changes: Changes) -> str:
    """Why some changes remove little of the risk on some rows."""
    keys = [key for key, values in changes.items() if not np.isnan(values[rows]).all()]
    if not keys:
        return "The pipe there is as good already."
    only_ruptures = np.zeros((len(SIZES), len(before.inputs.lengths)))
    only_ruptures[SIZES.index("rupture"), rows] = before.inputs.lengths[rows]
    ruptures = before.rates.by_threat(only_ruptures).sum(axis=1)
    shares = dict(zip(THREATS, ruptures / ruptures.sum()))
    reasons = [f"{_LIMITS[key]}." for key in keys if key in _LIMITS]
    if "pressure" in keys and before.inputs.pipe.hazard_distance:
        reasons.append("The hazard distance is fixed, so the fire stays as large.")
    if {"protection", "cover_m"} & set(keys):
        reasons.append(
            f"Slabs, tape and cover stop only digging, which causes {shares['dig']:.0%} of the ruptures here."
        )
    main = max(shares, key=lambda threat: shares[threat])
    return " ".join([*reasons, f"The largest cause of ruptures is {_CAUSES[main]} ({shares[main]:.0%})."])


def place_in_words(layer: Layer, rows: Array) -> str:
    """The length of some rows, and their route if they share one."""
    routes = factorize(layer.labels("route_id")[rows])[1]
    where = f'route "{routes[0]}"' if len(routes) == 1 else f"{len(routes):,} routes"
    return f"{figure(km_of(layer)[rows].sum())} km of {where}"


def change_in_words(what: str, before: float, after: float) -> str:
    """A yearly figure before and after.

    >>> change_in_words("failures", 0.002, 0.0015)
    'failures fall from 2.00e-3 to 1.50e-3 a year (-25%)'
    """
    if np.isclose(after, before, 1e-9, 0):
        return f"{what} stay at {figure(before)} a year"
    share = f" ({after / before - 1:+.0%})" if before else ""
    return f"{what} {'fall' if after < before else 'rise'} from {figure(before)} to {figure(after)} a year{share}"


def verdict_in_words(verdict: str | None, ratio: float) -> str:
    """An FN verdict with its ratio to the upper line."""
    return f"{verdict} ({figure(ratio)} times the limit)" if verdict else "unknown for lack of data"


def cost_in_words(cost: float, saved_yr: float, worth: Worth, understated: bool) -> str:
    """The cost of a life saved, against the limit."""
    if np.isnan(cost):
        return "No cost per life is given, since a cost is missing."
    if not saved_yr > 0:
        return f"It costs {figure(cost)}, and saves no life that is known of."
    per_life = cost / (saved_yr * worth.years)
    failing = "not judged for lack of population data" if understated else "grossly disproportionate"
    verdict = "in proportion" if per_life <= worth.limit else failing
    return (
        f"It costs {figure(cost)}, or {figure(float(f'{per_life:.3g}'))} for each life saved: "
        f"{verdict}, against a limit of {figure(worth.limit)}."
    )
