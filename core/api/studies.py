"""Models, weights and studies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..base.options import MATCH_TOLERANCE_M, MEASURE_UNITS, PRODUCTS, WEIGHT_METHODS, PipeOptions, RouteOptions
from ..data.layer import Layer
from ..data.record import Record
from ..jobs import export_model, failure_history, fault_tree
from ..jobs.compare import compare as compare_job
from ..jobs.sensitivity import sensitivity as sensitivity_job
from ..jobs.weights import weights as weights_job
from ..jobs.work import Result, Work
from .call import Call, File, public, staged
from .frames import from_frames, required
from .keywords import ConditionOptions, one_of


@public(on_request=("guide",))
def exportmodel(
    call: Call,
    segments: Any = None,
    *,
    output: File,
    method: str | None = None,
    product: str = PRODUCTS[0],
    planning: bool = False,
    words: bool = False,
    model: File | None = None,
    section_field: str | None = None,
) -> Result:
    """Write a model to the YAML file `output`. Gives the table of data to collect, whose first row is a note.

    With `planning` it writes the planning rules instead, with `words` the words for products, and the table is empty.
    """
    loaded = None if planning or words else call.model()
    layer = None if segments is None else call.main(segments, "segments")
    work = Work(call.work.issues, wanted={"TABLE", *call.work.wanted})
    with staged(output) as path:
        if words:
            result = export_model.export_words(work, path)
        else:
            result = export_model.exportmodel(work, path, loaded, layer, section_field)
    result.outputs["OUTPUT"] = result.outputs.pop("TABLE", Layer("Data to collect", {}))
    return result


@public()
def weights(call: Call, matrix: Any, *, method: str = WEIGHT_METHODS[0], as_published: bool = False) -> Result:
    """Derive weights from a DataFrame of pairwise judgements, whose first column names the rows.

    `method` is "eigenvector", "five-scale", "interval" or "triangular fuzzy".
    `attrs` hold "consistency_ratio", "worst_judgement" and "weight_error".
    """
    return weights_job(call.work, call.main(matrix, "matrix"), one_of("method", method, WEIGHT_METHODS), as_published)


@public(gives=("cut_sets",))
def faulttree(call: Call, expression: str) -> Result:
    """Find each event's importance and weight in a fault tree such as `A*B + C*(D + E)`."""
    return fault_tree.faulttree(call.work, expression)


@public(RouteOptions, ConditionOptions, PipeOptions, gives=("routes", "factors"))
def failurehistory(
    call: Call,
    routes: Any,
    incidents: Any,
    *,
    years: float,
    cause_field: str | None = None,
    distance: float = 500.0,
    model: File | None = None,
) -> Result:
    """Turn a GeoDataFrame of incidents into failure frequencies. Gives a row for each route and cause."""
    lines, points = call.main(routes, "routes"), required(incidents, "incidents")
    return failure_history.failurehistory(
        call.work,
        lines,
        call.route(),
        points,
        cause_field,
        years,
        distance,
        call.pipe(),
        call.model(),
        call.conditions(),
    )


@public(PipeOptions, on_request=("segments",))
def sensitivity(
    call: Call,
    segments: Any,
    *,
    tables: Sequence[Any] = (),
    measure_unit: str | None = None,
    method: str | None = None,
    model: File | None = None,
    section_field: str | None = None,
) -> Result:
    """Find which input moves the score most. Gives a row for each input, the largest swing first."""
    loaded, layer = call.model(), call.main(segments, "segments")
    unit = one_of("measure_unit", measure_unit, (None, *MEASURE_UNITS))
    return sensitivity_job(call.work, layer, from_frames(tables, "table"), unit, call.pipe(), loaded, section_field)


@public(PipeOptions, gives=("correlations", "summary", "unmatched"))
def compare(
    call: Call,
    segments: Any,
    *,
    methods: Sequence[str] = (),
    layers: Sequence[Any] = (),
    section_field: str | None = None,
    match_tolerance: float = MATCH_TOLERANCE_M,
) -> Result:
    """Score segments by several `methods`, or find what changed from scored segments to the later runs in `layers`.

    Runs are matched by place, within `match_tolerance` metres. `attrs["answer"]` gives the change in words.
    """
    first, names = (
        (call.main(segments, "segments"), _record(segments)),
        [methods] if isinstance(methods, str) else methods,
    )
    later = from_frames(layers, "layer")
    frames = layers if isinstance(layers, Sequence) else [layers]
    others = list(zip(later, map(_record, frames)))
    return compare_job(call.work, first, names, others, call.pipe(), section_field, match_tolerance)


def _record(frame: Any) -> Record | None:
    record = getattr(frame, "attrs", {}).get("run")
    return record if isinstance(record, dict) and "steps" in record else None
