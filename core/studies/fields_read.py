"""Which columns of the user's layers and tables a run reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.options import PipeOptions
from ..data import fields
from ..data.issues import Issues
from ..data.layer import Layer
from ..methods.base import Wanted
from ..methods.model import Model
from ..pipe.attributes import ATTRIBUTES, CONDITIONS
from ..pipe.headings import HEADINGS, fields_of
from ..reading.headings import plain, split_unit
from ..reading.numbers import LENGTH_UNITS, PRESSURE_UNITS, parse_quantity, read_column
from ..risk.local_rates import HISTORY_FIELDS
from ..route.events import values_of
from ..route.spill_rows import is_spill, sea_table
from .collection import model_fields

#: Units that convert into each other.
_FAMILIES = (LENGTH_UNITS | {"mm": 0.001, "cm": 0.01} | dict.fromkeys(("in", "inch", "inches"), 0.0254), PRESSURE_UNITS)


@dataclass(frozen=True)
class FieldsRead:
    """The fields that a model reads, and those that parameters name."""

    wanted: Sequence[Wanted]
    named: Sequence[str]
    #: How the pipe's attributes are found; None if the model reads none.
    pipe: PipeOptions | None = None

    @classmethod
    def by(cls, model: Model, pipe: PipeOptions, section_field: str | None) -> FieldsRead:
        """What a run with this model and pipe reads."""
        of_attributes = {heading.option for heading in HEADINGS.values()}
        named = [value for key, value in vars(pipe).items() if key.endswith("_field") and key not in of_attributes]
        named = [name for name in (*named, section_field) if name]
        return cls(model_fields(model), named, pipe if model.tree.likelihood else None)

    def converted(self, layer: Layer, issues: Issues) -> Layer:
        """The layer with each field of the model that it has in words or in another unit, as "Range (ft)"."""
        for wanted in self.wanted:
            if not layer.find(wanted.field):
                layer = _with_field(layer, wanted, issues)
        return layer

    def table(self, table: Layer, route_field: str | None, issues: Issues) -> Layer:
        """A table in the model's units. One that gives the run nothing is listed."""
        table = self.converted(sea_table(table) if is_spill(table) else table, issues)
        if table.find("loc_class") and table.find("basis"):  # from Class location, whose pop_cover is not the zones'
            table = table.without(["pop_cover"])
        values, read = values_of(table, route_field), [*(each.field for each in self.wanted), *self.named]
        if self.pipe is not None:
            for key in ATTRIBUTES:
                read += fields_of(values, key, self.pipe) or [getattr(self.pipe, HEADINGS[key].option) or key]
            read += [*CONDITIONS, *HISTORY_FIELDS]
        if not any(map(values.find, read)) and not any(map(fields.is_exposure, values.columns)):
            listed = ", ".join(read[:12]) + (" and others" if len(read) > 12 else "")
            message = (
                f"None of its columns ({', '.join(values.columns) or 'it has only keys'}) is read, so it changes no "
                f"score. This run reads: {listed or 'no field'}. Rename the columns, or choose one as a field."
            )
            issues.add("table not read", message, table)
        return table


def _with_field(layer: Layer, wanted: Wanted, issues: Issues) -> Layer:
    for units in _FAMILIES:
        stem, unit = split_unit(wanted.field, units)
        unit = wanted.unit.casefold() if wanted.unit else unit
        if unit not in units:
            continue
        for heading in layer.columns:
            own_stem, own_unit = split_unit(heading, units)
            if own_unit and own_stem in (stem, plain(wanted.field), plain(wanted.meaning)):
                values = read_column(layer, heading, partial(parse_quantity, units=units, default=own_unit))
                issues.assume(f'"{heading}" of "{layer.name}" is read in {own_unit}, as {wanted.field}.')
                return layer.adding({wanted.field: np.round(values / units[unit], 9)})
    spelled = next((heading for heading in layer.columns if plain(heading) == plain(wanted.field)), None)
    return layer if spelled is None else layer.adding({wanted.field: layer.columns[spelled]})
