"""The data-collection table: written blank, filled in a spreadsheet, and joined back."""

from __future__ import annotations

import numpy as np

from ..base.arrays import factorize, objects
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..likelihood.inspected import UNINSPECTED
from ..methods.base import Wanted
from ..methods.model import Model
from ..pipe.attributes import ATTRIBUTES
from ..pipe.headings import HEADINGS
from ..reading.numbers import CHAINAGE_UNITS, read_column
from ..route.events import ChainageTable, attach, by_key


def wanted_fields(model: Model) -> list[Wanted]:
    """Every field that is worth collecting for a model. The pipe's attributes are, if they move its score."""
    wanted = _named_fields(model)
    if model.tree.likelihood and model.method.needs_people:
        wanted += [Wanted(key, ATTRIBUTES[key], each.unit, each.allowed) for key, each in HEADINGS.items()]
    return wanted


def model_fields(model: Model) -> list[Wanted]:
    """The fields that a model reads by name. Those of an inspection are computed, and so not worth collecting."""
    inspected = [Wanted(name, name, "", "") for name in UNINSPECTED] if model.tree.likelihood else []
    return _named_fields(model) + inspected


def _named_fields(model: Model) -> list[Wanted]:
    """The fields that a model names."""
    tree = model.tree
    own = [Wanted(key, name, "", "0 to 1") for key, name in tree.field_names.items()]
    own += [Wanted(tree.frequency_field, "Leak frequency", "per km-year", "above 0")] if tree.frequency_field else []
    return model.method.wanted() + own


def guide_table(model: Model) -> Layer:
    """What each field means, its unit and its allowed values."""
    return Layer.from_rows("Field guide", Wanted._fields, wanted_fields(model))


def blank_table(model: Model, segments: Layer | None, section_field: str | None) -> Layer:
    """A row for each segment or section, with what is known of it already.

    The first row is a note of units and allowed values. It starts with "# ", so readers skip it.
    """
    wanted = wanted_fields(model)
    if segments is None:
        segments, keys = Layer.from_rows("", ("route_id", "from_m", "to_m"), []), ["route_id", "from_m", "to_m"]
    elif section_field:
        keys = [segments.require(section_field)]
        segments = Layer(segments.name, {keys[0]: objects(factorize(segments.labels(section_field))[1])})
    else:
        keys = [name for name in ("route_id", "seg_id", "from_m", "to_m") if segments.find(name)]
        if "seg_id" not in keys and len(keys) < 3:
            raise InputError(
                f'Layer "{segments.name}" has no segment ids. Run "Segment" first, or choose a section field.'
            )
    columns = {key: objects([None if i else "# allowed values", *segments[key].tolist()]) for i, key in enumerate(keys)}
    for field in wanted:
        note = "; ".join(filter(None, [field.meaning, field.unit, field.allowed]))
        known = segments[field.field].tolist() if segments.find(field.field) else [None] * len(segments)
        columns[field.field] = objects([note, *known])
    return Layer("Data to collect", columns)


def joined(segments: Layer, table: Layer, issues: Issues, unit: str | None = None) -> Layer:
    """Segments that are cut already, with a table's values: by chainage, or by the table's first column.

    Chainages whose heading names no unit are in `unit`, or else in the one that the segments were measured in.
    """
    if ChainageTable.fits(table) and all(segments.find(name) for name in ("route_id", "from_m", "to_m")):
        ids, start, end = segments.labels("route_id"), read_column(segments, "from_m"), read_column(segments, "to_m")
        events = ChainageTable(table, ids, None, unit or _own_unit(segments), issues)
        if all(map(table.find, UNINSPECTED)):
            from ..inspections.corrosion import mean_over  # late, since most runs need nothing of inspections

            return attach(segments, mean_over(events, ids, start, end), np.arange(len(ids)), issues)
        middle = events.rows_at(ids, (start + end) / 2)
        for row in np.flatnonzero(events.changes_within(ids, start, end)).tolist():
            message = (
                f'Table "{table.name}" changes within the segment, and its middle counts. '
                'Give the table to "Segment" to cut there.'
            )
            issues.add("event inside segment", message, segments, row)
        return attach(segments, events.values, middle, issues)
    return by_key(segments, table, issues)


def _own_unit(segments: Layer) -> str:
    units = set(segments.labels("own_unit", "m")) if segments.find("own_unit") else {"m"}
    if len(units) > 1 or not units <= CHAINAGE_UNITS.keys():
        raise InputError(
            f'Layer "{segments.name}", field "own_unit": it does not name one unit of chainage. Choose the unit.'
        )
    return next(iter(units), "m")
