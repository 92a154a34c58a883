"""A census grid that is given as the centres of its cells.

Points are a lattice if, in some CRS, all their x are whole steps apart and all their y too. Grids are often
published in another CRS than they were drawn in, so several are tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, ranges
from ..data.issues import Issues
from ..geo.ground import WGS84, Plane, from_space, local_crs, transform
from ..reading.rasters import Grid
from .places import Places, cubes
from .survey import BRIDGE_M, outline

#: Degrees, the grid of Eurostat and INSPIRE, and that of the Global Human Settlement Layer.
_USUAL_CRSES = (WGS84, "EPSG:3035", "+proj=moll +datum=WGS84 +units=m +no_defs")
#: Finer cells gain nothing over points, and a street of houses may be as regular.
_SMALLEST_CELL_M = 49.0
#: Coordinates this close are one row or column, written with few digits.
_SAME_LINE_M = 20.0
#: How far a point may lie from its cell's centre, as a share of the cell.
_TOLERANCE = 0.08
_FEWEST_POINTS = 8
#: The share of cells that touch another. Centroids with rounded coordinates fit a lattice too, but lie apart.
_JOINED = 0.4
#: A lattice finer than this may be houses: if they lie apart or in two rows, or each holds the same household.
_ESTATE_M, _HOUSEHOLD = 190.0, 10


class _Axis(NamedTuple):
    """Each point's whole steps from the first line; that line, the step, and the worst misfit in steps."""

    steps: Array
    start: float
    step: float
    misfit: float


def _axis(values: Array, noise: float) -> _Axis | None:
    """The even steps that some coordinates take, of which many may be left out."""
    ordered = np.sort(values)
    lines = ordered[np.diff(ordered, prepend=-np.inf) > noise]
    if len(lines) < 2:
        return None
    gaps = np.diff(lines)
    single = gaps[gaps < 1.4 * gaps.min()].mean()
    line_steps = np.append(0, np.round(gaps / single).cumsum())
    steps = line_steps[np.searchsorted(lines, values, "right") - 1]
    step, start = np.polyfit(steps, values, 1)
    misfit = np.abs(values - start - step * steps).max() / step
    return _Axis(steps.astype(np.int64), start, step, misfit) if misfit <= _TOLERANCE else None


@dataclass(frozen=True)
class _Lattice:
    """Columns and rows in a CRS whose axes are turned by an angle, and the sides of a cell on the ground."""

    crs: str
    angle: float
    columns: _Axis
    rows: _Axis
    sides_m: Array

    @property
    def misfit(self) -> float:
        return max(self.columns.misfit, self.rows.misfit)

    @property
    def cell_m(self) -> float:
        return float(np.sqrt(self.sides_m.prod()))

    @property
    def size(self) -> tuple[int, int]:
        return int(self.columns.steps.max()) + 1, int(self.rows.steps.max()) + 1

    @property
    def geotransform(self) -> tuple[float, ...]:
        sides = _turn(self.angle) * [self.columns.step, self.rows.step]
        corner = _turn(self.angle) @ [self.columns.start, self.rows.start] - sides.sum(axis=1) / 2
        return corner[0], *sides[0], corner[1], *sides[1]

    @property
    def joined(self) -> float:
        """The share of the cells that touch another."""
        stride = self.size[0] + 1
        keys = self.rows.steps * stride + self.columns.steps
        beside = np.array([1, stride - 1, stride, stride + 1])
        return float(np.isin(keys + np.append(beside, -beside)[:, None], keys).any(axis=0).mean())


def _turn(angle: float) -> Array:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _slant(x: Array, y: Array) -> float:
    """The direction in which points have their nearest neighbours, give or take right angles."""
    points = shapely.points(x, y)
    some = np.arange(0, len(x), 1 + len(x) // 2000)
    own, other = shapely.STRtree(points).query_nearest(points[some], exclusive=True, all_matches=False)
    dx, dy = x[other] - x[some[own]], y[other] - y[some[own]]
    adjacent = np.hypot(dx, dy) < 1.2 * np.hypot(dx, dy).min()
    fourfold = 4 * np.arctan2(dy, dx)[adjacent]
    return float(np.arctan2(np.sin(fourfold).sum(), np.cos(fourfold).sum()) / 4)


def _lattices(xyz: Array, own_crs: str) -> Iterator[_Lattice]:
    """The lattices that some distinct points fit. The last try, at any angle, finds national grids."""
    degrees, plane = from_space(xyz), Plane(xyz[len(xyz) // 2])
    tries = [(crs, False) for crs in dict.fromkeys((own_crs, *_USUAL_CRSES))]
    for crs, turned in (*tries, (local_crs(xyz), True)):
        x, y = transform(WGS84, crs, *degrees)
        u, v = plane.to_crs(crs, np.array([0.0, 1, 0]), np.array([0.0, 0, 1]))
        if not all(np.isfinite(values).all() for values in (x, y, u, v)):
            continue
        angle = _slant(x, y) if turned else 0.0
        per_metre = np.hypot(u[1:] - u[0], v[1:] - v[0])
        x, y = _turn(-angle) @ np.array([x, y])
        columns, rows = _axis(x, _SAME_LINE_M * per_metre[0]), _axis(y, _SAME_LINE_M * per_metre[1])
        if columns and rows:
            steps = np.array([columns.step, rows.step])
            sides = steps / per_metre
            if min(sides.max() / sides.min(), steps.max() / steps.min()) < 2.1:
                yield _Lattice(crs, angle, columns, rows, sides)


def _lattice_of(places: Places) -> _Lattice | None:
    """The lattice that the places fit best, if they are the cells of a census."""
    if len(places.xyz) < _FEWEST_POINTS or len(cubes(places.xyz, _SAME_LINE_M)[0]) < 0.9 * len(places.xyz):
        return None
    best = None
    for lattice in _lattices(places.xyz, places.counts.features.crs):
        if best is None or lattice.misfit < best.misfit:
            best = lattice
        if best.misfit < 1e-3:
            break
    if best is None or best.cell_m < _SMALLEST_CELL_M:
        return None
    if best.joined < _JOINED and (best.cell_m < _ESTATE_M or len(places.centroids)):
        return None
    street = min(best.size) < 3
    households = np.ptp(places.people) == 0 and places.people[0] < _HOUSEHOLD
    return None if best.cell_m < _ESTATE_M and (street or households) else best


class _CellList(Grid):
    """A grid of which only some cells are listed. Those left out inside its outline hold `left_out`."""

    def __init__(self, name: str, lattice: _Lattice, values: Array, left_out: float) -> None:
        super().__init__(name, lattice.crs, lattice.size, lattice.geotransform)
        columns, rows = lattice.columns.steps, lattice.rows.steps
        self._keys, cell = np.unique(rows * self.width + columns, return_inverse=True)
        self._values, self._left_out = np.bincount(cell, values), left_out
        bridge = max(BRIDGE_M / lattice.cell_m, 3)
        self._outline = shapely.buffer(outline(np.column_stack([columns, rows]), bridge), 0.01, quad_segs=1)

    def read_into(self, target: Array, inside: Array, column: int, row: int) -> None:
        left, right = max(column, 0), min(column + target.shape[1], self.width)
        if right <= left:
            return
        starts = np.arange(row, row + len(target)) * self.width
        first, last = np.searchsorted(self._keys, [starts + left, starts + right])
        listed = ranges(first, last - first)
        rows, columns = np.divmod(self._keys[listed], self.width)

        near = shapely.intersection(self._outline, shapely.box(left - 1, row - 1, right, row + len(target)))
        shapely.prepare(near)
        v, u = np.ogrid[row : row + len(target), column : column + target.shape[1]]
        enclosed = shapely.contains_xy(near, u, v)
        target[enclosed], inside[enclosed] = self._left_out, True
        target[rows - row, columns - column] = self._values[listed]
        inside[rows - row, columns - column] = ~np.isnan(self._values[listed])  # a withheld count is not nobody


def cells_of(places: Places, issues: Issues) -> Grid | None:
    """The grid whose centres the places are, if they are."""
    lattice = _lattice_of(places)
    if lattice is None:
        return None
    counts, people, shared = places.counts, places.people, places.sizes > 1
    # A grid that lists its empty cells has no data for those that it leaves out.
    lists_empty = bool((people == 0).any())
    message = (
        f"The points lie on a lattice, and were read as the centres of cells of {lattice.sides_m[0]:,.0f} × "
        f"{lattice.sides_m[1]:,.0f} m. Cells left out between them are {'nodata' if lists_empty else 'uninhabited'}."
    )
    issues.add("grid of points", message, counts.layer, places.rows[0], counts.name)
    if shared.any():
        copies = places.sizes.max() == 2 and (places.alike | np.isnan(people))[shared].all()
        people = people / places.sizes if copies else people
        outcome = "each counts once" if copies else "their people were added up"
        message = f"{shared.sum():,} cells are given more than once, and {outcome}. Keep one point for each cell."
        issues.add("repeated area", message, counts.layer, places.rows[shared.argmax()], counts.name)
    return _CellList(counts.layer.name, lattice, people, np.nan if lists_empty else 0.0)
