"""Where a budget does most on scored segments."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, factorize, run_starts
from ...base.progress import Progress
from ...base.wording import figure
from ...data.issues import Issues
from ...data.layer import Layer
from ...reading.numbers import read_column
from .answers import BARELY, cost_in_words, place_in_words, why_little
from .changes import Changes, Measures, as_columns
from .choices import NOTHING, Choices
from .placing import ENDS
from .spending import spend
from .trial import RENEWED, Baseline, km_of
from .worth import Worth

#: Segments whose ends, or whose chainages, are further apart are not neighbours.
_GAP_M, _JUMP_M = 5.0, 0.05
#: Money is counted in whole units, which are about this share of the lowest cost per km.
_COIN = 1e-6


class Priorities:
    """The plan for a budget. Arrays follow the segments in their order along the routes."""

    def __init__(
        self, baseline: Baseline, measures: Measures, budget: float, shortest: float, issues: Issues, progress: Progress
    ) -> None:
        self._baseline, self._measures, self._layer = baseline, measures, baseline.trial.inputs.layer
        self._order, starts = self._along_routes()
        km, self._risk = km_of(self._layer)[self._order], np.nan_to_num(baseline.trial.risk())
        self._deaths = self._risk[self._order] * km
        self._understated = baseline.understated[self._order]
        saved = np.empty((len(km), len(measures.cost_km)))
        for measure in range(saved.shape[1]):
            saved[:, measure] = self._saving(measure, issues)[self._order] * km
            progress.set(0.6 * (measure + 1) / saved.shape[1])
        # A plan that holds a place where its measure is impossible saves less than no plan.
        saved[np.isnan(saved)] = -2 * self._deaths.sum()
        self._coins = 10 ** -np.floor(np.log10(_COIN * measures.cost_km.min()))
        cost = np.maximum(np.round(km[:, None] * measures.cost_km * self._coins), 1)
        self._choices = Choices(cost, saved, km * 1000, starts, shortest)
        self._spending = spend(self._choices, np.floor(budget * self._coins + 1e-3), progress.part(0.6, 1))
        cost, self.saved = self._choices.totals(self._spending.plan)
        self.cost = cost / self._coins
        self._list_limits(issues)

    def _along_routes(self) -> tuple[Array, Array]:
        """The order of the rows, and which of them then start a chain."""
        layer, lines = self._layer, self._baseline.lines
        route, first, last = factorize(layer.labels("route_id"))[0], *(read_column(layer, end) for end in ENDS[0])
        order = np.lexsort((read_column(layer, "seg_id") if layer.find("seg_id") else first, route))
        heads, tails = lines.xyz[lines.offsets[order]], lines.xyz[lines.offsets[order + 1] - 1]
        joined = np.linalg.norm(heads[1:] - tails[:-1], axis=1) <= _GAP_M
        joined &= np.abs(first[order[1:]] - last[order[:-1]]) <= _JUMP_M
        return order, run_starts(route[order]) | np.append(True, ~joined)

    def _improvements(self, measure: Array) -> Changes:
        """What changes on each row of the layer, for a measure on each."""
        trial, changes = self._baseline.trial, self._measures.changes
        return {key: trial.improvement(key, values[measure]) for key, values in changes.items()}

    def _saving(self, measure: int, issues: Issues) -> Array:
        """Per km-year on each row of the layer; NaN where the measure gives a pipe that cannot be."""
        before, changes = self._baseline.trial, self._improvements(np.full(len(self._layer), measure))
        after = before.changed(changes)
        if (wrong := after.misread(before, changes)).any():
            message = f"On {place_in_words(self._layer, wrong)} it gives a pipe that cannot be, and is not considered."
            issues.add("measure skipped", message, self._measures.table, measure)
        for key, values in changes.items():
            if (np.isnan(before.value(key)) & ~np.isnan(values)).any():
                issues.assume(f"Where today's {key} is unknown, the change is reckoned from the typical pipe's.")
        if before.renewed(changes).any():
            issues.assume(RENEWED)
        untouched = np.isnan(list(changes.values())).all(axis=0)
        return np.select([wrong, untouched], [np.nan, 0], np.nan_to_num(self._risk - after.risk()))

    def _list_limits(self, issues: Issues) -> None:
        choices, unknown = self._choices, np.isnan(self._baseline.score[self._order])
        for row in self._order[unknown & (choices.starts | run_starts(unknown))].tolist():
            message = "From here the pipe has no score, so the plan may wrongly pass it over. Add population data."
            issues.add("saving unknown", message, self._layer, row)
        chain = choices.starts.cumsum() - 1
        short = np.bincount(chain, choices.tail >= 0)[chain] == 0
        for row in self._order[short & choices.starts].tolist():
            message = f"This run of pipe is below the shortest length of {choices.shortest:g} m, and gets no measure."
            issues.add("too short", message, self._layer, row)
        if not np.isnan(self._measures.changes["pressure"]).all():
            issues.assume("A lower pressure is priced and applied by the stretch, though it holds between stations.")

    def stretches(self, worth: Worth) -> Layer:
        """The plan, with the cheapest life first. `whatif` takes it as its measures."""
        choices, plan, layer = self._choices, self._spending.plan, self._layer
        at = np.flatnonzero(plan != NOTHING)
        first = np.flatnonzero(run_starts(choices.stretch_of(plan)[at]))
        rows, sizes = self._order[at], np.diff(first, append=len(at))
        stretch, measure = np.arange(len(first)).repeat(sizes), plan[at[first]]
        values = (*choices.by_segment(plan), choices.lengths, self._deaths, self._understated)
        coins, saved, length, deaths, gaps = (np.bincount(stretch, each[at]).astype(float) for each in values)
        cost, columns = coins / self._coins, {"route_id": layer.labels("route_id")[rows[first]]}
        for low, high in (ends for ends in ENDS if all(map(layer.find, ends))):
            columns |= {
                low: read_column(layer, low)[rows[first]],
                high: read_column(layer, high)[rows[first + sizes - 1]],
            }
        if layer.find("own_unit"):
            columns["own_unit"] = layer["own_unit"][rows[first]]
        columns |= {"length_m": length, "measure": self._measures.table.labels("measure")[measure], "cost": cost}
        columns |= {"saved_yr": saved, "saved_part": saved / deaths, "cost_life": worth.cost_per_life(cost, saved)}
        columns |= {"passes": worth.passes(cost, saved, gaps > 0), "keep_best": np.ones(len(first), int)}
        columns |= {name: column[measure] for name, column in as_columns(self._measures.changes).items()}
        wkb = np.empty(0, object)
        if len(rows):
            wkb = self._baseline.lines.chained(rows, np.zeros(len(rows), bool), sizes).to_wkb(str(layer.crs))
        return Layer("Priorities", columns, wkb, layer.crs).take(np.argsort(columns["cost_life"], kind="stable"))

    def curve(self, worth: Worth) -> Layer:
        """The best plans by their cost, and among them that for the budget."""
        best, own = self._spending.curve, self._choices.totals(self._spending.plan)
        # A plan's last step is judged from the best plan before it, so the budget's own is left out of the steps.
        points = np.vstack([best[best[:, 0] < own[0]], own, best[best[:, 0] > own[0]]])
        before = best[np.maximum(np.searchsorted(best[:, 0], points[:, 0]) - 1, 0)]
        cost, saved = points[:, 0] / self._coins, points[:, 1]
        more = cost - before[:, 0] / self._coins, np.where(cost > 0, saved - before[:, 1], np.nan)
        columns = {"cost": cost, "saved_yr": saved, "saved_part": saved / max(self._deaths.sum(), 1e-300)}
        columns |= {"cost_life": worth.cost_per_life(cost, saved), "cost_next": worth.cost_per_life(*more)}
        columns |= {"passes": worth.passes(*more), "chosen": (points[:, 0] == own[0]).astype(int)}
        return Layer("Risk removed for money spent", columns)

    @property
    def shortfall(self) -> float:
        """The largest share by which the plan may save less than the best one."""
        return 1 - self.saved / self._spending.bound if self._spending.bound > 0 else 0.0

    def answer(self, stretches: Layer, worth: Worth) -> list[str]:
        """The plan in sentences."""
        if not len(stretches):
            if self._spending.curve[-1, 1] > 0:
                return [
                    "The budget buys no stretch of the shortest length that saves a life. Raise it, or that length."
                ]
            return ["No measure saves a life: nobody is within reach, or the pipe is as good already, or too short."]
        plan, passes = np.empty_like(self._spending.plan), stretches["passes"] == "yes"
        plan[self._order] = self._spending.plan
        rows, total = np.flatnonzero(plan != NOTHING), self._deaths.sum()
        more = np.ceil(1000 * (self._spending.bound / self.saved - 1 - 1e-9)) / 10
        lines = [
            f"The plan treats {place_in_words(self._layer, rows)}, and saves {figure(self.saved)} of {figure(total)} "
            f"expected deaths a year ({self.saved / total:.1%}).",
            cost_in_words(self.cost, self.saved, worth, bool(self._baseline.understated[rows].any())),
            f"Stretches in proportion: {passes.sum():,} of {len(passes):,}, "
            f"which cost {figure(stretches['cost'][passes].sum())}.",
            f"No plan of whole segments within the budget saves {f'over {more:g}% ' if more > 0 else ''}more.",
        ]
        if self._baseline.trial.renewed(self._improvements(plan))[rows].any():
            lines.append(RENEWED)
        if self.saved < BARELY * self._deaths[self._spending.plan != NOTHING].sum():
            reason = why_little(self._baseline.trial, rows, self._improvements(plan))
            lines.append(f"These measures barely help, even where they lie. {reason}")
        return lines
