"""Checking the inputs of an assessment without scoring."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..base.errors import InputError
from ..base.options import PipeOptions
from ..data.fields import without_results
from ..methods.model import Model
from ..methods.scoring import scoring_inputs
from ..people.exposure import Exposure
from ..people.sources import People
from ..pipe.attributes import ATTRIBUTES
from ..pipe.products import product_names, read_products
from ..pipe.reading import known_shares, percent
from ..studies.fields_read import FieldsRead
from .assessment import Cutting
from .work import Result, Work


def checkinputs(
    work: Work,
    cutting: Cutting,
    people: People,
    pipe: PipeOptions,
    model: Model,
    zones: Sequence[int],
    section: str | None,
) -> Result:
    """The findings, and a summary in a few lines. A finding that would stop a run is a "blocker"."""
    issues, progress = work.issues, work.progress
    lines: list[str] = []
    blockers: list[str] = []

    @contextmanager
    def checking() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            blockers.append(str(error))
            issues.add("blocker", str(error), cutting.layer)

    with checking():
        cutting = cutting.for_fields(FieldsRead.by(model, pipe, section), issues)
        segments = cutting.segments(issues, progress.part(0, 0.3))
        layer, km = without_results(segments.layer), segments.layer["length_m"] / 1000
        lines.append(f"Routes: {len(set(layer['route_id'])):,}, with {km.sum():,.2f} km in {len(layer):,} segments.")
        with checking():
            inputs = scoring_inputs(layer, model, pipe, section, issues)
            sized = np.isfinite(model.tree.fluid.hazard_distance(inputs.pipe))
            lines.append(f"Pipe size: known on {km[sized].sum() / km.sum():.0%} of the length.")
            if inputs.tree.local is not None:
                shares = known_shares(inputs.tree.local.attributes, inputs.lengths)
                known = ", ".join(f"{ATTRIBUTES[key].lower()} {percent(share)}" for key, share in shares.items())
                lines.append(f"Pipe attributes, by the share of the length that has them: {known}.")
        with checking():
            carried = read_products(layer, pipe)
            product = pipe.product if carried is None else product_names(carried)
            if carried is not None:
                lengths = (f"{name} {km[product == name].sum():,.2f} km" for name in sorted(set(product)))
                lines.append(f"Products: {', '.join(lengths)}.")
            model.method.check(layer, product, issues)
            missing = model.method.missing(layer, product)
            for name, rows in missing.items():
                issues.add(
                    "unknown indicator",
                    f"{name} is unknown on {km[rows].sum() / km.sum():.0%} of the length.",
                    layer,
                    int(rows.argmax()),
                )
            if missing:
                lines.append(f"Indicators: {len(missing)} are unknown on some or all of the length.")
        if model.method.needs_people or people.given:
            with checking():
                exposed = Exposure(segments, people, issues, zones, 0, model.method.needs_people).segments(
                    progress.part(0.3, 1)
                )
                if "pop_cover" in exposed.columns:
                    cover = exposed["pop_cover"]
                    lines.append(
                        f"Population: covers {cover @ km / km.sum():.0%} of the widest zone; "
                        f"{km[cover == 0].sum():,.2f} km have none."
                    )
    verdict = (
        ["Not ready to assess:", *blockers] if blockers else [f"Ready to assess, with {len(issues.found):,} findings."]
    )
    values = {"REPORT": "\n".join([*verdict, *lines, *issues.summary()]), "READY": not blockers}
    return Result({"OUTPUT": issues.as_layer(cutting.layer.crs)}, values, verdict + lines)
