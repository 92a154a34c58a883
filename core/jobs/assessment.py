"""The job `assess`: routes, segments, exposure, scenarios and scores."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import batches, chunks, factorize
from ..base.options import DEFAULT_ZONES, PipeOptions, RouteOptions
from ..base.progress import SILENT, Progress
from ..data.fields import method_fields, scenario_fields, without_results
from ..data.issues import Issues
from ..data.layer import Layer
from ..methods.model import Model
from ..methods.qra import profiles_for
from ..methods.scoring import finer_inputs, ranks, score_layer, scoring_inputs
from ..methods.summaries import risk_summary
from ..people.exposure import Exposure
from ..people.profile import Profiles
from ..people.sources import People
from ..pipe.products import CARRIED
from ..route.building import build_routes
from ..route.conditions import Conditions
from ..route.crossings import Crossings
from ..route.cutting import Cuts, Segments
from ..studies.fields_read import FieldsRead
from .steps import scores
from .work import Result, Work

#: The most segments that are counted and scored at a time. Fewer take less memory, and give smaller, slower tiles.
BATCH = 40_000


@dataclass(frozen=True)
class Cutting:
    """A line layer, and how to cut it."""

    layer: Layer
    options: RouteOptions = field(default_factory=RouteOptions)
    length: float = 100.0
    overlays: Sequence[Layer] = ()
    tables: Sequence[Layer] = ()
    crossings: Crossings = field(default_factory=Crossings)

    def for_fields(self, read: FieldsRead, issues: Issues) -> Cutting:
        """The same in the units of a model. Tables that give it nothing are listed."""
        return replace(
            self,
            layer=read.converted(self.layer, issues),
            overlays=[read.converted(overlay, issues) for overlay in self.overlays],
            tables=[read.table(table, self.options.route_field, issues) for table in self.tables],
        )

    def cuts(self, issues: Issues, progress: Progress = SILENT) -> Cuts:
        """Join the lines, and find where to cut them."""
        routes = build_routes(self.layer, self.options, issues)
        progress.set(0.5)
        conditions = Conditions(self.overlays, self.tables, self.crossings)
        return Cuts(routes, self.length, issues, conditions, self.options.route_field, progress.part(0.5, 1))

    def segments(self, issues: Issues, progress: Progress = SILENT) -> Segments:
        """Join the lines and cut them."""
        return self.cuts(issues, progress.part(0, 0.6)).segments()


class Assessment:
    """One run. The pipe is read and checked once, on whole stretches, before the slow work on people starts."""

    def __init__(
        self,
        cutting: Cutting,
        people: People,
        pipe: PipeOptions,
        model: Model,
        issues: Issues,
        zones: Sequence[int] = DEFAULT_ZONES,
        section_field: str | None = None,
        progress: Progress = SILENT,
    ) -> None:
        self._model, self._issues, self._section_field, method = model, issues, section_field, model.method
        cutting = cutting.for_fields(FieldsRead.by(model, pipe, section_field), issues)
        self._cuts = cutting.cuts(issues, progress.part(0, 0.5))
        #: The network with a row for each stretch.
        self.stretches = without_results(self._cuts.stretches.layer)
        self._checked = checked = scoring_inputs(self.stretches, model, pipe, section_field, issues)
        method.check(checked.layer, checked.product, issues)
        self.exposure, self._counts_people = None, people.source is not None
        if method.needs_people or people.given:
            plan = profiles_for(method, checked)
            self.exposure = Exposure(
                self._cuts.stretches, people, issues, zones, plan, method.needs_people, progress.part(0.5, 1)
            )

    def batches(self, progress: Progress = SILENT) -> Iterator[Layer]:
        """The scored segments in their order. `risk_rank` is only the rank within a batch."""
        parts = [(rows, self._issues.for_batch()) for rows in self._batch_rows()]
        yield from progress.overlapping(lambda part, stage: self._scored(*part, stage), parts)
        if self.exposure:
            self.exposure.check_overlap()
        self._issues.gather([log for _, log in parts], len(self._cuts))

    def _batch_rows(self) -> list[slice]:
        """The segments of each batch. Where a method scores sections, none is split."""
        count = len(self._cuts)
        if not self._model.method.by_section:
            return chunks(count, math.ceil(count / math.ceil(count / BATCH)))
        section = factorize(self._checked.sections)[0][self._cuts.stretch]
        last_row = np.zeros(section.max() + 1, np.intp)
        last_row[section] = np.arange(count)
        stops = np.flatnonzero(np.maximum.accumulate(last_row[section]) == np.arange(count)) + 1
        bounds = np.append(0, stops)
        return [slice(bounds[part.start], bounds[part.stop]) for part in batches(np.diff(bounds), BATCH)]

    def _scored(self, rows: slice, issues: Issues, progress: Progress) -> Layer:
        segments, stretch = self._cuts.segments(rows), self._cuts.stretch[rows]
        if self.exposure:
            layer = self.exposure.around(segments, stretch, issues, progress.part(0.05, 0.9))
            has_people = self._counts_people
        else:
            layer = without_results(segments.layer)
            has_people = Profiles.available(layer)
        inputs = finer_inputs(self._checked, self._model, layer, stretch, self._section_field)
        profiles = Profiles(layer, issues) if has_people else None
        inputs = replace(inputs, issues=issues, progress=progress.part(0.9, 1), profiles=profiles)
        return score_layer(inputs, self._model)

    def summary(self, scored: Layer, progress: Progress = SILENT) -> Layer:
        """Each route's people, counted once, and its risk."""
        risk = risk_summary(scored, self._model)
        return (
            self.exposure.summary(progress).adding(risk.without(["route_id", "length_m"]).columns)
            if self.exposure
            else risk
        )


def assess(
    work: Work,
    cutting: Cutting,
    people: People,
    pipe: PipeOptions,
    model: Model,
    zones: Sequence[int],
    section: str | None,
) -> Result:
    """Cut routes, count the people near them, and score the segments."""
    split = 0.8 if work.wants("SUMMARY") else 1.0
    run = Assessment(cutting, people, pipe, model, work.issues, zones, section, work.stage(0, 0.1))
    held: list[Layer] = []
    for batch in run.batches(work.stage(0.1, split)):
        if work.stream:
            if not held:
                work.stream.begin(_sample(batch, run.stretches))
            work.stream.add(batch)
        held.append(_for_tables(batch, work) if work.stream else batch)
    scored = Layer.stacked(held)
    late = {"risk_rank": ranks(scored["risk_level"], scored["risk_score"], model.method.levels)} if held[1:] else {}
    if work.stream:
        work.stream.end(late)
    scored = replace(scored, columns={**scored.columns, **late})
    result = scores(work, scored, run.summary(scored, work.stage(split)) if work.wants("SUMMARY") else None, model)
    if work.stream:
        del result.outputs["OUTPUT"]
    return result


def _sample(batch: Layer, stretches: Layer) -> Layer:
    """A layer with the fields of a batch, and with every value that the network's own fields have."""
    sample = replace(batch.take(np.zeros(len(stretches), np.intp)), ids=stretches.ids)
    own = without_results(batch).columns.keys() & stretches.columns.keys() - {CARRIED}
    sample.columns |= {name: stretches[name] for name in own}
    return sample


def _for_tables(scored: Layer, work: Work) -> Layer:
    """Only the fields from which the ranks, the log and the tables that are asked for are made."""
    names = ["route_id", "length_m", "risk_score", "risk_level"]
    if work.wants("SCENARIOS"):
        names += [*filter(None, [scored.find(CARRIED)]), *scenario_fields(scored)]
    if work.wants("DETAILS"):
        names += ["risk_label", "driver", *method_fields(scored)]
    return Layer(scored.name, {name: scored[name] for name in names})
