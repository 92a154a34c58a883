"""People by direction, the field `pop_wind`: the rings of a release profile, each cut into sectors of bearing.

Only a cloud in an uneven wind needs it. docs/formats.md describes its text, which is sealed with the row's `pop_prof`.
"""

from __future__ import annotations

import base64
import zlib
from functools import lru_cache

import numpy as np

from ..base.arrays import Array, batches, chunks, expand, members, objects, offsets_of
from ..base.errors import InputError
from ..base.progress import Progress
from ..data.layer import Layer
from ..geo.lines import FlatLines
from .polar import Polar
from .population import Patch
from .profile_text import RINGS

FIELD, VERSION, SECTORS = "pop_wind", 1, 36
_SHAPE = len(RINGS), SECTORS
_RECORD = np.dtype([("most", "<f4", len(RINGS)), ("people", "u1", _SHAPE), ("gaps", "u1", _SHAPE)])
#: The bytes of the version and the seal.
_HEAD = 5
#: The characters of a `pop_prof` that hold its people.
_PEOPLE = slice(8, 200)
#: The most and the fewest release points within the outer radius of a band of rings. The data's grain decides.
_PER_RADIUS, _PER_GRAIN = np.array([48, 8]), 8
_PER_BATCH = 2000


@lru_cache(maxsize=16)
def cells_within(reach: float) -> Polar:
    """The cells of a profile with some reach."""
    return Polar(reach * RINGS, SECTORS, fineness=24, inner_m=200)


def _count(patch: Patch, lines: FlatLines, reach: float, progress: Progress) -> Array:
    """People, and area without data, around a point that is anywhere on each line: (2, line, ring, sector)."""
    means = np.zeros((2, len(lines), *_SHAPE), np.float32)
    for rings, band in cells_within(reach).bands:
        spacing = np.clip(patch.grain_m / _PER_GRAIN, *band.radii[-1] / _PER_RADIUS)
        counts = np.maximum(np.ceil(lines.lengths / spacing - 0.01), 1)
        for part in batches(counts, _PER_BATCH):
            line, rank = expand(counts[part])
            line += part.start
            x, y = lines.points(line, (rank + 0.5) * (lines.lengths / counts)[line])
            sums = np.add.reduceat(patch.polar(x, y, band, progress)[:, :, 1:], offsets_of(counts[part])[:-1], axis=1)
            means[:, part, rings] = sums / counts[part, None, None]
    return means


def _packed(sums: Array, reach: float) -> list[bytes]:
    """The sums of some rows as records without a seal. They are compressed, as a network has many."""
    people, gaps = np.maximum(sums, 0)
    records = np.zeros(len(people), _RECORD)
    records["most"] = people.max(axis=2)
    records["people"] = np.rint(255 * np.sqrt(people / np.maximum(records["most"], 1e-30)[:, :, None]))
    records["gaps"] = np.rint(255 * np.minimum(gaps / cells_within(reach).areas, 1))
    return [zlib.compress(record.tobytes(), 1) for record in records]


def _head(profile: str | bytes) -> bytes:
    text = profile if isinstance(profile, bytes) else profile.encode()
    return bytes([VERSION]) + zlib.crc32(text[_PEOPLE].rstrip(b"A")).to_bytes(4, "little")


class NewBearings:
    """The field while it is counted, tile by tile. `lengths` and `rows` are of the lines; a row may have several."""

    def __init__(self, lengths: Array, rows: Array, reach: Array, wanted: Array) -> None:
        self._rows, self._reach, self._wanted = rows, reach, wanted
        lengths = np.maximum(lengths, 1e-9)
        self._share = lengths / np.bincount(rows, lengths)[rows]
        self._records: dict[int, bytes] = {}
        #: Of the rows that have several lines: a line, and its part of the row's sums.
        self._parts: dict[int, Array] = {}

    def count(self, patch: Patch, flat: FlatLines, lines: Array, progress: Progress) -> None:
        """Count around those lines of a tile that are wanted. `lines` are their numbers."""
        wanted = np.flatnonzero(self._wanted[self._rows[lines]])
        for alike in members(self._reach[self._rows[lines[wanted]]]):
            for part in chunks(len(alike), _PER_BATCH):
                some = wanted[alike[part]]
                rows, share = self._rows[lines[some]], self._share[lines[some]]
                sums, whole = _count(patch, flat.take(some), self._reach[rows[0]], progress), share == 1
                self._records.update(zip(rows[whole].tolist(), _packed(sums[:, whole], self._reach[rows[0]])))
                self._parts.update({lines[some[i]]: sums[:, i] * share[i] for i in np.flatnonzero(~whole)})

    def texts(self, profiles: Array) -> Array:
        """The field, sealed with each row's `pop_prof`. It is NULL on the rows that are not wanted."""
        lines = np.array(sorted(self._parts), np.intp)
        for own in members(self._rows[lines]):
            row, sums = self._rows[lines[own[0]]], np.sum([self._parts[line] for line in lines[own]], axis=0)
            self._records[row] = _packed(sums[:, None], self._reach[row])[0]
        texts = objects([None] * len(profiles))
        for row, record in self._records.items():
            texts[row] = base64.b64encode(_head(profiles[row]) + record).decode()
        return texts


def rows_with_bearings(layer: Layer) -> Array:
    """Which rows have people by direction."""
    if not (layer.find(FIELD) and layer.find("pop_prof")):
        return np.zeros(len(layer), bool)
    return np.array([isinstance(text, (str, bytes)) and len(text) > 0 for text in layer[FIELD].tolist()], bool)


def read_bearings(layer: Layer, rows: Array, reach: float) -> Array:
    """People, and area without data, of some rows whose profiles have one reach: (2, row, ring, sector)."""
    bodies = [_body(text, profile) for text, profile in zip(layer[FIELD][rows], layer["pop_prof"][rows])]
    if not all(bodies):
        raise InputError(
            f"{layer.where(rows[bodies.index(b'')], FIELD)}: the people by direction are damaged, cut short, or "
            'belong to another profile. Run "Exposure" again.'
        )
    records: Array = np.frombuffer(b"".join(bodies), _RECORD)
    people = (records["people"] / np.float32(255)) ** 2 * records["most"][:, :, None]
    return np.array([people, records["gaps"] * (cells_within(reach).areas / 255)], np.float32)


def _body(text: str | bytes, profile: str | bytes) -> bytes:
    """The record of a text; empty if it is not whole, or not that of the profile."""
    unpacker = zlib.decompressobj()
    try:
        data = base64.b64decode(text, validate=True)
        body = unpacker.decompress(data[_HEAD:], _RECORD.itemsize + 1)
    except (ValueError, zlib.error):
        return b""
    return body if unpacker.eof and len(body) == _RECORD.itemsize and data[:_HEAD] == _head(profile) else b""
