"""Measures on the pipe, and the length over which each would bring a site's risk below a limit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, factorize, members
from ..base.progress import Progress
from ..data.layer import Layer
from ..methods.base import Inputs
from ..methods.model import Model, qra_of
from ..pipe.attributes import PROTECTIONS
from ..reading.spec import Spec
from ..risk.individual import Hazards, RiskField
from ..route.paths import pipe_layer
from .site_risk import Network, SiteRisk

#: A measure is laid in pieces of at most this length.
_PIECE_M = 10.0
#: The attributes that a measure raises to a number, and their limits.
_RAISED = {"wall_mm": (1, 100), "cover_m": (0, 50), "installed": (1850, 2200)}


@dataclass(frozen=True)
class Measure:
    """A change to the pipe. It raises attributes to the values of `at_least`, and never lowers one."""

    name: str
    at_least: dict[str, float]
    wall_times: float = 1.0
    pressure_times: float = 1.0

    def applied(self, inputs: Inputs, model: Model) -> Inputs:
        """The inputs with the measure on every row. The typical pipe stands for an unknown one."""
        pipe = replace(inputs.pipe, pressure=inputs.pipe.pressure * self.pressure_times)
        attributes = None
        if (local := inputs.tree.local) is not None:
            typical, changed = local.likelihood.typical(inputs.pipe), {}
            for name in {"wall_mm", *self.at_least}:
                own = getattr(local.attributes, name)
                own = np.where(np.isnan(own), getattr(typical, name), own)
                changed[name] = np.maximum(
                    own * (self.wall_times if name == "wall_mm" else 1), self.at_least.get(name, 0)
                )
            attributes = replace(local.attributes, **changed)
        return replace(inputs, pipe=pipe, tree=model.tree.for_pipe(inputs.tree, pipe, attributes))


def parse_measure(spec: Spec) -> Measure:
    """One of the rules' `measures`."""
    spec.allow("name", "protection", *_RAISED, "wall_times", "pressure_times")
    at_least = {name: spec[name].number(*span) for name, span in _RAISED.items() if name in spec}
    if "protection" in spec:
        at_least["protection"] = PROTECTIONS.index(spec["protection"].choice(PROTECTIONS))
    wall = spec["wall_times"].number(1, 10) if "wall_times" in spec else 1.0
    pressure = spec["pressure_times"].number(0.01, 1) if "pressure_times" in spec else 1.0
    return Measure(spec["name"].text(), at_least, wall, pressure)


class Trial(NamedTuple):
    """A measure at a site: the stretches that clear it, or None; and the risk that is left there."""

    name: str
    stretches: Layer | None
    risk: float

    @property
    def length(self) -> float:
        return np.nan if self.stretches is None else float(self.stretches["length_m"].sum())


class Remedies:
    """Tries measures beside one site after another."""

    def __init__(self, network: Network, measures: Sequence[Measure]) -> None:
        self._network, self._measures = network, measures
        self._hazards: dict[int, Hazards] = {}

    def _hazards_with(self, number: int) -> Hazards:
        if number not in self._hazards:
            inputs, model = self._network.inputs, self._network.model
            self._hazards[number] = qra_of(model).hazards(self._measures[number].applied(inputs, model))
        return self._hazards[number]

    def tried(self, risk: SiteRisk, limit: float, progress: Progress) -> list[Trial]:
        """Each measure, on the pipe nearest to the site: that of one route if that is enough, or else of all."""
        pieces, trials = _Pieces(risk), []
        for number, measure in enumerate(self._measures):
            progress.check()
            hazards = self._hazards_with(number)
            enough = [pieces.fewest(group, hazards, limit) for group in pieces.groups]
            chosen = min((some for some in enough if some is not None), key=pieces.length, default=None)
            if chosen is None:
                trials.append(Trial(measure.name, None, pieces.risk_with(pieces.groups[0], hazards)))
            else:
                trials.append(Trial(measure.name, pieces.stretches(chosen), pieces.risk_with(chosen, hazards)))
        return trials


class _Pieces:
    """The pipe that reaches a site, in short pieces."""

    def __init__(self, risk: SiteRisk) -> None:
        self._risk, network, edges = risk, risk.network, risk.edges[risk.reaching]
        self._pipe, own = network.pipe_of(edges).divided(_PIECE_M)
        chain, self._rows = network.chain[edges][own], network.rows[edges][own]
        base = network.routes.chains.starts[chain]
        straight = network.edges.take(edges)
        offset = base + network.start[edges][own]
        self._lines = straight.cut(own, self._pipe.start - offset, self._pipe.end - offset)
        flat = self._lines.flat(risk.site.plane, np.arange(len(own)))
        order = np.argsort(shapely.distance(shapely.points(*flat.middles), risk.site.shape), kind="stable")
        by_route = [order[own] for own in members(factorize(network.routes.route_ids[chain[order]])[0])]
        #: All pieces, and those of each route if there are several; the nearest first.
        self.groups = [order, *by_route] if len(by_route) > 1 else [order]

    def length(self, pieces: Array) -> float:
        return float(self._pipe.lengths[pieces].sum())

    def stretches(self, pieces: Array) -> Layer:
        return pipe_layer(self._risk.network.routes, "Measure", self._pipe.take(pieces).merged())

    def risk_with(self, treated: Array, hazards: Hazards) -> float:
        """The risk at the site's worst point, summed anew with other hazards on some pieces."""
        rest = np.setdiff1d(np.arange(len(self._rows)), treated)
        parts = [(some, own) for some, own in ((treated, hazards), (rest, self._risk.network.hazards)) if len(some)]
        fields = [RiskField(self._lines.take(some), self._rows[some], own) for some, own in parts]
        return float(np.sum([self._risk.on_samples(field) for field in fields], axis=0).max())

    def fewest(self, group: Array, hazards: Hazards, limit: float) -> Array | None:
        """The first pieces of a group that bring the risk below a limit; None if all of them do not."""
        if self.risk_with(group, hazards) >= limit:
            return None
        too_few, enough = 0, len(group)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (too_few, middle) if self.risk_with(group[:middle], hazards) < limit else (middle, enough)
        return group[:enough]
