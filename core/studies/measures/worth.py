"""The cost of a life saved, and the test of gross disproportion."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, objects
from ...base.errors import InputError
from ...base.measure_options import WorthOptions
from ...data.issues import Issues
from ...data.sources import Source

_DEFAULTS = {
    "life_value": Source("Value of a life", "US DOT, $13.2 million for 2023", "read"),
    "disproportion": Source("Disproportion factor", "The top of HSE's range of 2 to 10", "recalled"),
    "horizon": Source("Horizon of a measure", "This project", "chosen"),
    "discount_rate": Source("Discount rate", "This project", "chosen"),
}


@dataclass(frozen=True)
class Worth:
    """A measure is paid for now, and saves lives at the end of each year up to the horizon."""

    options: WorthOptions

    def __post_init__(self) -> None:
        for name in ("life_value", "disproportion", "horizon"):
            if not 0 < getattr(self.options, name) < np.inf:
                raise InputError(f"{name.upper()} must be above 0. Correct it, or leave it at its default.")

    @property
    def years(self) -> float:
        """The horizon in discounted years: (1 - (1 + r)^-T) / r.

        >>> round(Worth(WorthOptions(horizon=10, discount_rate=5)).years, 4)
        7.7217
        """
        rate, horizon = self.options.discount_rate / 100, self.options.horizon
        return (1 - (1 + rate) ** -horizon) / rate if rate > 1e-9 else horizon

    @property
    def limit(self) -> float:
        """The highest cost per life that is not grossly disproportionate."""
        return self.options.life_value * self.options.disproportion

    def cost_per_life(self, cost: Array, saved_yr: Array) -> Array:
        """NaN where nothing is saved."""
        return cost / np.where(saved_yr > 0, saved_yr * self.years, np.nan)

    def passes(self, cost: Array, saved_yr: Array, understated: Array | bool = False) -> Array:
        """Whether each cost is in proportion: "yes", "no" or None. A saving that may be `understated` never fails."""
        in_proportion = (saved_yr > 0) & (cost <= self.limit * saved_yr * self.years)
        unknown = np.isnan(cost + saved_yr) | (understated & ~in_proportion)
        return objects(["no", "yes", None])[np.where(unknown, 2, in_proportion)]

    def cited(self, issues: Issues) -> list[Source]:
        """State the figures, and give the sources of those that were left at their defaults."""
        given = self.options
        issues.assume(
            f"Lives saved count for {given.horizon:g} years, discounted at {given.discount_rate:g} % a year. A cost is "
            f"grossly disproportionate above {given.disproportion:g} times {given.life_value:,.0f} a life, which is "
            "taken to be in the currency of the costs. Injuries, damage and lost supply are not counted."
        )
        return [source for name, source in _DEFAULTS.items() if getattr(given, name) == getattr(WorthOptions, name)]
