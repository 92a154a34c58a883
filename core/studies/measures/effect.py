"""The effect of some measures on scored segments."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, objects, run_starts
from ...base.errors import InputError
from ...base.wording import figure
from ...data.issues import Issues
from ...data.layer import Columns, Layer
from .answers import BARELY, change_in_words, cost_in_words, place_in_words, verdict_in_words, why_little
from .changes import KEYS, NO_MEASURES, Changes, Measures
from .group_risk import Verdict
from .placing import Pieces, Spans, cut_at, spans_of
from .repairs import Repairs
from .trial import RENEWED, Baseline, Trial, km_of
from .worth import Worth

#: A new pressure below this share of the old one may be in another unit.
_SUSPECT_DROP = 0.2


def _cut(baseline: Baseline, measures: Measures, tolerance: float, issues: Issues) -> Pieces:
    segments, none = baseline.trial.inputs.layer, np.empty(0, np.intp)
    if measures is NO_MEASURES:
        return Pieces(segments, baseline.lines, np.arange(len(segments)), none, none)
    spans = spans_of(measures.table, segments, baseline.lines, tolerance, issues)
    spans = Spans(*(column[~measures.empty[spans.row]] for column in spans))
    if not len(spans.row):
        raise InputError(f'No row of "{measures.table.name}" both sets something and lies on the pipe. Check them.')
    return cut_at(spans, segments, baseline.lines)


class Effect:
    """Segments, cut where the measures end, before and after them."""

    def __init__(
        self, baseline: Baseline, measures: Measures, tolerance: float, issues: Issues, repairs: Repairs | None = None
    ) -> None:
        self._measures, self._repairs, self._issues, segments = measures, repairs, issues, baseline.trial.inputs.layer
        self.pieces = pieces = _cut(baseline, measures, tolerance, issues)
        if cuts := len(pieces.parent) - len(segments):
            issues.assume(
                f"Segments were cut where a measure ends ({cuts:,} cuts), and numbered anew. People were not counted "
                "again: each piece keeps the profile and the zone counts of its whole segment, so totals are kept."
            )
        self.before = Trial.of(pieces.layer, baseline.trial.scoring, baseline.trial.inputs.progress)
        #: Which pieces lie under a measure.
        self.changed = np.bincount(pieces.piece, minlength=len(pieces.parent)) > 0
        self._km, self._was = km_of(pieces.layer), baseline.score[pieces.parent]
        self._changes: Changes = {}
        self.after = self.before
        if repairs is not None:  # first, since their columns would put features back on new pipe
            self.changed |= repairs.touched[pieces.parent]
            self.after = self.after.with_columns({name: new[pieces.parent] for name, new in repairs.columns.items()})
        if measures is not NO_MEASURES:
            self._changes = self._laid()
            self.after = self.after.changed(self._changes)
            self._refuse_impossible()
        self._renews = bool(self.before.renewed(self._changes).any())
        if self._renews:
            issues.assume(RENEWED)
        self.scored = self._with_old_score(self.after.scored())
        # A score that is NULL for lack of data still has known people, and must not pass for a saving.
        self._deaths = np.nan_to_num([self.before.risk(), self.after.risk()]) * self._km
        self._unknown = np.isnan(self._was) | np.isnan(self.scored["risk_score"])
        self._understated = bool(baseline.understated[pieces.parent[self.changed]].any())

    def _laid(self) -> Changes:
        """What each piece gets. Measures that overlap add up; on one attribute, the later row wins."""
        pieces, measures, changes = self.pieces, self._measures, {}
        for key in KEYS:
            values, row = np.full(len(self._km), np.nan), np.zeros(len(self._km), np.intp)
            sets = ~np.isnan(measures.changes[key][pieces.row])
            np.maximum.at(row, pieces.piece[sets], pieces.row[sets])
            values[pieces.piece[sets]] = measures.changes[key][row[pieces.piece[sets]]]
            changes[key] = np.where(measures.keep_best[row], self.before.improvement(key, values), values)
            self._list_doubts(key, changes[key], row)
        return changes

    def _list_doubts(self, key: str, values: Array, row: Array) -> None:
        now, table, issues = self.before.assumed(key), self._measures.table, self._issues
        worse = (values > now if key == "pressure" else values < now) & ~np.isclose(values, now)
        for each in np.unique(row[worse]).tolist():
            issues.add("measure worsens", f"Its {key} is worse than the pipe's, and was used as it is.", table, each)
        if key == "pressure":
            for each in np.unique(row[values < _SUSPECT_DROP * now]).tolist():
                issues.add("suspect unit", "Its pressure is far below the pipe's. Write it with its unit.", table, each)
        if (np.isnan(self.before.value(key)) & ~np.isnan(values)).any():
            issues.assume(f"Where today's {key} is unknown, the change is reckoned from the typical pipe's.")

    def _refuse_impossible(self) -> None:
        """Refuse a pipe that the model would not take as it is given, and list one that it only doubts."""
        old = {each.message for each in self.before.inputs.issues.found}
        new = [each for each in self.after.inputs.issues.found if each.message not in old]
        found = list(dict.fromkeys(each.message for each in new if each.kind == "impossible attribute"))
        for message in found:
            self._issues.add("impossible attribute", f"After the measures: {message}", self._measures.table)
        wrong = self.after.misread(self.before, self._changes)[self.pieces.piece]
        if wrong.any():
            reason = f" {found[0].split('. ')[0]}." if found else ""
            where = self._measures.table.where(self.pieces.row[wrong.argmax()])
            raise InputError(f"{where}: the measure gives a pipe that cannot be.{reason} Correct its values or units.")

    def _with_old_score(self, scored: Layer) -> Layer:
        scored = scored.without(["score_was", "changed"])
        columns: Columns = {}
        for name, column in scored.columns.items():
            if name == "risk_score":
                columns |= {"changed": self.changed.astype(int), "score_was": self._was}
            columns[name] = column
        return Layer("Risk after measures", columns, scored.wkb, scored.crs, scored.ids, scored.types)

    @property
    def cost(self) -> float:
        """Of all measures and repairs; NaN if that of one is unknown. A row's `cost` wins over its `cost_km`."""
        measures, pieces = self._measures, self.pieces
        km = np.bincount(pieces.row, self._km[pieces.piece], len(measures.cost))
        digs = 0.0 if self._repairs is None else self._repairs.cost
        return digs + float(np.where(np.isnan(measures.cost), measures.cost_km * km, measures.cost)[km > 0].sum())

    def deaths_before(self, rows: Array) -> float:
        """Expected deaths a year on some pieces."""
        return float(self._deaths[0, rows].sum())

    def summary(self, worth: Worth, verdicts: tuple[Verdict, Verdict], rule: str) -> Layer:
        """A row for the pipe under the measures, and one for the whole layer."""
        scopes = np.array([self.changed, np.ones(len(self._km), bool)])
        blind = ~(scopes & ~self._unknown).any(axis=1)
        was, now = np.where(blind, np.nan, self._deaths @ scopes.T)
        saved = np.where(blind[0], np.nan, (self._deaths[0] - self._deaths[1])[self.changed].sum()).repeat(2)
        columns = {"scope": objects(["measures", "whole layer"]), "length_m": scopes @ self._km * 1000}
        columns |= {"km_nodata": (scopes & self._unknown) @ self._km, "deaths_0": was, "deaths_yr": now}
        rates = [trial.rates.columns() for trial in (self.before, self.after)]
        for name, field in (("fails", "lk_all"), ("rupture", "lk_rupture")):
            columns[f"{name}_0"], columns[f"{name}_yr"] = (scopes @ (rate[field] * self._km) for rate in rates)
        cost = np.full(2, self.cost)
        columns |= {"saved_yr": saved, "cost": cost, "cost_life": worth.cost_per_life(cost, saved)}
        columns["passes"] = worth.passes(cost, saved, self._understated)
        for suffix, verdict in zip(("_0", ""), verdicts):
            columns[f"verdict{suffix}"] = objects([verdict.verdict, None])
            columns[f"fn_ratio{suffix}"] = np.array([verdict.ratio, np.nan])
        return Layer("Effect of measures", columns | {"rule": objects([rule, None])})

    def answer(self, summary: Layer, worth: Worth) -> list[str]:
        """The summary in sentences."""
        here = {name: column[0] for name, column in summary.columns.items()}
        rows, was, saved = np.flatnonzero(self.changed), here["deaths_0"], here["saved_yr"]
        deaths = "deaths are unknown" if np.isnan(was) else change_in_words("expected deaths", was, here["deaths_yr"])
        lines = [
            f"On {place_in_words(self.pieces.layer, rows)}, {deaths}.",
            f"{change_in_words('Failures', here['fails_0'], here['fails_yr'])}, and "
            f"{change_in_words('ruptures', here['rupture_0'], here['rupture_yr'])}.",
        ]
        if self._repairs is not None:
            lines.insert(0, f"Features repaired: {len(self._repairs.features):,}. Digs: {self._repairs.digs:,}.")
        if self._renews:
            lines.append(RENEWED)
        if here["km_nodata"]:
            lines.append(
                f"{figure(here['km_nodata'])} km of it have no score for lack of data, so more may be at stake."
            )
            for row in np.flatnonzero(self.changed & self._unknown & run_starts(self.changed & self._unknown)).tolist():
                message = "From here the pipe has no score, so what a measure saves is unknown. Add population data."
                self._issues.add("saving unknown", message, self.pieces.layer, row)
        elif was == 0:
            lines.append("Nobody is within reach of this pipe, so no measure saves a life here.")
        if self._repairs is None and 0 <= saved < BARELY * was:
            lines.append(f"This barely helps. {why_little(self.before, rows, self._changes)}")
        if here["verdict_0"] or here["verdict"]:
            before, after = (verdict_in_words(here[f"verdict{when}"], here[f"fn_ratio{when}"]) for when in ("_0", ""))
            lines.append(f"Societal risk was {before}, and would be {after}.")
        else:
            lines.append("There is no verdict on societal risk, for lack of population data.")
        if not np.isnan(saved):
            lines.append(cost_in_words(here["cost"], saved, worth, self._understated))
        if here["passes"] == "no" and here["verdict_0"] == "intolerable":
            lines.append("That test is for tolerable risk: an intolerable one must be lowered whatever it costs.")
        if self._repairs is not None:
            lines.append(
                "A feature's chance is that of the year of assessment, though it grows. "
                "No cost per life puts off a repair that has a priority."
            )
        return lines
