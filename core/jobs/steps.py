"""Steps that several jobs share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array
from ..base.options import PipeOptions, RouteOptions
from ..data.fields import without_results
from ..data.issues import Issues
from ..data.layer import Layer
from ..methods.base import Inputs
from ..methods.model import Model
from ..methods.scoring import scoring_inputs
from ..methods.summaries import details_table, level_table, scenario_table
from ..pipe.size import read_pipe
from ..route.building import build_routes
from ..route.conditions import Conditions
from ..route.cutting import split_routes
from ..route.routes import Routes
from ..route.spill_rows import is_spill, with_sea
from ..studies.collection import joined
from ..studies.fields_read import FieldsRead
from ..studies.stretches import lengths_by
from .work import Result, Work

if TYPE_CHECKING:
    from ..planning.rules import Rules
    from ..risk.societal import Criterion

SCREENING = "This is screening, not a certified finding of compliance."
#: The fields in which outputs say how things stood before a development.
_BEFORE = ("class_was", "kind_was", "verdict_0")


def load_rules(path: str | None, issues: Issues) -> Rules:
    """The planning rules of a file, or the shipped ones."""
    from ..planning.rules import Rules  # late, since a scoring run needs nothing of planning

    issues.assume(SCREENING)
    return Rules(path, issues)


def cited_criterion(rules: Rules, name: str) -> tuple[Criterion, str]:
    """An FN criterion, and its name as outputs cite it."""
    criterion = rules.criterion(name)
    return criterion, f"FN criterion: {rules.cite(criterion.name)}"


def joined_routes(work: Work, lines: Layer, options: RouteOptions) -> Routes:
    """Lines joined into routes, as the first tenth of a job."""
    routes = build_routes(lines, options, work.issues)
    work.progress.set(0.1)
    return routes


def local_routes(
    work: Work,
    lines: Layer,
    options: RouteOptions,
    conditions: Conditions,
    pipe: PipeOptions,
    model: Model | None,
    section: str | None = None,
) -> Routes:
    """`joined_routes`, with runs and rows split wherever a table, an overlay or a crossing changes.

    Each row has their fields, so `hazard_inputs` gives it the same local rate as `assess` does.
    """
    if not conditions.given:
        return joined_routes(work, lines, options)
    if model is not None:
        read = FieldsRead.by(model, pipe, section)
        overlays = [read.converted(overlay, work.issues) for overlay in conditions.overlays]
        tables = [read.table(table, options.route_field, work.issues) for table in conditions.tables]
        conditions = replace(conditions, overlays=overlays, tables=tables)
    routes = joined_routes(work, lines, options)
    return split_routes(routes, conditions, options.route_field, work.issues, work.stage(0.1, 0.1))


def hazard_inputs(work: Work, routes: Routes, pipe: PipeOptions, model: Model, section: str | None = None) -> Inputs:
    """The pipe and the event tree's fields on each source feature of some routes."""
    layer = without_results(routes.layer).adding({"length_m": routes.feature_lengths})
    return scoring_inputs(layer, model, pipe, section, work.issues)


def impact_radii(work: Work, routes: Routes, options: PipeOptions, model: Model) -> tuple[Array, str]:
    """The hazard distance of each source feature, and its rule as outputs cite it."""
    fluid, pipe = model.tree.fluid, read_pipe(routes.layer, options, work.issues)
    fluid.require_size(pipe, routes.layer, work.issues)
    return np.where(pipe.known, fluid.hazard_distance(pipe), np.nan), fluid.radius_rule(pipe)


def scoring_layer(work: Work, segments: Layer, tables: Sequence[Layer], unit: str | None, read: FieldsRead) -> Layer:
    """Segments in the units of a model, with the data tables joined. `unit` is that of the tables' chainages."""
    layer = read.converted(segments, work.issues)
    for table in tables:
        values = read.table(table, None, work.issues)
        layer = with_sea(layer, table, work.issues) if is_spill(table) else joined(layer, values, work.issues, unit)
    return layer


def scores(work: Work, scored: Layer, summary: Layer | None, model: Model) -> Result:
    """Scored segments with their tables, and the kilometres at each level."""
    result = Result({} if summary is None else {"SUMMARY": summary}, model=model)
    result.outputs["OUTPUT"] = replace(scored, name=f"Risk ({model.method_name})")
    levels = level_table(scored, model)
    for label, count, km in zip(levels["risk_label"], levels["segments"], levels["km"]):
        if count:
            result.log.append(f"{label}: {count:,} segments, {km:,.2f} km.")
    if work.wants("SCENARIOS"):
        result.outputs["SCENARIOS"] = scenario_table(scored, model)
    if work.wants("DETAILS"):
        result.outputs["DETAILS"] = details_table(scored, model)
    return result


def length_lines(layer: Layer, name: str, lead: str = "") -> list[str]:
    """Lines of the log: the total length for each value of a field, and the same before a development."""

    def totals(of: str) -> str:
        return "; ".join(f"{lead}{value}: {metres:,.1f} m" for value, metres in lengths_by(layer, of).items())

    before = [f"{totals(old)} before the development" for old in _BEFORE if old in layer.columns]
    return [totals(name) or "None found.", *before]
