"""People harmed in each scenario, from release profiles."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, chunks, distinct_rows, members, run_starts
from ..base.errors import InputError
from ..base.options import PROFILE_REACH_M
from ..base.progress import Progress
from ..consequence.vulnerability import Vulnerability
from ..consequence.weather import DEFAULT_WEATHER, Weather
from ..data.issues import Issues
from ..data.layer import Layer
from ..people.bearings import cells_within
from ..people.population import ring_areas
from ..people.profile import ProfilePlan, Profiles, Rings
from ..people.profile_text import RINGS
from ..pipe.size import Pipe
from .drift import Drift, as_cloud
from .event_tree import EventTree

#: Shares of an effect's harm beyond a profile: from the first that ground is unknown, and the second is refused.
_MATTERS, _MOST = 0.01, 0.5
#: A profile's reach is kept in whole metres.
_ROUNDING = 1.0001


def harm_reach(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, weather: Weather = DEFAULT_WEATHER) -> float:
    """How far the largest effect of any row does harm."""
    sizes, _ = pipe.distinct()
    reaches = [effect.zones(sizes, vulnerability, weather).reach() for effect in tree.effects]
    return float(np.nan_to_num(reaches).max(initial=0))


def has_clouds(tree: EventTree, pipe: Pipe) -> bool:
    """Whether any effect of a tree drifts with the wind."""
    none, anybody = pipe.take(np.empty(0, np.intp)), Vulnerability(-38.48, 2.56, 20)
    return any(effect.zones(none, anybody).DRIFTS for effect in tree.effects)


def profile_reach(needed: float) -> float:
    """The usual reach of a profile, doubled until it is enough; the rings then keep their borders."""
    return float(PROFILE_REACH_M * 2 ** max(0, np.ceil(np.log2(max(needed, 1) / PROFILE_REACH_M))))


def profile_plan(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, weather: Weather) -> ProfilePlan:
    """The profiles that some rows need. Only a row with a cloud gets a far one, or people by direction."""
    sizes, size = pipe.distinct()
    zones = [effect.zones(sizes, vulnerability, weather) for effect in tree.effects]
    reach = np.nan_to_num([each.reach() for each in zones])
    cloudy = reach[[each.DRIFTS for each in zones]].any(axis=0)
    needed = np.where(cloudy, reach.max(axis=0), reach[:, ~cloudy].max(initial=0))
    return ProfilePlan(np.array([*map(profile_reach, needed)])[size], cloudy[size] & (not weather.even))


def _weighted(by_ring: Array, rows: Array, weights: Array, size: Array) -> Array:
    """The sum over the rings of some rows, each by the weights of its size. Few rows are copied at a time."""
    parts = chunks(len(rows), 1_000)
    return np.concatenate([np.einsum("ij,ij->i", weights[size[part]], by_ring[rows[part]]) for part in parts])


def harmed_in_rings(
    tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, rings: Rings, weather: Weather = DEFAULT_WEATHER
) -> Array:
    """People harmed, the harmful area without data, and the whole harmful area, as (3, scenario, row).

    Areas are in m², weighted by the probability of harm. Rows without a pipe size are NaN. The rose is taken as even.
    """
    result = np.zeros((3, len(tree.scenarios), len(rings.reach)))
    for rows in members(rings.reach):
        radii = rings.reach[rows[0]] * RINGS
        sizes, size = pipe.take(rows).distinct()
        for effect in tree.effects:
            weights = effect.zones(sizes, vulnerability, weather).by_ring(radii)
            people, gaps = (_weighted(values, rows, weights, size) for values in (rings.people, rings.gaps))
            area = (weights * ring_areas(radii)).sum(axis=1)[size]
            for index, scenario in enumerate(tree.scenarios):
                if scenario.effect == effect:
                    result[:, index, rows] = people, gaps, area
    return result


def _harm_beyond(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, reach: Array, weather: Weather) -> Array:
    """The harmful area in m² beyond the end of each row's profile, as (scenario, row)."""
    result = np.zeros((len(tree.scenarios), len(reach)))
    for rows in members(reach):
        end, (sizes, size) = reach[rows[0]], pipe.take(rows).distinct()
        for effect in tree.effects:
            needed = effect.zones(sizes, vulnerability, weather).reach()
            large = np.flatnonzero(needed > _ROUNDING * end)
            if not len(large):
                continue
            radii, area = np.geomspace(end, needed[large].max(), 9), np.zeros(len(needed))
            weights = effect.zones(sizes.take(large), vulnerability, weather).by_ring(radii)
            area[large] = (weights * ring_areas(radii))[:, 1:].sum(axis=1)
            scenarios = np.flatnonzero([scenario.effect == effect for scenario in tree.scenarios])
            result[scenarios[:, None], rows] = area[size]
    return result


def _too_short(what: str, needed: float, reach: float) -> str:
    return (
        f"This pipe's {what}s reach {needed:,.0f} m, but the segments' release profile ends at {reach:,.0f} m. "
        f'Check the size and its units, or run "Exposure" again with a profile reach of {profile_reach(needed):.0f} m.'
    )


def _ratio(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.ones(part.shape), where=whole > 0)


def _over_even(chance: Array, by_bearing: Array) -> Array:
    """The harm of a chance as (ring, sector), over that of its mean in each ring: (channel, row)."""
    return _ratio(np.einsum("cirs,rs->ci", by_bearing, chance), np.einsum("cirs,r->ci", by_bearing, chance.mean(1)))


def _extremes(chance: Array, people: Array) -> Array:
    """The same for people as (row, ring) who are all at each ring's best, and at its worst bearing: (2, row)."""
    return _ratio(np.array([chance.min(axis=1), chance.max(axis=1)]) @ people.T, people @ chance.mean(axis=1))


class Harm:
    """`harmed_in_rings` for every row of a layer, whose profiles may end before the harm does.

    Where more than a hundredth of an effect's harm lies beyond a profile, that ground counts as without data.
    Where most of it does, the run is refused.

    In an uneven rose, a cloud's sums are scaled by how the people lie to the wind. A row without people by direction
    keeps those of an even rose, and gets `bounds`.
    """

    def __init__(
        self,
        tree: EventTree,
        vulnerability: Vulnerability,
        pipe: Pipe,
        profiles: Profiles,
        progress: Progress,
        weather: Weather = DEFAULT_WEATHER,
    ) -> None:
        count = len(pipe.diameter)
        self._tree, self._vulnerability, self._pipe = tree, vulnerability, pipe
        self._weather, self._what = weather, "cloud" if has_clouds(tree, pipe) else "fire"
        self._lopsided = self._what == "cloud" and not weather.even
        self.sums = np.zeros((3, len(tree.scenarios), count))
        #: The rows for which an even rose stands in, and the factors on their harm at the best and the worst bearings.
        self._evened = np.zeros(count, bool)
        self.bounds = np.ones((2, len(tree.scenarios), count if self._lopsided else 1))
        #: Of each row: where its profile ends, and the largest share of an effect's harm that lies beyond.
        self._reach, self._cut_off = np.zeros(count), np.zeros(count)
        progress.map(lambda rows: self._count(rows, profiles), chunks(count))
        self.refuse_cut_off(_MOST)

    def _count(self, rows: slice, profiles: Profiles) -> None:
        tree, vulnerability, pipe = self._tree, self._vulnerability, self._pipe.take(np.arange(rows.start, rows.stop))
        needed = harm_reach(tree, vulnerability, pipe, self._weather)
        rings = profiles.rings(rows, needed)
        sums = harmed_in_rings(tree, vulnerability, pipe, rings, self._weather)
        if self._lopsided:
            self._turn_to_the_wind(sums, rows.start, pipe, rings, profiles)
        if needed > _ROUNDING * rings.reach.min():
            beyond = _harm_beyond(tree, vulnerability, pipe, rings.reach, self._weather)
            share = np.divide(beyond, beyond + sums[2], out=np.zeros_like(beyond), where=beyond > 0)
            sums[1:] += np.where(share > _MATTERS, beyond, 0)
            self._cut_off[rows] = share.max(axis=0)
        self.sums[:, :, rows], self._reach[rows] = sums, rings.reach

    def _turn_to_the_wind(self, sums: Array, first: int, pipe: Pipe, rings: Rings, profiles: Profiles) -> None:
        """Scale the sums of the rows from `first` on."""
        sizes, size = pipe.distinct()
        clouds = []
        for effect in self._tree.effects:
            if zones := as_cloud(effect.zones(sizes, self._vulnerability, self._weather)):
                scenarios = np.flatnonzero([scenario.effect == effect for scenario in self._tree.scenarios])
                clouds.append((scenarios[:, None], zones, zones.reach()))
        counted = profiles.by_direction[first : first + len(size)]
        for alike in members(distinct_rows(size, rings.reach, counted)[1]):
            one, reach = size[alike[0]], float(rings.reach[alike[0]])
            chances = [
                (s, Drift(zones, one, cells_within(reach)).over_the_year()) for s, zones, far in clouds if far[one] > 0
            ]
            for rows in (alike[part] for part in chunks(len(alike) if chances else 0, 2000)):
                by_bearing = profiles.bearings(first + rows, reach) if counted[alike[0]] else None
                self._evened[first + rows] = by_bearing is None
                for scenarios, chance in chances:
                    if by_bearing is None:
                        self.bounds[:, scenarios, first + rows] = _extremes(chance, rings.people[rows])[:, None]
                    else:
                        sums[:2, scenarios, rows] *= _over_even(chance, by_bearing)[:, None]
        sums[1] = np.minimum(sums[1], sums[2])

    def list_even_rose(self, layer: Layer, issues: Issues) -> None:
        """List each run of rows whose clouds could not follow the rose."""
        message = (
            "From here the people are not counted by direction, so the score takes an even rose, and its bounds put "
            'them all upwind or downwind. Run "Exposure" with people by direction, or use "Assess".'
        )
        for row in np.flatnonzero(self._evened & run_starts(self._evened)).tolist():
            issues.add("even rose", message, layer, row)

    def _shortfall(self, rows: Array) -> str:
        needed = harm_reach(self._tree, self._vulnerability, self._pipe.take(rows), self._weather)
        return _too_short(self._what, needed, self._reach[rows].min())

    def refuse_cut_off(self, share: float) -> None:
        """Refuse profiles that leave out more than a share of an effect's harm."""
        if (self._cut_off > share).any():
            raise InputError(self._shortfall(np.flatnonzero(self._cut_off)))

    def list_cut_off(self, layer: Layer, issues: Issues) -> None:
        """List each run of rows whose profiles end too soon."""
        matters = self._cut_off > _MATTERS
        if self._cut_off[~matters].any():
            issues.assume(
                f"Some {self._what}s reach past the release profile with under {_MATTERS:.0%} of their harm, which is "
                "left out. " + self._shortfall(np.flatnonzero(self._cut_off * ~matters))
            )
        if matters.any():
            cure = self._shortfall(np.flatnonzero(matters))
            for row in np.flatnonzero(matters & run_starts(matters)).tolist():
                message = (
                    f"From here, {self._cut_off[row]:.0%} of a {self._what}'s harm falls on ground that is "
                    f"unknown. {cure}"
                )
                issues.add("short profile", message, layer, row, "pop_prof")


def harmed(
    tree: EventTree,
    vulnerability: Vulnerability,
    pipe: Pipe,
    profiles: Profiles,
    progress: Progress,
    weather: Weather = DEFAULT_WEATHER,
) -> Array:
    """`harmed_in_rings` for every row of a layer, whose profiles must hold all the harm."""
    harm = Harm(tree, vulnerability, pipe, profiles, progress, weather)
    harm.refuse_cut_off(0)
    return harm.sums
