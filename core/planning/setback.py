"""Setbacks: the features that stand closer to a pipe than they may."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..base import limits
from ..base.arrays import Array, distinct_rows, factorize, join_columns, lowest_per, objects
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.tiles import Tile, tiles_of
from ..people.corridors import corridor_shapes
from ..people.proximity import Proximity
from ..pipe.size import Pipe
from ..reading.features import Features
from ..reading.numbers import LENGTH_UNITS, Bounded, clean, parse_quantity, read_column
from ..route.paths import Paths
from .reach import within_reach
from .rules import Rules


@dataclass(frozen=True)
class Requirement:
    """A distance for each route feature and a weight for each nearby feature: their product must be kept."""

    name: str
    pipes: Array | float
    features: Array | float = 1.0
    #: A distance beside a rule adds breaches, but cannot clear a line whose distance by that rule is unknown.
    beside_rule: bool = False


def distances_in(layer: Layer, name: str, fallback: float | None, issues: Issues) -> Array:
    """Required distances from a field; the fallback, or NaN, where it is empty."""
    values = read_column(
        layer, name, Bounded(0, limits.DISTANCE_M, lambda value: parse_quantity(value, LENGTH_UNITS, "m"))
    )
    outcome = f"{fallback:g} m was used" if fallback else "it adds no requirement"
    for row in np.flatnonzero(np.isnan(values)).tolist():
        issues.add("no distance", f"The required distance is empty, so {outcome}.", layer, row, name)
    return np.where(np.isnan(values), fallback or np.nan, values)


def table_requirements(
    rules: Rules,
    only: str,
    routes: Layer,
    pipe: Pipe,
    product: str,
    features: Layer,
    type_field: str | None,
    issues: Issues,
) -> list[Requirement]:
    """The rules of the table that fit a product. A size or a type that is unknown fits every rule."""
    chosen = [rule for rule in rules.setbacks if product in rule.products and clean(only) in ("", clean(rule.name))]
    if not chosen:
        listed = "; ".join(f"{rule.name} ({', '.join(rule.products)})" for rule in rules.setbacks)
        raise InputError(
            f"No setback rule fits {product} {only}. The table has: {listed}. Choose another product, "
            "name or rules file."
        )
    codes, types = (
        factorize(features.labels(type_field, "")) if type_field else (np.zeros(len(features), np.intp), [""])
    )
    found = []
    for rule in chosen:
        applies = np.ones(len(routes), bool)
        for values, (low, high) in ((pipe.diameter, rule.diameter_mm), (pipe.pressure / 1e5, rule.pressure_bar)):
            applies &= ~((values < low - 1e-6) | (values > high + 1e-6))
        if rule.unless and routes.find(rule.unless[0]):
            applies &= ~(read_column(routes, rule.unless[0]) >= rule.unless[1])
        fits = np.array([not rule.types or not name or clean(name) in rule.types for name in types], float)
        name = rules.cite(rule.name) + (f" ({rule.note})" if rule.note else "")
        found.append(Requirement(name, applies * rule.distance, fits[codes]))
    issues.assume("A setback rule applies wherever the pipe's size or the feature's type is unknown.")
    return found


class Setbacks:
    """Features checked against every pipe near them."""

    def __init__(
        self, paths: Paths, layer: Layer, requirements: Sequence[Requirement], issues: Issues, progress: Progress
    ) -> None:
        self._paths, self._routes, self._layer = paths, paths.routes, layer
        self._names = objects([r.name for r in requirements])
        pipes = np.array([np.broadcast_to(r.pipes, len(self._routes.layer)) for r in requirements])
        self._unchecked = np.isnan(pipes[[not r.beside_rule for r in requirements]]).all(axis=0)
        for row in np.flatnonzero(self._unchecked).tolist():
            issues.add(
                "not checked",
                "The required distance is unknown, so this line was not checked.",
                self._routes.layer,
                row,
            )
        self._middle = (paths.edges.start + paths.edges.end) / 2
        self._by_edge = np.nan_to_num(pipes)[:, paths.rows_at(self._middle)]
        self._by_feature = np.nan_to_num([np.broadcast_to(r.features, len(layer)) for r in requirements])
        self._widest = self._by_edge * self._by_feature.max(axis=1, initial=0)[:, None]
        self._furthest = float(self._widest.max())
        if self._furthest > limits.DISTANCE_M:
            raise InputError(
                f"A setback of {self._furthest:,.0f} m is past the limit of {limits.DISTANCE_M:,} m. Check its unit."
            )
        self._features = Features(layer, paths.edge_lines, self._furthest, issues, progress.part(0, 0.3))
        if not len(self._features.rows):
            issues.add("no overlap", "No feature lies near the route. Check its CRS and extent.", layer)
        #: The shortest line from each feature to each route that it is too close to, and that feature's row.
        self.lines, self._rows = self._breaches(progress.part(0.3, 1))

    def _needs(self, edge: Array, row: Array) -> Array:
        return self._by_edge[:, edge] * self._by_feature[:, row]

    def _breaches(self, progress: Progress) -> tuple[Layer, Array]:
        """For each feature and route, the worst breach, as the shortest line between the two."""
        paths, routes = self._paths, self._routes
        chain, _, read = paths.locate(self._middle)
        route = factorize(routes.route_ids)[0][chain]

        def worst(edge: Array, row: Array, distance: Array) -> Array:
            return lowest_per(row * len(routes.route_ids) + route[edge], distance - self._needs(edge, row).max(axis=0))

        def work(tile: Tile) -> tuple[Array, ...]:
            flat = tile.flat()
            near = self._features.near(tile.plane, flat.box(self._furthest))
            proximity, found = Proximity(flat, near), [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
            for line, feature, low, _ in proximity.candidates(np.flatnonzero(read[tile.rows]), self._furthest):
                progress.check()
                need = self._needs(tile.rows[line], near.rows[feature]).max(axis=0)
                line, feature, need = (v[low < need] for v in (line, feature, need))
                distance = proximity.exact(line, feature)
                found.append(tuple(v[distance < need] for v in (line, feature, distance)))
            line, feature, distance = join_columns(found)
            keep = worst(tile.rows[line], near.rows[feature], distance)
            line, feature = line[keep], feature[keep]
            links = shapely.shortest_line(flat.shapes[line], proximity.shapes(feature))
            share = shapely.line_locate_point(flat.shapes[line], shapely.get_point(links, 0), normalized=True)
            return tile.rows[line], near.rows[feature], distance[keep], share, tile.plane.shapes_to(routes.crs, links)

        found = join_columns(progress.map(work, tiles_of(paths.edge_lines)))
        edge, rows, distance, share, links = (v[worst(*found[:3])] for v in found)
        start, end = paths.edges.start[edge], paths.edges.end[edge]
        on, along, _ = paths.locate(start + np.clip(share, 1e-7, 1 - 1e-7) * (end - start))
        needs = self._needs(edge, rows)
        columns = {
            "dist_m": distance,
            "need_m": needs.max(axis=0),
            "short_m": needs.max(axis=0) - distance,
            "route_id": routes.route_ids[on],
            "at_m": routes.chainage(on, along),
            "rule": self._names[needs.argmax(axis=0)],
            "src_fid": self._layer.feature_ids[rows],
        }
        return Layer("Setback lines", columns, shapely.to_wkb(links), routes.crs), rows

    @cached_property
    def features(self) -> Layer:
        """Each feature in breach, once, with its largest shortfall."""
        worst = lowest_per(self._rows, -self.lines["short_m"])
        columns = {**self.lines.take(worst).columns, "n_routes": np.unique(self._rows, return_counts=True)[1]}
        layer = self._layer.take(self._rows[worst]).adding(columns)
        layer.name, layer.empty_type = "Setback breaches", (1, 2, 6)[self._features.dimension]
        return layer

    def stretches(self, progress: Progress) -> Layer:
        """The stretches of pipe that have a feature too close."""
        _, ground = within_reach(
            self._paths, self._features, lambda edge, row: self._needs(edge, row).max(axis=0), self._furthest, progress
        )
        layer = self._paths.stretches("Pipe in breach", ground.merged())
        return layer.adding({"rule": objects(["; ".join(self._names)]).repeat(len(layer))})

    def unchecked(self) -> Layer:
        """The stretches of pipe whose required distance is unknown."""
        edges = self._paths.edges.take(np.flatnonzero(self._unchecked[self._paths.rows_at(self._middle)]))
        layer = self._paths.stretches("Pipe not checked", edges.merged())
        return layer.adding({"need_m": np.full(len(layer), np.nan)})

    def corridor(self, progress: Progress) -> Layer:
        """The ground within each required distance."""
        rule, edge = np.nonzero(self._widest)
        needs = self._widest[rule, edge]
        first, group = distinct_rows(rule, needs)
        crs = self._routes.crs
        shapes = (
            corridor_shapes(self._paths.edge_lines.take(edge), group, needs[first], crs, progress)
            if len(edge)
            else objects([])
        )
        return Layer(
            "Setback corridor",
            {"need_m": needs[first], "rule": self._names[rule[first]]},
            shapely.to_wkb(shapes),
            crs,
            empty_type=6,
        )
