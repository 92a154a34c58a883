"""Societal risk along routes: every sliding kilometre and every section against a criterion."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import limits
from ..arrays import Array, chunks, factorize, members
from ..errors import InputError
from ..exposure.people import People
from ..exposure.profile import RINGS, Rings
from ..hazard.casualties import harmed_in_rings, profile_reach
from ..hazard.individual import qra_of
from ..hazard.societal import VERDICTS, WORST, Criterion, fn_curve, thinned
from ..issues import Issues
from ..layer import Columns, Layer, constant
from ..methods.base import Inputs
from ..models.model import Model
from ..progress import Progress
from ..route.intervals import Intervals
from ..route.paths import Paths
from ..route.tiles import Tile, tiles_of

WINDOW_M, STEP_M = 1000.0, 20.0


@dataclass(frozen=True)
class _State:
    """Deaths as (step, scenario), and each step's verdict and ratio: those of the worst window that holds it."""

    deaths: Array
    by_window: Array
    ratio: Array
    verdict: Array


class SocietalRisk:
    """Accidents at release points about 20 m apart. A verdict of -1 means that data is lacking."""

    def __init__(
        self,
        paths: Paths,
        inputs: Inputs,
        model: Model,
        people: People,
        criterion: Criterion,
        rule: str,
        progress: Progress,
    ) -> None:
        if paths.lines.lengths.sum() / STEP_M > limits.SEGMENTS:
            raise InputError(
                f"The routes need more than the limit of {limits.SEGMENTS:,} release points. "
                "Select part of the network."
            )
        self._paths, self._inputs, self._model, self.criterion, self._rule = paths, inputs, model, criterion, rule
        self._steps = steps = paths.steps(STEP_M)
        self._lengths, middle = steps.end - steps.start, (steps.start + steps.end) / 2
        self._rows = paths.rows_at(middle)
        self._chain, _, self._read = paths.locate(middle)
        self._burning = [scenario.fire is not None for scenario in model.tree.scenarios]
        per_km = (model.tree.probabilities(inputs.tree) * inputs.tree.frequency)[self._burning]
        self._frequency = per_km.T[self._rows] * self._lengths[:, None] / 1000
        self._by_path = members(paths.path_at(steps.start))
        split = 1.0 if people.development is None else 0.5
        self.now = self._state(people, progress.part(0, split))
        self.before = (
            None
            if people.development is None
            else self._state(replace(people, development=None), progress.part(split, 1), Issues())
        )

    def _state(self, people: People, progress: Progress, issues: Issues | None = None) -> _State:
        qra, pipe, lines = qra_of(self._model), self._inputs.pipe, self._paths.cut(self._steps)
        reach = profile_reach(qra.reach(pipe))
        population = people.population(lines, reach, issues or self._inputs.issues, progress.part(0, 0))
        deaths, gaps, area = found = np.zeros((3, *self._frequency.shape))

        def work(tile: Tile) -> None:
            flat = tile.flat()
            rings = population.patch(tile.plane, flat.box(1.01 * reach)).rings(flat, reach * RINGS, progress)
            harm = harmed_in_rings(
                qra.tree, qra.death, pipe.take(self._rows[tile.rows]), Rings(np.full(len(flat), reach), *rings)
            )
            found[:, tile.rows] = harm[:, self._burning].transpose(0, 2, 1)

        progress.part(0, 0.7).map(work, tiles_of(lines, population.tile_m))
        if not (gaps < 0.999 * area).any():
            raise population.misses(self._paths.routes.layer.name, lines)
        known = np.nan_to_num(deaths)
        by_window, ratio = self._sliding(known, progress.part(0.7, 0.85))
        most = np.where(np.isnan(deaths), 1e6, known + gaps * qra.unknown_density)
        highest = self._sliding(most, progress.part(0.85, 1))[1] if (most > known).any() else ratio
        verdict = self.criterion.verdict(ratio)
        blind = ((verdict == 0) & (self.criterion.verdict(highest) > 0)) | ~(gaps < 0.999 * area).any(axis=1)
        return _State(known, by_window, ratio, np.where(blind & (verdict == 0), -1, verdict))

    def _window(self, steps: Array) -> tuple[int, float]:
        """The steps in a kilometre of a path, and the factor that makes them exactly one; or all of a short path."""
        size = round(WINDOW_M / self._lengths[steps[0]])
        return (size, WINDOW_M / (size * self._lengths[steps[0]])) if size <= len(steps) else (len(steps), 1.0)

    def _sliding(self, deaths: Array, progress: Progress) -> tuple[Array, Array]:
        """The ratio of the window that starts at each step, and the highest of the windows that hold it."""
        starting, holding = np.zeros((2, len(deaths)))

        def work(steps: Array) -> None:
            size, scale = self._window(steps)
            used = (deaths[steps] >= self.criterion.from_n).any(axis=0)
            f, n = (sliding_window_view(values[steps][:, used], size, axis=0) for values in (self._frequency, deaths))
            ratios = np.zeros(len(f))
            for part in chunks(len(f) if used.any() else 0, 5000):
                progress.check()
                ratios[part] = scale * self.criterion.worst_ratio(*(v[part].reshape(len(v[part]), -1) for v in (f, n)))
            starting[steps[: len(f)]] = ratios
            holding[steps] = sliding_window_view(np.pad(ratios, size - 1), size).max(axis=1)

        progress.map(work, self._by_path)
        return starting, holding

    def stretches(self) -> Layer:
        """The routes in stretches of one verdict."""
        runs, first = self._paths.runs(self._steps, self.now.verdict, (self.before or self.now).verdict)
        layer, run = self._paths.stretches("Societal risk", runs)
        columns: Columns = {}
        for suffix, state in (("", self.now), ("_0", self.before)):
            if state is not None:
                verdict, ratio = state.verdict[first][run], np.maximum.reduceat(state.ratio, first)[run]
                columns |= {
                    f"verdict{suffix}": VERDICTS[verdict],
                    f"fn_ratio{suffix}": np.where(verdict < 0, np.nan, ratio),
                }
        return layer.adding({**columns, "rule": constant(self._rule, len(run))})

    def _worst_steps(self) -> tuple[Array, float]:
        # Of windows that tie, such as all those around one village, the middle one.
        score = self.now.by_window if self.now.by_window.any() else self.now.deaths.max(axis=1)
        top = int(np.where(self._read, score, -1).argmax())
        steps = next(steps for steps in self._by_path if steps[0] <= top <= steps[-1])
        size, scale = self._window(steps)
        ties = steps[np.abs(steps - top) < size]
        ties = ties[score[ties] >= score[top] * (1 - 1e-9)]
        first = min(ties[len(ties) // 2] - steps[0], len(steps) - size)
        return steps[first : first + size], scale

    def worst_kilometre(self) -> Layer:
        """The window that comes closest to the upper line, or passes it furthest."""
        steps, _ = self._worst_steps()
        layer, _ = self._paths.stretches(
            "Worst kilometre", Intervals(self._steps.start[steps[:1]], self._steps.end[steps[-1:]])
        )
        ratio, verdict = self.now.by_window[steps[0]], VERDICTS[self.now.verdict[steps].max()]
        return layer.adding(
            {
                "fn_ratio": np.full(len(layer), ratio),
                "verdict": constant(verdict, len(layer)),
                "rule": constant(self._rule, len(layer)),
            }
        )

    def _sections(self, section_field: str | None) -> list[tuple[str, Array]]:
        names = self._inputs.sections[self._rows] if section_field else self._paths.routes.route_ids[self._chain]
        read = np.flatnonzero(self._read)
        return [(names[read[rows[0]]], read[rows]) for rows in members(factorize(names[read])[0])]

    def curves(self, section_field: str | None) -> Layer:
        """The curves of the worst kilometre and of each section; `freq_km_yr` is what the criterion judges."""
        worst, scale = self._worst_steps()
        scopes = [(WORST, WORST, worst, self.now, scale)]
        scopes += (
            [] if self.before is None else [(WORST, f"{WORST}, before the development", worst, self.before, scale)]
        )
        scopes += [("section", name, steps, self.now, 1.0) for name, steps in self._sections(section_field)]
        rows = []
        for scope, name, steps, state, factor in scopes:
            n, f = fn_curve(self._frequency[steps].ravel() * factor, state.deaths[steps].ravel())
            km = max(self._lengths[steps].sum() / WINDOW_M, 1) if scope == "section" else 1
            rows += [(scope, name, size, often, often / km) for size, often in zip(*thinned(n, f))]
        return Layer.from_rows("FN curves", ("scope", "section", "n", "freq_yr", "freq_km_yr"), rows)

    def sections(self, section_field: str | None) -> Layer:
        """Each section's expected deaths, the ratio of its mean kilometre, and the verdict on its worst."""
        rows = []
        for name, steps in self._sections(section_field):
            f, n, length = self._frequency[steps].ravel(), self.now.deaths[steps].ravel(), self._lengths[steps].sum()
            verdicts = [
                VERDICTS[v.max() or v.min()]
                for v in (state.verdict[steps] for state in (self.now, self.before or self.now))
            ]
            mean = float(self.criterion.worst_ratio(f, n)) / max(length / WINDOW_M, 1)
            numbers = (
                [None] * 3 if (self.now.verdict[steps] < 0).all() else [float(f @ n), mean, self.now.ratio[steps].max()]
            )
            rows.append((name, length, *numbers, *verdicts, self._rule))
        table = Layer.from_rows(
            "Sections",
            ("section", "length_m", "deaths_yr", "mean_ratio", "fn_ratio", "verdict", "verdict_0", "rule"),
            rows,
        )
        return table.without([] if self.before else ["verdict_0"])
