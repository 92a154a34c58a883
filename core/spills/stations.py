"""The places along the pipe at which a hole is tried. They do not depend on the segments, so no result does."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ..base.arrays import Array, distinct_rows, expand, run_starts
from ..geo.lines import Lines

#: Stations are a DEM's cell apart, within these limits.
SPACING_M = (10.0, 25.0)
_OVERLAP_M = 1e-4


@dataclass(frozen=True)
class Profile:
    """Stations in the order of the chains. Piece i runs from station i to the next; between chains it is empty."""

    chain: Array
    #: Metres from the start of the first chain, through all of them.
    at: Array
    #: NaN where it is unknown.
    height: Array
    #: In metres.
    bore: Array
    #: Where a valve or a line's end holds back the pipe at lower chainages, and at higher ones.
    holds_lower: Array
    holds_higher: Array
    #: The m³ in each piece.
    volume: Array

    @property
    def pieces(self) -> Array:
        """The pieces that are pipe."""
        return np.flatnonzero(np.diff(self.chain) == 0)

    def stops(self, pieces: Array) -> tuple[Array, Array]:
        """The stations before and after each piece from beyond which nothing drains to it."""
        lower, higher = np.flatnonzero(self.holds_lower), np.flatnonzero(self.holds_higher)
        return lower[np.searchsorted(lower, pieces, "right") - 1], higher[np.searchsorted(higher, pieces + 1)]

    def reversed(self) -> Profile:
        """The same, walked the other way."""
        flipped = Profile(*(getattr(self, field.name)[::-1] for field in fields(self)))
        return replace(flipped, holds_lower=flipped.holds_higher, holds_higher=flipped.holds_lower)

    def between(self, first: int, last: int) -> Profile:
        """The stations from one to another."""
        cut = Profile(*(getattr(self, field.name)[first : last + 1] for field in fields(self)))
        return replace(cut, volume=cut.volume[: last - first])


def chain_starts(chains: Lines) -> Array:
    """Where each chain starts on the scale of `Profile.at`."""
    return np.cumsum(chains.lengths) - chains.lengths


def lay_stations(chains: Lines, spacing: float, chain: Array, at: Array) -> tuple[Array, Array, Array]:
    """Chain and distance of stations at a spacing and at some given places, and the station of each of those."""
    even, start, _ = chains.divisions(spacing)
    given = len(chain)
    chain, at = np.concatenate([chain, even, np.arange(len(chains))]), np.concatenate([at, start, chains.lengths])
    at = np.where(at > chains.lengths[chain] - 1e-3, chains.lengths[chain], np.maximum(at, 0).round(3))
    first, index = distinct_rows(chain, at)
    return chain[first], at[first], index[:given]


def line_ends(chain: Array) -> Array:
    """Which stations start or end a chain."""
    return run_starts(chain) | np.roll(run_starts(chain), -1)


@dataclass(frozen=True)
class Overlaps:
    """Every pair of a segment and a piece that share pipe, in the order of the segments, with the metres shared."""

    segment: Array
    piece: Array
    length: Array

    @classmethod
    def of(cls, profile: Profile, lengths: Array) -> Overlaps:
        """For consecutive segments of the given lengths."""
        pieces, end = profile.pieces, np.cumsum(lengths)
        starts, start = profile.at[pieces], end - lengths
        first = np.maximum(np.searchsorted(starts, start + _OVERLAP_M, "right") - 1, 0)
        last = np.maximum(np.searchsorted(starts, end - _OVERLAP_M, "right") - 1, first)
        segment, rank = expand(last - first + 1)
        piece = pieces[first[segment] + rank]
        shared = np.minimum(end[segment], profile.at[piece + 1]) - np.maximum(start[segment], profile.at[piece])
        return cls(segment, piece, np.maximum(shared, 0))

    def reduce(self, how: np.ufunc, values: Array) -> Array:
        """One value for each segment, from one for each pair."""
        return how.reduceat(values, np.flatnonzero(run_starts(self.segment)))
