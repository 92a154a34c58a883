"""What a hot spot's page says: a summary, and its people, threats, pipe and remedies."""

from __future__ import annotations

import textwrap
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Array
from ...core.base.wording import figure
from ...core.data.fields import zones_in
from ...core.likelihood.threats import THREAT_WORDS
from ...core.pipe.attributes import ATTRIBUTES, PROTECTIONS
from ...core.reading.numbers import PRESSURE_UNITS
from ...core.studies.hot_spots import Spot
from ...core.studies.measures.trial import Trial
from ...core.studies.spot_study import Remedy, Study, own_size
from .hot_spot_tables import products, share_in_words, where
from .pack import Pack
from .tables import TextTable

_MOST_ROWS = 7
_LOST = "The layer has lost its run record"


class Block(NamedTuple):
    """A table, which may have no rows, and the note below it."""

    table: TextTable
    note: str


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


class Facts:
    """The words and tables of one hot spot, in the pack's units."""

    def __init__(self, pack: Pack, spot: Spot, study: Study) -> None:
        self._pack, self._spot, self._study = pack, spot, study
        self._lengths = self._values("length_m")
        metric, units = pack.units.short == "m", pack.units
        size = (1.0, "mm", 1) if metric else (25.4, "in", 3)
        #: For each amount: what one unit holds, its name, and the most decimals.
        self._units = {
            "diameter": (*size[:2], 0 if metric else 1),
            "wall_mm": size,
            "pressure": (PRESSURE_UNITS["bar"], "bar", 0) if metric else (PRESSURE_UNITS["psi"], "psi", 0),
            "steel": (1.0, "MPa", 0) if metric else (PRESSURE_UNITS["psi"] / 1000, "ksi", 0),
            "cover_m": (units.short_m, units.short, 1),
            "distance": (units.short_m, units.short, 0),
        }

    def _values(self, name: str) -> Array:
        """A number field on the spot's segments; NaN if the layer lacks it."""
        rows = self._spot.rows
        return self._pack.column(name)[rows] if self._pack.scored.find(name) else np.full(len(rows), np.nan)

    def _per_year(self, name: str) -> float:
        """A rate per km-year, summed over the spot."""
        return float(np.nansum(self._values(name) * self._lengths)) / 1000

    def _range(self, key: str, values: Array | float) -> str:
        """Such as "300 to 500 mm", of the values that are known."""
        known = np.unique(np.extract(~np.isnan(values), values))
        if not len(known):
            return "unknown"
        if key == "protection":
            return " / ".join(PROTECTIONS[int(index)] for index in known)
        size, unit, digits = self._units.get(key, (1, "", 0))
        ends = dict.fromkeys(
            format(round(value / size, digits), "g" if key == "installed" else ",g") for value in known[[0, -1]]
        )
        return f"{' to '.join(ends)} {unit}".strip()

    def summary(self) -> str:
        pack, spot = self._pack, self._spot
        label, driver = (pack.scored[name][spot.worst] for name in ("risk_label", "driver"))
        parts = [f"{pack.units.length(spot.length)} of pipe, at {where(pack, spot)}." if spot.length else "A site."]
        if pack.spots.by_deaths:
            share = share_in_words(spot.deaths / pack.spots.total)
            parts.append(
                f"It holds {figure(spot.deaths)} expected deaths a year, or one in {_years(spot.deaths)} years: "
                f"{share} of all in this pack, on {share_in_words(spot.length / pack.column('length_m').sum())} "
                "of the length."
            )
        else:
            parts.append(f"Its worst score is {figure(pack.column('risk_score')[spot.worst] * pack.score_scale)}.")
        parts.append(
            f'Its highest level is "{label}"'
            + (f', and the driver there is "{pack.units.said(driver)}".' if driver else ".")
        )
        if (self._values("level_hi") > self._values("risk_level")).any():
            parts.append("Missing data could hide a higher level on some of it.")
        return " ".join(parts)

    def people(self) -> Block:
        def most(name: str) -> str:
            values = self._values(name)
            return "unknown" if np.isnan(values).all() else f"{np.nanmax(values):,.0f}"

        scored, zones = self._pack.scored, zones_in(self._pack.scored)[:_MOST_ROWS]
        kinds = {"pop": "People", "bld": "Buildings", "site": "Sensitive sites"}
        kinds = {key: name for key, name in kinds.items() if zones and scored.find(f"{key}_{zones[0]}")}
        rows = [[self._range("distance", zone), *(most(f"{key}_{zone}") for key in kinds)] for zone in zones]
        notes = ["The most around any one segment." if rows else "No people were counted for this layer."]
        for name, what in (("bld_dist", "building"), ("site_dist", "sensitive site")):
            if not np.isnan(distances := self._values(name)).all():
                nearest = np.nanmin(distances)
                away = f"is {self._range('distance', nearest)} away" if nearest >= 0.5 else "stands on the line"
                notes.append(f"The nearest {what} {away}.")
        if not np.isnan(deaths := self._values("deaths_max")).all():
            worst = np.nanmax(deaths)
            count = f"about {float(f'{worst:.2g}'):,.0f}" if worst >= 1.5 else "one person or fewer"
            notes.append(f"On its most exposed segment, the worst scenario would kill {count}.")
        if (self._values("pop_cover") < 0.995).any():
            notes.append("The population data does not cover all of this ground, so there may be more people.")
        headings = [("Within", 0.8, False), *((name, 0.5 + len(name) / 14, True) for name in kinds.values())]
        return Block(TextTable("People", headings, rows), " ".join(notes))

    def threats(self) -> Block:
        failures = {threat: self._per_year(f"lk_{threat}") for threat in THREAT_WORDS}
        if not (self._pack.spots.by_deaths and any(failures.values())):
            return self._drivers()
        deaths = self._study.threats
        weights = deaths or failures
        rows = [
            [_capital(THREAT_WORDS[key]), figure(failures[key]), share_in_words(weights[key] / sum(weights.values()))]
            for key in sorted(weights, key=lambda key: -weights[key])
        ]
        share = "Of deaths" if deaths else "Of failures"
        headings = [("Threat", 1.9, False), ("Failures a year", 1.35, True), (share, 1, True)]
        note = f"One failure in {_years(sum(failures.values()))} years."
        if ruptures := self._per_year("lk_rupture"):
            note += f" One rupture in {_years(ruptures)} years."
        return Block(TextTable("Threats", headings, rows), note)

    def _drivers(self) -> Block:
        shares: Counter[str] = Counter()
        weights = np.maximum(self._lengths, 1e-9)
        for driver, weight in zip(self._pack.scored.take(self._spot.rows).labels("driver"), weights / weights.sum()):
            shares[driver] += weight
        rows = [
            [_capital(self._pack.units.said(driver)), share_in_words(share)]
            for driver, share in shares.most_common(_MOST_ROWS - 2)
        ]
        table = TextTable("Threats", [("Main driver", 2.5, False), ("Of the length", 1, True)], rows)
        return Block(table, "What drives the score of each segment most.")

    def pipe(self) -> Block:
        trial, rows = self._study.trial, [["Product", products(self._pack, self._spot)]]
        if len(self._spot.lines) > 1:
            rows.insert(0, ["Lines", textwrap.shorten("; ".join(self._spot.lines), 110, placeholder=" …")])
        note = f"{_LOST}, so the pipe that was scored is unknown."
        if trial is not None:
            given = trial.scoring.pipe
            if not given.product_field and given.product != rows[-1][1]:
                rows[-1][1] = f"{given.product}, scored as {rows[-1][1]}"
            rows += [[name, self._size(trial, name.lower())] for name in ("Diameter", "Pressure")]
            if trial.inputs.tree.local is not None:
                rows += [[name, self._attribute(trial, key)] for key, name in ATTRIBUTES.items()]
            note = "Check the assumed values first." if any("assumed)" in value for _, value in rows) else ""
        rows.append(["Hazard distance", self._range("distance", self._values("hazard_m"))])
        return Block(TextTable("Pipe", [("Property", 1, False), ("Here", 1.7, False)], rows), note)

    def _size(self, trial: Trial, key: str) -> str:
        """The diameter or the pressure. A line without its own takes the run's one value."""
        field, values = getattr(trial.scoring.pipe, f"{key}_field"), getattr(trial.inputs.pipe, key)
        if not field:
            return self._range(key, values) + ("" if np.isnan(values).all() else " (given for all lines)")
        empty = np.isnan(getattr(own_size(trial), key))
        return self._range(key, values) + _assumed(empty & ~np.isnan(values))

    def _attribute(self, trial: Trial, key: str) -> str:
        values = trial.assumed(key)
        return self._range(key, values) + _assumed(np.isnan(trial.value(key)) & ~np.isnan(values))

    def remedies(self) -> Block:
        study, deaths = self._study, self._spot.deaths
        if study.gains:
            return self._gains()
        rows = [
            [self._measure(each), figure(each.saved), share_in_words(each.saved / deaths)]
            if each.length
            else [self._measure(each), "no change", ""]
            for each in study.remedies
        ]
        headings = [("Measure", 2.15, False), ("Saved a year", 1.1, True), ("Share", 0.6, True)]
        note = (
            "Expected deaths that each measure alone removes, if it is laid on all of this hot spot. "
            'The shares do not add up. To weigh costs, run "Prioritise measures".'
        )
        if "metal loss" in (self._pack.scored["driver"][self._spot.worst] or ""):
            note = f"Repair the metal loss first: of these, only new pipe removes it. {note}"
        if study.understated:
            note += " Missing population data may hide some of a saving."
        return Block(TextTable("What would help", headings, rows), note if rows else self._why_no_remedies())

    def _gains(self) -> Block:
        rows = [[self._pack.units.said(name), figure(gain)] for name, gain in self._study.gains[:4]]
        headings = [("Indicator", 3, False), ("Gain at its best", 1.5, True)]
        note = "How much the worst segment's score would improve if one indicator alone were at its best."
        return Block(TextTable("What would help", headings, rows), note)

    def _measure(self, remedy: Remedy) -> str:
        """A measure by what it sets."""
        sets = {key: self._range(key, value) for key, value in remedy.sets.items() if not np.isnan(value)}
        for key, words in (
            ("wall_mm", "New pipe, wall {}"),
            ("cover_m", "Cover of {}"),
            ("pressure", "Pressure of {}"),
        ):
            if key in sets:
                return words.format(sets[key])
        return _capital(remedy.name.replace("tape", "warning tape"))

    def _why_no_remedies(self) -> str:
        model, trial = self._pack.model, self._study.trial
        if model.method_name != "qra":
            reason = "This method gives no expected deaths. To find out, score the pipe by the default method."
        elif not self._spot.length:
            reason = "Measures are laid on pipe, and this is a site."
        elif trial is None:
            reason = f'{_LOST}. Make the pack from the file that "Assess" wrote.'
        elif trial.inputs.tree.local is None:
            reason = "This model's failure rate is the same for every pipe. Score it with the shipped model."
        else:
            reason = self._study.why_not
        return f"What a measure would remove cannot be told. {reason}"


def _assumed(rows: Array) -> str:
    return " (assumed)" if rows.all() else " (partly assumed)" if rows.any() else ""


def _years(per_year: float) -> str:
    """The mean time between events, to two figures."""
    return figure(float(f"{1 / per_year:.2g}"))
