"""All that the one-page report says of a site."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..base.arrays import Array
from ..consequence.clouds.plume import FURTHEST_M
from ..geo.ground import local_crs
from ..reading.geometry import crs_of, shapes_of
from .neighbourhood import LocalVerdict
from .remedies import Trial
from .site_risk import SiteRisk
from .unknown_ground import ground_in

_CELLS = 150
_SMALLEST_HALF_M = 100.0


@dataclass(frozen=True)
class SiteMap:
    """A square around a site, in metres east and north of its middle."""

    site: shapely.Geometry
    pipes: Array
    #: The pipe on which a measure would clear the site.
    treated: Array
    #: The coordinates along either side, and the individual risk as (north, east).
    axis: Array
    risk: Array
    #: What a line of unknown size or product could reach.
    unknown: shapely.Geometry

    @classmethod
    def around(cls, risk: SiteRisk, clear: float, fix: Trial | None) -> SiteMap:
        """It holds the site, its nearest pipe, the measure and the distance at which the advice turns."""
        site, network, treated = risk.site, risk.network, np.empty(0, object)
        if fix is not None and fix.stretches is not None:
            treated = site.plane.shapes_from(crs_of(fix.stretches), shapes_of(fix.stretches))
        zones = network.reach[network.rows[risk.edges]].max() / 2
        held = max(min(risk.distance, FURTHEST_M), np.nan_to_num(clear), zones, _SMALLEST_HALF_M) + site.radius
        half = 1.25 * np.abs(shapely.get_coordinates(treated)).max(initial=held)
        axis = np.linspace(-half, half, _CELLS)
        values = network.field.at(site.plane, *(grid.ravel() for grid in np.meshgrid(axis, axis)))
        edges = risk.within(1.5 * half)
        pipes = network.edges.flat(site.plane, edges).shapes if len(edges) else np.empty(0, object)
        return cls(site.shape, pipes, treated, axis, values.reshape(_CELLS, _CELLS), _unknown_within(risk, half))


def _unknown_within(risk: SiteRisk, half: float) -> shapely.Geometry:
    network = risk.network
    edges = risk.within(1.5 * half + network.reach.max())
    edges = edges[~network.hazards.sized[network.rows[edges]]]
    if not len(edges):
        return shapely.Polygon()
    crs = local_crs(network.middles[edges])
    ground = ground_in(crs, network.edges.take(edges), network.reach[network.rows[edges]])
    (flat,) = shapely.make_valid(risk.site.plane.shapes_from(crs, np.array([ground])))
    return flat.intersection(shapely.box(-half, -half, half, half))


@dataclass(frozen=True)
class SiteSheet:
    """A site's row of the output, and what is drawn beside it."""

    title: str
    row: dict[str, Any]
    trials: list[Trial]
    #: Before and after, or nothing.
    societal: list[LocalVerdict]
    map: SiteMap
    #: The pipe that was judged, in words.
    pipe: str
    #: The longitude and latitude of the site's middle.
    degrees: tuple[float, float]
