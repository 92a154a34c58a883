"""Which stretches of a path are within reach of which features, in closed form."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ..base.arrays import Array, expand, join_columns, offsets_of
from ..base.progress import Progress
from ..geo.intervals import Intervals, merged_by
from ..geo.tiles import Tile, tiles_of
from ..people.proximity import Proximity
from ..reading.features import Features
from ..reading.geometry import single_parts
from ..route.overlay import inside
from ..route.paths import Paths

#: The reach in metres for pairs of path edge and layer row.
Radius = Callable[[Array, Array], Array]


def _sides(shapes: Array) -> tuple[Array, Array, Array]:
    """The straight sides of shapes as complex start and end points, and how many each shape has."""
    parts, owner = single_parts(shapes)
    area = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, ring = shapely.get_rings(parts[area], return_index=True)
    parts, owner = np.concatenate([parts[~area], rings]), np.concatenate([owner[~area], owner[area][ring]])
    order = np.argsort(owner, kind="stable")
    xy, part = shapely.get_coordinates(parts[order], return_index=True)
    point = xy[:, 0] + 1j * xy[:, 1]
    goes_on, alone = np.append(np.diff(part) == 0, False), np.bincount(part)[part] == 1
    first = np.flatnonzero(goes_on | alone)
    return point[first], point[first + goes_on[first]], np.bincount(owner[order][part[first]], minlength=len(shapes))


def _round(a: Array, b: Array, radius: Array) -> tuple[Array, Array]:
    """The part of the real axis within a radius of each side a-b; NaN if there is none."""
    with np.errstate(invalid="ignore", divide="ignore"):
        found = [end.real + sign * np.sqrt(radius**2 - end.imag**2) for end in (a, b) for sign in (-1, 1)]
        for sign in (-1, 1):
            p = a + sign * radius * 1j * (b - a) / np.abs(b - a)
            share = p.imag / (a - b).imag
            found.append(np.where((share >= 0) & (share <= 1), p.real + share * (b - a).real, np.nan))
    return np.fmin.reduce(found), np.fmax.reduce(found)


def _square(a: Array, b: Array, radius: Array) -> tuple[Array, Array]:
    """The part of the real axis from which a perpendicular of that length meets each side."""
    with np.errstate(invalid="ignore", divide="ignore"):
        found = [np.where(np.abs(end.imag) <= radius, end.real, np.nan) for end in (a, b)]
        for sign in (-1, 1):
            share = (sign * radius - a.imag) / (b - a).imag
            found.append(np.where((share >= 0) & (share <= 1), a.real + share * (b - a).real, np.nan))
    return np.fmin.reduce(found), np.fmax.reduce(found)


def _from_origin(a: Array, b: Array) -> Array:
    """The point of each side that is nearest to 0."""
    side = b - a
    return a + side * np.clip(-(a * side.conj()).real / np.maximum(np.abs(side) ** 2, 1e-18), 0, 1)


def within_reach(
    paths: Paths, features: Features, radius: Radius, furthest: float, progress: Progress, square: bool = False
) -> tuple[Array, Intervals]:
    """Layer rows, and the merged intervals of the paths that each one reaches.

    Round: the points from which a circle touches the feature. Square: the points that have it
    directly beside them; the outside of a bend belongs to its corner, and the ground past a dead end to that end.
    """
    lines, edges = paths.edge_lines, paths.edges
    path = paths.path_at(edges.start)
    opens, closes = np.diff(path, prepend=-1) != 0, np.diff(path, append=-1) != 0
    # The direction of the next edge. There is none at a dead end; at any other end of a path, the pipe runs on.
    direction = np.diff(lines.xyz, axis=0)[::2]
    onward = np.where(closes[:, None], direction * ~paths.dead_end[path, 1:], np.roll(direction, -1, axis=0))
    opens &= paths.dead_end[path, 0]

    def work(tile: Tile) -> tuple[Array, Array, Array]:
        flat = tile.flat()
        near = features.near(tile.plane, flat.box(furthest))
        proximity, point = Proximity(flat, near), flat.x + 1j * flat.y
        origin, span = point[::2], np.maximum(np.abs(point[1::2] - point[::2]), 1e-9)
        back = ((point[1::2] - origin) / span).conj()
        ahead_x, ahead_y = tile.plane.project(tile.plane.origin + onward[tile.rows])
        least = furthest
        found = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))]
        for line, feature, low, _ in proximity.candidates(np.arange(len(flat)), furthest):
            progress.check()
            reach = radius(tile.rows[line], near.rows[feature])
            keep = (low <= reach) & (reach > 0)
            line, feature, reach = line[keep], feature[keep], reach[keep]
            least = reach.min(initial=least)
            a = b = near.x[feature] + 1j * near.y[feature]
            if not features.plain_points and len(line):
                distinct, index = np.unique(feature, return_inverse=True)
                a, b, counts = _sides(proximity.shapes(distinct))
                pair, rank = expand(counts[index])
                side = offsets_of(counts)[index[pair]] + rank
                line, feature, reach, a, b = line[pair], feature[pair], reach[pair], a[side], b[side]
            a, b = (a - origin[line]) * back[line], (b - origin[line]) * back[line]
            start, end = (_square if square else _round)(a, b, reach)
            on = (end >= 0) & (start <= span[line])
            found.append((line[on], feature[on], start[on] / span[line[on]], end[on] / span[line[on]]))
            if square:
                last, first = _from_origin(a - span[line], b - span[line]), _from_origin(a, b)
                ahead = ((ahead_x + 1j * ahead_y) * back)[line]
                corner = (
                    (last.real >= -0.01)
                    & ((last * ahead.conj()).real <= 0.01 * np.abs(ahead) + 1e-6)
                    & (np.abs(last) <= reach)
                )
                before = opens[tile.rows[line]] & (first.real <= 0) & (np.abs(first) <= reach)
                for chosen, share in ((corner, 1.0), (before, 0.0)):
                    found.append((line[chosen], feature[chosen], *np.full((2, chosen.sum()), share)))
        line, feature, start, end = join_columns(found)
        wide = np.flatnonzero(near.radius > least)
        if features.dimension == 2 and len(wide):  # these can hold stretches that are far from all their sides
            on, polygon, a, b = inside(flat, near.polygons(wide))
            keep = radius(tile.rows[on], near.rows[wide[polygon]]) > 0
            on, polygon, a, b = on[keep], polygon[keep], a[keep], b[keep]
            line, feature, start, end = join_columns(
                [(line, feature, start, end), (on, wide[polygon], a / flat.lengths[on], b / flat.lengths[on])]
            )
        edge = tile.rows[line]
        start, end = (
            edges.start[edge] + np.clip(share, 0, 1) * (edges.end[edge] - edges.start[edge]) for share in (start, end)
        )
        rows, merged = merged_by(near.rows[feature], Intervals(start, end))
        return rows, merged.start, merged.end

    rows, start, end = join_columns(progress.map(work, tiles_of(lines)))
    return merged_by(rows, Intervals(start, end))


def fixed(distance: float) -> Radius:
    """The same reach everywhere."""
    return lambda edge, row: np.full(len(edge), distance)
