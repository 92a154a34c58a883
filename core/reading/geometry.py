"""A layer's geometries, checked against its CRS."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from ..base.arrays import Array, expand, offsets_of
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.ballpark import Placement
from ..geo.ground import WGS84, placed, transform
from ..geo.lines import Lines
from ..geo.wkb import line_parts, parsed

_SET_CRS = (
    'Set the right CRS in Layer Properties > Source, or with "Assign projection". '
    "Reprojecting is not needed: any CRS gives ground metres."
)
_SHORTEST_LINE_M = 1e-3
_EAST = re.compile(r"(.*[_ ])?(x|lon|long|lng|longitude|easting)([_ ].*)?", re.IGNORECASE)
_NORTH = re.compile(r"(.*[_ ])?(y|lat|latitude|northing)([_ ].*)?", re.IGNORECASE)


def require_crs(name: str, crs: str | None) -> str:
    """A layer's CRS, which must place it on the Earth."""
    if not crs:
        raise InputError(f'Layer "{name}" has no CRS, so distances on the ground are unknown. {_SET_CRS}')
    if not placed(crs):
        raise InputError(f'Layer "{name}" has a CRS that cannot be placed on the Earth. {_SET_CRS}')
    return crs


def crs_of(layer: Layer) -> str:
    """The CRS of a layer that must have shapes. One without any has no CRS either, but that is not its fault."""
    wkb = require_wkb(layer)
    if not layer.crs and not any(wkb):
        fault = f"none of its {len(layer):,} features has one" if len(layer) else "it has no features"
        raise InputError(f'Layer "{layer.name}" has no geometry: {fault}. {_how_to_draw(layer)}')
    return require_crs(layer.name, layer.crs)


def _how_to_draw(layer: Layer) -> str:
    east, north = (next(filter(pattern.fullmatch, layer.columns), None) for pattern in (_EAST, _NORTH))
    if east and north:
        return (
            f'Its fields "{east}" and "{north}" look like coordinates: make points of them with '
            '"Create points layer from table", and for a route join those with "Points to path".'
        )
    return "Choose a layer that can be drawn on a map."


def to_degrees(layer: Layer, x: Array, y: Array, rows: Array) -> tuple[Array, Array]:
    """Longitude and latitude of coordinates, which must be possible in the layer's CRS."""
    crs = require_crs(layer.name, layer.crs)
    lon, lat = transform(crs, WGS84, x, y)
    wrong = ~((np.abs(lon) <= 360) & (np.abs(lat) <= 90))
    if not wrong.any() and len(x) and not pyproj.CRS(crs).is_geographic:
        extremes = np.array([x.argmin(), x.argmax(), y.argmin(), y.argmax()])
        back_x, back_y = transform(WGS84, crs, lon[extremes], lat[extremes])
        wrong[extremes] = ~(np.abs(back_y - y[extremes]) < 100) | ~np.isfinite(back_x)
    if wrong.any():
        at = int(wrong.argmax())
        raise InputError(
            f"{layer.where(rows[at])}: the coordinates ({x[at]:.10g}, {y[at]:.10g}) are impossible "
            f"in its CRS, {pyproj.CRS(crs).name}. {_SET_CRS}"
        )
    return lon, lat


def require_wkb(layer: Layer) -> Array:
    """The WKB of a layer, which must be more than a table."""
    if layer.wkb is None:
        raise InputError(f'Layer "{layer.name}" has no geometry. {_how_to_draw(layer)}')
    return layer.wkb


def shapes_of(layer: Layer) -> Array:
    """The geometries of a layer; None where one is missing or unreadable."""
    wkb = require_wkb(layer)
    shapes = parsed(wkb)
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        shapes[row] = _rescued(wkb[row] or b"")
    return shapes


def _rescued(wkb: bytes) -> shapely.Geometry | None:
    """A multi-line that GEOS rejects whole for a part with one vertex. That part becomes a line of no length."""
    parts = [xy.repeat(2 if len(xy) == 1 else 1, axis=0) for xy in line_parts(wkb) if len(xy)]
    with np.errstate(invalid="ignore"):
        return shapely.multilinestrings([shapely.linestrings(xy) for xy in parts]) if parts else None


def single_parts(shapes: Array) -> tuple[Array, Array]:
    """The points, lines and polygons inside any geometries, with the row each came from."""
    rows = np.flatnonzero(~shapely.is_missing(shapes))
    parts = shapes[rows]
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        rows = rows[index]
    return parts, rows


@dataclass(frozen=True)
class LineParts:
    """The usable parts of a line layer."""

    lines: Lines
    #: Each part's row in the layer, and its number within that feature.
    rows: Array
    numbers: Array


def read_lines(layer: Layer, issues: Issues, points: bool = False) -> LineParts:
    """The lines of a layer; whatever else it holds is listed. `points` become lines of no length."""
    crs_of(layer)
    parts, rows = single_parts(shapes_of(layer))
    numbers = expand(np.bincount(rows, minlength=len(layer)))[1]
    for row in np.setdiff1d(np.arange(len(layer)), rows).tolist():
        issues.add("no geometry", "The feature has no readable geometry, and was skipped.", layer, row)

    xy, part = shapely.get_coordinates(parts, return_index=True)
    sizes = np.bincount(part, minlength=len(parts))
    finite = np.bincount(part, ~np.isfinite(xy).all(axis=1), len(parts)) == 0
    kinds = shapely.get_type_id(parts)
    is_point = kinds == shapely.GeometryType.POINT
    usable = ((kinds == shapely.GeometryType.LINESTRING) | (is_point & points)) & (sizes > 0) & finite
    for i in np.flatnonzero(~usable).tolist():
        if sizes[i] and finite[i]:
            issues.add("not a line", f"A {parts[i].geom_type} among the lines was skipped.", layer, rows[i])
        else:
            issues.add("no geometry", "An empty or unreadable part was skipped.", layer, rows[i])

    copies = np.where(usable, 1 + is_point, 0)
    xy, part = np.repeat(xy, copies[part], axis=0), np.repeat(part, copies[part])
    if usable.any():
        lon, lat = to_degrees(layer, xy[:, 0], xy[:, 1], rows[part])
        lines = Lines.from_vertices(lon, lat, offsets_of((sizes * copies)[usable]))
        _refuse_degrees_as_metres(layer, xy, lines)
        _note_datum(layer, lon, lat, issues)
        rows, numbers = rows[usable], numbers[usable]
        long = (lines.lengths >= _SHORTEST_LINE_M) | points
        for row in rows[~long].tolist():
            issues.add("zero length", "A line of no length was skipped.", layer, row)
        if long.any():
            return LineParts(lines if long.all() else lines.take(np.flatnonzero(long)), rows[long], numbers[long])
    raise InputError(
        f'Layer "{layer.name}" has no usable line among its {len(layer)} features. '
        "Choose a line layer, and check its filter and selection."
    )


def _note_datum(layer: Layer, lon: Array, lat: Array, issues: Issues) -> None:
    """Keep the place of a run's first lines, at their outermost vertices, and check later ones against it."""
    issues.check_datum(layer.name, str(layer.crs))
    if issues.route is None:
        outermost = sorted({lon.argmin(), lon.argmax(), lat.argmin(), lat.argmax()})
        samples = tuple(zip(lon[outermost].tolist(), lat[outermost].tolist()))
        issues.route = Placement(layer.name, str(layer.crs), samples)


def _refuse_degrees_as_metres(layer: Layer, xy: Array, lines: Lines) -> None:
    tiny = lines.lengths.sum() > 0 and np.ptp(xy, axis=0).max() < 15
    if tiny and (np.abs(xy) <= (180, 90)).all() and (xy % 1).any() and not pyproj.CRS(layer.crs).is_geographic:
        raise InputError(
            f'Layer "{layer.name}" holds coordinates that look like degrees, but its CRS is '
            f"{pyproj.CRS(layer.crs).name}. {_SET_CRS}"
        )
