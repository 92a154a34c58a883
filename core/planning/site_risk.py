"""The individual risk on a proposed site: at its worst point, and as the site is moved."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ..base.arrays import Array
from ..consequence.clouds.plume import FURTHEST_M
from ..geo.intervals import Intervals
from ..methods.base import Inputs
from ..methods.model import Model, qra_of
from ..risk.factors import SHARES
from ..risk.individual import Hazards, RiskField
from ..route.routes import Routes
from .proposals import Proposal
from .unknown_ground import possible_reach

_EDGE_M = 100.0
#: A site is sampled this finely along its outline, with at most so many points; and on a grid inside.
_SAMPLE_M, _OUTLINE_POINTS, _GRID = 4.0, 400, 10
#: A site is moved in this many steps for each reach, and the last one is halved down to this.
_MOVES_PER_REACH, _CLEAR_WITHIN_M = 25, 0.1


class Network:
    """Routes as short straight edges, with the risk that they add up to."""

    def __init__(self, routes: Routes, inputs: Inputs, model: Model) -> None:
        self.routes, self.inputs, self.model = routes, inputs, model
        self.edges, self.chain, self.start = routes.chains.straight_pieces(_EDGE_M)
        #: The source feature of each edge.
        self.rows = routes.run_row[routes.run_at(self.chain, self.start + self.edges.lengths / 2)]
        self.middles = (self.edges.xyz[::2] + self.edges.xyz[1::2]) / 2
        self.hazards = qra_of(model).hazards(inputs)
        self.field = RiskField(self.edges, self.rows, self.hazards)
        self.reach = possible_reach(self.hazards, inputs, model)

    @cached_property
    def at_worst(self) -> RiskField:
        """The risk with every unknown attribute of the pipe at its worst."""
        tree = self.inputs.tree
        if tree.local is None:
            return self.field
        by_size = tree.local.by_size * tree.local.doubt()[1]
        total = by_size.sum(axis=0)
        worst = replace(tree, frequency=total, values=tree.values | dict(zip(SHARES, by_size / total)))
        return self.field_of(qra_of(self.model).hazards(replace(self.inputs, tree=worst)))

    def field_of(self, hazards: Hazards) -> RiskField:
        """The risk of the same edges with other hazards."""
        return RiskField(self.edges, self.rows, hazards)

    def pipe_of(self, edges: Array) -> Intervals:
        """Some edges on the scale of `routes.chains.along`."""
        start = self.routes.chains.starts[self.chain[edges]] + self.start[edges]
        return Intervals(start, start + self.edges.lengths[edges])


class SiteRisk:
    """One site beside a network."""

    def __init__(self, network: Network, site: Proposal) -> None:
        self.network, self.site = network, site
        self._apart = np.linalg.norm(network.middles - site.plane.origin, axis=1)
        #: The edges that can matter, the same in the site's plane, and their distances from the site.
        self.edges = self.within(max(self._apart.min() + site.radius, network.reach.max()))
        self.lines = network.edges.flat(site.plane, self.edges).shapes
        # The plane folds back on the far side of the Earth, where only the chord is true.
        least = self._apart[self.edges] - site.radius - _EDGE_M
        self.distances = np.maximum(shapely.distance(self.lines, site.shape), least)
        self._nearest = int(self.distances.argmin())
        self.distance = float(self.distances[self._nearest])
        self._link = shapely.get_coordinates(shapely.shortest_line(self.lines[self._nearest], site.shape))
        rows = network.rows[self.edges]
        #: Which of the edges can do harm on the site.
        self.reaching = self.distances < network.reach[rows]
        #: The source features of unknown size that could.
        self.unsized = np.unique(rows[self.reaching & ~network.hazards.sized[rows]])
        self._samples = _samples(site.shape, self.lines[self.reaching])
        self.risk = self.highest(network.field)

    def within(self, distance: float) -> Array:
        """The network's edges within a distance of the site, and some more."""
        return np.flatnonzero(self._apart <= distance + self.site.radius + _EDGE_M)

    def on_samples(self, field: RiskField, shift: Array | float = 0.0) -> Array:
        """A risk at points all over the site, which may be moved by metres east and north."""
        return field.at(self.site.plane, *(self._samples + shift).T.copy())

    def highest(self, field: RiskField, shift: Array | float = 0.0) -> float:
        """A risk at the site's worst point."""
        return float(self.on_samples(field, shift).max())

    def place(self) -> tuple[str, float]:
        """The route and the chainage of the nearest pipe."""
        network, edge = self.network, self.edges[[self._nearest]]
        along = shapely.line_locate_point(self.lines[self._nearest], shapely.Point(self._link[0]))
        at = network.start[edge] + min(along, network.edges.lengths[edge[0]] - 1e-6)
        chain = network.chain[edge]
        return network.routes.route_ids[chain[0]], float(network.routes.chainage(chain, at)[0])

    @property
    def product(self) -> str:
        """What the nearest pipe carries."""
        carried = self.network.inputs.product
        return carried if isinstance(carried, str) else carried[self.network.rows[self.edges[self._nearest]]]

    def pipe_in_words(self) -> str:
        """The product and the size of the nearest pipe."""
        inputs, row = self.network.inputs, self.network.rows[self.edges[self._nearest]]
        sizes = (inputs.pipe.diameter[row], "mm"), (inputs.pipe.pressure[row] / 1e5, "bar")
        return ", ".join([self.product, *(f"{size:,.4g} {unit}" for size, unit in sizes if np.isfinite(size))])

    def _away(self) -> Array:
        """The direction from the nearest pipe to the site; for a site on it, square to it and to the site's side."""
        step = self._link[1] - self._link[0]
        if self.distance < 1e-3:
            start, end = shapely.get_coordinates(self.lines[self._nearest])
            step = np.array([start[1] - end[1], end[0] - start[0]])
            step *= 1 if step @ (shapely.get_coordinates(self.site.shape.centroid)[0] - start) >= 0 else -1
        return step / np.hypot(*step)

    def clear_distance(self, limit: float) -> float:
        """The distance from the nearest pipe at which the advice turns, as the site moves straight from it or to it.

        It is 0 if the site could stand on the pipe, and NaN if no such place is found.
        """
        if np.isinf(limit):
            return 0.0
        if self.distance > FURTHEST_M:
            return np.nan
        network, away, reach = self.network, self._away(), self.network.reach[self.network.rows[self.edges]].max()

        def is_clear(move: float) -> bool:
            return self.highest(network.field, move * away) < limit

        step, clear_now, furthest = reach / _MOVES_PER_REACH, self.risk < limit, 3 * reach + 2 * self.site.radius
        if clear_now:
            moves = np.append(np.arange(0, -self.distance, -step), -self.distance)
        else:
            moves = np.arange(0, furthest, step)
        turn = next((i for i in range(1, len(moves)) if is_clear(moves[i]) != clear_now), None)
        if turn is None:
            return 0.0 if clear_now else np.nan
        near, far = sorted(moves[turn - 1 : turn + 1])
        while far - near > _CLEAR_WITHIN_M:
            middle = (near + far) / 2
            near, far = (near, middle) if is_clear(middle) else (middle, far)
        if self.distance > 0:
            return float(self.distance + far)
        moved = shapely.transform(self.site.shape, lambda xy: xy + far * away)
        own = network.chain[self.edges] == network.chain[self.edges[self._nearest]]
        return float(shapely.distance(self.lines[own], moved).min())


def _samples(shape: shapely.Geometry, pipes: Array) -> Array:
    """Points at which a site's risk may be highest: on its outline, inside it, nearest to each pipe and over it."""
    if not shape.area:
        return shapely.get_coordinates(shape)
    spacing = max(_SAMPLE_M, shape.length / _OUTLINE_POINTS)
    west, south, east, north = shape.bounds
    x, y = (grid.ravel() for grid in np.meshgrid(np.linspace(west, east, _GRID), np.linspace(south, north, _GRID)))
    inside = shapely.contains_xy(shape, x, y)
    nearest = shapely.get_point(shapely.shortest_line(shape, pipes), 0)
    lines = shapely.segmentize([shapely.simplify(shape, 0.01), *shapely.intersection(pipes, shape)], spacing)
    return np.vstack([*map(shapely.get_coordinates, (lines, nearest)), np.column_stack([x, y])[inside]])
