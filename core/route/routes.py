"""Routes: line features joined into chains, with a chainage in metres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array, run_starts, totals_since
from ..data.layer import Columns, Layer, constant
from ..geo.lines import Lines
from ..reading.numbers import CHAINAGE_UNITS
from .joining import TOUCH_M
from .measures import Drift


@dataclass(frozen=True)
class Routes:
    """Unbroken chains, in route and chainage order, and the runs of source features along them."""

    layer: Layer
    chains: Lines
    #: The route id of each chain, and how many identical lines come before it.
    route_ids: Array
    copies: Array
    #: For each run: its chain, start along that chain, length, source row, and chainage at its start.
    run_chain: Array
    run_start: Array
    run_length: Array
    run_row: Array
    run_chainage: Array
    tolerance: float
    #: None unless the chainage follows M values. It jumps only between runs.
    drift: Drift | None = None
    #: The unit of the user's own chainage. Here every chainage is in metres.
    unit: str = "m"

    @property
    def crs(self) -> str:
        """The CRS of the source layer, which outputs share."""
        return str(self.layer.crs)

    @cached_property
    def run_along(self) -> Array:
        """Where each run starts, on the scale of `chains.along`."""
        return self.chains.starts[self.run_chain] + self.run_start

    @property
    def feature_lengths(self) -> Array:
        """The ground length of each source feature."""
        return np.bincount(self.run_row, self.run_length, len(self.layer))

    def run_at(self, chain: Array, at: Array) -> Array:
        """The run that holds each position."""
        return np.searchsorted(self.run_along, self.chains.starts[chain] + at + 1e-7, "right") - 1

    def chainage(self, chain: Array, at: Array, run: Array | None = None) -> Array:
        """The chainage of positions along chains."""
        run = self.run_at(chain, at) if run is None else run
        if self.drift is None:
            return self.run_chainage[run] + at - self.run_start[run]
        stretched = self.drift.stretched
        return self.run_chainage[run] + stretched(self.chains.starts[chain] + at) - stretched(self.run_along[run])

    @cached_property
    def run_end_chainage(self) -> Array:
        """The chainage at the end of each run."""
        return self.chainage(self.run_chain, self.run_start + self.run_length, np.arange(len(self.run_chain)))

    def along_at(self, run: Array | int, chainage: Array) -> Array:
        """Where chainages lie on their runs, on the scale of `chains.along`."""
        risen = chainage - self.run_chainage[run]
        if self.drift is None:
            return self.run_along[run] + risen
        return self.drift.on_ground(self.drift.stretched(self.run_along[run]) + risen)

    def other_measures(self, chain: Array, start: Array, end: Array, from_m: Array, to_m: Array) -> Columns:
        """Of some stretches: the ground distance where chainage follows M values, and the chainage in its own unit."""
        columns: Columns = {}
        if self.drift is not None:
            before = totals_since(self.chains.lengths, run_starts(self.route_ids))[0][chain]
            columns |= {"along_from": before + start, "along_to": before + end}
        if (scale := CHAINAGE_UNITS[self.unit]) != 1:
            columns |= {"own_from": from_m / scale, "own_to": to_m / scale, "own_unit": constant(self.unit, len(chain))}
        return columns

    def stretches(self, name: str, chain: Array, start: Array, end: Array) -> Layer:
        """Stretches of chains as a line layer with their place along the route."""
        from_m = self.chainage(chain, start)
        to_m = self.chainage(chain, end, self.run_at(chain, np.maximum(start, end - TOUCH_M)))
        columns = {"route_id": self.route_ids[chain], "from_m": from_m, "to_m": to_m, "length_m": end - start}
        columns |= self.other_measures(chain, start, end, from_m, to_m)
        return Layer(name, columns, self.chains.cut(chain, start, end).to_wkb(self.crs), self.crs)
