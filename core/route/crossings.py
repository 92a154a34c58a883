"""Where routes cross roads, railways and rivers, and where they lie in unstable ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, join_columns
from ..base.errors import InputError
from ..base.options import CROSSING_WIDTH_M
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.intervals import Intervals
from ..geo.lines import Lines
from ..geo.tiles import PIECE_M, Tile, tiles_of
from ..reading.features import Features
from .overlay import inside

_WIDTHS_M = (1.0, 500.0)


@dataclass(frozen=True)
class Crossings:
    """Layers that raise a threat locally. A crossing reaches `half_width` metres along the pipe on either side."""

    roads: Layer | None = None
    rails: Layer | None = None
    rivers: Layer | None = None
    unstable: Layer | None = None
    half_width: float = CROSSING_WIDTH_M

    @property
    def layers(self) -> dict[str, Layer]:
        """Those that are given, by the field that each sets."""
        named = {"at_road": self.roads, "at_rail": self.rails, "at_river": self.rivers, "unstable": self.unstable}
        return {name: layer for name, layer in named.items() if layer is not None}

    def along(self, chains: Lines, issues: Issues, progress: Progress) -> dict[str, Intervals]:
        """For each field, the stretches on which it is 1, in order and on the scale of `chains.along`."""
        found = {}
        for name, layer in self.layers.items():
            is_ground = name == "unstable"
            if not is_ground and not _WIDTHS_M[0] <= self.half_width <= _WIDTHS_M[1]:
                raise InputError(f"CROSSING_WIDTH must be from {_WIDTHS_M[0]:g} to {_WIDTHS_M[1]:g} m. Correct it.")
            found[name] = met = _stretches(layer, chains, 0.0 if is_ground else self.half_width, issues, progress)
            if not len(met.start):
                issues.add("no overlap", f"No feature meets the route, so {name} is 0. Check its CRS.", layer)
                continue
            margin = "" if is_ground else f", and for {self.half_width:g} m on either side"
            issues.assume(
                f'{name} is 1 where the route meets "{layer.name}"{margin}: '
                f"{(met.end - met.start).sum():,.0f} m in all; stretches: {len(met.start):,}."
            )
        return found


def _stretches(layer: Layer, chains: Lines, margin: float, issues: Issues, progress: Progress) -> Intervals:
    """Where chains meet a layer, with a margin. Without one, only polygons give a length."""
    pieces, chain, offset = chains.pieces(PIECE_M)
    features = Features(layer, pieces, 1.0, issues, progress.part(0, 0))
    if features.extent and features.dimension < (1 if margin else 2):
        kinds = "lines or polygons" if margin else "polygons"
        raise InputError(f'Layer "{layer.name}" has no {kinds} for the route to meet. Choose a layer of {kinds}.')

    def work(tile: Tile) -> tuple[Array, ...]:
        flat = tile.flat()
        line, _, start, end = inside(flat, features.near(tile.plane, flat.box(1.0)).polygons(), points=bool(margin))
        piece = tile.rows[line]
        return chain[piece], offset[piece] + start, offset[piece] + end

    on, start, end = join_columns(progress.map(work, tiles_of(pieces)))
    start, end = np.maximum(start - margin, 0), np.minimum(end + margin, chains.lengths[on])
    return Intervals(chains.starts[on] + start, chains.starts[on] + end).merged()
