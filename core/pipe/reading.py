"""Reading the pipe's attributes from a layer. A value that cannot be right is listed, and is then unknown."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, run_starts
from ..base.errors import InputError
from ..base.options import COVER_UNITS, WALL_UNITS, PipeOptions
from ..data.issues import Issues
from ..data.layer import Layer, label_of
from ..reading.headings import split_unit
from ..reading.numbers import read_column
from . import spellings
from .attributes import ATTRIBUTES, CONDITIONS, Attributes
from .headings import HEADINGS, fields_of
from .size import Pipe

#: The parsers of the attributes that have no unit to choose.
WORDED: dict[str, Callable[[Any], float]] = {
    "steel": spellings.parse_steel,
    "installed": spellings.parse_year,
    "protection": spellings.parse_protection,
    "loc_class": spellings.parse_class,
}
_WALL_MM = (1.0, 80.0)
_COVER_M = (0.05, 10.0)
#: A field whose middle value is deeper than this holds feet. The second limit is for one that states no unit.
_USUAL_COVER_M = (3.0, 2.4)
#: X100, which stands for an unknown steel when a wall is checked.
_STRONGEST_MPA = 690.0


def read_attributes(layer: Layer, pipe: Pipe, options: PipeOptions, lengths: Array, issues: Issues) -> Attributes:
    """The attributes of every row. What was read, and what takes the typical value, is stated as an assumption."""
    reader = _Reader(layer, pipe, options, issues)
    values = {key: reader.attribute(key) for key in ATTRIBUTES}
    if options.steel:
        values["steel"] = np.where(np.isnan(values["steel"]), _fixed_steel(options.steel), values["steel"])
        reader.sources["steel"].append(f"the fixed value {options.steel}")
    reader.list_overstressed(values["wall_mm"], values["steel"])
    attributes = Attributes(**values, **{name: reader.condition(name) for name in CONDITIONS})
    _state(attributes, reader.sources, lengths, issues)
    return attributes


def known_shares(attributes: Attributes, lengths: Array) -> dict[str, float]:
    """The share of the length on which each attribute is known."""
    return {key: share_of_length(np.isfinite(getattr(attributes, key)), lengths) for key in ATTRIBUTES}


def share_of_length(flagged: Array, lengths: Array) -> float:
    """The share of the length that some rows have; among sites, their share of the rows."""
    return float(np.average(flagged, weights=lengths if lengths.sum() > 0 else None))


def percent(share: float) -> str:
    """A share in words, which is never rounded to all or to nothing."""
    return f"{min(max(share, 0.01), 0.99) if 1e-9 < share < 1 - 1e-9 else share:.0%}"


def _state(attributes: Attributes, sources: dict[str, list[str]], lengths: Array, issues: Issues) -> None:
    shares = known_shares(attributes, lengths)
    for key, share in shares.items():
        if share:
            rest = ", and takes the typical value elsewhere" if np.isnan(getattr(attributes, key)).any() else ""
            origin = " and ".join(sources[key])
            issues.assume(f"{ATTRIBUTES[key]} is read from {origin} on {percent(share)} of the length{rest}.")
    if unknown := [ATTRIBUTES[key].lower() for key, share in shares.items() if not share]:
        issues.assume(f"These are unknown, and take the typical value: {', '.join(unknown)}.")


def _fixed_steel(grade: str | float) -> float:
    try:
        return spellings.parse_steel(grade)
    except InputError as error:
        raise InputError(f"STEEL: {error}. Correct it, or leave it empty.") from None


class _Reader:
    """Reads the fields of one layer, and lists what it cannot believe."""

    def __init__(self, layer: Layer, pipe: Pipe, options: PipeOptions, issues: Issues) -> None:
        self._layer, self._pipe, self._options, self._issues = layer, pipe, options, issues
        for unit, known in ((options.wall_unit, WALL_UNITS), (options.cover_unit, COVER_UNITS)):
            if unit and unit.casefold() not in spellings.SHORT_UNITS:
                raise InputError(f'"{unit}" is not a unit of length. Use one of: {", ".join(known)}.')
        #: Where each attribute came from, in words.
        self.sources: dict[str, list[str]] = {key: [] for key in ATTRIBUTES}
        self._wall_field: str | None = None

    def attribute(self, key: str) -> Array:
        """Of several fields the last wins where it has a value, since those of overlays and tables come last."""
        names, named = fields_of(self._layer, key, self._options), getattr(self._options, HEADINGS[key].option)
        if named and not names:
            self._layer.require(named)
        merged = np.full(len(self._layer), np.nan)
        for name in names:
            values, unit = self._field(key, name)
            if np.isnan(values).all():
                continue
            if (differs := np.abs(values - merged) > 1e-6).any():
                message = f"Its values replace those of {' and '.join(self.sources[key])}, where it has one."
                self._issues.add("field replaced", message, self._layer, int(differs.argmax()), name)
            merged = np.where(np.isnan(values), merged, values)
            self.sources[key].append(f'"{name}" (in {unit})' if unit else f'"{name}"')
        return merged

    def condition(self, name: str) -> Array:
        """The share of each row that lies at a crossing, or in unstable ground."""
        if not (found := self._layer.find(name)):
            return np.zeros(len(self._layer))
        return np.nan_to_num(self._parsed(found, spellings.parse_share, "0"))

    def list_overstressed(self, wall: Array, steel: Array) -> None:
        """List a hoop stress above yield. One figure must be wrong, but the typical wall would score lower."""
        stress = self._pipe.pressure / 1e6 * self._pipe.diameter / (2 * wall)
        strength = np.where(np.isnan(steel), _STRONGEST_MPA, steel)

        def why(row: int) -> str:
            limit = "that of any usual steel" if np.isnan(steel[row]) else f"{steel[row]:.0f} MPa"
            return (
                f"A wall of {wall[row]:g} mm gives a hoop stress of {stress[row]:.0f} MPa, above yield ({limit}). "
                "It was used as it is, on the safe side. Check it, the steel, the diameter and the pressure."
            )

        self._list("impossible attribute", stress > strength, stress, self._wall_field, why)

    def _field(self, key: str, name: str) -> tuple[Array, str]:
        """The values of one field, and the unit that they were read in."""
        if key in WORDED:
            values = self._parsed(name, WORDED[key])
            if key == "installed":
                values = self._refused(values, values > date.today().year, name, "The year {:g} is in the future")
            return values, ""
        chosen = self._options.wall_unit if key == "wall_mm" else self._options.cover_unit
        stated = split_unit(name, spellings.SHORT_UNITS)[1] or chosen
        unit = stated or HEADINGS[key].unit
        return (self._wall(name, unit) if key == "wall_mm" else self._cover(name, unit, bool(stated))), unit

    def _wall(self, name: str, unit: str) -> Array:
        self._wall_field = name
        wall = np.round(self._parsed(name, partial(spellings.parse_length, unit=unit)) * 1000, 9)
        past_radius = wall > self._pipe.diameter / 2
        wall = self._refused(wall, past_radius, name, "A wall of {:g} mm is thicker than the pipe's radius")
        odd = (wall < _WALL_MM[0]) | (wall > _WALL_MM[1])
        return self._refused(wall, odd, name, "No line pipe has a wall of {:g} mm, so its unit may be wrong")

    def _cover(self, name: str, unit: str, stated: bool) -> Array:
        cover = np.round(self._parsed(name, partial(spellings.parse_cover, unit=unit)), 9)
        cover = self._refused(cover, cover > _COVER_M[1], name, "A cover of {:g} m is likely in the wrong unit")
        # A value with a unit of its own reads the same whatever the field's is. Distinct values ignore the cutting.
        in_mils = read_column(self._layer, name, partial(spellings.parse_cover, unit="mil"), lambda *_: None)
        bare = np.abs(cover - in_mils) > 1e-6
        depths = np.unique(cover[bare])
        if len(depths) and depths[(len(depths) - 1) // 2] > _USUAL_COVER_M[0 if stated else 1]:
            reason = "A cover of {:g} m is in a field so deep throughout that it is likely in the wrong unit"
            cover = self._refused(cover, bare, name, reason)
        message = "A cover of {:g} m leaves the pipe all but open, and was used as it is. Check its unit and its sign."
        shallow = (cover < _COVER_M[0]) & (cover != 0)
        self._list("suspect unit", shallow, cover, name, lambda row: message.format(cover[row]))
        return np.maximum(cover, 0)

    def _parsed(self, name: str, parse: Callable[[Any], float], instead: str = "unknown") -> Array:
        """A field as numbers. All that is not understood makes one finding, as the field may mean something else."""
        reasons: dict[int, str] = {}
        values = read_column(self._layer, name, parse, reasons.__setitem__)
        if reasons:
            first, *rest = list(dict.fromkeys(label_of(value) for value in self._layer[name][list(reasons)].tolist()))
            others = f' So are other values ({len(rest):,}), such as "{rest[0]}".' if rest else ""
            row = min(reasons)
            message = f'{reasons[row]}. Wherever it stands, "{first}" is taken as {instead}.{others}'
            self._issues.add("attribute not read", message, self._layer, row, name)
        return values

    def _refused(self, values: Array, wrong: Array, name: str, reason: str) -> Array:
        """The values with the wrong ones listed, and unknown. `reason` has a place for the value."""
        message = f"{reason}. It is taken as unknown. Correct it."
        self._list("impossible attribute", wrong, values, name, lambda row: message.format(values[row]))
        return np.where(wrong, np.nan, values)

    def _list(self, kind: str, rows: Array, values: Array, name: str | None, message: Callable[[int], str]) -> None:
        """A finding for each source feature and value among some rows, however finely they are cut."""
        if not rows.any():
            return
        layer = self._layer
        features = layer["src_fid"] if layer.find("src_fid") and layer["src_fid"].dtype != object else layer.feature_ids
        for row in np.flatnonzero(rows & run_starts(rows, features, np.nan_to_num(values))).tolist():
            self._issues.add(kind, message(row), layer, row, name)
