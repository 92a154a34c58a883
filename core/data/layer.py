"""A layer as columns of arrays: what every stage takes and gives."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, factorize, objects
from ..base.errors import InputError

Columns = dict[str, Array]


@dataclass
class Layer:
    """Attributes and geometry of some features.

    A missing value is NaN in a float column and None in an object column.
    """

    name: str
    columns: Columns
    wkb: Array | None = None
    crs: str | None = None
    #: The feature ids that messages cite. Row numbers from 1 when absent.
    ids: Array | None = None
    #: The source's own description of a field, handed back to the writer.
    types: dict[str, Any] = field(default_factory=dict)
    #: The M values at the vertices of every line part, by row.
    measures: dict[int, list[Array]] = field(default_factory=dict)
    #: The WKB type of the layer if no row has a geometry: 1 for points, 2 for lines, 6 for polygons.
    empty_type: int = 2

    @classmethod
    def from_rows(cls, name: str, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Layer:
        """A small table, from its rows."""
        return cls(name, {key: objects([row[i] for row in rows]) for i, key in enumerate(names)})

    def __len__(self) -> int:
        for array in (self.wkb, self.ids, *self.columns.values()):
            if array is not None:
                return len(array)
        return 0

    def __getitem__(self, name: str) -> Array:
        return self.columns[self.require(name)]

    @property
    def feature_ids(self) -> Array:
        """The id of every row."""
        return np.arange(1, len(self) + 1) if self.ids is None else self.ids

    def find(self, name: str) -> str | None:
        """The field meant by a name, in any case or cut to a shapefile's 10 characters."""
        if name in self.columns:
            return name
        folded = {key.strip().casefold(): key for key in reversed(self.columns)}
        wanted = name.strip().casefold()
        return folded.get(wanted) or folded.get(wanted[:10])

    def require(self, name: str) -> str:
        """Like `find`, but a missing field is an error."""
        found = self.find(name)
        if found is None:
            listed = ", ".join(self.columns) or "none"
            raise InputError(f'Layer "{self.name}" has no field "{name}". Choose one of its fields: {listed}.')
        return found

    def where(self, row: int, name: str | None = None) -> str:
        """A feature, and perhaps a field, as messages name them."""
        place = f'Layer "{self.name}", feature {self.feature_ids[row]}'
        return f'{place}, field "{name}"' if name else place

    def labels(self, name: str, missing: str = "(none)") -> Array:
        """A field as text, so that 7, 7.0 and "7" name the same route or section."""
        codes, values = factorize(self[name])
        return objects([label_of(v) or missing for v in values])[codes]

    def take(self, rows: Array) -> Layer:
        """The given rows."""
        return replace(
            self,
            columns={key: column[rows] for key, column in self.columns.items()},
            wkb=None if self.wkb is None else self.wkb[rows],
            ids=self.feature_ids[rows],
            measures={},
        )

    @staticmethod
    def stacked(parts: Sequence[Layer]) -> Layer:
        """The rows of layers that have the same fields, one after another."""
        if len(parts) == 1:
            return parts[0]
        return replace(
            parts[0],
            columns={key: np.concatenate([part.columns[key] for part in parts]) for key in parts[0].columns},
            wkb=None if parts[0].wkb is None else np.concatenate([part.wkb for part in parts]),
            ids=np.concatenate([part.feature_ids for part in parts]),
        )

    def without(self, names: Iterable[str]) -> Layer:
        """The layer less the named fields, in whatever case it spells them."""
        gone = {name.casefold() for name in names}
        return replace(
            self,
            columns={k: v for k, v in self.columns.items() if k.casefold() not in gone},
            types={k: v for k, v in self.types.items() if k.casefold() not in gone},
        )

    def adding(self, columns: Mapping[str, Array]) -> Layer:
        """The layer with more fields, which replace any of the same name."""
        kept = self.without(columns)
        return replace(kept, columns={**kept.columns, **columns})


def label_of(value: Any) -> str:
    """A value as a name; empty for a missing one."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if hasattr(value, "toPyDate") and not value.isNull():  # a date of Qt's
        return value.toPyDate().isoformat()
    return unicodedata.normalize("NFC", str(value).strip())  # an accent can be a character of its own


def constant(value: Any, count: int) -> Array:
    """A column that holds one value."""
    return objects([value]).repeat(count)
