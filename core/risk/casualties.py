"""People harmed in each scenario, from release profiles."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, chunks, members, run_starts
from ..base.errors import InputError
from ..base.options import PROFILE_REACH_M
from ..base.progress import Progress
from ..consequence.vulnerability import Vulnerability
from ..data.issues import Issues
from ..data.layer import Layer
from ..people.population import ring_areas
from ..people.profile import Profiles, Rings
from ..people.profile_text import RINGS
from ..pipe.size import Pipe
from .event_tree import EventTree

#: Shares of an effect's harm beyond a profile: from the first that ground is unknown, and the second is refused.
_MATTERS, _MOST = 0.01, 0.5
#: A profile's reach is kept in whole metres.
_ROUNDING = 1.0001


def harm_reach(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe) -> float:
    """How far the largest effect of any row does harm."""
    sizes, _ = pipe.distinct()
    return float(np.nan_to_num([effect.zones(sizes, vulnerability).reach() for effect in tree.effects]).max(initial=0))


def profile_reach(needed: float) -> float:
    """The usual reach of a profile, doubled until it is enough; the rings then keep their borders."""
    return float(PROFILE_REACH_M * 2 ** max(0, np.ceil(np.log2(max(needed, 1) / PROFILE_REACH_M))))


def harmed_in_rings(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, rings: Rings) -> Array:
    """People harmed, the harmful area without data, and the whole harmful area, as (3, scenario, row).

    Areas are in m², weighted by the probability of harm. Rows without a pipe size are NaN.
    """
    result = np.zeros((3, len(tree.scenarios), len(rings.reach)))
    for rows in members(rings.reach):
        radii = rings.reach[rows[0]] * RINGS
        sizes, size = pipe.take(rows).distinct()
        people, gaps = rings.people[rows], rings.gaps[rows]
        for effect in tree.effects:
            weights = effect.zones(sizes, vulnerability).by_ring(radii)
            own, area = weights[size], (weights * ring_areas(radii)).sum(axis=1)[size]
            sums = np.einsum("ij,ij->i", own, people), np.einsum("ij,ij->i", own, gaps), area
            for index, scenario in enumerate(tree.scenarios):
                if scenario.effect == effect:
                    result[:, index, rows] = sums
    return result


def _harm_beyond(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, reach: Array) -> Array:
    """The harmful area in m² beyond the end of each row's profile, as (scenario, row)."""
    result = np.zeros((len(tree.scenarios), len(reach)))
    for rows in members(reach):
        end, (sizes, size) = reach[rows[0]], pipe.take(rows).distinct()
        for effect in tree.effects:
            needed = effect.zones(sizes, vulnerability).reach()
            large = np.flatnonzero(needed > _ROUNDING * end)
            if not len(large):
                continue
            radii, area = np.geomspace(end, needed[large].max(), 9), np.zeros(len(needed))
            weights = effect.zones(sizes.take(large), vulnerability).by_ring(radii)
            area[large] = (weights * ring_areas(radii))[:, 1:].sum(axis=1)
            scenarios = np.flatnonzero([scenario.effect == effect for scenario in tree.scenarios])
            result[scenarios[:, None], rows] = area[size]
    return result


def _too_short(needed: float, reach: float) -> str:
    return (
        f"This pipe's fires reach {needed:,.0f} m, but the segments' release profile ends at {reach:,.0f} m. "
        f'Check the size and its units, or run "Exposure" again with a profile reach of {profile_reach(needed):.0f} m.'
    )


class Harm:
    """`harmed_in_rings` for every row of a layer, whose profiles may end before the harm does.

    Where more than a hundredth of an effect's harm lies beyond a profile, that ground counts as without data.
    Where most of it does, the run is refused.
    """

    def __init__(
        self, tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, profiles: Profiles, progress: Progress
    ) -> None:
        count = len(pipe.diameter)
        self._tree, self._vulnerability, self._pipe = tree, vulnerability, pipe
        self.sums = np.zeros((3, len(tree.scenarios), count))
        #: Of each row: where its profile ends, and the largest share of an effect's harm that lies beyond.
        self._reach, self._cut_off = np.zeros(count), np.zeros(count)
        progress.map(lambda rows: self._count(rows, profiles), chunks(count))
        self.refuse_cut_off(_MOST)

    def _count(self, rows: slice, profiles: Profiles) -> None:
        tree, vulnerability, pipe = self._tree, self._vulnerability, self._pipe.take(np.arange(rows.start, rows.stop))
        needed = harm_reach(tree, vulnerability, pipe)
        rings = profiles.rings(rows, needed)
        sums = harmed_in_rings(tree, vulnerability, pipe, rings)
        if needed > _ROUNDING * rings.reach.min():
            beyond = _harm_beyond(tree, vulnerability, pipe, rings.reach)
            share = np.divide(beyond, beyond + sums[2], out=np.zeros_like(beyond), where=beyond > 0)
            sums[1:] += np.where(share > _MATTERS, beyond, 0)
            self._cut_off[rows] = share.max(axis=0)
        self.sums[:, :, rows], self._reach[rows] = sums, rings.reach

    def _shortfall(self, rows: Array) -> str:
        return _too_short(harm_reach(self._tree, self._vulnerability, self._pipe.take(rows)), self._reach[rows].min())

    def refuse_cut_off(self, share: float) -> None:
        """Refuse profiles that leave out more than a share of an effect's harm."""
        if (self._cut_off > share).any():
            raise InputError(self._shortfall(np.flatnonzero(self._cut_off)))

    def list_cut_off(self, layer: Layer, issues: Issues) -> None:
        """List each run of rows whose profiles end too soon."""
        matters = self._cut_off > _MATTERS
        if self._cut_off[~matters].any():
            issues.assume(
                f"Some fires reach past the release profile with under {_MATTERS:.0%} of their harm, which is left "
                "out. " + self._shortfall(np.flatnonzero(self._cut_off * ~matters))
            )
        if matters.any():
            cure = self._shortfall(np.flatnonzero(matters))
            for row in np.flatnonzero(matters & run_starts(matters)).tolist():
                message = (
                    f"From here, {self._cut_off[row]:.0%} of a fire's harm falls on ground that is unknown. {cure}"
                )
                issues.add("short profile", message, layer, row, "pop_prof")


def harmed(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, profiles: Profiles, progress: Progress) -> Array:
    """`harmed_in_rings` for every row of a layer, whose profiles must hold all the harm."""
    harm = Harm(tree, vulnerability, pipe, profiles, progress)
    harm.refuse_cut_off(0)
    return harm.sums
