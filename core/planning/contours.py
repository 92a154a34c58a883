"""Individual risk on a map: a raster in blocks, its contours, and transects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import contourpy
import numpy as np
import shapely

from ..base import limits
from ..base.arrays import Array, join_columns
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer, constant
from ..geo.ground import WGS84, Plane, to_space, transform
from ..people.sources import People
from ..reading.features import Features
from ..reading.repeats import without_repeats
from ..risk.individual import Hazards, RiskField
from ..route.routes import Routes
from .risk_grid import BLOCK, BlockWriter, RiskGrid
from .unknown_ground import ground_in, risk_or_null, writer_with_nulls

_EDGE_M = 250.0
_TRANSECT_POINTS = 81


def _usual_cell(reach: float, clouds: bool) -> float:
    """The side of a cell in metres. Clouds that reach for kilometres get larger ones."""
    return float(np.floor(np.clip(reach / 30, 1, np.clip(reach / 150, 10, 25) if clouds else 10)))


def _unknown_lines(routes: Routes, sources: Hazards, issues: Issues) -> str:
    """List the lines whose risk is unknown. Gives the words for what the map lacks, or none."""
    lacking = ~sources.sized[routes.run_row]
    for row in np.unique(routes.run_row[lacking]).tolist():
        what = "pipe size" if sources.has_product[row] else "product"
        message = f"The {what} is unknown, so this line's risk is missing from the map."
        issues.add("not checked", message, routes.layer, row)
    if not lacking.any():
        return ""
    lacks = f"without the risk of {routes.run_length[lacking].sum():,.0f} m of pipe of unknown size or product"
    if lacking.all():
        raise InputError(
            f'No line of layer "{routes.layer.name}" has both a known product and a size, so there is no risk to map. '
            "Check PRODUCT_FIELD and its words, and the diameter and the pressure."
        )
    issues.assume(
        f"The map is {lacks}. Near that pipe the risk is unknown, and may be higher than it is shown. The ground that "
        "it could reach is a polygon without a level. There, a risk below the lowest level is NULL."
    )
    return lacks


class RiskMap:
    """The individual risk on the ground that the routes can harm.

    `could_reach` is the `possible_reach` of each source feature.
    """

    def __init__(
        self, routes: Routes, sources: Hazards, could_reach: Array, cell_m: float | None, issues: Issues
    ) -> None:
        self._routes, self._issues = routes, issues
        self._known, self._lacks = sources.sized, _unknown_lines(routes, sources, issues)
        edges, chain, start = routes.chains.straight_pieces(_EDGE_M)
        rows = routes.run_row[routes.run_at(chain, start + edges.lengths / 2)]
        self.field = RiskField(edges, rows, sources)
        cell_m = cell_m or _usual_cell(np.median(self.field.reach[self.field.reach > 0]), bool(sources.drifts.any()))
        self.grid = RiskGrid(edges, self.field.reach, routes.crs, cell_m)
        self._unknown = shapely.Polygon()
        if len(unjudged := np.flatnonzero(~sources.sized[rows])):
            self._unknown = ground_in(self.grid.crs, edges.take(unjudged), could_reach[rows[unjudged]])

    def contours(
        self, levels: Sequence[float], people: People, rule: str, write: BlockWriter | None, progress: Progress
    ) -> Layer:
        """For each level, all the ground at or above it, with the people and the buildings there.

        Unknown ground is the last row, and has no level and no counts.
        """
        levels, edges, reach = sorted(set(levels), reverse=True), self.field.edges, self.field.reach.max()
        population = (
            None if people.source is None else people.population(edges, reach, self._issues, progress.part(0, 0))
        )
        buildings = None
        if people.buildings is not None:
            buildings = Features(people.buildings, edges, reach, self._issues, progress.part(0, 0))
            buildings = without_repeats(buildings, self._issues)
        housed = np.zeros((len(levels), 0 if buildings is None else len(buildings.rows)), bool)
        share = np.arange(BLOCK + 1) / BLOCK
        write = write and writer_with_nulls(write, self.grid, self._unknown, levels[-1], progress.part(0, 0))

        def work(block: Array) -> tuple[Array, Array]:
            corners = (block + np.array([[0, 0], [1, 0], [0, 1], [1, 1]])) * BLOCK
            xyz = to_space(*transform(self.grid.crs, WGS84, *self.grid.to_crs(corners).T.copy()))
            plane = Plane(xyz.mean(axis=0))
            weights = np.array([np.outer(v, u).ravel() for v in (1 - share, share) for u in (1 - share, share)])
            x, y = ((weights * corner[:, None]).sum(axis=0) for corner in plane.project(xyz))
            risk = self.field.at(plane, x, y).reshape(BLOCK + 1, -1)
            if write is not None:
                write(int(corners[0, 0]), int(corners[0, 1]), risk[:-1, :-1])
            shapes = shapely.transform(_filled(risk, levels), lambda cells: self.grid.to_crs(cells + corners[0]))
            sums, box = np.zeros((3, len(levels))), (x.min() - 1, y.min() - 1, x.max() + 1, y.max() + 1)
            if risk.max() >= levels[-1]:
                local = shapely.make_valid(plane.shapes_from(self.grid.crs, shapes))
                if population is not None:
                    sums[:] = population.patch(plane, box).within(local)
                if buildings is not None:
                    near = buildings.near(plane, box)
                    level, hit = shapely.STRtree(near.shapes()).query(local, predicate="intersects")
                    housed[level, near.index[hit]] = True
            return shapely.to_wkb(shapes), sums

        pieces, sums = (np.array(part) for part in zip(*progress.part(0, 0.9).map(work, list(self.grid.blocks))))
        heads, area, covered = sums.sum(axis=0)
        if population is not None and area[-1] > 0 and not covered.any():
            raise population.misses(self._routes.layer.name, edges)
        united = np.array(progress.part(0.9, 1).map(_united, list(pieces.T)), object)
        columns = {"ir_level": np.array(levels)}
        if population is not None:
            heads = np.where(covered > 0, heads, np.nan)
            columns |= {
                "people": heads,
                "pop_band": np.diff(np.nan_to_num(heads), prepend=0) + heads * 0,
                "pop_cover": np.round(covered / np.maximum(area, 1e-9), 4),
            }
        if buildings is not None:
            columns |= {"buildings": housed.sum(axis=1), "bld_band": np.diff(housed.sum(axis=1), prepend=0)}
        for level in np.array(levels)[shapely.is_empty(united)].tolist():
            risk = "risk of the known lines" if self._lacks else "individual risk"
            self._issues.assume(f"The {risk} reaches {level:g} a year nowhere, so that level has no contour.")
        rule = f"{rule}; {self._lacks}" if self._lacks else rule
        layer = Layer(
            "Individual risk",
            {**columns, "rule": constant(rule, len(levels))},
            self._as_wkb(united),
            self._routes.crs,
            empty_type=6,
        )
        drawn = layer.take(np.flatnonzero(~shapely.is_empty(united))[::-1])
        if self._unknown.is_empty:
            return drawn
        nulls = {**dict.fromkeys(columns, np.array([np.nan])), "rule": constant(rule, 1)}
        unknown = replace(layer, columns=nulls, wkb=self._as_wkb(np.array([self._unknown])))
        return replace(Layer.stacked([drawn, unknown]), ids=None)

    def _as_wkb(self, shapes: Array) -> Array:
        """Shapes of the grid's CRS, in that of the routes."""
        crs = self.grid.crs, self._routes.crs
        return shapely.to_wkb(shapely.transform(shapes, lambda xy: np.column_stack(transform(*crs, *xy.T.copy()))))

    def transects(self, spacing: float, lowest: float, progress: Progress) -> Layer:
        """Points across the route in the middle of every `spacing` metres. Offsets are positive to the right.

        Across a line whose own risk is unknown, `ir` is NULL. So it is on unknown ground, below the `lowest` level.
        """
        routes, reach = self._routes, self.field.reach.max()
        if not spacing >= 10 or routes.chains.lengths.sum() / spacing * _TRANSECT_POINTS > limits.SEGMENTS:
            raise InputError(
                f"Transects must be 10 m or more apart, and within the limit of {limits.SEGMENTS:,} points. "
                "Choose a wider spacing."
            )
        chain, start, end = routes.chains.divisions(spacing)
        at = (start + end) / 2
        behind, centre, ahead = (
            to_space(*routes.chains.points(chain, np.clip(at + d, start, end))) for d in (-1, 0, 1)
        )
        offsets = np.linspace(-1, 1, _TRANSECT_POINTS) * np.ceil(reach / 40) * 40

        def work(i: int) -> tuple[Array, Array, Array]:
            plane = Plane(centre[i])
            x, y = plane.project(np.array([behind[i], ahead[i]]))
            across = offsets * -1j * np.exp(1j * np.arctan2(y[1] - y[0], x[1] - x[0]))
            return self.field.at(plane, across.real, across.imag), *plane.to_crs(routes.crs, across.real, across.imag)

        risk, x, y = join_columns(progress.map(work, range(len(at))))
        on_unknown = shapely.intersects_xy(self._unknown, *transform(routes.crs, self.grid.crs, x, y))
        risk = risk_or_null(risk, on_unknown, lowest)
        known = self._known[routes.run_row[routes.run_at(chain, at)]].repeat(len(offsets))
        columns = {
            "route_id": routes.route_ids[chain].repeat(len(offsets)),
            "at_m": routes.chainage(chain, at).repeat(len(offsets)),
        }
        columns |= {"offset_m": np.tile(offsets, len(at)), "ir": np.where(known, risk, np.nan)}
        return Layer("Risk transects", columns, shapely.to_wkb(shapely.points(x, y)), routes.crs)


def _united(pieces: Array) -> shapely.Geometry:
    """The union of the blocks' shapes. They are kept as WKB, in which they take a fraction of the memory."""
    return shapely.union_all(shapely.from_wkb(pieces))


def _filled(risk: Array, levels: Sequence[float]) -> Array:
    """The ground at or above each level, in cells. Risk falls steeply, so its logarithm is interpolated."""
    generator = contourpy.contour_generator(z=np.log(np.maximum(risk, min(levels) * 1e-4)), fill_type="OuterOffset")
    shapes = []
    for level in levels:
        rings = [np.split(points, offsets[1:-1]) for points, offsets in zip(*generator.filled(np.log(level), 99.0))]
        polygons = [shapely.Polygon(ring[0], [r for r in ring[1:] if len(r) > 3]) for ring in rings if len(ring[0]) > 3]
        shape = shapely.MultiPolygon(polygons)
        shapes.append(shape if shape.is_valid else shape.buffer(0))
    return np.array(shapes, object)
