"""A vendor's listing: its metal loss, its welds, and what is left unassessed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.arrays import Array, factorize, run_starts
from ..base.errors import InputError
from ..base.inspection_options import DEPTH_UNITS, ODOMETER_UNITS, SIZE_UNITS, ListingOptions
from ..data.issues import Issues
from ..data.layer import Layer, constant, label_of
from ..reading.numbers import clean, parse_number
from .columns import METRES, ListingColumns
from .events import Event, event_of, is_internal
from .findings import list_rows

#: A wall without a unit is in inches below this number, and in mm from it on.
_THINNEST_MM = 1.6
_WALL_MM = (1.0, 80.0)
#: Welds that are reckoned from their features are one within this distance.
_SAME_WELD_M = 0.3


class Listing:
    """The metal loss of one run in the order of its odometer, which is in metres. Sizes are in mm, NaN if unknown."""

    def __init__(self, table: Layer, options: ListingOptions, issues: Issues, earlier: bool = False) -> None:
        _check_units(options)
        self.table, self._options, self._issues = table, options, issues
        self._columns = columns = ListingColumns(table, options, not earlier)
        for key in ("odometer", "depth", "length"):
            columns.require(key)
        self._odometer_unit = self._unit_of_odometer()
        odometer = columns.lengths("odometer", np.arange(len(table)), self._odometer_unit)
        if np.isnan(odometer).all():
            raise InputError(f'Table "{table.name}" has no row with an odometer reading. Check ODOMETER_COLUMN.')
        #: The first and the last reading, of any kind of row.
        self.span = float(np.nanmin(odometer)), float(np.nanmax(odometer))
        events = self._by_words("event", event_of, Event.UNKNOWN)
        rows, self._depth, doubtful = self._metal_loss(events, odometer)
        #: The row of each feature in the table, and the readings of the flaws that are not assessed.
        self.rows, self.odometer = rows, odometer[rows]
        self.unassessed = odometer[doubtful][~np.isnan(odometer[doubtful])]
        self.wall, wall_unit = self._walls()
        self.length, self.width = (self._sizes(key, wall_unit) for key in ("length", "width"))
        self.clock = columns.degrees(rows)
        self.internal = (self._by_words("surface", is_internal, 0) | self._by_words("event", is_internal, 0))[rows] > 0
        names = table.labels(columns.names["weld"], "") if "weld" in columns.names else constant("", len(table))
        #: The name of each feature's weld, and the reading and the name of every weld that is known.
        self.weld = names[rows]
        self.weld_odometer, self.weld_names = self._welds(np.flatnonzero(events == Event.WELD), odometer, names)
        read = ", ".join(f'{key.replace("_", " ")} "{name}"' for key, name in columns.names.items())
        issues.assume(f'The columns of "{table.name}" are: {read}.')

    def __len__(self) -> int:
        return len(self.rows)

    def list_features(self, kind: str, which: Array, key: str, message: Callable[[int], str]) -> None:
        """A finding for each of some features, in one of the columns. `message` takes the feature's index."""
        index, name = np.flatnonzero(which), self._columns.names.get(key)
        list_rows(self._issues, kind, self.table, self.rows[index], name, lambda i: message(index[i]))

    def depths(self, wall: Array, thickest: Array) -> Array:
        """The depths as shares of some walls. `thickest` is what each wall may be at most."""
        if not len(self):
            return np.zeros(0)
        signed = self._in_per_cent()
        unit = self._unit_of_depth(np.flatnonzero(~signed), thickest)
        scale = {"%": 0.01, "share": 1.0}.get(unit) or METRES[unit] * 1000 / wall
        share = np.round(self._depth * np.where(signed, 0.01, scale), 9)
        message = "The depth is {:.0%} of a wall of {:.3g} mm. It counts as through the wall. Check it and its unit."
        self.list_features("depth past the wall", share > 1, "depth", lambda i: message.format(share[i], wall[i]))
        return np.minimum(share, 1)

    def _by_words(self, key: str, meaning: Callable[[str], int], otherwise: int) -> Array:
        if key not in self._columns.names:
            return np.full(len(self.table), int(otherwise))
        codes, words = factorize(self.table[self._columns.names[key]])
        return np.array([meaning(label_of(each)) for each in words], int)[codes]

    def _metal_loss(self, events: Array, odometer: Array) -> tuple[Array, Array, Array]:
        """The rows to assess and their depths as written, and the rows of other flaws. Lists all that is left out."""
        maybe = np.flatnonzero(np.isin(events, (Event.METAL_LOSS, Event.UNKNOWN)))
        depth = np.full(len(events), np.nan)
        depth[maybe] = np.abs(self._columns.numbers("depth", maybe, _depth_figure))
        is_loss = (events == Event.METAL_LOSS) | (depth > 0)
        if "event" not in self._columns.names:
            is_loss |= self._columns.lengths("length", np.arange(len(events)), "mm") > 0
        usable = is_loss & ~np.isnan(depth + odometer)
        lacking = "It is metal loss without a depth or an odometer reading, and was not assessed. Fill it in."
        list_rows(self._issues, "not assessed", self.table, np.flatnonzero(is_loss & ~usable), None, lambda _: lacking)
        self._list_others(events, is_loss, odometer)
        if "event" not in self._columns.names and usable.any():
            self._state_no_events(int(usable.sum()))
        rows = np.flatnonzero(usable)
        rows = rows[np.argsort(odometer[rows], kind="stable")]
        return rows, depth[rows], (is_loss & ~usable) | (events == Event.FLAW)

    def _state_no_events(self, count: int) -> None:
        message = (
            f"No column says what each row is, so all {count:,} with a depth were assessed as metal loss. A dent or a "
            "crack among them can be far worse than its result. Name the column in EVENT_COLUMN, or add one."
        )
        self._issues.add("no event column", message, self.table)
        self._issues.assume(f'Every row of "{self.table.name}" with a depth is metal loss, and none a dent or a crack.')

    def _list_others(self, events: Array, is_loss: Array, odometer: Array) -> None:
        table, name = self.table, self._columns.names.get("event")
        words = table.labels(name, "no event") if name else constant("no depth", len(table))
        flaws = np.flatnonzero(events == Event.FLAW)
        message = '"{}" at odometer {:,.1f} m is no plain metal loss, and was not assessed. Have it judged.'
        list_rows(
            self._issues,
            "not assessed",
            table,
            flaws,
            name,
            lambda i: message.format(words[flaws[i]], odometer[flaws[i]]),
        )
        others, guessed = ~is_loss & (events != Event.FLAW), is_loss & (events == Event.UNKNOWN) & bool(name)
        for kind, which, outcome in (
            ("not metal loss", others, "passed over"),
            ("unknown event", guessed, "assessed as metal loss, since they have a depth"),
        ):
            rows = np.flatnonzero(which)
            codes, distinct = factorize(words[rows])
            first, counts = np.unique(codes, return_index=True, return_counts=True)[1:]
            lines = [f'Rows of "{word}" were {outcome}: {count:,}.' for word, count in zip(distinct, counts)]
            list_rows(self._issues, kind, table, rows[first], name, lines.__getitem__)

    def _unit_of_odometer(self) -> str:
        unit = self._columns.unit("odometer") or self._options.odometer_unit
        if unit not in METRES:
            message = "Its heading names no unit, and it was read in metres. If that is wrong, choose ODOMETER_UNIT."
            self._issues.add("unit assumed", message, self.table, name=self._columns.names["odometer"])
        return unit if unit and unit in METRES else "m"

    def _walls(self) -> tuple[Array, str | None]:
        """The walls, and their unit if there are any."""
        unit = self._columns.unit("wall")
        if unit is None or unit not in METRES:
            figures = self._columns.lengths("wall", self.rows, "mm") * 1000
            if not (figures > 0).any():
                return np.full(len(self), np.nan), None
            unit = "inch" if np.median(figures[figures > 0]) < _THINNEST_MM else "mm"
        wall = self._columns.lengths("wall", self.rows, unit) * 1000
        wrong = (wall < _WALL_MM[0]) | (wall > _WALL_MM[1])
        message = "No pipe has a wall of {:g} mm. It is taken as unknown. Correct it."
        self.list_features("impossible attribute", wrong, "wall", lambda i: message.format(wall[i]))
        return np.where(wrong, np.nan, wall), unit

    def _sizes(self, key: str, wall_unit: str | None) -> Array:
        """Lengths or widths. Without a unit they take that of the wall."""
        if key not in self._columns.names or not len(self):
            return np.full(len(self), np.nan)
        name, unit = self._columns.names[key], self._columns.unit(key) or self._options.size_unit
        if unit is None or unit not in METRES:
            unit = self._columns.unit("length") or wall_unit
            if unit is None or unit not in METRES:
                raise InputError(
                    f"{self.table.where(self.rows[0], name)}: the {key} could be in mm or in inches. Choose SIZE_UNIT."
                )
            message = f"Its heading names no unit, and it was read in {unit}. If that is wrong, choose SIZE_UNIT."
            self._issues.add("unit assumed", message, self.table, name=name)
        sizes = self._columns.lengths(key, self.rows, unit) * 1000
        return np.where(sizes > 0, sizes, np.nan)

    def _in_per_cent(self) -> Array:
        """Which depths have a per cent sign of their own."""
        cells = self.table[self._columns.names["depth"]][self.rows].tolist()
        signed = {cell for cell in set(cells) if isinstance(cell, str) and "%" in clean(cell)}
        return np.fromiter(map(signed.__contains__, cells), bool, len(cells))

    def _unit_of_depth(self, bare: Array, thickest: Array) -> str:
        """The unit of the depths that are `bare` of a per cent sign."""
        name, named, chosen = self._columns.names["depth"], self._columns.unit("depth"), self._options.depth_unit
        if not len(bare) or (named == "%" and chosen in ("%", "share")):
            return chosen or "%"
        deepest = bare[self._depth[bare].argmax()]
        place, figure = self.table.where(self.rows[deepest], name), self._depth[deepest]
        if named == "%" and 0 < figure < 1:
            raise InputError(
                f"{place}: the deepest feature is {figure:g}, which could be {figure:g} % or {figure:.0%} of the wall, "
                'as a spreadsheet keeps it. Choose DEPTH_UNIT: "%" or "share".'
            )
        if named == "%" or named in METRES:
            return str(named)
        if chosen:
            return chosen
        if np.mean(self._depth[bare] > thickest[bare]) <= 0.5:
            deepest = bare[np.where(self._depth > thickest, 0, self._depth)[bare].argmax()]
            raise InputError(
                f"{self.table.where(self.rows[deepest], name)}: the depth {self._depth[deepest]:g} has no unit, and "
                "could be in mm or in % of the wall. Choose DEPTH_UNIT, or add the unit to the heading."
            )
        message = f"Its heading names no unit. It was read in % of the wall, since {figure:g} mm would be past it."
        self._issues.add("unit assumed", message, self.table, self.rows[deepest], name)
        return "%"

    def _welds(self, rows: Array, odometer: Array, names: Array) -> tuple[Array, Array]:
        """From the rows of welds, or else from each feature's distance to the weld before it."""
        at = odometer[rows]
        if not len(rows):
            unit = self._columns.unit("from_weld") or self._odometer_unit
            rows, at = self.rows, self.odometer - np.abs(self._columns.lengths("from_weld", self.rows, unit))
        order = np.argsort(at, kind="stable")[: np.isfinite(at).sum()]
        at, names = at[order], names[rows][order]
        new = run_starts(names) | (np.diff(at, prepend=-np.inf) > _SAME_WELD_M)
        return at[new], names[new]


def _depth_figure(value: Any) -> float:
    """A depth without its per cent sign. "<10" counts as 10, and ">80" as just past 80."""
    if not isinstance(value, str):
        return parse_number(value)
    text = clean(value)
    return parse_number(text.strip("<>%≤≥ ")) * (1.001 if text.startswith(">") else 1)


def _check_units(options: ListingOptions) -> None:
    for unit, known in (
        (options.odometer_unit, ODOMETER_UNITS),
        (options.depth_unit, DEPTH_UNITS),
        (options.size_unit, SIZE_UNITS),
    ):
        if unit is not None and unit not in known:
            raise InputError(f'"{unit}" is not such a unit. Use one of: {", ".join(known)}.')
