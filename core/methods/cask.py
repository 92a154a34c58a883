"""The cask principle of Wang, Wang and Ding (2021): the worst of four harms sets the accident grade."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, factorize, members, objects
from ..consequence import correlations
from ..consequence.vulnerability import Vulnerability
from ..data.issues import Issues
from ..data.layer import Layer
from ..pipe.size import Pipe
from ..reading.numbers import Bounded, read_column
from ..reading.spec import Spec
from ..risk.casualties import harm_reach, harmed
from ..risk.event_tree import EventTree, TreeInputs
from ..route.spill_rows import SEA
from .base import Inputs, Scores, Swing, Wanted
from .physical import PhysicalMethod

HARMS = {"deaths": "eq_deaths", "injuries": "eq_injury", "economic loss": "eq_money", "marine pollution": "eq_sea"}
_SITE_FIELDS = {"danger_m": ("Width of the danger zone", "m"), "assets": ("Fixed assets", "million per km²")}


@dataclass(frozen=True)
class _Exposed:
    """What each unit (a section or a segment) has at stake, before the event tree weighs it."""

    #: The unit of each row, and each row's km.
    unit: Array
    km: Array
    #: Deaths and injuries as (harm, scenario, unit), and the same per person per m² on unknown ground.
    people: Array
    gaps: Array
    cover: Array
    #: Assets at stake in millions, as assumed and where known.
    assets: Array
    known_assets: Array
    heads: Array

    def total(self, values: Array) -> Array:
        """Sum (scenario, row) by unit."""
        return np.array([np.bincount(self.unit, row * self.km) for row in values])


class Cask(PhysicalMethod):
    """Equivalent deaths, given that a harmful scenario happens."""

    KEYS = ("levels", "basis", "site", "harms", "utility", "death", "injury", "slick", "unknown_density")
    SCORE = "Equivalent deaths in an accident"
    PRODUCT = "crude oil"

    def __init__(self, spec: Spec, tree: EventTree) -> None:
        super().__init__(spec, tree)
        self.by_section = spec["basis"].choice(["section", "incident"]) == "section"
        self.needs_size = not self.by_section
        self.injury = Vulnerability.parse(spec["injury"])
        self._site = {key: spec["site"].allow(*_SITE_FIELDS)[key].number(0, 1e9) for key in _SITE_FIELDS}
        utility = spec["utility"].allow("threshold", "coefficients")
        self._threshold, self._coefficients = utility["threshold"].number(0), utility["coefficients"].numbers(3, 0)
        slick = spec["slick"].allow("volume", "specific_gravity", "constant")
        self._slick = slick["volume"].positive(), slick["specific_gravity"].number(0.1, 1), slick["constant"].positive()
        #: Damage probability, or km² of sea, as (harm, scenario); NaN where a scenario cannot do that harm.
        self.damage = np.full((len(HARMS), len(tree.scenarios)), np.nan)
        ids = [scenario.scenario for scenario in tree.scenarios]
        for harm, key in enumerate(HARMS):
            for item in spec["harms"].allow(*HARMS)[key].items():
                self.damage[harm, [ids.index(s.choice(ids)) for s in item["scenarios"].items()]] = self._damage(
                    harm, item
                )

    def _damage(self, harm: int, spec: Spec) -> float:
        if harm == 3:
            volume, gravity, constant = self._slick
            minutes = spec.allow("scenarios", "minutes")["minutes"].positive()
            return math.pi * correlations.slick_diameter(volume, minutes, gravity, constant) ** 2 / 4e6
        if "probability" in spec:
            return spec.allow("scenarios", "probability")["probability"].number(0, 1)
        if harm == 2:
            spec.allow("scenarios", "probability", "overpressure", "seconds", "damage")
            damage = spec["damage"].choice(list(correlations.BUILDING_DAMAGE))
            return float(
                correlations.probability(
                    correlations.building_probit(spec["overpressure"].positive(), spec["seconds"].positive(), damage)
                )
            )
        spec.allow("scenarios", "probability", "flux", "seconds")
        vulnerability = replace((self.death, self.injury)[harm].outdoors(), seconds=spec["seconds"].positive())
        return float(vulnerability.of_flux(spec["flux"].positive()))

    def reach(self, pipe: Pipe) -> float:
        return 0.0 if self.by_section else max(harm_reach(self.tree, v, pipe) for v in (self.death, self.injury))

    def wanted(self) -> list[Wanted]:
        return [Wanted(key, name, unit, "0 or more") for key, (name, unit) in _SITE_FIELDS.items()]

    def check(self, layer: Layer, product: str | Array, issues: Issues) -> None:
        for key in _SITE_FIELDS:
            self._site_field(layer, key, issues)

    def _site_field(self, layer: Layer, key: str, issues: Issues) -> tuple[Array, Array]:
        values = read_column(layer, key, Bounded(0, np.inf)) if layer.find(key) else np.full(len(layer), np.nan)
        known = ~np.isnan(values)
        if not known.all():
            issues.assume(f'"{key}" is {self._site[key]:g} {_SITE_FIELDS[key][1]} where the layer does not give it.')
        return np.where(known, values, self._site[key]), known

    def _exposed(self, inputs: Inputs) -> _Exposed:
        (danger, _), (assets, known) = (self._site_field(inputs.layer, key, inputs.issues) for key in _SITE_FIELDS)
        km, profiles = np.maximum(inputs.lengths, 1e-9) / 1000, self.profiles(inputs)
        if self.by_section:
            unit, km2 = factorize(inputs.sections)[0], km * danger / 1000
            density, missing = profiles.density(danger)
            heads, gap = np.bincount(unit, density * km2), np.bincount(unit, missing * km2) * 1e6
            people, gaps = self.damage[:2, :, None] * heads, self.damage[:2, :, None] * gap
            cover = 1 - np.bincount(unit, missing * km) / np.bincount(unit, km)
        else:
            unit, km2 = np.arange(len(km)), np.pi * self.tree.fluid.hazard_distance(inputs.pipe) ** 2 / 1e6
            results = [harmed(self.tree, v, inputs.pipe, profiles, inputs.progress) for v in (self.death, self.injury)]
            people, gaps, area = np.stack(results, axis=1)
            heads, cover = people[0].max(axis=0), 1 - gaps.sum(axis=(0, 1)) / np.maximum(area.sum(axis=(0, 1)), 1e-300)
        at_stake = [np.bincount(unit, values * km2) for values in (assets, assets * known)]
        return _Exposed(unit, km, people, gaps, np.round(cover, 4), at_stake[0], at_stake[1], heads)

    def utility(self, loss: Array) -> Array:
        """Injuries, millions or km² of sea as equivalent deaths (equations 4, 5 and 11)."""
        return np.where(loss < self._threshold, 0, np.polyval(self._coefficients, loss))

    def _losses(self, people: Array, assets: Array) -> tuple[Array, Array]:
        """Equivalent deaths as (harm, scenario, unit), and which scenarios can do each harm."""
        able = ~np.isnan(self.damage)
        if not self.by_section:
            able[:2] = [scenario.effect is not None for scenario in self.tree.scenarios]
        sea = np.repeat(self.damage[3, :, None], len(assets), axis=1)
        losses = np.array(
            [people[0], self.utility(people[1]), self.utility(self.damage[2, :, None] * assets), self.utility(sea)]
        )
        return np.where(able[..., None], losses, 0), able[..., None]

    def _frequencies(self, exposed: _Exposed, tree: TreeInputs) -> Array:
        return exposed.total(self.tree.probabilities(tree) * tree.frequency)

    def _harms(self, frequency: Array, people: Array, assets: Array) -> Array:
        """Equation 12 as (harm, unit): each harm's mean over the scenarios that can do it."""
        losses, able = self._losses(people, assets)
        return (losses * frequency).sum(axis=1) / np.maximum((able * frequency).sum(axis=1), 1e-300)

    def varied(self, inputs: Inputs, crowding: float = 1.0, unknown_density: float = 0.0) -> Array:
        exposed = self._exposed(inputs)
        people = exposed.people * crowding + exposed.gaps * unknown_density
        return self._harms(self._frequencies(exposed, inputs.tree), people, exposed.assets).max(axis=0)[exposed.unit]

    def score(self, inputs: Inputs) -> Scores:
        exposed = self._exposed(inputs)
        unit, most = exposed.unit, exposed.people + exposed.gaps * self.unknown_density
        frequency = self._frequencies(exposed, inputs.tree)
        harms = self._harms(frequency, exposed.people, exposed.assets)
        score = low = high = harms.max(axis=0)
        for tree in (inputs.tree, *self.tree.extremes(inputs.tree)):
            corner = self._frequencies(exposed, tree)
            low = np.minimum(low, self._harms(corner, exposed.people, exposed.known_assets).max(axis=0))
            high = np.maximum(high, self._harms(corner, most, exposed.assets).max(axis=0))
        driver = self._drivers(inputs, harms, unit)
        scores = self.graded(inputs, score[unit], low[unit], high[unit], exposed.cover[unit], driver[unit])
        known = [~unknown for unknown in inputs.tree.unknown.values()]
        known += [self._site_field(inputs.layer, key, inputs.issues)[1] for key in _SITE_FIELDS]
        scores.cover = (scores.cover + np.sum(known, axis=0)) / (1 + len(known))

        pairs = self.pairs(exposed, frequency)
        f, n = np.take_along_axis(pairs, np.nan_to_num(pairs[1]).argmax(axis=0)[None, None], axis=1)[:, 0]
        scores.columns = {
            "section": inputs.sections,
            "exposed": exposed.heads[unit],
            **{name: harm[unit] for name, harm in zip(HARMS.values(), harms)},
            "fn_f": f[unit],
            "fn_n": n[unit],
        }
        return scores

    def _drivers(self, inputs: Inputs, harms: Array, unit: Array) -> Array:
        """The worst harm of each unit. A sea that is only assumed never reads as a finding."""
        worst = np.where(harms.max(axis=0) > 0, np.nan_to_num(harms).argmax(axis=0), -1)
        drivers = objects([*HARMS, "no harm above its threshold"])[worst]
        if (assumed := self.sea_assumed(inputs)).any():
            shown = np.bincount(unit, ~assumed & (inputs.tree.values[SEA] > 0)) > 0
            drivers[(drivers == "marine pollution") & ~shown] = "pollution, with the sea assumed"
        return drivers

    def pairs(self, exposed: _Exposed, frequency: Array) -> Array:
        """Equation 14 as (F or N, harm, unit). N adds the distinct losses of the scenarios that can occur."""
        losses, _ = self._losses(exposed.people, exposed.assets)
        rising = np.sort(np.where(frequency > 0, losses, 0), axis=1)
        distinct = np.where(np.diff(rising, axis=1, prepend=0) > 1e-12, rising, 0)
        return np.array([((losses > 0) * frequency).sum(axis=1), distinct.sum(axis=1)])

    def swings(self, inputs: Inputs) -> Iterator[Swing]:
        yield from super().swings(inputs)
        for key, (name, _) in _SITE_FIELDS.items():
            values, known = self._site_field(inputs.layer, key, inputs.issues)
            less, more = (self.varied(replace(inputs, layer=inputs.layer.adding({key: values * k}))) for k in (0.5, 2))
            yield Swing(key, name, "half to double", np.abs(more - less), known)

    def details(self, scored: Layer) -> Layer:
        return section_table(scored)


def section_table(scored: Layer) -> Layer:
    """A row for each section of a layer that this method scored, from its worst segment."""
    groups = members(factorize(scored["section"])[0])
    score = np.nan_to_num(read_column(scored, "risk_score"), nan=-1)
    worst = scored.take(np.array([rows[score[rows].argmax()] for rows in groups]))
    names = ("exposed", *HARMS.values(), "risk_score", "risk_level", "risk_label", "driver", "fn_f", "fn_n")
    lengths = read_column(scored, "length_m")
    first = {"section": worst["section"], "length_m": np.array([lengths[rows].sum() for rows in groups])}
    return Layer("Sections", {**first, **{name: worst[name] for name in names}})
