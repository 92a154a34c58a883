"""The job `assess`: routes, segments, exposure, scenarios and scores."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..base.options import DEFAULT_ZONES, PipeOptions, RouteOptions
from ..base.progress import SILENT, Progress
from ..data.fields import without_results
from ..data.issues import Issues
from ..data.layer import Layer
from ..methods.model import Model
from ..methods.qra import profiles_for
from ..methods.scoring import score_layer, scoring_inputs
from ..methods.summaries import risk_summary
from ..people.exposure import Exposure
from ..people.profile import Profiles
from ..people.sources import People
from ..route.building import build_routes
from ..route.conditions import Conditions
from ..route.crossings import Crossings
from ..route.cutting import Segments, cut_segments
from ..studies.fields_read import FieldsRead
from .steps import scores
from .work import Result, Work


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

    def segments(self, issues: Issues, progress: Progress = SILENT) -> Segments:
        """Join the lines and cut them."""
        routes = build_routes(self.layer, self.options, issues)
        progress.set(0.3)
        conditions = Conditions(self.overlays, self.tables, self.crossings)
        return cut_segments(routes, self.length, issues, conditions, self.options.route_field, progress.part(0.3, 1))


class Assessment:
    """One run. Attributes are checked before the slow work on people starts."""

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
        self._model = model
        cutting = cutting.for_fields(FieldsRead.by(model, pipe, section_field), issues)
        segments = cutting.segments(issues, progress.part(0, 0.1))
        inputs = scoring_inputs(
            without_results(segments.layer), model, pipe, section_field, issues, progress.part(0.9, 1)
        )
        model.method.check(inputs.layer, inputs.product, issues)
        self.exposure = None
        if model.method.needs_people or people.given:
            reach = profiles_for(model.method, inputs)
            self.exposure = Exposure(
                segments, people, issues, zones, reach, model.method.needs_people, progress.part(0.1, 0.2)
            )
            layer = self.exposure.segments(progress.part(0.2, 0.9))
            inputs = replace(
                inputs, layer=layer, profiles=Profiles(layer, issues) if people.source is not None else None
            )
        #: The scored segments.
        self.scored = score_layer(inputs, model)

    def summary(self, progress: Progress = SILENT) -> Layer:
        """Each route's people, counted once, and its risk."""
        risk = risk_summary(self.scored, self._model)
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
    done = Assessment(cutting, people, pipe, model, work.issues, zones, section, work.stage(0, split))
    summary = done.summary(work.stage(split)) if work.wants("SUMMARY") else None
    return scores(work, done.scored, summary, model)
