"""The release profile: how many people live at each distance from a leak somewhere on a segment.

It is linear along the route, so results built on it do not depend on the segment length, and it
does not depend on the pipe, so a layer can be scored again without its population.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.recfunctions import repack_fields

from ..base.arrays import Array, chunks
from ..base.errors import InputError
from ..base.options import PROFILE_REACH_M
from ..data import fields
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.lines import Lines
from ..reading.geometry import read_lines
from ..reading.numbers import Bounded, read_column
from .bearings import read_bearings, rows_with_bearings
from .population import ring_areas
from .profile_text import RECORD, RINGS, counts_seals, decode, edited, encode, moved, place_seals

_AGAIN = 'Run "Exposure" again.'
_DAMAGED = f"the release profile is damaged, cut short or missing. {_AGAIN}"


class ProfilePlan(NamedTuple):
    """How far profiles reach in metres, and whether they count people by direction: for all rows, or for each."""

    reach: Array | float
    by_direction: Array | bool = False


class NewProfiles:
    """The profiles of some segments while they are counted. The reach of each is in whole metres."""

    def __init__(self, reach: Array) -> None:
        self._records = np.zeros(len(reach), RECORD)
        self._records["reach"] = reach

    def put(self, rows: Array, people: Array, gaps: Array) -> None:
        """Keep the people and the area without data in each ring around some rows."""
        areas = ring_areas(RINGS) * self._records["reach"][rows, None].astype(float) ** 2
        self._records["people"][rows] = people
        self._records["gaps"][rows] = np.round(255 * gaps / areas)

    def texts(self, lines: Lines, rows: Array, counts: Layer) -> Array:
        """The field `pop_prof`, sealed with the lines of each row and with its zone counts."""
        self._records["place"] = place_seals(lines, rows, len(self._records))
        self._records["counts"] = counts_seals(counts)
        return encode(self._records)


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
        records, reach = self._decoded(rows)
        areas = ring_areas(RINGS) * reach[:, None] ** 2
        return Rings(reach, records["people"].astype(float), records["gaps"] / 255 * areas)

    @cached_property
    def by_direction(self) -> Array:
        """Which rows have `bearings`."""
        return rows_with_bearings(self._layer)

    def bearings(self, rows: Array, reach: float) -> Array:
        """People, and area without data, of some rows with one reach: (2, row, ring, sector)."""
        return read_bearings(self._layer, rows, reach)

    def _decoded(self, rows: slice) -> tuple[Array, Array]:
        texts = self._layer["pop_prof"][rows]
        try:
            return decode(texts)
        except ValueError:
            row = next(i for i in range(len(texts)) if not _readable(texts[i : i + 1]))
            raise InputError(f"{self._layer.where((rows.start or 0) + row, self._field)}: {_DAMAGED}") from None

    def verify(self, issues: Issues) -> None:
        """Refuse profiles that were counted around other lines, and list zone counts that were edited since."""
        layer = self._layer
        if self._field is None:
            return
        heads = ["version", "place", "counts"]
        seals = np.concatenate([repack_fields(self._decoded(rows)[0][heads]) for rows in chunks(len(layer))])
        if layer.wkb is None or not layer.crs:
            issues.assume("The segments have no place on the map, so it is not checked that their profiles fit them.")
        else:
            self._verify_places(seals, issues)
        changed = np.flatnonzero(edited(seals, counts_seals(layer)) & bool(self._zones))
        for row in changed.tolist():
            message = (
                "Its pop_ or den_ fields were changed or removed after Exposure. Scoring reads pop_prof, and ignores "
                'the change. Edit the population or add a development, and run "Exposure" again.'
            )
            issues.add("edited count", message, layer, row)

    def _verify_places(self, seals: Array, issues: Issues) -> None:
        layer, parts = self._layer, read_lines(self._layer, Issues(), points=True)
        wrong = moved(seals, place_seals(parts.lines, parts.rows, len(layer)))
        if (unsealed := seals["version"] == 1).any():
            issues.assume("These profiles are of version 1, so it is not checked that their segments were not moved.")
            length = np.bincount(parts.rows, parts.lines.lengths, len(layer))
            wrong |= unsealed & (np.abs(read_column(layer, "length_m") - length) > 1 + 0.01 * length)
            self._refuse_cut_short(np.flatnonzero(unsealed), length)
        wrong &= np.bincount(parts.rows, minlength=len(layer)) > 0
        if wrong.any():
            raise InputError(
                f"{layer.where(int(wrong.argmax()), self._field)}: the people were counted around another line. "
                f"{wrong.sum():,} of {len(layer):,} segments were moved, split or dissolved since. {_AGAIN}"
            )

    def _refuse_cut_short(self, rows: Array, length: Array) -> None:
        """Without a checksum, a profile whose text was cut shows by holding fewer people than a zone within it."""
        layer = self._layer.take(rows)
        for part in chunks(len(layer)):
            records, reach = decode(layer["pop_prof"][part])
            held = np.where(records["people"][:, -1] > 0, np.inf, records["people"].sum(axis=1))
            for name, radius in ((f"pop_{r}", r) for r in self._zones if layer.find(f"pop_{r}")):
                short = (radius + length[rows[part]] <= reach) & (held < 0.9 * read_column(layer, name)[part] - 0.1)
                if short.any():
                    raise InputError(f"{layer.where(part.start + int(short.argmax()), self._field)}: {_DAMAGED}")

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
        decode(texts)
    except ValueError:
        return False
    return True
