"""Consequence areas in a network of which only some lines carry gas."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.options import PRODUCTS
from ..consequence.fluids import Gas, Liquid
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.intervals import Intervals
from ..pipe.products import NO_PRODUCT
from ..risk.event_tree import EventTree
from ..route.routes import Routes
from .areas import FOR_LIQUIDS, ConsequenceAreas
from .dwellings import Dwellings
from .rules import Rules
from .zoning import Finding

#: What a source feature carries. A liquid that is `SPILLED` is judged by its spills, and so left out here.
GAS, LIQUID, NOT_KNOWN, SPILLED = 0, 1, 2, 3
_REASONS = {LIQUID: "the rule is for gas, not for a liquid", NOT_KNOWN: "the product is unknown"}
_GAP = 1e-3


def phases(tree: EventTree, products: Array | None, count: int) -> Array:
    """What each of some lines carries, from their `Pipe.product`. The rule counts a liquefied gas among the liquids."""
    if products is None:
        return np.full(count, GAS if isinstance(tree.fluid, Gas) else LIQUID)
    gases = [PRODUCTS.index(own.product) for own in tree.trees if isinstance(own.fluid, Gas)]
    return np.where(products == NO_PRODUCT, NOT_KNOWN, np.where(np.isin(products, gases), GAS, LIQUID))


def spillable(tree: EventTree, products: Array | None, count: int) -> Array:
    """Which of some lines carry a product that stays a liquid when it is let out."""
    if products is None:
        return np.full(count, isinstance(tree.fluid, Liquid))
    return np.isin(products, [PRODUCTS.index(own.product) for own in tree.trees if isinstance(own.fluid, Liquid)])


def areas_of(
    routes: Routes, radii: Array, carried: Array, rules: Rules, method: int, rule: str, issues: Issues
) -> ConsequenceAreas:
    """The areas of lines with some `phases`."""
    if (carried == GAS).all() or (carried == LIQUID).all():
        return ConsequenceAreas(routes, radii, rules, method, rule, issues)
    return _GasAreas(routes, radii, carried, rules, method, rule, issues)


class _GasAreas(ConsequenceAreas):
    """Lines that are neither `GAS` nor `SPILLED` have no kind over their whole length."""

    def __init__(
        self, routes: Routes, radii: Array, carried: Array, rules: Rules, method: int, rule: str, issues: Issues
    ) -> None:
        super().__init__(routes, np.where(carried == GAS, radii, np.nan), rules, method, rule, issues)
        edges = self._paths.edges
        of_edge = carried[self._paths.rows_at(edges.middles)]
        runs, first = self._paths.runs(edges, of_edge)
        self._ground = {kind: runs.take(np.flatnonzero(of_edge[first] == kind)) for kind in (GAS, *_REASONS)}
        message = f"{rules.area_rule} is a rule for gas, so no area was judged on this line. {FOR_LIQUIDS}"
        for row in np.flatnonzero(carried == LIQUID).tolist():
            issues.add("rule for gas", message, routes.layer, row)

    def _findings(self, dwellings: Dwellings, sites: Intervals, roads: Intervals, classes: Intervals) -> list[Finding]:
        on_gas = []
        for finding in super()._findings(dwellings, sites, roads, classes):
            parts = finding.ground.within(self._ground[GAS])[0]
            on_gas.append(finding._replace(ground=parts.take(np.flatnonzero(parts.lengths > _GAP))))
        return on_gas + self._without_kind()

    def _without_kind(self) -> list[Finding]:
        return [Finding(1.5, reason, self._ground[kind]) for kind, reason in _REASONS.items()]

    def not_judged(self) -> Layer:
        return self._layer(self._without_kind(), None, f"none: {self._rules.area_rule} is for gas")
