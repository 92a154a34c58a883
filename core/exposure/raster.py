"""People from a raster, by exact area share. Zones move to the raster; it is never resampled."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from .. import limits
from ..arrays import Array
from ..errors import InputError
from ..inputs.rasters import Raster
from ..issues import Issues
from ..progress import Progress
from ..route.ground import WGS84, Box, Plane, transform, world_width
from ..route.lines import LONGEST_EDGE_M, FlatLines, Lines
from ..route.tiles import TILE_M
from .outlines import Outlines, buffers, outlines_of
from .population import Patch, Population, Sums, ring_areas
from .steps import SteppedPatch, Steps

#: Up to this distance from its centre, a zone moves to the raster by one affine map (error under 0.2 m).
_AFFINE_M = 900.0
_TILE_CELLS = 700
#: No cell holds this many people; such a value is an undeclared nodata.
_ABSURD = 1e9


class RasterPopulation(Population):
    """A raster of people per cell, or per km²."""

    def __init__(self, raster: Raster, lines: Lines, issues: Issues, density: bool, nodata_is_empty: bool) -> None:
        self.raster, self.issues, self.density, self.nodata_is_empty = raster, issues, density, nodata_is_empty
        self.name = raster.name
        column, row = np.meshgrid(np.linspace(0, raster.width, 9), np.linspace(0, raster.height, 9))
        lon, lat = transform(raster.crs, WGS84, *raster.from_cells(column.ravel(), row.ravel()))
        placed = (np.abs(lon) <= 361) & (np.abs(lat) <= 91)
        lon, lat = lon[placed], lat[placed]
        self.extent = (lon.min(), lat.min(), lon.max(), lat.max()) if placed.any() else None
        _, _, ux, uy, vx, vy = self.frames(Plane(lines.xyz[0]), np.zeros(1), np.zeros(1))[:, 0]
        cell = 1 / np.sqrt(abs(ux * vy - uy * vx))
        if np.isfinite(cell):
            self.tile_m = TILE_M / 2 ** np.clip(np.ceil(np.log2(TILE_M / (_TILE_CELLS * cell))), 0, 6)

    def cells(self, plane: Plane, x: Array, y: Array) -> tuple[Array, Array]:
        """Fractional column and row of points of a plane."""
        with np.errstate(invalid="ignore"):
            return self.raster.to_cells(*plane.to_crs(self.raster.crs, x, y))

    def frames(self, plane: Plane, x: Array, y: Array) -> Array:
        """Column, row and their derivatives, as in `SteppedPatch.frames`."""
        u, v = (
            c.reshape(3, -1) for c in self.cells(plane, np.concatenate([x, x + 1, x]), np.concatenate([y, y, y + 1]))
        )
        with np.errstate(invalid="ignore"):
            return np.array([u[0], v[0], u[1] - u[0], u[2] - u[0], v[1] - v[0], v[2] - v[0]])

    def patch(self, plane: Plane, box: Box) -> Patch:
        x, y = (g.ravel() for g in np.meshgrid(np.linspace(box[0], box[2], 9), np.linspace(box[1], box[3], 9)))
        u, v, ux, uy, vx, vy = frames = self.frames(plane, x, y)
        if not np.isfinite(frames).all():
            return _Nothing()
        left, top = int(np.floor(u.min())) - 2, int(np.floor(v.min())) - 2
        shape = int(v.max()) + 4 - top, int(u.max()) + 4 - left
        lefts = [left]
        if width := world_width(self.raster.crs):
            around = np.diff(self.raster.to_cells(np.array([0, width]), np.zeros(2))[0])[0]
            lefts += [left + round(around), left - round(around)]
        if not (-shape[0] < top < self.raster.height and any(-shape[1] < c < self.raster.width for c in lefts)):
            return _Nothing()
        if shape[0] * shape[1] > limits.WINDOW_CELLS:
            raise InputError(
                f'Raster "{self.name}" is too fine for these zones: one window would pass the limit of '
                f"{limits.WINDOW_CELLS:,} cells. Use narrower zones, or sum the raster into larger cells."
            )
        values, inside = np.full(shape, np.nan), np.zeros(shape, bool)
        for column in lefts:
            self.raster.read_into(values, inside, column, top)
        impossible = (values < 0) | (values > _ABSURD)
        if impossible.any():
            self._list_impossible(values, impossible, left, top)
        known = (values >= 0) & ~impossible
        values[~known] = 0
        area = 1 / np.abs(ux * vy - uy * vx)
        if self.density:
            values *= _fitted(u - left, v - top, area, shape) / 1e6
        gaps = ~(inside if self.nodata_is_empty else known)
        return _Window(self, plane, left, top, values, gaps, float(np.sqrt(area.min())))

    def _list_impossible(self, values: Array, impossible: Array, left: int, top: int) -> None:
        if not any(issue.kind == "impossible cells" for issue in self.issues.found):
            row, column = np.argwhere(impossible)[:1].T
            lon, lat = transform(self.raster.crs, WGS84, *self.raster.from_cells(column + left + 0.5, row + top + 0.5))
            message = (
                f"Negative or absurd cells, such as {values[row[0], column[0]]:g}, were read as nodata. "
                "Declare the nodata value."
            )
            self.issues.add("impossible cells", message, self.name, at=(lon[0], lat[0]))


def _fitted(u: Array, v: Array, samples: Array, shape: tuple[int, int]) -> Array:
    """A smooth quantity at every cell, from a quadratic through samples of it."""
    u, v = u / shape[1], v / shape[0]
    c = np.linalg.lstsq(np.column_stack([u**0, u, v, u * u, u * v, v * v]), samples, rcond=None)[0]
    u, v = (np.arange(shape[1]) + 0.5) / shape[1], (np.arange(shape[0])[:, None] + 0.5) / shape[0]
    return c[0] + (c[1] + c[3] * u) * u + (c[2] + c[4] * u + c[5] * v) * v


class _Nothing(Patch):
    """Ground that the raster does not reach."""

    def within(self, zones: Array) -> Sums:
        return Sums(np.zeros(len(zones)), shapely.area(zones), np.zeros(len(zones)))

    def rings(self, lines: FlatLines, radii: Array, progress: Progress) -> tuple[Array, Array]:
        return np.zeros((len(lines), len(radii))), np.tile(ring_areas(radii), (len(lines), 1))


class _Window(SteppedPatch):
    """A window of the raster. Its plane has a unit for each cell."""

    cell = 1.0
    #: The lines that were last asked about, the middle of each, and the frames there.
    _centred: tuple[FlatLines, Array, Array] | None = None

    def __init__(
        self, source: RasterPopulation, plane: Plane, left: int, top: int, people: Array, gaps: Array, grain_m: float
    ) -> None:
        self._source, self._plane, self._left, self._top, self.grain_m = source, plane, left, top, grain_m
        self._grids = np.array([people, gaps]) if gaps.any() else people[None]

    def frames(self, x: Array, y: Array) -> Array:
        frames = self._source.frames(self._plane, x, y)
        frames[0] -= self._left
        frames[1] -= self._top
        return frames

    def values(self, u: Array, v: Array) -> Array:
        return self._grids[:, v.astype(np.intp), u.astype(np.intp)]

    @cached_property
    def _changes(self) -> tuple[Array, Array]:
        """Which cells differ from the next in their row, and from the next in their column."""
        g = self._grids
        return (g[:, :, :-1] != g[:, :, 1:]).any(axis=0), (g[:, :-1] != g[:, 1:]).any(axis=0)

    @cached_property
    def _change_sums(self) -> list[Array]:
        return [np.pad(c.cumsum(0, np.int32).cumsum(1, np.int32), ((1, 0), (1, 0))) for c in self._changes]

    def even(self, frames: Array, radius: Array) -> Array:
        u, v, ux, uy, vx, vy = frames
        across, down = radius * np.sqrt(ux * ux + uy * uy), radius * np.sqrt(vx * vx + vy * vy)
        height, width = self._grids.shape[1:]
        left, right = (np.clip(u + k * across, 0, width - 1).astype(np.intp) for k in (-1, 1))
        top, bottom = (np.clip(v + k * down, 0, height - 1).astype(np.intp) for k in (-1, 1))
        changes = [
            sums[row, column] - sums[top, column] - sums[row, left] + sums[top, left]
            for sums, row, column in zip(self._change_sums, (bottom + 1, bottom), (right, right + 1))
        ]
        return changes[0] + changes[1] == 0

    def steps(self) -> Steps:
        g = self._grids
        row, column = np.nonzero(self._changes[0])
        upright = column + 1.0, row + 0.0, column + 1.0, row + 1.0, g[:, row, column] - g[:, row, column + 1]
        row, column = np.nonzero(self._changes[1])
        level = column + 0.0, row + 1.0, column + 1.0, row + 1.0, g[:, row + 1, column] - g[:, row, column]
        return Steps(*(np.concatenate(pair, axis=-1) for pair in zip(upright, level)))

    def around(self, lines: FlatLines, radius: float) -> Sums:
        result = np.zeros((3, len(lines)))
        short = lines.lengths / 2 + radius <= _AFFINE_M
        if not short.all():
            result[:, ~short] = self.within(buffers(lines.shapes[~short], radius))
        if self._centred is None or self._centred[0] is not lines:
            middles = np.array(lines.points(np.arange(len(lines)), lines.lengths / 2))
            self._centred = lines, middles, self.frames(*middles)
        _, (x, y), frames = self._centred
        # A zone of one density needs only its area, and a straight one has that in closed form.
        even = short & self.even(frames, lines.lengths / 2 + radius + 1)
        result[1, even] = np.pi * radius**2 + 2 * radius * lines.lengths[even]
        for rows, rings in outlines_of(lines, np.flatnonzero(even & (lines.sizes > 2)), radius):
            result[1, rows] = rings.areas(len(rows))
        u, v, ux, uy, vx, vy = frames
        people, *gaps = self.values(u[even], v[even])
        result[0, even] = people * np.abs(ux * vy - uy * vx)[even] * result[1, even]
        result[2, even] = result[1, even] * (1 - sum(gaps))

        maps = np.array([u - ux * x - uy * y, v - vx * x - vy * y, ux, uy, vx, vy])
        for rows, rings in outlines_of(lines, np.flatnonzero(short & ~even), radius):
            u, v, ux, uy, vx, vy = np.repeat(maps[:, rows[rings.zone]], np.diff(rings.offsets), axis=1)
            u, v = u + ux * rings.x + uy * rings.y, v + vx * rings.x + vy * rings.y
            result[:, rows] = self._sums(rings, u, v, len(rows))
        return Sums(*result)

    def within(self, zones: Array) -> Sums:
        if shapely.is_empty(zones).all():
            return Sums(*np.zeros((3, len(zones))))
        rings = Outlines.of(shapely.normalize(shapely.segmentize(zones, LONGEST_EDGE_M / 2)))
        u, v = self._source.cells(self._plane, rings.x, rings.y)
        return self._sums(rings, u - self._left, v - self._top, len(zones))

    @cached_property
    def _intercepts(self) -> Array:
        """With these, the sum of a row up to column u is intercept + value·u inside each cell."""
        g = self._grids
        return g.cumsum(axis=2) - g * np.arange(1, g.shape[2] + 1)

    def _sums(self, rings: Outlines, u: Array, v: Array, count: int) -> Sums:
        """By Green's theorem, a zone's sum is the integral of the row sums around its outline."""
        width = self._grids.shape[2]
        grids, intercepts = (g.reshape(len(g), -1) for g in (self._grids, self._intercepts))
        cell = v.astype(np.intp) * width + u.astype(np.intp)
        rise, middle = np.diff(v), (u[:-1] + u[1:]) / 2
        integral = (intercepts.take(cell[:-1], axis=1) + grids.take(cell[:-1], axis=1) * middle) * rise

        crossing = cell[:-1] != cell[1:]
        crossing[rings.offsets[1:-1] - 1] = False
        edge = np.flatnonzero(crossing)
        integral[:, edge] = 0
        u0, v0, du, dv = u[edge], v[edge], u[edge + 1] - u[edge], rise[edge]
        column, row, done = np.floor(u0), np.floor(v0), u0 * 0
        while len(edge):  # follow these edges from cell to cell
            with np.errstate(divide="ignore", invalid="ignore"):
                to_column = np.where(du != 0, (column + (du > 0) - u0) / du, np.inf)
                to_row = np.where(dv != 0, (row + (dv > 0) - v0) / dv, np.inf)
            leave = np.minimum(np.minimum(to_column, to_row), 1)
            here = (row * width + column).astype(np.intp)
            integral[:, edge] += (
                (intercepts[:, here] + grids[:, here] * (u0 + du * (done + leave) / 2)) * dv * (leave - done)
            )
            column, row = column + np.sign(du) * (to_column <= leave), row + np.sign(dv) * (to_row <= leave)
            on = np.flatnonzero(leave < 1)
            edge, u0, v0, du, dv, column, row, done = (a[on] for a in (edge, u0, v0, du, dv, column, row, leave))

        cells, area = rings.total(middle * rise, count), rings.areas(count)
        people, *gaps = (rings.total(channel, count) * np.sign(cells) for channel in integral)
        missing = gaps[0] / np.maximum(np.abs(cells), 1e-300) if gaps else 0
        noise = 1e-9 + 1e-13 * self._largest_intercept
        return Sums(np.where(people > noise, people, 0), area, area * np.clip(np.round(1 - missing, 7), 0, 1))

    @cached_property
    def _largest_intercept(self) -> float:
        return float(np.abs(self._intercepts[0]).max())
