"""The release profile: how many people live at each distance from a leak somewhere on a segment.

It is linear along the route, so results built on it do not depend on the segment length, and it
does not depend on the pipe, so a layer can be scored again without its population.
docs/formats.md describes the text in the field `pop_prof`.
"""

from __future__ import annotations

import base64
from dataclasses import dataclass

import numpy as np

from .. import fields
from ..arrays import Array, chunks
from ..errors import InputError
from ..inputs.numbers import Bounded, read_column
from ..issues import Issues
from ..layer import Layer
from ..options import PROFILE_REACH_M
from .population import ring_areas

#: The outer radius of each ring, as a share of the reach.
RINGS = np.concatenate([np.array([2.5, 5, 8, 12.5, 18]) / 800, 2.0 ** (np.arange(-30, 1) / 6)])
_RECORD = np.dtype([("version", "<u2"), ("reach", "<f4"), ("people", "<f4", len(RINGS)), ("gaps", "u1", len(RINGS))])
_CHARACTERS = _RECORD.itemsize // 3 * 4


def encode(reach: float, people: Array, gaps: Array) -> Array:
    """Ring populations and areas without data, as short ASCII strings."""
    records = np.zeros(len(people), _RECORD)
    records["version"], records["reach"], records["people"] = 1, reach, people
    records["gaps"] = np.round(255 * gaps / ring_areas(reach * RINGS))
    text = np.frombuffer(base64.b64encode(records.tobytes()), np.uint8).reshape(-1, _CHARACTERS).copy()
    text[np.logical_and.accumulate(text[:, ::-1] == ord("A"), axis=1)[:, ::-1]] = 0
    return text.view(f"S{_CHARACTERS}").ravel()


def _decode(texts: Array) -> Array:
    text = texts.astype(f"S{_CHARACTERS}").view(np.uint8).copy()
    text[text == 0] = ord("A")
    records = np.frombuffer(base64.b64decode(text.tobytes(), validate=True), _RECORD)
    if len(records) != len(texts) or (records["version"] != 1).any():
        raise ValueError("not a profile")
    return records


@dataclass(frozen=True)
class Rings:
    """For some segments: the reach (m), and per ring the people and the area without data (m²)."""

    reach: Array
    people: Array
    gaps: Array

    def within(self, radius: Array | float) -> tuple[Array, Array]:
        """People, and area without data, within a radius of the release."""
        outer = (self.reach[:, None] * RINGS) ** 2
        inner = np.pad(outer[:, :-1], ((0, 0), (1, 0)))
        share = np.clip((np.reshape(radius, (-1, 1)) ** 2 - inner) / (outer - inner), 0, 1)
        return (self.people * share).sum(axis=1), (self.gaps * share).sum(axis=1)


class Profiles:
    """The release profiles of a layer, decoded a few rows at a time.

    A layer that has only zone counts gets profiles estimated from them.
    """

    def __init__(self, layer: Layer, issues: Issues) -> None:
        self._layer, self._field = layer, layer.find("pop_prof")
        self._zones = fields.zones_in(layer)
        cover = read_column(layer, "pop_cover", Bounded(0, 1)) if layer.find("pop_cover") else np.ones(len(layer))
        #: The share of each segment's widest zone that the data covers.
        self.cover = np.nan_to_num(cover)
        if self._field:
            return
        if not self._zones:
            raise InputError(
                f'Layer "{layer.name}" has no population fields. Run "Exposure" on it first, or use "Assess".'
            )
        issues.assume(
            "The segments have zone counts but no release profile (pop_prof), so people are taken as evenly "
            'spread between zone borders, and beyond the widest. Run "Exposure" for exact results.'
        )
        radii = np.array(self._zones, float)
        area = np.pi * radii**2 + 2 * radii * read_column(layer, "length_m")[:, None]
        people = np.column_stack(
            [
                read_column(layer, f"pop_{r}")
                if layer.find(f"pop_{r}")
                else read_column(layer, f"den_{r}") * area[:, i] / 1e6
                for i, r in enumerate(self._zones)
            ]
        )
        self.cover[np.isnan(people).all(axis=1)] = 0
        self._density = np.maximum(np.diff(people, prepend=0) / np.diff(area, prepend=0), 0)

    @staticmethod
    def available(layer: Layer) -> bool:
        """Whether a layer has been through exposure."""
        return bool(layer.find("pop_prof") or fields.zones_in(layer))

    def rings(self, rows: slice, needed: float = 0.0) -> Rings:
        """The profiles of some rows. Estimated ones reach as far as is `needed`."""
        if self._field is None:
            radii = max(PROFILE_REACH_M, needed) * RINGS
            zone = np.minimum(np.searchsorted(self._zones, radii * 0.95), len(self._zones) - 1)
            density, area = self._density[rows][:, zone], ring_areas(radii)
            gaps = np.where(np.isnan(density), 1, 1 - self.cover[rows, None]) * area
            return Rings(np.full(len(density), radii[-1]), np.nan_to_num(density) * area, gaps)
        texts = self._layer.columns[self._field][rows]
        try:
            records = _decode(texts)
        except ValueError:
            row = next(i for i in range(len(texts)) if not _readable(texts[i : i + 1]))
            raise InputError(
                f"{self._layer.where((rows.start or 0) + row, self._field)}: "
                "the release profile is damaged or missing. "
                'Run "Exposure" again.'
            ) from None
        reach = records["reach"].astype(float)
        return Rings(
            reach, records["people"].astype(float), records["gaps"] / 255 * ring_areas(RINGS) * reach[:, None] ** 2
        )

    def density(self, radius: Array | float) -> tuple[Array, Array]:
        """People per km² within a radius of the release, and the share of that disc without data."""
        radius = np.broadcast_to(radius, len(self.cover))
        result = np.zeros((2, len(radius)))
        for rows in chunks(len(radius)):
            rings = self.rings(rows)
            r = np.clip(radius[rows], 1.0, rings.reach)
            result[:, rows] = rings.within(r) / (np.pi * r**2)
        return result[0] * 1e6, np.round(result[1], 6)


def _readable(texts: Array) -> bool:
    try:
        _decode(texts)
    except ValueError:
        return False
    return True
