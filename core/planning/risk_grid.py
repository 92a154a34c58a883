"""The grid of a risk map: north up, with square cells, and worked in the blocks that some pipe can harm."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pyproj

from ..base import limits
from ..base.arrays import Array, expand
from ..base.errors import InputError
from ..geo.ground import GEOD, WGS84, local_crs, transform
from ..geo.lines import Lines

BLOCK = 128

#: Takes a block's first column and row in the raster, and its values.
BlockWriter = Callable[[int, int, Array], None]


def _keeps_shapes(crs: str, lines: Lines) -> bool:
    """Whether square cells of a CRS are nearly square on the ground, and of nearly one size, along some lines."""
    if pyproj.CRS(crs).is_geographic:
        return False
    some = np.linspace(0, len(lines.lon) - 1, 50).astype(np.intp)
    lon, lat, azimuth = np.tile(lines.lon[some], 4), np.tile(lines.lat[some], 4), np.repeat([0.0, 45, 90, 135], 50)
    x, y = transform(WGS84, crs, lon, lat)
    u, v = transform(WGS84, crs, *GEOD.fwd(lon, lat, azimuth, np.full(len(lon), 10.0))[:2])
    scale = np.hypot(u - x, v - y)
    return bool(scale.max() < 1.2 * scale.min())


class RiskGrid:
    """Cells of about `cell_m` ground metres around straight edges, each with a reach. `crs` is kept if it suits."""

    def __init__(self, edges: Lines, reach: Array, crs: str, cell_m: float) -> None:
        if not 0.1 <= cell_m <= 100:
            raise InputError("The cell size must be from 0.1 to 100 m.")
        self.crs = crs if _keeps_shapes(crs, edges) else local_crs(edges.xyz)
        x, y = transform(WGS84, self.crs, edges.lon, edges.lat)
        scale = np.hypot(x[1::2] - x[::2], y[1::2] - y[::2]) / edges.lengths
        self.cell = float(f"{cell_m * np.median(scale):.3g}")
        pad = 1.3 * reach * np.clip(scale, np.median(scale), 5 * np.median(scale)) + 2 * self.cell
        # The first and the last block of each edge, as (east or south, edge).
        size, ends = BLOCK * self.cell, np.array([[x[::2], -y[::2]], [x[1::2], -y[1::2]]])
        low = np.floor((ends.min(axis=0) - pad) / size).astype(np.int64)
        high = np.floor((ends.max(axis=0) + pad) / size).astype(np.int64)
        corner, spans = low.min(axis=1), high - low + 1
        self.west, self.north = corner[0] * size, -corner[1] * size
        self.width, self.height = ((high.max(axis=1) - corner + 1) * BLOCK).tolist()
        most = limits.RISK_RASTER_CELLS
        if spans.prod(axis=0).sum() < most / 10:
            edge, rank = expand(spans.prod(axis=0))
            within = np.column_stack([rank % spans[0, edge], rank // spans[0, edge]])
            #: The (column, row) of the blocks within reach.
            self.blocks = np.unique(low[:, edge].T - corner + within, axis=0)
            if len(self.blocks) * BLOCK**2 <= most and self.width * self.height < 2000 * most:
                return
        raise InputError(
            f"Cells of {cell_m:g} m would pass the limit of {most:,} cells. "
            "Choose larger cells, or select part of the network."
        )

    def to_crs(self, cells: Array) -> Array:
        """Coordinates of (column, row) points, where whole numbers are cell centres."""
        return np.column_stack(
            [self.west + (cells[:, 0] + 0.5) * self.cell, self.north - (cells[:, 1] + 0.5) * self.cell]
        )
