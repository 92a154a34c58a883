"""What the methods that count people share: unknown ground, and sensitivity by changing an input."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..consequence.vulnerability import Vulnerability
from ..people.profile import Profiles
from ..pipe.size import Pipe
from ..reading.spec import Spec
from ..risk.event_tree import EventTree
from ..route.spill_rows import SEA
from .base import Inputs, Levels, Method, Scores, Swing


class PhysicalMethod(Method):
    """A method whose score rises with the people near the pipe."""

    needs_people = True

    def __init__(self, spec: Spec, tree: EventTree) -> None:
        super().__init__(spec, tree)
        self.levels = Levels(spec["levels"])
        self.death = Vulnerability.parse(spec["death"])
        #: People per m² that the upper bound puts on ground without data.
        self.unknown_density = spec["unknown_density"].number(1, 1e6) / 1e6

    @abstractmethod
    def varied(self, inputs: Inputs, crowding: float = 1.0, unknown_density: float = 0.0) -> Array:
        """The score with all people scaled, and with people on the ground without data."""

    @staticmethod
    def profiles(inputs: Inputs) -> Profiles:
        """The release profiles; a layer without any is refused."""
        return inputs.profiles or Profiles(inputs.layer, inputs.issues)

    @staticmethod
    def sea_assumed(inputs: Inputs) -> Array:
        """The rows whose oil reaches the sea only by the model's default."""
        if SEA not in inputs.tree.unknown:
            return np.zeros(len(inputs.lengths), bool)
        return inputs.tree.unknown[SEA] & (inputs.tree.values[SEA] > 0)

    @staticmethod
    def short_of_the_sea(path: str) -> str:
        """A scenario's branch path, as it reads where the sea is assumed."""
        return path.replace(" > reaches the sea", "")

    def graded(self, inputs: Inputs, score: Array, low: Array, high: Array, cover: Array, driver: Array) -> Scores:
        """Scores with their levels. Missing population data never leaves a row in the lowest level."""
        level, level_high = self.levels.of(score), self.levels.of(high)
        if (assumed := self.sea_assumed(inputs)).any():
            inputs.issues.assume(
                f"The sea is assumed to be within reach of the oil on {assumed.sum():,} of {len(assumed):,} rows. "
                'To find out, run "Follow a liquid spill" with the sea, and give its segments as a table.'
            )
        if (cover < 1).any():
            inputs.issues.assume(
                "Ground without population data adds nobody to risk_score, "
                f"and {self.unknown_density * 1e6:,.0f} people "
                "per km² to score_hi. A segment that would be in the lowest level only for lack of data is NULL."
            )
        blind = (self.profiles(inputs).cover == 0) | ((cover < 1) & (level == 1) & ((level_high > 1) | (cover == 0)))
        return Scores(np.where(blind, np.nan, score), low, high, level, self.levels.of(low), level_high, cover, driver)

    def _on(self, inputs: Inputs, pipe: Pipe) -> Inputs:
        return replace(inputs, pipe=pipe, tree=self.tree.for_pipe(inputs.tree, pipe))

    def swings(self, inputs: Inputs) -> Iterator[Swing]:
        tree, pipe, always = inputs.tree, inputs.pipe, np.ones(len(inputs.lengths), bool)

        def between(a: Inputs, b: Inputs) -> Array:
            return np.abs(self.varied(a) - self.varied(b))

        base = self.varied(inputs)
        yield Swing(
            "population", "People near the pipe", "±20 %", self.varied(inputs, 1.2) - self.varied(inputs, 0.8), always
        )
        gap = self.varied(inputs, 1, self.unknown_density) - base
        yield Swing(
            "pop_cover",
            "People on ground without data",
            f"0 to {self.unknown_density * 1e6:,.0f} per km²",
            gap,
            ~(gap > 0),
        )
        half, double = (replace(inputs, tree=replace(tree, frequency=tree.frequency * k)) for k in (0.5, 2))
        yield Swing(
            self.tree.frequency_field or "frequency",
            "Leak frequency",
            "half to double",
            between(half, double),
            tree.frequency_known | (tree.local is not None),  # its attributes are what there is to collect
        )
        for name in self.tree.defaults:
            no, yes = (
                replace(inputs, tree=replace(tree, values={**tree.values, name: always * p})) for p in (0.0, 1.0)
            )
            yield Swing(name, self.tree.field_names[name], "0 to 1", between(no, yes), ~tree.unknown[name])
        if self.needs_size and not pipe.hazard_distance:
            # Downwards only: a larger fire could outreach the release profile.
            thinner = self._on(inputs, replace(pipe, diameter=pipe.diameter * 0.8))
            yield Swing("diameter", "Diameter", "20 % less", between(inputs, thinner), np.isfinite(pipe.diameter))
            if "pressure" in self.tree.fluid.NEEDS:
                lower = self._on(inputs, replace(pipe, pressure=pipe.pressure * 0.8))
                yield Swing("pressure", "Pressure", "20 % less", between(inputs, lower), np.isfinite(pipe.pressure))
