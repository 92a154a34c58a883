"""Land-use zones by individual risk, and the uses that are advised against in each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.options import USES
from ..reading.spec import Spec

ZONES = ("inner", "middle", "outer")
OUTSIDE = "outside"
AGAINST, NOT_AGAINST = "against", "not against"


@dataclass(frozen=True)
class LandUse:
    """The `land_use` block of the rules."""

    name: str
    #: The risk per year at which each of `ZONES` ends.
    levels: dict[str, float]
    #: For each use, the outermost zone in which it is advised against, or "none".
    against_within: dict[str, str]
    most_homes: float
    well_used: float

    def zone(self, risk: float) -> str:
        """The zone of a risk per year."""
        return next((zone for zone, level in self.levels.items() if risk >= level), OUTSIDE)

    def limit(self, use: str) -> float:
        """The risk from which a use is advised against; infinite if it never is."""
        return self.levels.get(self.against_within[use], np.inf)

    def judged_as(self, use: str, homes: float) -> str:
        """The use whose advice applies."""
        return "vulnerable" if use == "housing" and homes > self.most_homes else use


def parse_land_use(spec: Spec) -> LandUse:
    """The block, validated whole."""
    spec.allow("name", "zones", "against_within", "most_homes", "well_used")
    zones, against = spec["zones"].allow(*ZONES), spec["against_within"].allow(*USES)
    levels = {zone: zones[zone].number(1e-12, 1) for zone in ZONES}
    if (np.diff(list(levels.values())) >= 0).any():
        raise zones.error("the risk must fall from the inner zone to the outer. Correct the levels.")
    within = {use: against[use].choice(["none", *ZONES]) for use in USES}
    return LandUse(spec["name"].text(), levels, within, spec["most_homes"].number(0), spec["well_used"].number(1))
