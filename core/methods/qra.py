"""Expected deaths per km-year: Σ scenario frequency × people weighted by their probability of death."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.arrays import Array, objects
from ..likelihood.threats import THREATS
from ..people.profile import ProfilePlan
from ..pipe.attributes import ATTRIBUTES
from ..pipe.size import Pipe
from ..reading.spec import Spec
from ..risk.casualties import Harm, harm_reach, profile_plan, profile_reach
from ..risk.event_tree import EventTree, TreeInputs
from ..risk.individual import Hazards
from ..risk.local_rates import LocalRates
from .base import Inputs, Method, Scores, Swing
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
        return Hazards(self.tree, inputs.tree, inputs.pipe, self.death, inputs.weather)

    def _frequencies(self, tree: TreeInputs) -> Array:
        return self.tree.probabilities(tree) * tree.frequency

    def _harm(self, inputs: Inputs) -> Harm:
        return Harm(self.tree, self.death, inputs.pipe, self.profiles(inputs), inputs.progress, inputs.weather)

    def _deaths(self, inputs: Inputs) -> Array:
        return self._harm(inputs).sums

    def varied(self, inputs: Inputs, crowding: float = 1.0, unknown_density: float = 0.0) -> Array:
        deaths, gaps, _ = self._deaths(inputs)
        return (self._frequencies(inputs.tree) * (deaths * crowding + gaps * unknown_density)).sum(axis=0)

    def score(self, inputs: Inputs) -> Scores:
        harm = self._harm(inputs)
        harm.list_cut_off(inputs.layer, inputs.issues)
        harm.list_even_rose(inputs.layer, inputs.issues)
        deaths, gaps, area = harm.sums
        frequency = self._frequencies(inputs.tree)
        risks, least, most = frequency * deaths, deaths * harm.bounds[0], deaths * harm.bounds[1]
        most += gaps * self.unknown_density
        score, low, high = risks.sum(axis=0), (frequency * least).sum(axis=0), (frequency * most).sum(axis=0)
        for corner in map(self._frequencies, self.tree.extremes(inputs.tree)):
            low, high = np.minimum(low, (corner * least).sum(axis=0)), np.maximum(high, (corner * most).sum(axis=0))
        cover = np.round(1 - (frequency * gaps).sum(axis=0) / np.maximum((frequency * area).sum(axis=0), 1e-300), 4)
        names = objects([*(s.path for s in self.tree.scenarios), "nobody within reach"])
        worst = np.where(score > 0, np.nan_to_num(risks).argmax(axis=0), -1)
        short_of_the_sea = objects([self.short_of_the_sea(name) for name in names])
        driver = np.where(self.sea_assumed(inputs), short_of_the_sea[worst], names[worst])
        scores = self.graded(inputs, score, low, high, cover, driver)
        scores.columns["deaths_max"] = deaths.max(axis=0)
        if inputs.tree.local is not None:
            per_release = (self.tree.given_size(inputs.tree, outcome) for outcome in (deaths, most))
            self._add_pipe(scores, inputs.tree.local, *per_release)
        return scores

    def _add_pipe(self, scores: Scores, local: LocalRates, deaths: Array, most: Array) -> None:
        """Name the threat, and add the doubt about the pipe. Deaths are for one release of each size: (size, row).

        That doubt widens the score's bounds. It has levels of its own, so that the dashes keep to missing people.
        """
        some = np.nan_to_num(deaths).any(axis=0)
        threat = local.by_threat(np.where(some, deaths, 1)).argmax(axis=0)
        scores.driver = np.where(some, local.reasons(threat), scores.driver)

        def scaled(factors: Array, outcome: Array) -> Array:
            risk = local.by_size * outcome
            return (risk * factors).sum(axis=0) / np.maximum(risk.sum(axis=0), 1e-300)

        lower, higher = local.doubt()
        down, up = scaled(lower, deaths), scaled(higher, deaths)
        scores.low, scores.high = scores.low * down, scores.high * scaled(higher, most)
        cover = local.cover()
        scores.cover = np.round(scores.cover * (1 + cover) / 2, 4)
        scores.columns |= {
            "threat": objects(THREATS)[threat],
            "pipe_cover": np.round(cover, 4),
            "plevel_lo": self.levels.of(scores.score * np.minimum(down, 1)),
            "plevel_hi": self.levels.of(scores.score * np.maximum(up, 1)),
        }

    def swings(self, inputs: Inputs) -> Iterator[Swing]:
        yield from super().swings(inputs)
        if (local := inputs.tree.local) is None:
            return
        deaths = self.tree.given_size(inputs.tree, self._deaths(inputs)[0])
        for key, name in ATTRIBUTES.items():
            *ends, span = local.likelihood.extremes(key, local.pipe, local.attributes)
            best, worst = ((replace(local, attributes=end).by_size * deaths).sum(axis=0) for end in ends)
            yield Swing(key, name, span, np.abs(worst - best), local.known(key))


def profiles_for(method: Method, inputs: Inputs) -> ProfilePlan:
    """The release profiles that a method needs to score some rows."""
    if isinstance(method, Qra):
        return profile_plan(method.tree, method.death, inputs.pipe, inputs.weather)
    return ProfilePlan(profile_reach(method.reach(inputs.pipe)))
