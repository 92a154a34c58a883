"""What the page's script draws. Places are in the CRS of the overview, from the routes' south-west corner."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ....core.base.arrays import Array, factorize, objects
from ....core.data.issues import Issues
from ....core.geo.datums import unshifted
from ....core.geo.ground import GEOD, WGS84, geodesic, transform
from ....core.route.cutting import Segments
from ..hot_spot_tables import NUMBERED
from ..pack import Pack
from .backdrop import backdrop_picture
from .details import details
from .symbols import UNSCORED, legend_order, symbols

#: Vertices are rounded to this many metres.
_UNIT = 0.25
#: Scale and north are worked out at so many places along each side of the map.
_SAMPLES = 15


def map_data(pack: Pack, backdrop: list[Any]) -> dict[str, Any]:
    """The lines, their levels, symbols and details, the hot spots, and the background."""
    segments = Segments.of(replace(pack.scored, crs=pack.scored.crs and unshifted(pack.scored.crs)), Issues())
    points = np.column_stack(transform(WGS84, pack.crs, segments.lines.lon, segments.lines.lat))
    corner, far_corner = points.min(axis=0), points.max(axis=0)
    points, units = points - corner, pack.units
    data = {
        "lines": _lines(segments, points),
        "sites": not pack.has_length,
        "levels": np.nan_to_num(pack.column("risk_level"), nan=UNSCORED).astype(int).tolist(),
        "doubts": (pack.column("level_lo") < pack.column("level_hi")).astype(int).tolist(),
        "symbols": symbols(pack),
        "legend": legend_order(pack),
        "details": [_listed_once(label, texts) for label, texts in details(pack)],
        "spots": _spots(pack, segments, points),
        "ground": _ground(pack.crs, corner, far_corner),
        "units": {
            "long": {"name": units.long, "metres": units.long_m},
            "short": {"name": units.short, "metres": units.short_m},
        },
    }
    if backdrop:
        picture, corners = backdrop_picture(backdrop, pack.crs, points + corner)
        data["background"] = {"picture": picture, "box": (corners - corner).ravel().tolist()}
    return data


def _lines(segments: Segments, points: Array) -> dict[str, Any]:
    """Each vertex is a step from the one before, which takes fewer digits."""
    steps = np.diff(np.rint(points / _UNIT).astype(np.int64), axis=0, prepend=0)
    return {
        "unit": _UNIT,
        "steps": steps.ravel().tolist(),
        "sizes": segments.lines.sizes.tolist(),
        "rows": segments.rows.tolist(),
    }


def _listed_once(label: str, texts: list[str]) -> dict[str, Any]:
    index, distinct = factorize(objects(texts))
    return {"label": label, "texts": list(distinct), "index": index.tolist()}


def _spots(pack: Pack, segments: Segments, points: Array) -> list[dict[str, Any]]:
    """For each hot spot of the table: its box, and the row, middle and heading of its worst segment."""
    lines, spots = segments.lines, []
    row_of_vertex = segments.rows[lines.line_of_vertex]
    for spot in pack.spots.ranked[:NUMBERED]:
        own = points[np.isin(row_of_vertex, spot.rows)]
        line = np.searchsorted(segments.rows, spot.worst)
        worst = shapely.linestrings(points[lines.offsets[line] : lines.offsets[line + 1]])
        start, middle, end = shapely.get_coordinates(
            shapely.line_interpolate_point(worst, [0, 0.5, 1], normalized=True)
        )
        east, north = end - start
        spots.append(
            {
                "name": spot.name,
                "box": [*own.min(axis=0).tolist(), *own.max(axis=0).tolist()],
                "row": spot.worst,
                "at": middle.tolist(),
                "heading": round(np.degrees(np.arctan2(north, east))),
            }
        )
    return spots


def _ground(crs: str, low: Array, high: Array) -> list[dict[str, Any]]:
    """At a grid of places: the ground metres in a metre across the map, and north in degrees clockwise from up."""
    x, y = (grid.ravel() for grid in np.meshgrid(*np.linspace(low, high, _SAMPLES).T))
    here = transform(crs, WGS84, x, y)
    stretch = geodesic(GEOD.inv, *here, *transform(crs, WGS84, x + 100, y))[2] / 100
    north = -geodesic(GEOD.inv, *here, *transform(crs, WGS84, x, y + 100))[0]
    samples = np.column_stack([x - low[0], y - low[1], stretch, north]).round(4)
    return [
        {"at": [east, up], "stretch": ratio, "north": angle}
        for east, up, ratio, angle in samples[np.isfinite(samples).all(axis=1)].tolist()
    ]
