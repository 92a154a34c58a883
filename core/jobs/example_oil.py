"""The example's oil line: the ground under it, its valves, and the streams and receptors around it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ..base.arrays import Array, objects
from ..data.layer import Columns, Layer

DEM_CELL_M = 50.0
# fmt: off
_BENDS = (
    (2_300, 8_000), (5_500, 10_400), (8_500, 11_300), (11_000, 14_800), (14_500, 14_400), (18_500, 13_400),
    (22_500, 13_200), (26_000, 15_400), (30_500, 15_000),
)
# fmt: on
#: The springs of the brooks, which run to the nearest place of the river.
_SPRINGS = ((7_600, 7_600), (15_200, 17_300), (21_300, 16_200), (27_300, 17_200))
_RECEPTORS = {
    "Fenby Well": (12_300, 14_150),
    "Oakley Intake": 0.13,
    "Eastwick Fishery": 0.39,
    "Highfield Well": (29_300, 13_900),
}
Shapes = list[shapely.Geometry]


def oil_layers(
    river: shapely.Geometry,
    curve: Callable[[Array], shapely.LineString],
    layer: Callable[[str, Shapes, Columns], Layer],
) -> tuple[list[Layer], Shapes]:
    """The layers, but for the sea, and the lines of the river and the brooks."""
    line, brooks = curve(np.array(_BENDS, float)), []
    for spring in _SPRINGS:
        start, end = shapely.get_coordinates(shapely.shortest_line(shapely.Point(spring), river))
        share = np.linspace(0, 1, 7)[:, None]
        brooks.append(curve(start + share * (end - start) + np.sin(3 * np.pi * share) * (220, 0)))
    mouth = min(shapely.get_coordinates(river).tolist())
    places = [
        shapely.Point(at) if isinstance(at, tuple) else river.interpolate(at, normalized=True)
        for at in _RECEPTORS.values()
    ]
    zones = [*(place.buffer(200) for place in places), shapely.Point(mouth).buffer(700)]
    pipe = {"line": objects(["Valley Line"]), "diameter": np.array([508.0]), "pressure": np.array([60.0])}
    valves = list(shapely.line_interpolate_point(line, [8_000, 15_000, 24_000]))
    names = ["River", "Oakley Brook", "Fenby Brook", "Mill Brook", "High Brook"]
    return [
        layer("oil_line", [line], pipe),
        layer("valves", valves, {"kind": objects(["block", "check", "block"])}),
        layer("streams", [river, *brooks], {"name": objects(names)}),
        layer("receptors", zones, {"name": objects([*_RECEPTORS, "Saltmarsh Reserve"])}),
    ], [river, *brooks]


def ground(streams: Shapes, sea: shapely.Geometry, width: float, height: float) -> Array:
    """Heights in metres, north up: land that rises inland and away from the river, with a vale for each brook."""
    x, y = np.meshgrid(np.arange(DEM_CELL_M / 2, width, DEM_CELL_M), np.arange(height - DEM_CELL_M / 2, 0, -DEM_CELL_M))
    river, brooks, coast = (
        _distance(shape, x, y) for shape in (streams[0], shapely.union_all(streams[1:]), sea.boundary)
    )
    hills = 22 * (1 + np.sin(x / 830 + np.cos(y / 1_100)) * np.cos(y / 690))
    land = 0.003 * x + 0.014 * river + (12 + hills) * np.tanh(np.minimum(river, brooks) / 900)
    return np.where(shapely.contains_xy(sea, x, y), 0, land * np.tanh(coast / 2_500))


def _distance(shape: shapely.Geometry, x: Array, y: Array) -> Array:
    """From every cell. It is measured from every third one, and interpolated."""
    rough = shapely.distance(shape.simplify(10), shapely.points(x[::3, ::3], y[::3, ::3]))
    rows = np.array([np.interp(x[0], x[0, ::3], row) for row in rough])
    return np.array([np.interp(-y[:, 0], -y[::3, 0], column) for column in rows.T]).T
