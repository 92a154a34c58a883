"""The route that a tool ran through, measured in ground metres from its start."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, expand, factorize
from ..base.errors import InputError
from ..data.layer import label_of
from ..route.routes import Routes


class Track:
    """One route's runs, end to end. Unlike its chainage, a distance along it never jumps."""

    def __init__(self, routes: Routes, name: str | None) -> None:
        names = factorize(routes.route_ids)[1]
        self.routes, self.name = routes, label_of(name) or names[0]
        if self.name not in names or (not name and len(names) > 1):
            raise InputError(
                f'Layer "{routes.layer.name}" has the routes {", ".join(names[:10])}{" and more" * (len(names) > 10)}. '
                "Name the one that the tool ran through in INSPECTED_ROUTE, or join them with ROUTE_FIELD."
            )
        self._runs = np.flatnonzero(routes.route_ids[routes.run_chain] == self.name)
        lengths = routes.run_length[self._runs]
        self._starts, self.length = lengths.cumsum() - lengths, float(lengths.sum())

    def _place(self, distance: Array, side: str = "right") -> tuple[Array, Array, Array]:
        """The chain, the position along it, and the run."""
        index = np.searchsorted(self._starts, distance) if side == "left" else np.digitize(distance, self._starts)
        index = np.maximum(index - 1, 0)
        run = self._runs[index]
        return self.routes.run_chain[run], self.routes.run_start[run] + distance - self._starts[index], run

    def rows(self, distance: Array) -> Array:
        """The row of the routes' layer at each distance."""
        return self.routes.run_row[self._place(distance)[2]]

    def chainage(self, distance: Array, side: str = "right") -> Array:
        """The chainage at each distance. Where it jumps, `side` says whether it is that before or after."""
        return self.routes.chainage(*self._place(distance, side))

    def points(self, distance: Array) -> tuple[Array, Array]:
        """Longitudes and latitudes."""
        return self.routes.chains.points(*self._place(distance)[:2])

    def distance(self, chainage: Array) -> Array:
        """The distance at each of a few chainages. Off the route, it runs on from the nearest end."""
        routes, runs = self.routes, self._runs
        nearest = np.clip(chainage[:, None], routes.run_chainage[runs], routes.run_end_chainage[runs])
        index = np.abs(nearest - chainage[:, None]).argmin(axis=1)
        return self._starts[index] + routes.along_at(runs[index], chainage) - routes.run_along[runs[index]]

    def marks(self, step: float) -> Array:
        """The distances at which a run starts, or the chainage passes a multiple of `step`."""
        routes, runs = self.routes, self._runs
        first = np.floor(routes.run_chainage[runs] / step) + 1
        index, rank = expand(np.maximum(np.ceil(routes.run_end_chainage[runs] / step) - first, 0))
        along = routes.along_at(runs[index], (first[index] + rank) * step) - routes.run_along[runs[index]]
        return np.union1d(self._starts, self._starts[index] + along)
