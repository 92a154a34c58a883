"""The job `sensitivity`."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.options import PipeOptions
from ..data.layer import Layer
from ..methods.model import Model
from ..methods.scoring import scoring_inputs
from ..studies.fields_read import FieldsRead
from ..studies.sensitivity import sensitivity as swings
from .steps import scoring_layer
from .work import Result, Work


def sensitivity(
    work: Work,
    segments: Layer,
    tables: Sequence[Layer],
    measure_unit: str | None,
    pipe: PipeOptions,
    model: Model,
    section: str | None,
) -> Result:
    """Find which input moves the score most, and which missing one is most worth collecting."""
    layer = scoring_layer(work, segments, tables, measure_unit, FieldsRead.by(model, pipe, section))
    table, by_segment = swings(scoring_inputs(layer, model, pipe, section, work.issues), model, work.progress)
    log = [f"Moves the score most: {table['name'][0]}."]
    log += [f"Most worth collecting: {name}." for name in table["name"][table["priority"] == 1]]
    return Result({"OUTPUT": table, "SEGMENTS": by_segment}, log=log, model=model)
