"""A liquid line ready for spills: its stations with their heights and valves, and what a hole releases."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, run_starts
from ..base.errors import InputError
from ..base.progress import Progress
from ..base.spill_options import ReleaseOptions
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.grid import close_pairs
from ..geo.ground import to_space
from ..route.routes import Routes
from .draining import Drain, drained_by_leg
from .fittings import read_valves
from .heights import Dem, own_heights
from .stations import SPACING_M, Overlaps, Profile, chain_starts, lay_stations, line_ends

#: The length of the piece that stands for a single hole.
_HOLE_M = 0.002


class Line:
    """Segments have `lengths` and `bores` in metres. With a `hole` (chain, distance), only that place is tried."""

    def __init__(
        self,
        routes: Routes,
        lengths: Array,
        bores: Array,
        dem: Dem | None,
        valves: Layer | None,
        options: ReleaseOptions,
        issues: Issues,
        progress: Progress,
        hole: tuple[int, float] | None = None,
    ) -> None:
        self.routes, self._options, self._issues = routes, options, issues
        self._dem = None if options.use_z else dem
        self._starts, chains = chain_starts(routes.chains), routes.chains
        #: The metres between stations.
        self.spacing = float(np.clip(dem.cell_size(chains.lon, chains.lat)[0] if dem else np.inf, *SPACING_M).round())
        profile, piece = self._laid(lengths, bores, valves, hole)
        if hole is None:
            self.overlaps = Overlaps.of(profile, lengths)
        else:
            first, last = (int(stop[0]) for stop in profile.stops(piece))
            segment = np.searchsorted(np.cumsum(lengths)[:-1], profile.at[piece], "right")
            profile, self.overlaps = profile.between(first, last), Overlaps(segment, piece - first, lengths[segment])
        #: Each station's distance along its own chain, and its place.
        self.along = profile.at - self._starts[profile.chain]
        self.lon, self.lat = chains.points(profile.chain, self.along)
        self.profile = replace(profile, height=self._heights(profile.chain, progress))
        self._list_voids()
        self._list_joints()

    def drain(self) -> Drain:
        """For any hole and any valve."""
        return Drain(self.profile, self._options.drain_rule, self._options.suction_head)

    def drained(self, pieces: Array, progress: Progress) -> Array:
        """The m³ that reach a hole at the start and at the end of some pieces, as (end, piece)."""
        return drained_by_leg(self.profile, self._options.drain_rule, self._options.suction_head, pieces, progress)

    def _laid(
        self, lengths: Array, bores: Array, valves: Layer | None, hole: tuple[int, float] | None
    ) -> tuple[Profile, Array]:
        """The profile without heights, and the piece of the hole."""
        chains = self.routes.chains
        fittings = read_valves(valves, self._options.valve_kind_field, chains, self._issues)
        places = [(fittings.chain, fittings.at)]
        if self._dem is None:
            places.append((chains.line_of_vertex, chains.along - chains.starts[chains.line_of_vertex]))
        if hole is not None:
            start = min(hole[1], chains.lengths[hole[0]] - 2 * _HOLE_M)
            places.append((np.full(2, hole[0]), np.array([start + _HOLE_M, start])))
        chain, along, station = lay_stations(chains, self.spacing, *map(np.concatenate, zip(*places)))
        at, valve = self._starts[chain] + along, station[: len(fittings.at)]
        upstream, downstream = line_ends(chain), line_ends(chain)
        upstream[valve[~fittings.check]] = downstream[valve] = True  # a check valve stops only what flows back
        holds = (downstream, upstream) if self._options.reverse_flow else (upstream, downstream)
        edges = np.append(0, np.cumsum(lengths))
        fill = np.interp(at, edges, np.append(0, np.cumsum(lengths * np.pi / 4 * bores**2)))
        bore = bores[np.searchsorted(edges[1:-1], at + 1e-4)]
        return Profile(chain, at, np.full(len(at), np.nan), bore, *holds, np.maximum(np.diff(fill), 0)), station[-1:]

    def _heights(self, chain: Array, progress: Progress) -> Array:
        chains, unit = self.routes.chains, self._options.dem_unit
        if self._dem is None:
            self._issues.assume(f"The pipe's heights are its own Z, in {unit}.")
            return np.interp(chains.starts[chain] + self.along, chains.along, own_heights(self.routes, unit))
        self._issues.check_datum(self._dem.name, self._dem.grid.crs)
        self._issues.assume(f'The pipe follows the ground of "{self._dem.name}", whose heights are in {unit}.')
        heights = self._dem.sample(*self._dem.place(self.lon, self.lat), progress)
        if np.isnan(heights).all():
            raise InputError(
                f'Raster "{self._dem.name}" has no height under layer "{self.routes.layer.name}". '
                "Check the CRS of both and DEM_UNIT, or choose a DEM that covers the line."
            )
        return heights

    def _list_voids(self) -> None:
        void = np.isnan(self.profile.height)
        starts = np.flatnonzero(run_starts(void, self.profile.chain))
        for first, last in zip(starts[void[starts]], (np.append(starts[1:], len(void)) - 1)[void[starts]]):
            message = (
                f"About {self.along[last] - self.along[first] + self.spacing:,.0f} m of pipe have no height. All of it "
                "is taken to drain, and a hole in it to empty the line between its valves. Fill the gap in the heights."
            )
            self._issues.add("no height", message, self.routes.layer.name, at=(self.lon[first], self.lat[first]))

    def _list_joints(self) -> None:
        """List the ends at which pipe may go on: at a branch, or at a gap in a route."""
        chain, ids = self.profile.chain, self.routes.route_ids
        if len(ids) < 2:
            return
        ends, chains = np.flatnonzero(line_ends(chain)), self.routes.chains
        i, j, _ = close_pairs(to_space(self.lon, self.lat), 0.6 * self.spacing)
        meets = np.isin(ends, np.append(i, j)[np.tile(chain[i] != chain[j], 2)])
        goes_on = np.append(ids[1:] == ids[:-1], False)[chain[ends]]
        for end in ends[meets | (goes_on & (self.along[ends] > chains.lengths[chain[ends]] - 1e-3))].tolist():
            message = (
                f"A part of route {ids[chain[end]]} ends at another line or at a gap, and is taken as shut there. "
                "If no valve is there, more can drain: join the parts."
            )
            self._issues.add("taken as shut", message, self.routes.layer.name, at=(self.lon[end], self.lat[end]))
