"""The job `compare`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import MATCH_TOLERANCE_M, PipeOptions
from ..data.issues import Issues
from ..data.layer import Columns, Layer, constant
from ..data.record import Record
from ..methods.model import load_model
from ..methods.network import model_for
from ..methods.scoring import score_layer, with_place
from ..methods.stored import Scoring, scoring_of
from ..studies.causes import split_by_cause
from ..studies.changes import Change, ScoredRun
from ..studies.comparison import compare as side_by_side
from ..studies.comparison import tags_of
from ..studies.matching import Match, Side, match
from .work import Result, Work

#: A layer, and its run record if it has one.
Stored = tuple[Layer, "Record | None"]


def compare(
    work: Work,
    first: Stored,
    methods: Sequence[str],
    others: Sequence[Stored],
    pipe: PipeOptions,
    section: str | None,
    tolerance: float = MATCH_TOLERANCE_M,
) -> Result:
    """Set runs side by side: the shipped models of `methods`, or else the first layer's own scores, and then `others`.

    Every further run is also read as a change from the first.
    """
    if max(len(methods), 1) + len(others) < 2:
        raise InputError("A comparison needs two runs. Choose two or more methods, or a second scored layer.")
    segments = first[0]
    scorings = [Scoring(model_for(segments, pipe, name, None, work.issues), pipe, section) for name in methods]
    earlier, *rescored = [_scored_now(work, segments, scoring) for scoring in scorings] or [_scored_before(*first)]
    same_rows = Side.whole(np.arange(len(segments)))
    changes = [Change(earlier, run, Match(same_rows, same_rows)) for run in rescored]
    for layer, record in others:
        later = _scored_before(layer, record)
        changes.append(Change(earlier, later, match(segments, layer, tolerance, work.issues)))

    runs = [earlier.layer, *(change.carried for change in changes)]
    compared, correlations = side_by_side(segments, runs)
    result = Result(sources=list(dict.fromkeys(source for scoring in scorings for source in scoring.model.sources)))
    summary, unmatched = [], []
    for i, (tag, unsplit) in enumerate(zip(tags_of(runs)[1:], changes)):
        progress = work.stage(0.3 + 0.7 * i / len(changes), 0.3 + 0.7 * (i + 1) / len(changes))
        change = (
            replace(unsplit, split=split_by_cause(unsplit, work.issues, progress)) if unsplit.has_deaths else unsplit
        )
        totals, lone = change.totals(), change.unmatched()
        summary += [{"run_b": tag, "part": part, **row} for part, row in totals.items()]
        unmatched.append({"run_b": constant(tag, len(lone["change"])), **lone})
        if change.one_method:
            result.log += change.in_words(totals)
            if len(changes) == 1:
                compared = compared.adding(change.columns())
    result.values["ANSWER"] = " ".join(result.log) or "The runs are of different methods: compare their ranks."
    result.outputs = {
        "OUTPUT": compared,
        "CORRELATIONS": correlations,
        "SUMMARY": Layer("Summary of changes", {name: _column(summary, name) for name in summary[0]}),
        "UNMATCHED": _new_and_removed(unmatched, segments, sites=not earlier.km.any()),
    }
    return result


def _scored_now(work: Work, segments: Layer, scoring: Scoring) -> ScoredRun:
    scored = score_layer(scoring.inputs(segments, work.issues, work.progress.part(0, 0.3)), scoring.model)
    return ScoredRun(scored, scoring.model.method.levels, scoring)


def _scored_before(layer: Layer, record: Record | None) -> ScoredRun:
    """A run that a layer holds. Its scores can be compared even if its record is lost."""
    if not len(layer) or not all(layer.find(name) for name in ("risk_meth", "risk_score", "risk_level", "risk_rank")):
        raise InputError(f'Layer "{layer.name}" has no scored features. Choose the output of "Assess" or "Score".')
    scoring: Scoring | None
    try:
        scoring = scoring_of(layer, record, Issues())
    except InputError:
        scoring = None
    model = scoring.model if scoring else load_model(str(layer["risk_meth"][0]), PipeOptions.product)
    return ScoredRun(with_place(layer, Issues()), model.method.levels, scoring)


def _column(rows: Sequence[dict[str, object]], name: str) -> Array:
    return np.array([row[name] for row in rows], object if isinstance(rows[0][name], str) else float)


def _new_and_removed(parts: Sequence[Columns], segments: Layer, sites: bool) -> Layer:
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    wkb = columns.pop("wkb")
    return Layer("New and removed pipe", columns, wkb, segments.crs, empty_type=1 if sites else 2)
