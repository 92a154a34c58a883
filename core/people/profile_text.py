"""Release profiles as the text of the field `pop_prof`. docs/formats.md describes it.

A profile is true only for the line that it was counted around, so it carries a *seal* of that line and of the
zone counts. A seal is compared within a tolerance: a hash would not survive another CRS or a format that rounds.
"""

from __future__ import annotations

import base64

import numpy as np

from ..base.arrays import Array, chunks
from ..data import fields
from ..data.layer import Layer
from ..geo.lines import Lines
from ..reading.numbers import read_column

#: The outer radius of each ring, as a share of the reach.
RINGS = np.concatenate([np.array([2.5, 5, 8, 12.5, 18]) / 800, 2.0 ** (np.arange(-30, 1) / 6)])
VERSION = 2
_PEOPLE, _GAPS = ("people", "<f4", len(RINGS)), ("gaps", "u1", len(RINGS))
_HEAD = [("version", "u1"), ("counts", "u1"), ("reach", "<u2"), ("checksum", "<u2")]
#: The two spare bytes make whole groups of Base64. Their text is left off, so that a shapefile holds the rest.
RECORD = np.dtype([*_HEAD, _PEOPLE, ("place", "u1", 4), _GAPS, ("spare", "<u2")])
_FIRST_VERSION = np.dtype([("version", "<u2"), ("reach", "<f4"), _PEOPLE, _GAPS, ("spare", "u1", 6)])
_CHARACTERS = RECORD.itemsize // 3 * 4
#: A seal keeps the remainders of its numbers by these, so that a move by a round distance shows.
_PLACE_MODULI, _COUNTS_MODULUS = np.array([251, 241, 239, 233]), 251
_PLACE_STEP_M, _PLACE_STEPS, _COUNTS_STEP = 0.5, 2, 0.02
_OBLIQUE = np.array([2, 3, 6]) / 7


def _checksums(records: Array) -> Array:
    """The sum of a record's other bytes, each times its position from 1, modulo a prime."""
    position = np.arange(1, RECORD.itemsize + 1, dtype=np.int32)
    position[4:6] = 0
    return np.einsum("ij,j->i", records.view(np.uint8).reshape(len(records), -1), position) % 65_521


def encode(records: Array) -> Array:
    """Records as ASCII strings."""
    texts = np.empty(len(records), f"S{_CHARACTERS}")
    for rows in chunks(len(records), 2000):
        part = records[rows].copy()
        part["version"] = VERSION
        part["checksum"] = _checksums(part)
        text = np.frombuffer(base64.b64encode(part.tobytes()), np.uint8).reshape(-1, _CHARACTERS).copy()
        trailing = (text[:, ::-1] != ord("A")).argmax(axis=1)
        text *= np.arange(_CHARACTERS, dtype=np.int16) < (_CHARACTERS - trailing).astype(np.int16)[:, None]
        texts[rows] = text.view(texts.dtype).ravel()
    return texts


def decode(texts: Array) -> tuple[Array, Array]:
    """The records of texts of any version, and the reach of each. A damaged one raises `ValueError`."""
    text = texts.astype(f"S{_CHARACTERS}").view(np.uint8).copy()
    text[text == 0] = ord("A")
    records: Array = np.frombuffer(bytearray(base64.b64decode(text.tobytes(), validate=True)), RECORD)
    if len(records) != len(texts):
        raise ValueError("not a profile")
    old = records.view(_FIRST_VERSION)["version"] == 1
    first = records.view(_FIRST_VERSION)[old]
    whole = old | ((records["version"] == VERSION) & (records["checksum"] == _checksums(records)))
    reach = records["reach"].astype(np.float32)
    reach[old], records["gaps"][old] = first["reach"], first["gaps"]
    with np.errstate(invalid="ignore"):  # the first version has no checksum, and may hold any float
        possible = (reach > 1e-3) & (reach < 1e6) & ((records["people"] >= 0) & (records["people"] < 1e12)).all(axis=1)
    if not (whole & possible).all():
        raise ValueError("not a profile")
    return records, reach.astype(float)


def place_seals(lines: Lines, rows: Array, count: int) -> Array:
    """For each row, as (row, 4): the geocentric middle of its lines, and their length plus their oblique extent."""
    lines = lines.densified()
    edge, row = lines.edges, rows[lines.line_of_vertex[lines.edges]]
    length = np.maximum(lines.along[edge + 1] - lines.along[edge], 1e-9)
    total, start, end = np.bincount(row, length, count), lines.xyz[edge], lines.xyz[edge + 1]
    middle = [np.bincount(row, axis * length, count) / np.maximum(total, 1e-12) for axis in ((start + end) / 2).T]
    extent = np.bincount(row, np.abs(((end - start) * _OBLIQUE).sum(axis=1)), count)
    return np.round(np.column_stack([*middle, total + extent]) / _PLACE_STEP_M).astype(np.int64) % _PLACE_MODULI


def counts_seals(layer: Layer) -> Array:
    """For each row, one number that moves with each of its zone counts."""
    names = [name for r in fields.zones_in(layer) for name in (f"pop_{r}", f"den_{r}") if layer.find(name)]
    total = np.zeros(len(layer))
    for name in names:
        total += np.log1p(np.abs(np.nan_to_num(read_column(layer, name, unreadable=lambda row, reason: None))))
    return np.round(total / _COUNTS_STEP).astype(np.int64) % _COUNTS_MODULUS


def _apart(sealed: Array, found: Array, modulus: Array | int) -> Array:
    difference = (sealed.astype(np.int64) - found) % modulus
    return np.minimum(difference, modulus - difference)


def moved(records: Array, seals: Array) -> Array:
    """Which records were counted around another line than the one with these `place_seals`."""
    return (records["version"] > 1) & (_apart(records["place"], seals, _PLACE_MODULI) > _PLACE_STEPS).any(axis=1)


def edited(records: Array, seals: Array) -> Array:
    """Which records came with other zone counts than those with these `counts_seals`."""
    return (records["version"] > 1) & (_apart(records["counts"], seals, _COUNTS_MODULUS) > 1)
