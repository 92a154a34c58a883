"""What the indicator methods share: unknown values, bounds, drivers and sensitivity.

A method supplies one function of the indicator values. It must never improve when one of them
worsens: the bounds are then its results with every unknown at its best and at its worst.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from functools import cache

import numpy as np

from ..base.arrays import Array, chunks, objects
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Columns, Layer
from ..people.profile import Profiles
from ..pipe.products import CARRIED
from ..reading.spec import Spec
from ..risk.event_tree import EventTree
from .base import Inputs, Method, Scores, Swing, Wanted
from .indicators import Node

Values = dict[str, Array]

COMMON_KEYS = ("levels", "assume", "people_per_household")
#: Households are those of a strip of 2 km by 400 m, at the density found within 200 m of the segment.
_STRIP_KM2, _DENSITY_M = 0.8, 200.0
#: An exposure result is unknown when more of its ground than this lacks data.
_LARGEST_GAP = 0.05


class IndexMethod(Method):
    """A method that combines weighted indicators."""

    def __init__(self, spec: Spec, tree: EventTree) -> None:
        super().__init__(spec, tree)
        self.assume = spec.choice_at("assume", ["worst", "middle"])
        self._household = spec["people_per_household"].positive() if "people_per_household" in spec else 2.5
        self.roots = self.parse(spec)
        seen: set[str] = set()
        for node in (node for root in self.roots for node in root.walk()):
            if node.key.casefold() in seen:
                raise node.spec.error("another indicator or group has this key. Rename one.")
            seen.add(node.key.casefold())
        shares = [pair for root in self.roots for pair in root.shares(1 / len(self.roots))]
        self.indicators, self._shares = [node for node, _ in shares], np.array([share for _, share in shares])

    @abstractmethod
    def parse(self, spec: Spec) -> list[Node]:
        """Read the method's own keys, and give its trees. Each tree counts alike in `data_cover`."""

    @abstractmethod
    def value(self, values: Values) -> Array:
        """The score for complete indicator values."""

    def level(self, values: Values) -> Array:
        """The level for complete indicator values."""
        return self.levels.of(self.value(values))

    def ends(self, values: Values) -> tuple[Array, Array]:
        """The least and the most that the score can be for complete values."""
        score = self.value(values)
        return score, score

    @abstractmethod
    def columns(self, values: Values, known: Values) -> Columns:
        """The method's own result fields."""

    def wanted(self) -> list[Wanted]:
        found = {
            b.name: Wanted(b.name, b.meaning or node.name, b.unit, b.allowed())
            for node in self.indicators
            for b in node.bindings + node.fallbacks
            if b.origin == "field"
        }
        return list(found.values())

    def check(self, layer: Layer, product: str | Array, issues: Issues) -> None:
        self.read(layer, product, None)

    def missing(self, layer: Layer, product: str | Array) -> dict[str, Array]:
        values, _ = self.read(layer, product, None)
        own = [node for node in self.indicators if all(binding.origin != "exposure" for binding in node.bindings)]
        return {f"{node.name} ({node.key})": rows for node in own if (rows := np.isnan(values[node.key])).any()}

    def read(
        self, layer: Layer, product: str | Array, profiles: Profiles | None, is_batch: bool = False
    ) -> tuple[Values, Array]:
        """Every indicator's values, NaN where unknown, and which rows have data of their own.

        Unless the layer is only a batch of the rows, some must.
        """

        @cache
        def exposure(name: str) -> Array | None:
            if profiles is None:
                return None
            density, missing = profiles.density(_DENSITY_M)
            density = np.where(missing > _LARGEST_GAP, np.nan, density)
            return density if name == "density" else density * _STRIP_KM2 / self._household

        values, own = {}, np.full(len(layer), not self.wanted())
        for node in self.indicators:
            value, worse = np.full(len(layer), np.nan), np.fmax if node.scale.worst > node.scale.best else np.fmin
            for rank, binding in enumerate(node.bindings + node.fallbacks):
                both = node.worst_of and rank < len(node.bindings) and binding.origin != "exposure"
                found = binding.read(layer, product, exposure) if both or np.isnan(value).any() else None
                if found is not None:
                    value = worse(value, found) if both else np.where(np.isnan(value), found, value)
                    own |= ~np.isnan(found) & (binding.origin in ("field", "constant"))
            values[node.key] = np.clip(
                value, min(node.scale.best, node.scale.worst), max(node.scale.best, node.scale.worst)
            )
        if not own.any() and not is_batch:
            raise InputError(
                f'Layer "{layer.name}" has none of the indicators that the model reads, so nothing can be scored. '
                f"Add some of these fields: {', '.join(w.field for w in self.wanted())}. "
                '"Export a model" writes a table to fill in; the method qra needs none.'
            )
        return values, own

    def _filled(self, given: Values, rows: slice, end: str) -> Values:
        """Some rows, with unknown values as assumed, at their best or at their worst."""
        fills = {n.key: n.assumed if end == "assumed" else getattr(n.scale, end) for n in self.indicators}
        return {key: np.where(np.isnan(given[key][rows]), fill, given[key][rows]) for key, fill in fills.items()}

    def _with(self, values: Values, node: Node, value: float) -> Array:
        return self.value({**values, node.key: np.full(len(values[node.key]), float(value))})

    def _gains_at_best(self, values: Values, score: Array) -> Array:
        """How much the score would improve with each indicator at its best, as (indicator, row).

        What follows from the product is the same along a line, and explains no difference.
        """
        gains = np.array([np.abs(self._with(values, node, node.scale.best) - score) for node in self.indicators])
        gains[[any(binding.origin == "product" for binding in node.bindings) for node in self.indicators]] = 0
        return gains

    def drivers(self, segment: Layer, product: str) -> list[tuple[str, float, float]]:
        """For a layer's one row: each indicator that holds it back, its value, and its gain at its best."""
        product = segment[CARRIED][0] if len(self.tree.trees) > 1 else product
        given, _ = self.read(segment, product, Profiles(segment, Issues()) if Profiles.available(segment) else None)
        values = self._filled(given, slice(None), "assumed")
        found = [
            (node.name + " (assumed)" * bool(np.isnan(given[node.key][0])), values[node.key][0], gain)
            for node, gain in zip(self.indicators, self._gains_at_best(values, self.value(values))[:, 0])
        ]
        return sorted((item for item in found if item[2] > 1e-12), key=lambda item: -item[2])

    def score(self, inputs: Inputs) -> Scores:
        given, own = self.read(inputs.layer, inputs.product, inputs.profiles, inputs.is_batch)
        self._state_assumptions(given, own, inputs)
        names = objects(
            [*(n.name for n in self.indicators), *(f"{n.name} (assumed)" for n in self.indicators), "all at their best"]
        )

        def work(rows: slice) -> Columns:
            values, best, worst = (self._filled(given, rows, end) for end in ("assumed", "best", "worst"))
            known = {key: ~np.isnan(column[rows]) for key, column in given.items()}
            mask, score = np.array(list(known.values())), self.value(values)
            gains = self._gains_at_best(values, score)
            top = np.round(gains, 12).argmax(axis=0)
            top = np.where(gains.max(axis=0) > 1e-12, top + len(mask) * ~mask[top, np.arange(len(top))], -1)
            ends, levels = (
                np.array([*self.ends(best), *self.ends(worst)]),
                np.array([self.level(v) for v in (values, best, worst)]),
            )
            common = [score, ends.min(axis=0), ends.max(axis=0), levels[0], levels.min(axis=0), levels.max(axis=0)]
            common += [np.round((self._shares[:, None] * mask).sum(axis=0), 6), names[top]]
            return {**{str(i): column for i, column in enumerate(common)}, **self.columns(values, known)}

        parts = inputs.progress.map(work, chunks(len(own), 10_000))
        merged = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        score, low, high, level, level_low, level_high, cover, driver = (merged.pop(str(i)) for i in range(8))
        return Scores(np.where(own, score, np.nan), low, high, level, level_low, level_high, cover, driver, merged)

    def _state_assumptions(self, given: Values, own: Array, inputs: Inputs) -> None:
        for node in self.indicators:
            unknown = np.isnan(given[node.key])
            if unknown.any():
                which = " (its worst)" if node.assumed == node.scale.worst else ""
                message = (
                    f"{node.name} is unknown on {unknown.sum():,} of {len(own):,} rows, "
                    f"and assumed to be {node.assumed:g}{which}."
                )
                inputs.issues.add("unknown indicator", message, inputs.layer, int(unknown.argmax()), node.key)
                inputs.issues.assume(
                    "Unknown indicators take the model's assumed value; score_lo and score_hi span all they could be."
                )
        for row in np.flatnonzero(~own & np.append(True, own[:-1])).tolist():
            inputs.issues.add(
                "no indicator", "No indicator is known from here on, so the score is NULL.", inputs.layer, row
            )
        for node in (node for root in self.roots for node in root.walk()):
            for note in node.weights.notes if node.weights else ():
                inputs.issues.assume(note)

    def swings(self, inputs: Inputs) -> Iterator[Swing]:
        given, _ = self.read(inputs.layer, inputs.product, inputs.profiles)
        values = self._filled(given, slice(None), "assumed")
        for node in self.indicators:
            swing = self.swing(values, node)
            yield Swing(
                node.key, node.name, f"{node.scale.best:g} to {node.scale.worst:g}", swing, ~np.isnan(given[node.key])
            )

    def swing(self, values: Values, node: Node) -> Array:
        """How far the score moves between an indicator's best and worst."""
        return np.abs(self._with(values, node, node.scale.best) - self._with(values, node, node.scale.worst))
