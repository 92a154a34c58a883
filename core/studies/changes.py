"""What changed from one run to a later one: on each earlier segment, and in total."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array, blanked, lowest_per, objects
from ..base.wording import figure
from ..data.layer import Columns, Layer, constant
from ..methods.base import Levels
from ..methods.stored import Scoring
from ..pipe.products import CARRIED, listed
from ..reading.numbers import read_column
from .cuts import NOTICED, Pieces, beyond_the_cut
from .matching import Match, Side

#: What a change in expected deaths is put down to.
CAUSES = ("people", "pipe", "model")
#: The verdict on a difference that other cuts alone could have made.
WITHIN_CUT = "within cut"


@dataclass(frozen=True)
class ScoredRun:
    """A scored layer with its `length_m`, and how it was scored if that is known."""

    layer: Layer
    levels: Levels
    scoring: Scoring | None

    @property
    def method(self) -> str:
        return str(self.layer["risk_meth"][0])

    @cached_property
    def score(self) -> Array:
        return read_column(self.layer, "risk_score")

    @cached_property
    def km(self) -> Array:
        return read_column(self.layer, "length_m") / 1000

    @property
    def has_deaths(self) -> bool:
        """Whether score times length is expected deaths a year. A site has no length."""
        return self.method == "qra" and bool(self.km.any())

    @cached_property
    def products(self) -> Array | None:
        """What each row carries, if that is known."""
        if self.layer.find(CARRIED):
            return self.layer.labels(CARRIED)
        return None if self.scoring is None else constant(self.scoring.pipe.product, len(self.layer))

    def pieces(self, side: Side) -> Pieces:
        return Pieces(self.layer, side, self.score, self.km, self.has_deaths, self.levels.limits)

    def totals(self, rows: Array, shares: Array) -> tuple[float, float, float]:
        """Kilometres, mean score and expected deaths of shares of some rows. Rows without a score add only length."""
        km, score = self.km[rows] * shares, self.score[rows]
        known = ~np.isnan(score)
        weights = (km if self.km.any() else shares)[known]
        mean = np.average(score[known], weights=weights) if weights.any() else np.nan
        counted = self.has_deaths and (known.any() or not len(rows))
        return float(km.sum()), float(mean), float((score * km)[known].sum()) if counted else np.nan


@dataclass(frozen=True)
class Change:
    """Two runs and their match. Arrays have a value for each pair of the match, or for each earlier row."""

    earlier: ScoredRun
    later: ScoredRun
    match: Match
    #: The change in expected deaths a year by (cause, pair), if it is known.
    split: Array | None = None

    @property
    def one_method(self) -> bool:
        return self.earlier.method == self.later.method

    @property
    def has_deaths(self) -> bool:
        return self.earlier.has_deaths and self.later.has_deaths

    def by_row(self, values: Array) -> Array:
        """The sum over each earlier row's pairs; NaN for a row without any."""
        rows, count = self.match.earlier.rows, len(self.earlier.layer)
        return blanked(np.bincount(rows, values, count), np.bincount(rows, minlength=count) == 0)

    @cached_property
    def later_score(self) -> Array:
        """The mean later score along each earlier row; NaN if any of it is unknown."""
        shares = self.match.earlier.shares
        weights = shares / self.by_row(shares)[self.match.earlier.rows]
        return self.by_row(weights * self.later.score[self.match.later.rows])

    @cached_property
    def known(self) -> Array:
        """The pairs whose earlier row has a score in both runs."""
        return ~np.isnan(self.earlier.score + self.later_score)[self.match.earlier.rows]

    @cached_property
    def pair_km(self) -> tuple[Array, Array]:
        """The earlier and the later length of each pair."""
        was, now = self.match.earlier, self.match.later
        return self.earlier.km[was.rows] * was.shares, self.later.km[now.rows] * now.shares

    @cached_property
    def more_deaths(self) -> Array:
        """Each pair's change in expected deaths a year."""
        km_was, km_now = self.pair_km
        return self.later.score[self.match.later.rows] * km_now - self.earlier.score[self.match.earlier.rows] * km_was

    @cached_property
    def carried(self) -> Layer:
        """The later run on the earlier rows. Rank and level are those of the partner that covers most."""
        was, now, score = self.match.earlier, self.match.later, self.later_score
        longest = lowest_per(was.rows, -was.shares)
        columns = {"risk_meth": constant(self.later.method, len(score)), "risk_score": score}
        for name in ("risk_rank", "risk_level"):
            values = np.full(len(score), np.nan)
            values[was.rows[longest]] = read_column(self.later.layer, name)[now.rows[longest]]
            columns[name] = blanked(values, np.isnan(score))
        scoring = self.later.scoring
        if scoring is not None and self.later.method == "qra":  # its level follows from the mean score
            blended = np.bincount(was.rows, minlength=len(score)) > 1
            columns["risk_level"][blended] = self.later.levels.of(score[blended])
        return Layer(self.later.layer.name, columns)

    @cached_property
    def within_cut(self) -> Array:
        """The earlier rows on which other cuts alone could have made the difference."""
        was, now = self.earlier.pieces(self.match.earlier), self.later.pieces(self.match.later)
        recut = (self.by_row(was.partial | now.partial) > 0) & (self.earlier.km > 0)
        if not recut.any():
            return recut
        direction = np.sign(self.later_score - self.earlier.score)
        by_pair = direction[was.side.rows]
        outside = (by_pair * beyond_the_cut(now, was) > 0) | (by_pair * beyond_the_cut(was, now) < 0)
        clear = self.by_row(outside) > 0
        if self.split is not None:  # the parts of pipe and model are found among the same people, whatever the cuts
            not_people = self.by_row(self.more_deaths - self.split[CAUSES.index("people")])
            higher = np.fmax(self.earlier.score, self.later_score)
            clear |= direction * not_people > was.margin(higher) * self.earlier.km
        return recut & ~clear

    @cached_property
    def verdicts(self) -> Array:
        """Each earlier row's change in a word. Where the score stands still, a new level still counts."""
        was, rise = self.earlier.score, self.later_score - self.earlier.score
        by_level = self.carried["risk_level"] - read_column(self.earlier.layer, "risk_level")
        by_score = -rise if self.earlier.levels.safer_up else rise
        worse = np.where(np.abs(rise) > NOTICED * np.abs(was), by_score, by_level)
        removed = np.isnan(self.by_row(self.match.earlier.shares))
        words = objects(["removed", "no data", WITHIN_CUT, "worse", "better", "unchanged"])
        cases = [removed, np.isnan(rise), self.within_cut & (np.abs(worse) > 0), worse > 0, worse < 0]
        return words[np.select(cases, range(len(cases)), len(cases))]

    def columns(self) -> Columns:
        """The change on each earlier row."""
        was, rise = self.earlier.score, self.later_score - self.earlier.score
        percent = np.divide(100 * rise, np.abs(was), out=np.where(rise == 0, 0.0, np.nan), where=was != 0)
        columns = {"change": self.verdicts, "d_percent": percent}
        if self.has_deaths:
            columns["d_deaths"] = self.by_row(self.more_deaths)
        if self.split is not None:
            columns |= {
                f"d_{cause}": self.by_row(blanked(part, ~self.known)) for cause, part in zip(CAUSES, self.split)
            }
        return columns

    def totals(self) -> dict[str, dict[str, float]]:
        """The figures of each part of the pipe, and of all of it. New and removed pipe count as a change of pipe."""
        was, now, nothing = self.match.earlier, self.match.later, (np.empty(0, np.intp), np.empty(0))
        parts = {
            name: [(side.rows[chosen], side.shares[chosen]) for side in (was, now)]
            for name, chosen in (("matched", self.known), ("no data", ~self.known))
        }
        parts["removed"] = [(was.lone_rows, was.lone_shares), nothing]
        parts["new"] = [nothing, (now.lone_rows, now.lone_shares)]
        parts["all"] = [(np.arange(len(run.km)), np.ones(len(run.km))) for run in (self.earlier, self.later)]
        table = {}
        for name, (before, after) in parts.items():
            row = dict(zip(("km_was", "mean_was", "deaths_was"), self.earlier.totals(*before)))
            row |= dict(zip(("km_now", "mean_now", "deaths_now"), self.later.totals(*after)))
            row["d_deaths"] = np.nan_to_num(row["deaths_now"]) - np.nan_to_num(row["deaths_was"])
            if not self.has_deaths or np.isnan([row["deaths_was"], row["deaths_now"]]).all():
                row["d_deaths"] = np.nan
            table[name] = row | {f"d_{cause}": np.nan for cause in (*CAUSES, "nodata")}
        if self.split is not None:
            table["matched"] |= {f"d_{cause}": float(part[self.known].sum()) for cause, part in zip(CAUSES, self.split)}
            for name, field in (("no data", "d_nodata"), ("removed", "d_pipe"), ("new", "d_pipe")):
                table[name][field] = table[name]["d_deaths"]
            for field in (f"d_{cause}" for cause in (*CAUSES, "nodata")):
                table["all"][field] = float(np.nansum([row[field] for row in table.values()]))
        return table

    def unmatched(self) -> Columns:
        """The removed and the new stretches, with their WKB under "wkb"."""
        removed = _lone_columns("removed", self.earlier, self.match.earlier)
        new = _lone_columns("new", self.later, self.match.later)
        return {name: np.concatenate([removed[name], new[name]]) for name in removed}

    def in_words(self, totals: dict[str, dict[str, float]]) -> list[str]:
        """The answer to "what changed?", a sentence a line."""
        whole, lead = totals["all"], f'From "{self.earlier.layer.name}" to "{self.later.layer.name}"'
        if self.has_deaths:
            lines = [f"{lead}, expected deaths a year {_moved(whole['deaths_was'], whole['deaths_now'])}."]
        else:
            better = "higher" if self.earlier.levels.safer_up else "lower"
            lines = [f"{lead}, the mean score {_moved(whole['mean_was'], whole['mean_now'])}; {better} is safer."]
        if not np.isnan(whole["d_pipe"]):
            lines.append(_causes_in_words(totals))
        if swaps := self.other_products:
            named = listed([f"from {was} to {now} on {km:,.2f} km" for (was, now), km in swaps.items()])
            lines.append(f"The product changed {named}. That counts as a change of pipe.")
        return [*lines, self._extent_in_words(totals)]

    @cached_property
    def other_products(self) -> dict[tuple[str, str], float]:
        """The matched kilometres that carry something else, by the earlier and the later product."""
        if self.earlier.products is None or self.later.products is None or not self.has_deaths:
            return {}
        was, now = self.earlier.products[self.match.earlier.rows], self.later.products[self.match.later.rows]
        swaps = dict.fromkeys(zip(was[was != now], now[was != now]))
        return {(a, b): float(self.pair_km[0][(was == a) & (now == b)].sum()) for a, b in swaps}

    def _extent_in_words(self, totals: dict[str, dict[str, float]]) -> str:
        sites, was = not self.earlier.km.any(), self.match.earlier
        extent = was.shares if sites else self.pair_km[0]
        verdicts = self.verdicts[was.rows]
        amounts = {word: extent[verdicts == word].sum() for word in ("worse", "better", "unchanged", "no data")}
        amounts["new"] = len(self.match.later.lone_rows) if sites else totals["new"]["km_now"]
        amounts["removed"] = len(was.lone_rows) if sites else totals["removed"]["km_was"]
        parts = ", ".join(f"{word} {amount:,.{0 if sites else 2}f}" for word, amount in amounts.items())
        text = f"{'Sites' if sites else 'Kilometres'}: {parts}."
        if blurred := extent[verdicts == WITHIN_CUT].sum():
            text += (
                f" On another {blurred:,.2f} km, the difference is within the effect of the other cuts. "
                "To judge those, cut both runs alike."
            )
        return text


def _lone_columns(word: str, run: ScoredRun, side: Side) -> Columns:
    rows = side.lone_rows
    km = run.km[rows] * side.lone_shares
    return {
        "change": constant(word, len(rows)),
        "route_id": run.layer.labels("route_id")[rows],
        "feature": run.layer.feature_ids[rows],
        "length_m": 1000 * km,
        "risk_score": run.score[rows],
        "risk_level": read_column(run.layer, "risk_level")[rows],
        "deaths_yr": run.score[rows] * km if run.has_deaths else np.full(len(rows), np.nan),
        "wkb": side.lone_wkb,
    }


def _moved(was: float, now: float) -> str:
    if np.isnan(was + now):
        return "cannot be compared, for lack of data"
    if np.isclose(was, now, 1e-6, 0):
        return f"stayed at {figure(was)}"
    percent = f" by {figure(100 * abs(now / was - 1))} %" if was else ""
    return f"{'rose' if now > was else 'fell'}{percent}, from {figure(was)} to {figure(now)}"


def _causes_in_words(totals: dict[str, dict[str, float]]) -> str:
    whole = totals["all"]
    rounding = 1e-6 * np.nan_to_num([whole["deaths_was"], whole["deaths_now"]]).max()

    def signed(value: float) -> str:
        return f"{'+' * int(value > 0)}{figure(value)}" if abs(value) > rounding else "0"

    text = "Of the change: " + ", ".join(f"{cause} {signed(whole[f'd_{cause}'])}" for cause in CAUSES) + "."
    if totals["new"]["km_now"] or totals["removed"]["km_was"]:
        new, removed = (totals[part]["d_deaths"] for part in ("new", "removed"))
        text += f" The pipe's part includes {signed(new)} on new and {signed(removed)} on removed pipe."
    if totals["no data"]["km_was"]:
        text += f" Another {signed(whole['d_nodata'])} is on pipe that one run could not score: its risk is unknown."
    return text
