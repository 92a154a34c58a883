"""The job `compare`."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.options import PipeOptions
from ..data.layer import Layer
from ..methods.model import load_model
from ..methods.scoring import score_layer, scoring_inputs
from ..studies.comparison import aligned
from ..studies.comparison import compare as side_by_side
from .work import Result, Work


def compare(
    work: Work, segments: Layer, methods: Sequence[str], others: Sequence[Layer], pipe: PipeOptions, section: str | None
) -> Result:
    """Set runs side by side: the shipped models of `methods`, or else the segments' own scores, and then `others`."""
    models = [load_model(name, pipe.product) for name in methods]
    runs = [
        score_layer(scoring_inputs(segments, model, pipe, section, work.issues, work.progress), model)
        for model in models
    ]
    compared, correlations = side_by_side(
        segments, (runs or [segments]) + [aligned(other, segments) for other in others]
    )
    sources = list(dict.fromkeys(source for model in models for source in model.sources))
    return Result({"OUTPUT": compared, "CORRELATIONS": correlations}, sources=sources)
