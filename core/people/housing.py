"""People moved into the buildings of their cell or census area, which keeps its total.

A district's *crowding* is its people over the most that its buildings could hold. Where that suggests that buildings
are missing, its people stay evenly spread: moving them would empty the ground that was not mapped.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.options import OccupancyOptions
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.lines import Lines
from ..geo.tiles import Tile, tiles_of
from ..reading.features import Features
from .districts import Districts
from .falloff import Falloff
from .homes import homes_of
from .points import SpotPopulation
from .population import Combined, Population
from .survey import Probes

#: A district with so many people, and no room for them, shows that the buildings layer ends there.
_SETTLEMENT = 10
#: Next to one, a district is mapped only in part if it is this many times as crowded as its neighbours.
_AT_EDGE = 1.5
#: Anywhere else it must be this many times as crowded, and at least a quarter full.
_INLAND, _FULL = 3.0, 0.25
#: A stretch of the route is listed if so many evenly spread people are in reach of one place on it.
_LISTED = 0.5
_FURTHEST_M = 2_000_000.0


def in_buildings(
    districts: Districts,
    buildings: Layer,
    options: OccupancyOptions,
    lines: Lines,
    reach: float,
    issues: Issues,
    progress: Progress,
) -> Population:
    """The population within reach of some lines, in its buildings wherever there are enough."""
    features = Features(buildings, lines, min(reach + districts.margin_m, _FURTHEST_M), issues, progress.part(0, 0.3))
    homes = homes_of(features, options, districts.at, issues, progress.part(0.3, 0.9))
    lived_in = (homes.area >= 0) & (homes.room > 0)
    xyz, spot_room = homes.xyz[lived_in], homes.room[lived_in]
    built, own = np.unique(homes.area[lived_in], return_inverse=True)
    people, room = districts.people(built), np.bincount(own, spot_room, len(built))

    housed = _well_mapped(districts, built, people, room)
    rest = districts.without(built[housed])
    _list_even_stretches(rest, buildings.name, lines, reach, issues, progress.part(0.9, 1))
    kept = (housed & (people > 0))[own]
    return Combined(rest, SpotPopulation(xyz[kept], (people / room)[own[kept]] * spot_room[kept]))


def _well_mapped(districts: Districts, built: Array, people: Array, room: Array) -> Array:
    """Which of the districts that have buildings, in sorted order, seem to have all of theirs."""
    fits = people <= room
    own, beside = districts.neighbours(built)
    other = np.searchsorted(built, beside).clip(max=len(built) - 1)
    sound = (built[other] == beside) & fits[other]

    doubtful, which = np.unique(beside[~sound], return_inverse=True)
    unmapped = districts.people(doubtful)[which] >= _SETTLEMENT
    at_edge = np.bincount(own[~sound][unmapped], minlength=len(built)) > 0

    people_beside, room_beside = (np.bincount(own[sound], each[other[sound]], len(built)) for each in (people, room))
    usual = np.divide(people_beside, room_beside, out=np.full(len(built), np.inf), where=people_beside > 0)
    limit = np.where(at_edge, _AT_EDGE * usual, np.maximum(_INLAND * usual, _FULL))
    return fits & (people / room <= limit)


def _list_even_stretches(
    rest: Population, buildings: str, lines: Lines, reach: float, issues: Issues, progress: Progress
) -> None:
    """List the stretches that have evenly spread people in reach, each where it has the most."""
    probes = Probes(lines)
    disc = Falloff(np.array([max(reach, Probes.STEP_M)]), np.ones(1))
    counts = np.zeros(len(probes.samples))

    def work(tile: Tile) -> None:
        flat = tile.flat()
        patch = rest.patch(tile.plane, flat.box(1.01 * disc.reach))
        counts[tile.rows] = patch.weighed(*tile.plane.project(probes.xyz[tile.rows]), disc, progress)[0]

    progress.map(work, tiles_of(probes.samples, rest.tile_m))
    for steps in probes.stretches(counts >= _LISTED):
        people = counts[probes.sample[steps]]
        most = steps[people.argmax()]
        message = (
            f"Along {probes.lengths[steps].sum() / 1000:,.1f} km around here, buildings are missing or too few for "
            f'the people of "{rest.name}". Those stay evenly spread: up to {people.max():,.0f} within '
            f"{disc.reach:,.0f} m. Add the missing buildings, or give their storeys or dwellings."
        )
        issues.add("even spread", message, buildings, at=(probes.lon[most], probes.lat[most]))
