"""People in rings around a leak that may be anywhere on a line, from discs around release points along it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, chunks, expand, offsets_of
from ..base.progress import Progress
from ..geo.lines import FlatLines
from .falloff import Falloff
from .polar import Polar, Squares
from .population import Patch, ring_areas

#: Outer ring of each band, and the spacing of release points for it in metres, finest to coarsest.
#: Every spacing divides 100 m and is short beside both the band's radii and the data's grain.
_BANDS = ((5, 3.125, 12.5), (17, 6.25, 25.0), (26, 12.5, 50.0), (35, 25.0, 100.0))
_FRAME_M = 100.0
#: Keeps a point off an edge that the route runs along.
NUDGE_M = (1.37e-4, 0.71e-4)


class SteppedPatch(Patch):
    """A patch whose density is constant between straight edges."""

    #: Fewer people than this are the rounding error of a sum that should be 0.
    noise: float

    @property
    def spacing_m(self) -> float:
        """The spacing of release points that the data's grain asks for."""
        return float(_FRAME_M * 2 ** np.floor(np.log2(self.grain_m * 1.05 / _FRAME_M)))

    @abstractmethod
    def frames(self, x: Array, y: Array) -> Array:
        """Rows u, v, du/dx, du/dy, dv/dx, dv/dy: points of the plane, in the source's plane."""

    @abstractmethod
    def discs(self, frames: Array, radii: Array, progress: Progress) -> Array:
        """People, and area without data if there is any, within each radius: (channel, radius, point)."""

    @abstractmethod
    def on_squares(self, squares: Squares) -> Array:
        """People, and area without data, per m² of each square: (2, row, column)."""

    def polar(self, x: Array, y: Array, cells: Polar, progress: Progress) -> Array:
        return cells.sums(self.on_squares, x, y, progress)

    def even(self, frames: Array, radius: Array) -> Array:
        """Which points are sure to have no edge within a radius."""
        return np.zeros(frames.shape[1], bool)

    def weighed(self, x: Array, y: Array, falloff: Falloff, progress: Progress) -> Array:
        return self.weighed_by_each(x, y, [falloff], progress)[0]

    def weighed_by_each(self, x: Array, y: Array, falloffs: Sequence[Falloff], progress: Progress) -> Array:
        # Rings are several times narrower than the data's grain, so people are nearly even within one.
        widest = max(falloffs, key=lambda falloff: falloff.reach)
        radii, _ = widest.rings(int(np.clip(6 * widest.reach / max(self.grain_m, 1e-3), 16, 256)))
        by_disc = [-np.diff(falloff.means(radii), append=0) for falloff in falloffs]
        sums = np.zeros((len(falloffs), 2, len(x)))
        for part in chunks(len(x), 4000):
            discs = self.discs(self.frames(x[part] + NUDGE_M[0], y[part] + NUDGE_M[1]), radii, progress)
            sums[:, : len(discs), part] = [np.einsum("crp,r->cp", discs, weights) for weights in by_disc]
        sums[:, 0] = np.where(sums[:, 0] > self.noise, sums[:, 0], 0)
        sums[:, 1] = np.clip(sums[:, 1], 0, [[falloff.area] for falloff in falloffs])
        return sums

    def rings(self, lines: FlatLines, radii: Array, progress: Progress) -> tuple[Array, Array]:
        scale = 2 ** np.floor(np.log2(max(1, radii[-1] / 800)))
        piece, start, end = lines.divisions(_FRAME_M * scale)
        x, y = lines.points(piece, (start + end) / 2)
        frames, span = self.frames(x, y), end - start
        share = np.divide(span, lines.lengths[piece], out=np.ones(len(piece)), where=span > 0)
        first_piece = np.searchsorted(piece, np.arange(len(lines)))
        result, inner = np.zeros((2, len(radii), len(lines))), 0
        for outer, finest, coarsest in _BANDS:
            band = radii[max(inner - 1, 0) : outer + 1]
            spacing = np.clip(self.spacing_m, finest * scale, coarsest * scale)
            # Where the density is even, one release point in the middle stands for all of a piece.
            counts = np.where(self.even(frames, band[-1] + span / 2), 1, np.maximum(np.ceil(span / spacing - 1e-3), 1))
            frame, rank = expand(counts)
            a = rank * spacing
            b = np.where(rank == counts[frame] - 1, span[frame], a + spacing)
            px, py = lines.points(piece[frame], start[frame] + (a + b) / 2)
            dx, dy = px - x[frame] + NUDGE_M[0], py - y[frame] + NUDGE_M[1]
            here = frames.take(frame, axis=1)
            here[0] += here[2] * dx + here[3] * dy
            here[1] += here[4] * dx + here[5] * dy
            weight = share[frame] * np.divide(b - a, span[frame], out=np.ones(len(frame)), where=b > a)
            discs = np.add.reduceat(self.discs(here, band, progress) * weight, offsets_of(counts)[first_piece], axis=2)
            result[: len(discs), inner : outer + 1] = np.diff(discs, axis=1, prepend=0)[:, 1 if inner else 0 :]
            inner = outer + 1
        people, gaps = result.transpose(0, 2, 1)
        return np.where(people > self.noise, people, 0), np.clip(gaps, 0, ring_areas(radii))
