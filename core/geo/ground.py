"""Ground metres on the WGS 84 ellipsoid, whatever the CRS of a layer."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely

from ..base.arrays import Array
from . import datums
from .datums import steps_of, transformer_of, unshifted

WGS84 = datums.WGS84
_ETRS89 = "EPSG:4258"
GEOD = pyproj.Geod(ellps="WGS84")
_E2 = 0.0066943799901413165
_AXES = 6378137.0 * np.array([1, 1, np.sqrt(1 - _E2)])
#: Up to this length a geodesic follows from its chord to within a micrometre, and far sooner than from GEOD.
CHORD_M = 1000.0

Box = tuple[float, float, float, float]


@lru_cache(maxsize=64)
def _to_degrees(crs: str) -> pyproj.Transformer:
    # PROJ knows no shift from ETRS89 to WGS 84 but zero, yet every thread would search 60 ms for one.
    return pyproj.Transformer.from_crs(crs, _ETRS89 if _is_on_etrs89(crs) else WGS84, always_xy=True)


def _is_on_etrs89(crs: str) -> bool:
    """Whether a CRS has that datum, and no shift of its own."""
    return not pyproj.CRS(crs).is_bound and datums.datum_name(crs) == "ETRS89"


@lru_cache(maxsize=64)
def placed(crs: str) -> bool:
    """Whether a CRS is tied to the Earth."""
    try:
        if steps_of(crs):
            along_steps(crs, 0.0, 0.0, to_degrees=True)
        else:
            _to_degrees(crs)
    except pyproj.exceptions.ProjError:
        return False
    return True


def transform(source: str, target: str, x: Array, y: Array) -> tuple[Array, Array]:
    """Coordinates in another CRS; infinite where they have none there."""
    if source == target or not x.size:
        return x, y
    u, v = (x.item(), y.item()) if x.size == 1 else (x, y)  # pyproj would make that a scalar, with a warning
    for crs, direction in ((source, "FORWARD"), (target, "INVERSE")):
        if steps_of(crs):
            u, v = _shift(crs, u, v, direction)
        elif crs != WGS84:
            u, v = _to_degrees(crs).transform(u, v, direction=direction)
    return np.reshape(u, x.shape), np.reshape(v, x.shape)


def along_steps(crs: str, x: Any, y: Any, to_degrees: bool) -> tuple[Any, Any]:
    """Coordinates taken to or from WGS 84 by a CRS's own operations; infinite beyond their grids."""
    for step in steps_of(crs) if to_degrees else reversed(steps_of(crs)):
        transformer, direction = transformer_of(step if to_degrees else step.reversed())
        x, y = transformer.transform(x, y, direction=direction)
    return x, y


def _shift(crs: str, x: Any, y: Any, direction: str) -> tuple[Any, Any]:
    """`along_steps`, and PROJ's own choice where those do not reach, as on a QGIS map."""
    u, v = along_steps(crs, x, y, direction == "FORWARD")
    reached = np.isfinite(u) & np.isfinite(v)
    if reached.all() or not placed(unshifted(crs)):
        return u, v
    plain_u, plain_v = _to_degrees(unshifted(crs)).transform(x, y, direction=direction)
    u, v = np.where(reached, u, plain_u), np.where(reached, v, plain_v)
    return (u.item(), v.item()) if u.ndim == 0 else (u, v)


def geodesic(solve: Any, *arguments: Array) -> tuple[Array, ...]:
    """`GEOD.inv` or `GEOD.fwd`, giving arrays for any number of points."""
    if len(arguments[0]) == 1:
        return tuple(np.array([value]) for value in solve(*(a.item() for a in arguments)))
    return tuple(solve(*arguments))


@lru_cache(maxsize=64)
def world_width(crs: str) -> float | None:
    """The x distance after which a CRS repeats at the antimeridian, if it does."""
    if steps_of(crs):
        return world_width(unshifted(crs)) if placed(unshifted(crs)) else None
    lon, lat = np.array([-179.0, 1.0, 179.0, 179.0]), np.array([0.0, 0.0, 0.0, 60.0])
    x, _ = transform(WGS84, crs, lon, lat)
    if not np.isfinite(x).all() or x[1] <= x[0]:
        return None
    cylindrical = np.allclose([x[2] - x[1], x[3] - x[1]], (x[1] - x[0]) * 178 / 180, rtol=1e-4)
    return float(f"{2 * (x[1] - x[0]):.6g}" if x[2] < 400 else 2 * (x[1] - x[0])) if cylindrical else None


def unwrap(x: Array, near: Array | float, crs: str) -> Array:
    """Move x by whole worlds, so that a shape does not jump at the antimeridian."""
    width = world_width(crs)
    return x if width is None else x - width * np.round((x - near) / width)


def to_space(lon: Array, lat: Array) -> Array:
    """Geocentric (n, 3) coordinates, in which nearby points lie their ground distance apart."""
    lam, phi = np.radians(lon), np.radians(lat)
    sin = np.sin(phi)
    normal = _AXES[0] / np.sqrt(1 - _E2 * sin * sin)
    flat = normal * np.cos(phi)
    return np.column_stack([flat * np.cos(lam), flat * np.sin(lam), normal * (1 - _E2) * sin])


def from_space(xyz: Array) -> tuple[Array, Array]:
    """Longitude and latitude of geocentric points on the ellipsoid."""
    # On strided columns, numpy picks between two arctan2 by where they lie in memory, and two runs would differ.
    x, y, z = np.ascontiguousarray(xyz.T)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, (1 - _E2) * np.hypot(x, y)))


def ground_steps(lon: Array, lat: Array) -> Array:
    """The geodesic distance from each point to the next."""
    x, y, z = np.diff(to_space(lon, lat), axis=0).T
    steps = np.sqrt(x * x + y * y + z * z)
    far = np.flatnonzero(steps > CHORD_M)
    steps += steps**3 / (24 * _AXES[0] ** 2)
    steps[far] = geodesic(GEOD.inv, lon[far], lat[far], lon[far + 1], lat[far + 1])[2]
    return steps


def over_chords(start: Array, end: Array, at: Array, length: Array) -> tuple[Array, Array]:
    """Longitude and latitude `at` metres along short geodesics between geocentric points."""
    below = start + (end - start) * (at / np.maximum(length, 1e-12))[:, None]
    return from_space(below * (1 + (at * (length - at) / 2)[:, None] / _AXES**2))


def local_crs(xyz: Array) -> str:
    """A CRS in metres to draw some geocentric points in: their UTM zone, or an equal-area one if they spread far."""
    lon, lat = (v.item() for v in from_space(xyz.mean(axis=0)[None]))
    if np.ptp(xyz, axis=0).max() < 600_000 and abs(lat) < 80:
        return f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60}"
    return pyproj.CRS(f"+proj=laea +lat_0={lat:.0f} +lon_0={lon:.0f} +datum=WGS84").to_wkt()


def _dot(points: Array, axis: Array) -> Array:
    # Not `@`: BLAS starts threads of its own, and rounds a row differently by its position.
    return points[:, 0] * axis[0] + points[:, 1] * axis[1] + points[:, 2] * axis[2]


class Plane:
    """The tangent plane at a point: x east and y north, true to 0.01 % within 90 km."""

    def __init__(self, near: Array) -> None:
        lon, lat = from_space(near[None])
        self.origin = to_space(lon, lat)[0]
        lam, phi = np.radians(lon[0]), np.radians(lat[0])
        self.east = np.array([-np.sin(lam), np.cos(lam), 0.0])
        self.north = np.array([-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)])
        self.up = np.cross(self.east, self.north)

    def project(self, xyz: Array) -> tuple[Array, Array]:
        """Plane coordinates of geocentric points."""
        relative = xyz - self.origin
        return _dot(relative, self.east), _dot(relative, self.north)

    def to_crs(self, crs: str, x: Array, y: Array) -> tuple[Array, Array]:
        """Coordinates in a CRS of points of the plane, dropped onto the ellipsoid."""
        x, y = np.append(x, 0.0), np.append(y, 0.0)
        above = self.origin + x[:, None] * self.east + y[:, None] * self.north
        p, d = above / _AXES, self.up / _AXES
        b, c = _dot(p, d), np.einsum("ij,ij->i", p, p) - 1
        drop = c / (b + np.sqrt(b * b - c * (d @ d)))
        u, v = transform(WGS84, crs, *from_space(above - drop[:, None] * self.up))
        return unwrap(u[:-1], u[-1], crs), v[:-1]

    def shapes_from(self, crs: str, shapes: Array) -> Array:
        """Geometries of a CRS, in the plane."""
        return shapely.transform(
            shapes, lambda xy: np.column_stack(self.project(to_space(*transform(crs, WGS84, xy[:, 0], xy[:, 1]))))
        )

    def shapes_to(self, crs: str, shapes: Array) -> Array:
        """Geometries of the plane, in a CRS."""
        return shapely.transform(shapes, lambda xy: np.column_stack(self.to_crs(crs, xy[:, 0], xy[:, 1])))
