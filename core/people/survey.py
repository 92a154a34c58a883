"""The ground that a population speaks for: where its data ends, and where it is only taken to be empty."""

from __future__ import annotations

import threading

import numpy as np
import shapely

from ..base.arrays import Array, members
from ..base.progress import Progress
from ..data.issues import Issues
from ..geo.ground import WGS84, Box, Plane, from_space, local_crs, to_space, transform
from ..geo.lines import Lines
from ..geo.tiles import Tile, tiles_of
from .falloff import Falloff
from .overlaps import solid
from .places import cubes
from .population import Population

#: An outline spans gaps and bays up to this wide.
BRIDGE_M = 5000.0
#: A stretch is listed if it is this long, and has no data within a step of it.
_LONG_M = 2000.0


def outline(xy: Array, bridge: float) -> shapely.Geometry:
    """The ground between points that are at most `bridge` apart, and all that it encloses."""
    xy = xy[cubes(xy, bridge / 25)[0]].astype(float)
    if len(xy) < 3:
        return shapely.Polygon()
    triangles = shapely.get_parts(shapely.delaunay_triangles(shapely.linestrings(xy)))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    small = np.linalg.norm(np.diff(corners, axis=1), axis=2).max(axis=1) <= bridge
    # Sides that only one small triangle has are the borders of the ground, and of the holes in it.
    sides = np.stack([corners[small, :-1], corners[small, 1:]], axis=2).reshape(-1, 2, 2)
    first, side = cubes(sides.sum(axis=1), bridge * 1e-9)
    borders = shapely.linestrings(sides[first[np.bincount(side) == 1]])
    return shapely.union_all(shapely.get_parts(shapely.polygonize(borders))) if len(borders) else shapely.Polygon()


def _discs(xy: Array, radius: float) -> shapely.Geometry:
    """The ground within about a radius of some points."""
    return shapely.union_all(shapely.buffer(shapely.points(xy[cubes(xy, radius / 4)[0]]), radius, quad_segs=8))


def _flat(xyz: Array) -> tuple[str, Array]:
    crs = local_crs(xyz)
    return crs, np.column_stack(transform(WGS84, crs, *from_space(xyz)))


class Survey:
    """Some ground, as a polygon in a CRS of metres."""

    def __init__(self, crs: str, ground: shapely.Geometry) -> None:
        self._crs, self._ground, self._lock = crs, ground, threading.Lock()

    @classmethod
    def around(cls, xyz: Array, radius: float) -> Survey:
        """The ground near some geocentric points."""
        crs, xy = _flat(xyz[cubes(xyz, radius / 10)[0]])
        return cls(crs, _discs(xy, radius))

    @classmethod
    def outlined(cls, xyz: Array, margin: float = 0.0) -> Survey:
        """The ground inside the outline of some geocentric points, and a margin around it and them."""
        crs, xy = _flat(xyz)
        ground = outline(xy, BRIDGE_M)
        if margin:
            strays = xy[~shapely.contains_xy(ground, *xy.T)]
            ground = shapely.union_all([shapely.buffer(ground, margin), _discs(strays, margin)])
        return cls(crs, ground)

    def in_box(self, plane: Plane, box: Box) -> shapely.Geometry:
        """The part in and around a box, in its plane."""
        frame = shapely.segmentize(shapely.box(*np.add(box, (-500, -500, 500, 500))), 2000)
        with self._lock:
            part = solid(shapely.intersection(self._ground, plane.shapes_to(self._crs, np.array([frame]))[0]))
        return solid(shapely.make_valid(plane.shapes_from(self._crs, np.array([shapely.segmentize(part, 1000)]))[0]))


class Probes:
    """Steps along some lines. Those that lie close together share a sample, which is a line of no length."""

    STEP_M = 200.0

    def __init__(self, lines: Lines) -> None:
        line, start, end = lines.divisions(self.STEP_M)
        #: Of each step.
        self.lengths, (self.lon, self.lat) = end - start, lines.points(line, (start + end) / 2)
        xyz = to_space(self.lon, self.lat)
        self._jumps = np.linalg.norm(np.diff(xyz, axis=0, prepend=xyz[:1]), axis=1) > 2 * self.STEP_M
        first, self.sample = cubes(xyz, self.STEP_M)
        #: Of each sample.
        self.xyz = xyz[first]
        lon, lat = self.lon[first].repeat(2), self.lat[first].repeat(2)
        self.samples = Lines.from_vertices(lon, lat, 2 * np.arange(len(first) + 1))

    def stretches(self, flagged: Array) -> list[Array]:
        """The steps of each unbroken stretch whose samples are flagged."""
        on = np.flatnonzero(flagged[self.sample])
        return [on[stretch] for stretch in members(np.cumsum(self._jumps | ~flagged[self.sample])[on])]


def list_assumed_stretches(population: Population, lines: Lines, issues: Issues, progress: Progress) -> None:
    """List the long stretches that are uninhabited only because nodata is read so. They may lie abroad."""
    probes, disc = Probes(lines), Falloff(np.array([Probes.STEP_M]), np.ones(1))
    strict, assumed = population.strict(), np.zeros(len(probes.samples), bool)

    def work(tile: Tile) -> None:
        (x, y), box = tile.plane.project(probes.xyz[tile.rows]), tile.flat().box(1.01 * disc.reach)
        bare = strict.patch(tile.plane, box).weighed(x, y, disc, progress)[1] > 0.999 * disc.area
        if bare.any():
            missing = population.patch(tile.plane, box).weighed(x[bare], y[bare], disc, progress)[1]
            assumed[tile.rows[bare]] = missing < 0.5 * disc.area

    progress.map(work, tiles_of(probes.samples, population.tile_m))
    for steps in probes.stretches(assumed):
        if (length := probes.lengths[steps].sum()) >= _LONG_M:
            message = (
                f"For {length / 1000:,.1f} km from here there is only nodata, which is read as uninhabited. "
                'If that ground is abroad or was not surveyed, add its people or turn "Nodata is uninhabited" off.'
            )
            issues.add("assumed empty", message, population.name, at=(probes.lon[steps[0]], probes.lat[steps[0]]))
