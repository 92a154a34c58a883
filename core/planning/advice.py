"""The advice on one site, and its reasons in words."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..base.progress import Progress
from ..risk.societal import VERDICTS
from .land_use import AGAINST, NOT_AGAINST, OUTSIDE, ZONES
from .remedies import Remedies, Trial
from .rules import Rules
from .site_risk import SiteRisk

_SUBJECTS = {
    "workplace": "A workplace",
    "housing": "Housing",
    "vulnerable": "A vulnerable use",
    "large vulnerable": "A large vulnerable use",
}


def per_year(risk: float) -> str:
    """A risk as the rules write it. It is rounded down, so that one below a level never reads as that level.

    >>> per_year(9.99e-7), per_year(1e-5)
    ('9.9e-7', '1e-5')
    """
    mantissa, power = f"{risk:.9e}".split("e")
    return f"{float(mantissa[:3]):g}e{int(power)}" if risk else "0"


class Advice:
    """What the rules say of a site's individual risk."""

    def __init__(self, risk: SiteRisk, rules: Rules, remedies: Remedies, progress: Progress) -> None:
        self._risk, self._land_use, site = risk, rules.land_use, risk.site
        self._homes = site.people / rules.people_per_dwelling
        self.judged_as = self._land_use.judged_as(site.use, self._homes)
        self._limit, self._blind = self._land_use.limit(self.judged_as), len(risk.unsized) > 0
        self._lacking = "size" if risk.network.hazards.has_product[risk.unsized].all() else "product"
        self.verdict: str | None = AGAINST if risk.risk >= self._limit else NOT_AGAINST
        if self.verdict == NOT_AGAINST and self._blind and np.isfinite(self._limit):
            self.verdict = None
        # Beside a pipe of unknown size the risk is only a lower bound, which is given where it already decides.
        self.risk = np.nan if self._blind and self.verdict != AGAINST else risk.risk
        self.at_worst = np.nan if self._blind else max(risk.highest(risk.network.at_worst), risk.risk)
        zone = self._land_use.zone(risk.risk)
        self.zone = None if self._blind and zone != ZONES[0] else zone
        self.clear = np.nan if self._blind and np.isfinite(self._limit) else risk.clear_distance(self._limit)
        self.trials = remedies.tried(risk, self._limit, progress) if self.verdict == AGAINST and not self._blind else []

    @cached_property
    def fix(self) -> Trial | None:
        """The first measure that clears the site."""
        return next((trial for trial in self.trials if trial.stretches is not None), None)

    def reason(self, societal: str | None) -> str:
        """Where the site lies, and what the rules say of its use. `societal` is the FN verdict with the site built."""
        sentences = [self._where(), self._rule(), self._doubt()]
        if self.verdict != AGAINST and societal == VERDICTS[2]:
            sentences.append("But with the site built, the societal risk here is intolerable.")
        return " ".join(filter(None, sentences))

    def _where(self) -> str:
        risk, zone = self._risk, self._land_use.zone(self._risk.risk)
        lies = f"is {risk.distance:,.0f} m from the nearest pipe" if risk.distance >= 0.5 else "lies over a pipe"
        if np.isnan(self.risk):
            cure = "give its diameter and pressure" if self._lacking == "size" else "say what it carries"
            return f"The site {lies}, and a pipe of unknown {self._lacking} could reach it: {cure}."
        if not risk.reaching.any():
            return f"The site {lies}, beyond the reach of every accident in the model."
        least = "at least " if self._blind else ""
        where = "outside the three zones" if zone == OUTSIDE else f"{least}in the {zone} zone"
        return f"The site {lies}, {where}: the risk at its worst point is {least}{per_year(risk.risk)} a year."

    def _rule(self) -> str:
        subject, within = _SUBJECTS[self.judged_as], self._land_use.against_within[self.judged_as]
        if self.judged_as != self._risk.site.use:
            homes = f"{np.ceil(self._homes):,.0f} homes, over {self._land_use.most_homes:g}"
            subject = f"With {homes}, it counts as {subject.lower()}, which"
        if within not in ZONES:
            return f"{subject} is never advised against."
        zones = ("the inner zone", "the inner and middle zones", "all three zones")[ZONES.index(within)]
        only = "only " if self.verdict == NOT_AGAINST and within != ZONES[-1] else ""
        return f"{subject} is advised against {only}in {zones}, from {per_year(self._limit)} a year."

    def _doubt(self) -> str:
        if self.verdict != NOT_AGAINST or not self.at_worst >= self._limit:
            return ""
        return (
            "This takes a typical pipe where its wall, steel, cover, age or class is not given. With those at their "
            f"worst the risk is {per_year(self.at_worst)} and the advice is against: ask the operator for them."
        )

    def remedy(self) -> str | None:
        """What would clear a site that is advised against."""
        if self.verdict != AGAINST:
            return None
        if self._blind:
            return f"No measure was tried, since a pipe of unknown {self._lacking} could reach the site."
        if not self.trials:
            return "The rules list no measure to try."
        if self.fix is None or self.fix.stretches is None:
            return _no_remedy(self.trials, self._risk)
        places = zip(*(self.fix.stretches[name] for name in ("route_id", "from_m", "to_m")))
        where = "; ".join(
            f"route {route}, {np.floor(start):,.0f} to {np.ceil(end):,.0f} m" for route, start, end in places
        )
        return f"The site would be cleared by {self.fix.name} over {np.ceil(self.fix.length):,.0f} m ({where})."


def _no_remedy(trials: Sequence[Trial], risk: SiteRisk) -> str:
    best = min(trials, key=lambda trial: trial.risk)
    words = f"No measure in the rules clears the site: the best ({best.name}) leaves {per_year(best.risk)} a year."
    local, rows = risk.network.inputs.tree.local, risk.network.rows[risk.edges[risk.reaching]]
    if local is None or np.isfinite(local.total[rows]).any():
        words += " The failure rate here is a fixed one, which protection, cover and wall do not lower."
    return words
