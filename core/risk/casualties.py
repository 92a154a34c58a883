"""People harmed in each scenario, from release profiles."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, chunks, members
from ..base.errors import InputError
from ..base.options import PROFILE_REACH_M
from ..base.progress import Progress
from ..consequence.vulnerability import Vulnerability
from ..people.population import ring_areas
from ..people.profile import Profiles, Rings
from ..people.profile_text import RINGS
from ..pipe.size import Pipe
from .event_tree import EventTree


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


def harmed(tree: EventTree, vulnerability: Vulnerability, pipe: Pipe, profiles: Profiles, progress: Progress) -> Array:
    """`harmed_in_rings` for every row of a layer."""
    result = np.zeros((3, len(tree.scenarios), len(pipe.diameter)))

    def work(rows: slice) -> None:
        own = pipe.take(np.arange(rows.start, rows.stop))
        needed = harm_reach(tree, vulnerability, own)
        rings = profiles.rings(rows, needed)
        if needed > 1.0001 * rings.reach.min():
            raise InputError(
                f"This pipe's fires reach {needed:,.0f} m, "
                f"but the segments' release profile ends at {rings.reach.min():,.0f} m. "
                'Check the size and its units, or run "Exposure" again with a profile reach of '
                f"{profile_reach(needed):.0f} m."
            )
        result[:, :, rows] = harmed_in_rings(tree, vulnerability, own, rings)

    progress.map(work, chunks(len(pipe.diameter)))
    return result
