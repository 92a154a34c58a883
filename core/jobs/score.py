"""The job `score`."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.options import PipeOptions
from ..data.layer import Layer
from ..methods.model import Model
from ..methods.scoring import score_layer, scoring_inputs
from ..methods.summaries import risk_summary
from ..studies.fields_read import FieldsRead
from .steps import scores, scoring_layer
from .work import Result, Work


def score(
    work: Work,
    segments: Layer,
    tables: Sequence[Layer],
    measure_unit: str | None,
    pipe: PipeOptions,
    model: Model,
    section: str | None,
) -> Result:
    """Score segments by a model."""
    layer = scoring_layer(work, segments, tables, measure_unit, FieldsRead.by(model, pipe, section))
    scored = score_layer(scoring_inputs(layer, model, pipe, section, work.issues, work.progress), model)
    work.progress.set(1)
    return scores(work, scored, risk_summary(scored, model) if work.wants("SUMMARY") else None, model)
