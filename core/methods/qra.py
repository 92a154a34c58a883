"""Expected deaths per km-year: Σ scenario frequency × people weighted by their probability of death."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, objects
from ..pipe.size import Pipe
from ..reading.spec import Spec
from ..risk.casualties import harm_reach, harmed
from ..risk.event_tree import EventTree, TreeInputs
from ..risk.individual import Hazards
from .base import Inputs, Scores
from .physical import PhysicalMethod


class Qra(PhysicalMethod):
    """Risk per incident, averaged over the release points of each segment."""

    KEYS = ("levels", "death", "unknown_density")
    SCORE = "Expected deaths per km-year"
    needs_size = True

    def __init__(self, spec: Spec, tree: EventTree) -> None:
        super().__init__(spec, tree)
        if not tree.effects:
            raise spec["event_tree"].error(
                'no scenario has a "fire", so every score would be 0. Give the ignited scenarios one.'
            )

    def reach(self, pipe: Pipe) -> float:
        return harm_reach(self.tree, self.death, pipe)

    def hazards(self, inputs: Inputs) -> Hazards:
        """What individual risk is summed from."""
        return Hazards(self.tree, inputs.tree, inputs.pipe, self.death)

    def _frequencies(self, tree: TreeInputs) -> Array:
        return self.tree.probabilities(tree) * tree.frequency

    def _deaths(self, inputs: Inputs) -> Array:
        return harmed(self.tree, self.death, inputs.pipe, self.profiles(inputs), inputs.progress)

    def varied(self, inputs: Inputs, crowding: float = 1.0, unknown_density: float = 0.0) -> Array:
        deaths, gaps, _ = self._deaths(inputs)
        return (self._frequencies(inputs.tree) * (deaths * crowding + gaps * unknown_density)).sum(axis=0)

    def score(self, inputs: Inputs) -> Scores:
        deaths, gaps, area = self._deaths(inputs)
        frequency = self._frequencies(inputs.tree)
        risks, most = frequency * deaths, deaths + gaps * self.unknown_density
        score = low = risks.sum(axis=0)
        high = (frequency * most).sum(axis=0)
        for corner in map(self._frequencies, self.tree.extremes(inputs.tree)):
            low, high = np.minimum(low, (corner * deaths).sum(axis=0)), np.maximum(high, (corner * most).sum(axis=0))
        cover = np.round(1 - (frequency * gaps).sum(axis=0) / np.maximum((frequency * area).sum(axis=0), 1e-300), 4)
        names = objects([*(s.path for s in self.tree.scenarios), "nobody within reach"])
        driver = names[np.where(score > 0, np.nan_to_num(risks).argmax(axis=0), -1)]
        scores = self.graded(inputs, score, low, high, cover, driver)
        scores.columns["deaths_max"] = deaths.max(axis=0)
        return scores
