"""Scoring segments again with another pipe.

A change is written into the field that the run read, and the layer is read anew. So "Score" gives the same result on
the changed layer, whatever the model makes of the pipe.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, objects
from ...base.errors import InputError
from ...base.options import PipeOptions
from ...base.progress import SILENT, Progress
from ...data import fields
from ...data.issues import Issues
from ...data.layer import Columns, Layer
from ...data.record import SCORING, Record, Settings
from ...geo.lines import Lines
from ...likelihood.inspected import UNINSPECTED, WORST, read_field
from ...methods.base import Inputs
from ...methods.model import qra_of
from ...methods.qra import Qra
from ...methods.scoring import score_layer
from ...methods.stored import NEW_PRESSURE, Scoring, not_repeated, scoring_of
from ...people.profile import Profiles
from ...pipe.headings import HEADINGS, fields_of
from ...pipe.spellings import SHORT_UNITS
from ...reading.geometry import read_lines
from ...reading.headings import split_unit
from ...reading.numbers import PRESSURE_UNITS, read_column
from ...risk.local_rates import LocalRates
from .changes import KEYS, Changes, protection_names

#: What a run says if `Trial.renewed` holds anywhere.
RENEWED = (
    "A later year of installation is taken to replace the pipe, so the metal loss that the inspection found there "
    "is gone, and so is the credit for inspecting it."
)


@dataclass(frozen=True)
class Trial:
    """Segments without their scores, how they are scored, and what the model reads from them."""

    scoring: Scoring
    inputs: Inputs

    @classmethod
    def of(cls, layer: Layer, scoring: Scoring, progress: Progress = SILENT) -> Trial:
        """Read a layer whose findings are listed already, and whose profiles are known to fit it."""
        issues, layer = Issues(), fields.without_scores(layer)
        inputs = scoring.inputs(fields.without_results(layer), issues, progress)
        return cls(scoring, replace(inputs, layer=layer, profiles=Profiles(layer, issues)))

    @property
    def rates(self) -> LocalRates:
        """The failure rates by threat."""
        if self.inputs.tree.local is None:
            raise InputError(
                f'Layer "{self.inputs.layer.name}" was scored by "{self.scoring.model.name}", whose failure rate '
                'is the same for every pipe, as in format 1. No measure would change it. Run "Score" on the layer with '
                "the shipped model, or with one that was exported anew."
            )
        return self.inputs.tree.local

    def value(self, key: str) -> Array:
        """One of `KEYS` on every row; NaN where it is unknown."""
        return self.inputs.pipe.pressure if key == "pressure" else getattr(self.rates.attributes, key)

    def assumed(self, key: str) -> Array:
        """`value`, with what the model takes for an unknown attribute."""
        own = self.value(key)
        if key == "pressure":
            return own
        return np.where(np.isnan(own), getattr(self.rates.likelihood.typical(self.inputs.pipe), key), own)

    def improvement(self, key: str, values: Array) -> Array:
        """Some values where they are better than the pipe's, and otherwise NaN. Tape and slabs add to each other."""
        now = self.assumed(key)
        if key == "protection":  # its index has a bit for tape and a bit for slabs
            values = np.nan_to_num(values).astype(np.intp) | now.astype(np.intp)
        return np.where(values < now if key == "pressure" else values > now, values, np.nan)

    def risk(self) -> Array:
        """Expected deaths per km-year, of the people that are known."""
        return qra_of(self.scoring.model).varied(self.inputs)

    def scored(self) -> Layer:
        """The segments with their scores."""
        return score_layer(self.inputs, self.scoring.model)

    def renewed(self, changes: Changes) -> Array:
        """The inspected rows whose pipe is replaced: only a later year of installation does that."""
        layer = self.inputs.layer
        inspected = np.any([read_field(layer, name) != usual for name, usual in UNINSPECTED.items()], axis=0)
        return inspected & (changes.get("installed", np.nan) > self.assumed("installed"))

    def changed(self, changes: Changes) -> Trial:
        """The same segments with another pipe."""
        layer, scoring = self.inputs.layer, self.scoring
        if (renewed := self.renewed(changes)).any():
            layer = _uninspected(layer, renewed)
        for key, values in changes.items():
            if np.isnan(values).all():
                continue
            if key != "pressure":
                layer = _with_attribute(layer, key, values, scoring.pipe)
            elif scoring.pipe.pressure_field:
                layer = self._with_pressure(layer, scoring.pipe.pressure_field, values)
            else:
                bar = np.where(np.isnan(values), self.value(key), values) / PRESSURE_UNITS["bar"]
                layer = layer.adding({NEW_PRESSURE: bar})
                pipe = replace(scoring.pipe, pressure=None, pressure_field=NEW_PRESSURE, pressure_unit="bar")
                scoring = replace(scoring, pipe=pipe)
        return Trial.of(self._with_own_rate(layer, scoring), scoring, self.inputs.progress)

    def with_columns(self, columns: Columns) -> Trial:
        """The same segments with some fields written anew."""
        layer = self.inputs.layer
        for name, column in columns.items():
            layer = _in_place(layer, name, column)
        return Trial.of(layer, self.scoring, self.inputs.progress)

    def misread(self, before: Trial, changes: Changes) -> Array:
        """The rows on which the model does not believe the changed pipe, such as a wall past its radius."""
        wrong = np.zeros(len(self.inputs.lengths), bool)
        for key in KEYS:
            meant = np.where(np.isnan(changes[key]), before.value(key), changes[key])
            wrong |= ~np.isnan(meant) & ~np.isclose(self.value(key), meant, 1e-5)
        return wrong

    def _with_pressure(self, layer: Layer, field: str, pascals: Array) -> Layer:
        """The field's unit is found from what was read out of its numbers."""
        column = layer[field]
        given = np.flatnonzero(column > 0) if column.dtype.kind in "fiu" else np.empty(0, np.intp)
        if not len(given):
            return _written(layer, field, pascals / PRESSURE_UNITS["bar"], " bar", as_text=True)
        return _written(layer, field, pascals * column[given[0]] / self.inputs.pipe.pressure[given[0]])

    def _with_own_rate(self, layer: Layer, scoring: Scoring) -> Layer:
        """A changed layer whose own failure rates, if it has any, are scaled as the model's are."""
        name, tree = scoring.model.tree.frequency_field, self.inputs.tree
        if not tree.frequency_known.any():
            return layer
        apart = [layer.require(name), *UNINSPECTED]  # an inspection's features come on top of an own rate
        before = Trial.of(self.inputs.layer.without(apart), self.scoring).inputs.tree.frequency
        after = Trial.of(layer.without(apart), scoring).inputs.tree.frequency
        scaled = np.where(tree.frequency_known & (after != before), self.rates.total * after / before, np.nan)
        return _written(layer, name, scaled)


@dataclass(frozen=True)
class Baseline:
    """A scored layer whose scores were found again: one line for each row, and the score of each."""

    trial: Trial
    lines: Lines
    score: Array
    #: The unit of a measure's pressure that names none.
    pressure_unit: str

    @property
    def understated(self) -> Array:
        """The rows on which missing data may hide some of a saving."""
        return np.isnan(self.score) | (Qra.profiles(self.trial.inputs).cover < 1)


def baseline_of(scored: Layer, record: Record | None, issues: Issues, progress: Progress) -> Baseline:
    """Check that measures can be tried on a layer, and that its record repeats its scores."""
    if len(scored) and scored.find("risk_meth") and (method := str(scored["risk_meth"][0])) != "qra":
        raise InputError(
            f'Layer "{scored.name}" was scored by {method}, which gives no expected deaths for each pipe. '
            'Run "Assess" or "Score" with the method qra, and choose its output.'
        )
    scoring = scoring_of(scored, record, issues)
    if not scored.find("pop_prof"):
        raise InputError(f'Layer "{scored.name}" has no release profile (pop_prof). Run "Exposure", and then "Score".')
    if scoring.pipe.pressure_field != NEW_PRESSURE:  # an earlier measure that a later "Score" did not read
        scored = scored.without([NEW_PRESSURE])
    trial = Trial(scoring, scoring.inputs(scored, issues, progress))
    if (trial.rates.total > 0).any():
        name = scoring.model.tree.frequency_field
        issues.assume(f'Where "{name}" is given, a measure scales it as it scales the model\'s own rate.')
    score = trial.scored()["risk_score"]
    if len(rows := not_repeated(scored, score)):
        raise InputError(
            f"{scored.where(rows[0], 'risk_score')}: the run record gives {score[rows[0]]:.4g}, not the stored score. "
            f'{len(rows):,} of {len(scored):,} segments differ, so they or the plugin changed since. Run "Score" again.'
        )
    parts = read_lines(scored, Issues(), points=True)
    usable = np.bincount(parts.rows, minlength=len(scored)) == 1
    usable[parts.rows[parts.lines.lengths <= 0]] = False
    if not usable.all():
        raise InputError(f'{scored.where(int(usable.argmin()))}: it is not one line. Choose the output of "Assess".')
    asked = (Settings.of(record, SCORING) or Settings({})).options(PipeOptions)
    unit = split_unit(asked.pressure_field or "", PRESSURE_UNITS)[1] or asked.pressure_unit
    return Baseline(trial, parts.lines.take(np.argsort(parts.rows)), score, unit)


def _uninspected(layer: Layer, rows: Array) -> Layer:
    """A layer in which the marked rows hold nothing of an inspection."""
    for name in filter(layer.find, UNINSPECTED):
        layer = _written(layer, name, np.where(rows, UNINSPECTED[name], np.nan))
    if worst := layer.find(WORST):
        layer = _in_place(layer, worst, np.where(rows, objects([None]), layer[worst]))
    return layer


def _with_attribute(layer: Layer, key: str, values: Array, pipe: PipeOptions) -> Layer:
    """Write to the last of an attribute's fields, which is the one that wins."""
    name = (fields_of(layer, key, pipe) or [key])[-1]
    if key == "protection":
        return _with_texts(layer, name, protection_names(values))
    if key not in ("wall_mm", "cover_m"):
        return _written(layer, name, values, " MPa" if key == "steel" else "")
    own = HEADINGS[key].unit
    unit = split_unit(name, SHORT_UNITS)[1] or (pipe.wall_unit if key == "wall_mm" else pipe.cover_unit) or own
    return _written(layer, name, values * SHORT_UNITS[own] / SHORT_UNITS[unit.casefold()], f" {unit}")


def _written(layer: Layer, name: str, values: Array, unit: str = "", as_text: bool = False) -> Layer:
    """A layer with some values in a field. A field of text gets them with their unit."""
    name = layer.find(name) or name
    column = layer.columns.get(name, np.full(len(layer), np.nan))
    if column.dtype.kind in "fiu" and not as_text:
        return _in_place(layer, name, np.where(np.isnan(values), column, values))
    distinct, codes = np.unique(np.nan_to_num(values, nan=-1), return_inverse=True)
    return _with_texts(layer, name, objects([None if v < 0 else f"{v:.10g}{unit}" for v in distinct])[codes])


def _with_texts(layer: Layer, name: str, texts: Array) -> Layer:
    if name in layer.columns:
        old = layer.labels(name, "")
        texts = np.where(texts.astype(bool), texts, np.where(old.astype(bool), old, objects([None])))
    return _in_place(layer, name, texts)


def _in_place(layer: Layer, name: str, column: Array) -> Layer:
    """The field keeps its place, but not its type, which may be too narrow."""
    types = {key: kind for key, kind in layer.types.items() if key != name}
    return replace(layer, columns={**layer.columns, name: column}, types=types)


def km_of(layer: Layer) -> Array:
    """The length of each row."""
    return read_column(layer, "length_m") / 1000
