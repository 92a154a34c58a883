"""The rules file of an inspection, and the repair priorities that follow from it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..data.issues import Issues
from ..data.sources import Source
from ..reading.model_files import file_text, open_model, shipped_text
from ..reading.spec import Spec, sources_in

#: The field that each condition of a priority reads.
_CONDITIONS = {
    "depth_over": "depth_pct",
    "erf_over": "erf",
    "burst_ratio_under": "burst_ratio",
    "years_under": "years_left",
}


def _priority(spec: Spec) -> tuple[str, dict[str, float]]:
    limits = {key: spec[key].number(0) for key in _CONDITIONS if key in spec.allow("name", *_CONDITIONS)}
    if not limits:
        raise spec.error(f"a priority needs a condition. Add one of: {', '.join(_CONDITIONS)}.")
    return spec["name"].text(), limits


class RepairRules:
    """The shipped rules, with the keys that a user's file changes."""

    def __init__(self, path: str | None = None, issues: Issues | None = None) -> None:
        shipped = own = open_model(shipped_text("inspections/rules"), "inspection.yaml")
        self.sources = sources_in(shipped)
        if path:
            own = open_model(file_text(path, issues or Issues()), Path(path).name)
            own["method"].choice(["inspection"])
            own.allow(*shipped.mapping())
            self.sources = sources_in(own) or [*self.sources, Source("Repair rules", own.file, "user")]
        spec = shipped.mapping() | own.mapping()

        def number(group: str, key: str, low: float, high: float) -> float:
            given = spec[group].allow(*shipped[group].mapping())
            return (given if key in given else shipped[group])[key].number(low, high)

        self._priorities = [_priority(item) for item in spec["priorities"].items()]
        #: The priorities, the most urgent first; the last is that of a feature which meets no condition.
        self.names = [*(name for name, _ in self._priorities), spec["otherwise"].text()]
        self.flow_stress = number("flow_stress", "times", 0.5, 2), number("flow_stress", "plus_mpa", 0, 200)
        self.interaction = number("interaction", "along", 0, 100), number("interaction", "around", 0, 1000)
        self.matching = number("matching", "along_m", 0.001, 5), number("matching", "around_deg", 1, 180)
        self.length_tolerance = number("tool", "length_tolerance_mm", 0, 1000)
        self.reports_from = number("tool", "reports_from", 0, 50) / 100
        self.least_growth = number("growth", "least_mm", 0.001, 10)
        self.default_growth = number("growth", "default_mm", self.least_growth, 10)
        self.variation = number("growth", "variation", 0.01, 2)
        self.floor, self.credit_years = number("credit", "floor", 0.001, 1), number("credit", "years", 0.1, 100)
        self.weakest, self.strongest = np.sort(spec["unknown_steel_mpa"].numbers(2, 160, 840)).tolist()
        self.digs = int(spec["digs"].number(0, 1e7))

    def urgency(self, values: Mapping[str, Array]) -> Array:
        """Each feature's index in `names`. One too deep to have a burst pressure is first, whatever the rules."""
        met = []
        for _, limits in self._priorities:
            holds = [
                values[_CONDITIONS[key]] > limit if key.endswith("over") else values[_CONDITIONS[key]] < limit
                for key, limit in limits.items()
            ]
            met.append(np.any(holds, axis=0))
        return np.where(np.isnan(values["erf"]), 0, np.select(met, list(range(len(met))), len(met)))

    def credit(self, age: float) -> float:
        """The share of the usual corrosion rates that is left some years after a run."""
        return self.floor + (1 - self.floor) * min(age / self.credit_years, 1)
