"""The job `whatif`."""

from __future__ import annotations

import numpy as np

from ..base.errors import InputError
from ..base.measure_options import MeasureOptions, WorthOptions
from ..base.options import RouteOptions
from ..base.wording import figure
from ..data.issues import Issues
from ..data.layer import Layer
from ..data.record import Record, Settings
from ..people.sources import People
from ..planning.rules import Rules
from ..risk.societal import Criterion
from ..studies.measures.changes import NO_MEASURES, measures_of
from ..studies.measures.effect import Effect
from ..studies.measures.group_risk import Verdict, around, verdict_on
from ..studies.measures.repairs import Wanted, repairs_of
from ..studies.measures.trial import baseline_of
from ..studies.measures.worth import Worth
from .steps import cited_criterion
from .work import Result, Work

#: The population is not the one that was counted if its expected deaths differ by this share.
_OTHER_PEOPLE = 0.1


def whatif(
    work: Work,
    scored: Layer,
    record: Record | None,
    table: Layer | None,
    options: MeasureOptions,
    values: WorthOptions,
    people: People | str,
    rules: Rules,
    criterion_name: str,
    to_repair: Wanted,
) -> Result:
    """Apply measures and repairs to scored segments. In place of `people` may stand the reason why there are none."""
    worth, (criterion, rule) = Worth(values), cited_criterion(rules, criterion_name)
    baseline = baseline_of(scored, record, work.issues, work.stage(0, 0.2))
    repairs = repairs_of(to_repair, baseline.trial.inputs.layer, work.issues)
    if table is None and repairs is None:
        raise InputError("There is nothing to try. Choose MEASURES or REPAIRS.")
    if table is None and (options.measure or options.value is not None or options.cost_km is not None):
        raise InputError("MEASURE, VALUE and COST_KM need MEASURES to say where they apply. Choose it, or clear them.")
    measures = NO_MEASURES if table is None else measures_of(table, options, baseline.pressure_unit, work.issues)
    work.progress.set(0.2)
    effect = Effect(baseline, measures, options.line_tolerance, work.issues, repairs)
    joining = (Settings.of(record, ("assess", "segment")) or Settings({})).options(RouteOptions).tolerance
    summary = effect.summary(worth, _verdicts(work, effect, joining, people, criterion), rule)
    answer = effect.answer(summary, worth)
    work.progress.set(1)
    sources = [*rules.sources(criterion.name), *([] if np.isnan(effect.cost) else worth.cited(work.issues))]
    outputs = {"OUTPUT": effect.scored, "SUMMARY": summary}
    return Result(outputs, {"ANSWER": " ".join(answer)}, answer, baseline.trial.scoring.model, sources)


def _verdicts(
    work: Work, effect: Effect, joining: float, people: People | str, criterion: Criterion
) -> tuple[Verdict, Verdict]:
    """Before and after. Without people that fit the pipe there are none, and that is listed."""
    pieces, changed = effect.pieces, effect.changed
    if isinstance(people, People):
        # Whole segments, so that their expected deaths can be set against those that were stored.
        rows = np.flatnonzero(np.isin(pieces.parent, pieces.parent[around(pieces.lines, changed)]))
        try:
            was = verdict_on(
                effect.before, rows, changed, joining, people, criterion, work.issues, work.stage(0.4, 0.7)
            )
            now = verdict_on(effect.after, rows, changed, joining, people, criterion, Issues(), work.stage(0.7, 0.98))
        except InputError as error:
            people = str(error)
        else:
            if not np.isclose(was.deaths_yr, stored := effect.deaths_before(rows), _OTHER_PEOPLE, 1e-12):
                message = (
                    f"Near the measures, the population gives {figure(was.deaths_yr)} deaths a year, and the segments "
                    f'{figure(stored)}. The FN verdict is of the first. Choose the people that "Assess" was given.'
                )
                work.issues.add("other population", message, pieces.layer.name)
            return was, now
    work.issues.add("no FN verdict", f"An FN verdict needs the population itself. {people}", pieces.layer.name)
    return Verdict(), Verdict()
