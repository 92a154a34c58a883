"""A closer look at some segments: their pipe, what threatens it, and what the usual measures would remove."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.progress import SILENT
from ..data.issues import Issues
from ..data.layer import Layer
from ..data.record import Record
from ..likelihood.threats import THREATS
from ..methods.index import IndexMethod
from ..methods.model import qra_of
from ..methods.stored import scoring_of
from ..pipe.size import Pipe, read_pipe
from ..risk.casualties import Harm
from .measures.changes import read_measures
from .measures.costs import template
from .measures.trial import Trial, baseline_of, km_of


class Remedy(NamedTuple):
    """A measure, what it sets by `KEYS`, the metres that it changes, and the expected deaths a year that it removes."""

    name: str
    sets: dict[str, float]
    length: float
    saved: float


@dataclass
class Study:
    """Whatever the method and the run record can tell. `why_not` says why there are no remedies."""

    #: The segments as their run read them; None if the record is lost.
    trial: Trial | None = None
    #: Expected deaths a year, by threat.
    threats: dict[str, float] = field(default_factory=dict)
    #: The one that removes most first.
    remedies: list[Remedy] = field(default_factory=list)
    why_not: str = ""
    #: In a method of indicators: those of the worst segment, each with the gain in score at its best.
    gains: list[tuple[str, float]] = field(default_factory=list)
    #: Whether missing population data may hide some of a saving.
    understated: bool = False


def study_of(scored: Layer, record: Record | None, worst: int) -> Study:
    """Try each usual measure on all of some segments, as `whatif` would. `worst` is a row of theirs."""
    study = Study()
    try:
        scoring = replace(scoring_of(scored, record, Issues()), section_field=None)  # a part of a section is studied
        study.trial, method = Trial.of(scored, scoring), scoring.model.method
        if isinstance(method, IndexMethod):
            found = method.drivers(scored.take(np.array([worst])), scoring.model.tree.product)
            study.gains = [(name, gain) for name, _, gain in found]
        baseline = baseline_of(scored, record, Issues(), SILENT)
        study.threats, study.remedies = _deaths_by_threat(baseline.trial), _remedies(baseline.trial)
        study.understated = bool(baseline.understated.any())
    except InputError as error:
        study.why_not = str(error)
    return study


def own_size(trial: Trial) -> Pipe:
    """The sizes that the lines' own fields give; NaN where the run fell back on its one value."""
    return read_pipe(trial.inputs.layer, replace(trial.scoring.pipe, diameter=None, pressure=None), Issues())


def _deaths_by_threat(trial: Trial) -> dict[str, float]:
    qra, inputs = qra_of(trial.scoring.model), trial.inputs
    deaths = Harm(qra.tree, qra.death, inputs.pipe, qra.profiles(inputs), SILENT, inputs.weather).sums[0]
    per_km = trial.rates.by_threat(qra.tree.given_size(inputs.tree, deaths))
    return dict(zip(THREATS, (np.nan_to_num(per_km) @ km_of(inputs.layer)).tolist()))


def _remedies(before: Trial) -> list[Remedy]:
    """A measure is left off where the pipe is as good already, or where it would give a pipe that cannot be."""
    table, km, risk, found = template(before), km_of(before.inputs.layer), before.risk(), []
    measures = read_measures(table, "bar", Issues())
    for row, name in enumerate(table["measure"]):
        sets = {key: float(values[row]) for key, values in measures.changes.items()}
        changes = {key: before.improvement(key, np.full(len(km), value)) for key, value in sets.items()}
        after = before.changed(changes)
        changed = km * (~np.isnan(list(changes.values())).all(axis=0) & ~after.misread(before, changes))
        found.append(Remedy(name, sets, 1000 * changed.sum(), float(np.nan_to_num(risk - after.risk()) @ changed)))
    return sorted(found, key=lambda remedy: -remedy.saved)
