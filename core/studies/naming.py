"""What people call a line and a place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.ground import WGS84, Plane, to_space
from ..reading.geometry import crs_of, shapes_of, to_degrees
from ..reading.headings import plain

#: A place further than this from a hot spot does not name it.
NEAR_M = 3000.0
_LINE_FIELDS = ("line_name", "pipeline_name", "pipe_name", "pipename", "route_name", "name", "sys_nm", "system_name")
_PLACE_FIELDS = ("name", "place_name", "placename", "name_en", "namelsad", "town", "city", "label", "place")


def _guessed(layer: Layer, usual: tuple[str, ...]) -> str | None:
    """The first of the usual fields that holds something."""
    own = {plain(name): name for name in layer.columns}
    return next((own[name] for name in usual if name in own and layer.labels(own[name], "").any()), None)


def line_names(scored: Layer, field: str | None = None) -> Array:
    """The name of each segment's line: from the field, or else from a usual one, or else its route."""
    routes = scored.labels("route_id")
    fallback = np.array([f"Route {route}" if route.isdigit() else route for route in routes], object)
    field = field or _guessed(scored, _LINE_FIELDS)
    if field is None:
        return fallback
    names = scored.labels(field, "")
    return np.where(names.astype(bool), names, fallback)


@dataclass(frozen=True)
class Places:
    """Named points, lines or areas in WGS 84, each with a geocentric ball that holds it."""

    names: Array
    shapes: Array
    centres: Array
    radii: Array

    @classmethod
    def of(cls, layer: Layer, field: str | None, issues: Issues) -> Places:
        """Features without a name or a geometry are listed."""
        crs_of(layer)
        field = field or _guessed(layer, _PLACE_FIELDS)
        if field is None:
            raise InputError(
                f'Layer "{layer.name}" has no field that looks like a name. '
                f"Set PLACE_FIELD to one of its fields: {', '.join(layer.columns) or 'none'}."
            )
        names, shapes = layer.labels(field, ""), shapes_of(layer)
        usable = names.astype(bool) & (shapely.get_num_coordinates(shapes) > 0)
        for row in np.flatnonzero(~usable).tolist():
            issues.add("place skipped", "The place has no name or no geometry, so it names nothing.", layer, row)
        rows = np.flatnonzero(usable)
        xy, place = shapely.get_coordinates(shapes[rows], return_index=True)
        lon, lat = to_degrees(layer, xy[:, 0], xy[:, 1], rows[place])
        xyz, radii = to_space(lon, lat), np.zeros(len(rows))
        centres = xyz[np.searchsorted(place, np.arange(len(rows)))]
        np.maximum.at(radii, place, np.linalg.norm(xyz - centres[place], axis=1))
        in_degrees = shapely.set_coordinates(shapely.force_2d(shapes[rows]), np.column_stack([lon, lat]))
        return cls(names[rows], in_degrees, centres, radii)

    def nearest(self, xyz: Array) -> str | None:
        """The place nearest to a geocentric point, if one is near. Of areas that hold the point, the smallest."""
        near = np.flatnonzero(np.linalg.norm(self.centres - xyz, axis=1) <= self.radii + NEAR_M)
        if not len(near):
            return None
        plane = Plane(xyz)
        shapes = plane.shapes_from(WGS84, self.shapes[near])
        distance = shapely.distance(shapes, shapely.points(*plane.project(xyz[None])))
        best = np.lexsort((shapely.area(shapes), distance))[0]
        return self.names[near[best]] if distance[best] <= NEAR_M else None
