"""How many people a leak and a rupture would kill at each of some places on a track."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, distinct_rows, members
from ..base.progress import Progress
from ..geo.lines import Lines
from ..geo.tiles import Tile, tiles_of
from ..likelihood.inspected import CORROSION, hole_share
from ..methods.base import Inputs
from ..methods.model import Model, qra_of
from ..people.sources import People
from .track import Track

#: Places within one step of this length share their deaths.
_STEP_M = 10.0


def deaths_at(track: Track, distance: Array, inputs: Inputs, model: Model, people: People, progress: Progress) -> Array:
    """The mean deaths of one release, as (known or at most, leak or rupture, place).

    At most, the ground without population data is built up.
    """
    qra, rows = qra_of(model), track.rows(distance)
    first, place = distinct_rows(np.floor(distance / _STEP_M), rows)
    lon, lat = track.points(distance[first])
    spots = Lines.from_vertices(lon.repeat(2), lat.repeat(2), 2 * np.arange(len(first) + 1))
    sizes, size = inputs.pipe.take(rows[first]).distinct()
    zones, reach = (
        [effect.zones(sizes, qra.death, inputs.weather) for effect in model.tree.effects],
        qra.reach(sizes) + _STEP_M,
    )
    chains = track.routes.chains
    route = chains.take(np.flatnonzero(track.routes.route_ids == track.name))
    population = people.population(route, reach, inputs.issues, progress.part(0, 0.1))
    # As (people or ground without data, effect, place). An effect of unknown reach leaves NaN.
    harmed = np.full((2, len(zones), len(first)), np.nan)

    def work(tile: Tile) -> None:
        flat = tile.flat()
        patch, (x, y) = population.patch(tile.plane, flat.box(1.01 * reach)), flat.middles
        for own in members(size[tile.rows]):
            places = tile.rows[own]
            for effect, each in enumerate(zones):
                if (extent := each.reach()[size[places[0]]]) > 0:
                    harmed[:, effect, places] = patch.weighed(x[own], y[own], each.falloff(size[places[0]]), progress)
                elif extent == 0:
                    harmed[:, effect, places] = 0

    progress.part(0.1, 1).map(work, tiles_of(spots, population.tile_m))
    harmed[1] = harmed[0] + harmed[1] * qra.unknown_density
    return np.einsum("bep,emp->bmp", harmed, _effect_chances(inputs, model)[:, :, rows[first]])[:, :, place]


def _effect_chances(inputs: Inputs, model: Model) -> Array:
    """The chance of each effect after a release by corrosion, as (effect, leak or rupture, row)."""
    tree, local = model.tree, inputs.tree.local
    holes = 1.0 if local is None else hole_share(local.likelihood.rates(local.pipe, local.attributes)[CORROSION[0]])
    chances = []
    for effect in tree.effects:
        has_it = np.array([[scenario.effect == effect] for scenario in tree.scenarios], float)
        pinhole, hole, rupture = tree.given_size(inputs.tree, has_it)
        chances.append([pinhole * (1 - holes) + hole * holes, rupture])
    return np.array(chances)
