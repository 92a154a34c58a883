"""What varies along routes beside their own fields: overlays, tables and crossings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer
from .crossings import Crossings
from .events import ChainageTable, attach, by_key, keyed_by_place
from .overlay import Overlay
from .routes import Routes
from .spill_rows import check_sea_table


@dataclass(frozen=True)
class Conditions:
    """The layers and tables that give fields to stretches of a route."""

    overlays: Sequence[Layer] = ()
    tables: Sequence[Layer] = ()
    crossings: Crossings = Crossings()

    @property
    def given(self) -> bool:
        """Whether there are any."""
        return bool(self.overlays or self.tables or self.crossings.layers)


class PlacedConditions:
    """Conditions laid on some routes."""

    def __init__(
        self, conditions: Conditions, routes: Routes, route_field: str | None, issues: Issues, progress: Progress
    ) -> None:
        self._issues = issues
        self._overlays = [Overlay(layer, routes.chains, issues, progress.part(0, 0.7)) for layer in conditions.overlays]
        for table in conditions.tables:
            check_sea_table(routes, table)
        self._events = [
            ChainageTable(table, routes.route_ids, route_field, routes.unit, issues)
            for table in conditions.tables
            if ChainageTable.fits(table)
        ]
        self._keyed = [table for table in conditions.tables if not ChainageTable.fits(table)]
        self._crossed = conditions.crossings.along(routes.chains, issues, progress.part(0.7, 1))
        changes = [overlay.breaks for overlay in self._overlays]
        changes += [table.breaks(routes, issues) for table in self._events]
        changes += [ends for stretches in self._crossed.values() for ends in stretches]
        #: Where any of them changes, on the scale of `routes.chains.along`.
        self.changes = np.concatenate([[], *changes])

    @property
    def by_segment(self) -> bool:
        """Whether a table has a row for each segment, or for some other field of its place."""
        return any(map(keyed_by_place, self._keyed))

    def sources_at(self, along: Array, route_ids: Array, chainage: Array) -> list[Array]:
        """Some columns that are equal at two places only if `at_places` gives both the same fields."""
        return [
            *(overlay.rows_at(along) for overlay in self._overlays),
            *(table.rows_at(route_ids, chainage) for table in self._events),
            *(stretches.holds(along) for stretches in self._crossed.values()),
        ]

    def at_places(self, layer: Layer, along: Array, route_ids: Array, chainage: Array) -> Layer:
        """A layer of pieces, with the fields that hold at the middle of each."""
        for overlay in self._overlays:
            layer = attach(layer, overlay.layer, overlay.rows_at(along), self._issues)
        for table in self._events:
            layer = attach(layer, table.values, table.rows_at(route_ids, chainage), self._issues)
        for name, stretches in self._crossed.items():
            within = stretches.holds(along)
            # A crossing that a field marks already stays one.
            layer = layer.adding({name: np.where(within, 1.0, layer[name] if layer.find(name) else 0.0)})
        return layer

    def by_keys(self, layer: Layer) -> Layer:
        """A layer with the fields of the tables that have no chainage."""
        for table in self._keyed:
            layer = by_key(layer, table, self._issues)
        return layer
