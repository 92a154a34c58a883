"""What a spill could harm, and which places are near it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..base.arrays import Array, distinct_rows, join_columns, members, objects, offsets_of
from ..base.errors import InputError
from ..base.progress import SILENT, Progress
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.ground import Plane, to_space
from ..geo.lines import Lines
from ..reading.features import Features

_TILE_M = 16_000.0


def near(
    features: Features, lon: Array, lat: Array, distance: float, progress: Progress = SILENT
) -> tuple[Array, Array]:
    """Every pair of a point and the row of a feature that lie within a distance."""
    xyz, found = to_space(lon, lat), [(np.empty(0, int), np.empty(0, int))]
    cube = np.floor(xyz / _TILE_M)
    tiles = members(distinct_rows(*cube.T)[1])
    for done, group in enumerate(tiles):
        progress.set(done / len(tiles))
        plane = Plane(xyz[group[0]])
        (x, y), pad = plane.project(xyz[group]), distance + 1
        box = x.min() - pad, y.min() - pad, x.max() + pad, y.max() + pad
        some = features.near(plane, box)
        if len(some.index):
            shapes = shapely.intersection(some.polygons(), shapely.box(*box))
            zones = shapely.buffer(shapes, distance, quad_segs=16) if distance else shapes
            zone, point = shapely.STRtree(shapely.points(x, y)).query(zones, "intersects")
            found.append((group[point], some.rows[zone]))
    point, row = join_columns(found)
    return point, row


class Receptors:
    """The features of several layers, numbered through all of them."""

    def __init__(
        self, layers: Sequence[Layer], name_field: str | None, lines: Lines, reach: float, issues: Issues
    ) -> None:
        if name_field and layers and not any(layer.find(name_field) for layer in layers):
            raise InputError(
                f'No layer of RECEPTORS has a field "{name_field}". Correct NAME_FIELD, or leave it empty.'
            )
        self._features = [Features(layer, lines, reach, issues, SILENT) for layer in layers]
        #: The number of each layer's first feature.
        self.firsts = offsets_of(np.array([len(layer) for layer in layers], int))
        self.names = objects([name for layer in layers for name in _names(layer, name_field)])
        self.layers = objects([layer.name for layer in layers]).repeat(np.diff(self.firsts))
        self.ids = np.concatenate([np.empty(0, int), *(layer.feature_ids for layer in layers)])
        for layer, features in zip(layers, self._features):
            if not len(features.rows):
                message = (
                    f"None of its features is within {reach / 1000:,.0f} km of the lines. Check its CRS and filter."
                )
                issues.add("out of reach", message, layer.name)

    def near(self, lon: Array, lat: Array, distance: float, progress: Progress) -> tuple[Array, Array]:
        """Every pair of a point and a receptor that lie within a distance."""
        found = [(np.empty(0, int), np.empty(0, int))]
        for i, (first, features) in enumerate(zip(self.firsts, self._features)):
            part = progress.part(i / len(self._features), (i + 1) / len(self._features))
            point, row = near(features, lon, lat, distance, part)
            found.append((point, first + row))
        point, receptor = join_columns(found)
        return point, receptor


def _names(layer: Layer, name_field: str | None) -> list[str]:
    """A feature without a name goes by its layer and its id."""
    field = (layer.find(name_field) if name_field else None) or layer.find("name")
    given = layer.labels(field, "").tolist() if field else [""] * len(layer)
    return [name or f"{layer.name} {number}" for name, number in zip(given, layer.feature_ids.tolist())]
