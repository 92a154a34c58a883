"""Kent's index with weights by triangular fuzzy AHP, after Dong, Wei and Wang (2015)."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..data.layer import Columns, Layer
from ..reading.spec import Spec
from .base import Levels
from .bindings import Scale
from .index import COMMON_KEYS, IndexMethod, Values
from .indicators import Node, parse_node
from .tables import mean_table, result_names

_IMPACT = ("k_hazard", "k_leak", "k_pop")


class Kent(IndexMethod):
    """R = Σ k·ω·x / C, with the leak impact factor C = product hazard / (leak score / population score)."""

    KEYS = (*COMMON_KEYS, "causes", "leak_impact")
    SCORE = "Relative risk value (higher is safer)"

    def parse(self, spec: Spec) -> list[Node]:
        self.levels = Levels(spec["levels"], safer_up=True)
        self.causes = parse_node("causes", spec["causes"], Scale(100, 0, 0, 100), self.assume, ("consequence",))
        impact = parse_node("leak_impact", spec["leak_impact"], None, self.assume)
        if not self.causes.parts or tuple(part.key for part in impact.parts) != _IMPACT:
            raise spec["leak_impact"].error(
                f'"causes" needs parts, and "leak_impact" the parts {", ".join(_IMPACT)}, in that order.'
            )
        for part in impact.parts:
            if (
                part.parts
                or min(part.scale.best, part.scale.worst) <= 0
                or (part.scale.best > part.scale.worst) != (part.key == "k_leak")
            ):
                raise part.spec.error(
                    "best and worst must be above 0. The best leak score is the highest; of the other two, the lowest."
                )
        self._factors = np.array(
            [p.spec["consequence"].positive() if "consequence" in p.spec else 1.0 for p in self.causes.parts]
        )
        self._raw, self._adjusted = result_names("kx_", self.causes.parts), result_names("kw_", self.causes.parts)
        return [self.causes, impact]

    def _scores(self, values: Values) -> Array:
        return np.array([sum(values[n.key] * share for n, share in part.shares()) for part in self.causes.parts])

    def _gains(self) -> Array:
        return len(self.causes.parts) * self.causes.weight

    @staticmethod
    def _impact(values: Values) -> Array:
        return values["k_hazard"] * values["k_pop"] / values["k_leak"]

    def value(self, values: Values) -> Array:
        return ((self._gains() / self._factors)[:, None] * self._scores(values)).sum(axis=0) / self._impact(values)

    def columns(self, values: Values, known: Values) -> Columns:
        scores, impact = self._scores(values), self._impact(values)
        return {
            **dict(zip(self._raw, scores)),
            **dict(zip(self._adjusted, self._gains()[:, None] * scores)),
            "pop_score": values["k_pop"],
            "impact": impact,
            "unweighted": (scores / self._factors[:, None]).sum(axis=0) / impact,
        }

    def aliases(self) -> dict[str, str]:
        return {key: node.name for key, node in self._raw.items()} | {
            key: f"{node.name}, weighted" for key, node in self._adjusted.items()
        }

    def details(self, scored: Layer) -> Layer:
        table = mean_table(scored, "Cause scores", self._raw, self.causes.weight)
        return table.adding({"weighted": table["mean"] * self._gains()})
