"""Tables that give attributes by chainage, by segment or by section."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, factorize, members, objects
from ..base.errors import InputError
from ..data.fields import PLACE
from ..data.issues import Issues
from ..data.layer import Layer
from ..reading.headings import plain, split_unit
from ..reading.numbers import CHAINAGE_UNITS, numbers_if_possible, parse_station, read_column
from .routes import Routes

#: Headings of a row's ends, less their unit: from, Begin Station, beg_meas, STA_FROM, km from.
_MEASURE = "(?:station|sta|stn|measure|meas|chainage|ch|km|kp|mp|milepost)"
_FROM, _TO = (
    re.compile(rf"(?:{words})(?:_?({_MEASURE}))?|({_MEASURE})_?(?:{words})")
    for words in ("from|start|begin|beg", "to|end")
)
_IMPLIED_UNITS = {"km": "km", "kp": "km", "mp": "mi", "milepost": "mi"}
_ROUTE = ("route_id", "route")
#: Rows that miss each other, or the route's end, by less than this are not listed.
_SLACK_M = 0.5


class ChainageTable:
    """The from/to rows of one table. Where rows overlap, the one that starts later wins."""

    def __init__(self, table: Layer, route_ids: Array, route_field: str | None, unit: str, issues: Issues) -> None:
        """`unit` is that of chainages whose heading names none."""
        self.table = table
        start, end = _chainages(table, unit, issues)
        key = _route_column(table, route_field)
        known = factorize(route_ids)[1]
        if key is None and len(known) > 1:
            raise InputError(
                f'Table "{table.name}" must say which of the {len(known)} routes a row is on. Add a column route_id.'
            )
        self.route = table.labels(key) if key else np.full(len(table), known[0], object)
        self.values = values_of(table, route_field)
        for row in np.flatnonzero(start > end).tolist():
            issues.add("event backwards", "The row runs backwards. Its ends were swapped.", table, row)
        self.start, self.end = np.minimum(start, end), np.maximum(start, end)
        placed, wanted = self.end > self.start, set(known)
        on_route = np.array([name in wanted for name in self.route], bool)
        for row in np.flatnonzero(~placed).tolist():
            issues.add("event skipped", "The row has no length, or lacks a chainage.", table, row)
        for row in np.flatnonzero(placed & ~on_route).tolist():
            issues.add("event skipped", f'No route is named "{self.route[row]}".', table, row, key)
        usable = np.flatnonzero(placed & on_route)
        if not len(usable):
            raise InputError(
                f'No row of table "{table.name}" lies on a route. Check its chainages, route ids and route field; '
                f"the routes are: {', '.join(known[:10])}."
            )
        usable = usable[np.lexsort((-self.end[usable], self.start[usable]))]
        self.rows = {self.route[usable[r[0]]]: usable[r] for r in members(factorize(self.route[usable])[0])}

    @staticmethod
    def fits(table: Layer) -> bool:
        """Whether a table has columns for a start and an end."""
        return bool(_end_column(table, _FROM) and _end_column(table, _TO))

    def breaks(self, routes: Routes, issues: Issues) -> Array:
        """Where the rows start and end, on the scale of `routes.chains.along`; lists misfits."""
        found = [np.empty(0)]
        ids = routes.route_ids[routes.run_chain]
        for runs in members(factorize(ids)[0]):
            first, last = routes.run_chainage[runs], routes.run_end_chainage[runs]
            rows = self.rows.get(ids[runs[0]], np.empty(0, np.intp))
            self._list_misfits(routes, runs, rows, issues)
            marks = np.unique([self.start[rows], self.end[rows]])
            for run, a, b in zip(runs, first, last):
                found.append(routes.along_at(run, marks[np.searchsorted(marks, a) : np.searchsorted(marks, b)]))
        return np.concatenate(found)

    def _list_misfits(self, routes: Routes, runs: Array, rows: Array, issues: Issues) -> None:
        starts, ends = routes.run_chainage[runs], routes.run_end_chainage[runs]
        first, last = starts.min(), ends.max()

        def on_pipe(start: float, end: float) -> float:
            return float(np.maximum(np.minimum(ends, end) - np.maximum(starts, start), 0).sum())

        def add(kind: str, what: str, start: float, end: float, row: int | None) -> None:
            if end - start > _SLACK_M and (kind != "event gap" or on_pipe(start, end) > _SLACK_M):
                run = runs[[np.argmax(np.where(starts <= start, starts, -np.inf))]]
                chain, chainage = (
                    routes.run_chain[run],
                    np.clip(start, routes.run_chainage[run], routes.run_end_chainage[run]),
                )
                lon, lat = routes.chains.points(chain, routes.along_at(run, chainage) - routes.chains.starts[chain])
                message = f'Route "{routes.route_ids[chain[0]]}", {start:.1f} to {end:.1f} m: {what}.'
                issues.add(kind, message, self.table, row, at=(lon[0], lat[0]))

        reached, empty = first, "no row covers this, so its values are NULL"
        for row in rows.tolist():
            start, end = self.start[row], self.end[row]
            add("event gap", empty, reached, min(start, last), row)
            add(
                "event overlap",
                "rows overlap, and the one that starts later wins",
                max(start, first),
                min(end, reached),
                row,
            )
            add("event past end", "this lies before the route, and is ignored", start, min(end, first), row)
            add("event past end", "this lies past the route, and is ignored", max(start, last), end, row)
            if first < start and end < last and not on_pipe(start, end):
                add("event skipped", "the chainage jumps over this row, so it is ignored", start, end, row)
            reached = max(reached, end)
        add("event gap", empty, reached, last, None)

    def rows_at(self, route_ids: Array, chainage: Array) -> Array:
        """The row that applies at each position, or -1."""
        result = np.full(len(chainage), -1)
        for here in members(factorize(route_ids)[0]):
            here = here[np.argsort(chainage[here])]
            rows = self.rows.get(route_ids[here[0]], np.empty(0, np.intp))
            first, last = (np.searchsorted(chainage[here], edge[rows]) for edge in (self.start, self.end))
            for row, a, b in zip(rows.tolist(), first.tolist(), last.tolist()):
                result[here[a:b]] = row
        return result

    def changes_within(self, route_ids: Array, start: Array, end: Array) -> Array:
        """Whether a row starts or ends inside each stretch, by more than the slack."""
        result = np.zeros(len(start), bool)
        for here in members(factorize(route_ids)[0]):
            rows = self.rows.get(route_ids[here[0]], np.empty(0, np.intp))
            marks = np.unique([self.start[rows], self.end[rows]])
            result[here] = np.searchsorted(marks, start[here] + _SLACK_M) < np.searchsorted(marks, end[here] - _SLACK_M)
        return result


class _End(NamedTuple):
    """The column of the rows' starts or ends, and the unit that its heading names."""

    name: str
    unit: str | None


def _end_column(table: Layer, pattern: re.Pattern[str]) -> _End | None:
    """The likeliest column: one in metres, then one in any unit, then the shortest heading."""
    found = []
    for heading in table.columns:
        stem, unit = split_unit(heading, CHAINAGE_UNITS)
        if match := pattern.fullmatch(stem):
            found.append(_End(heading, unit or _IMPLIED_UNITS.get(match[1] or match[2])))
    return min(found, key=lambda end: (end.unit != "m", end.unit is None, len(end.name)), default=None)


def _chainages(table: Layer, unit: str, issues: Issues) -> list[Array]:
    """The starts and the ends in metres. A unit in one of the two headings holds for both."""
    ends = [end for end in (_end_column(table, _FROM), _end_column(table, _TO)) if end]
    shared = next((end.unit for end in ends if end.unit), unit)
    if CHAINAGE_UNITS[unit] != 1 and plain(ends[0].name) == "from_m" and not table.find("seg_id"):
        message = f'It was read in metres, while the route is measured in {unit}. If it holds M values, name it "from".'
        issues.add("measure unit", message, table, name=ends[0].name)
    return [read_column(table, end.name, partial(parse_station, unit=end.unit or shared)) for end in ends]


def _route_column(table: Layer, route_field: str | None) -> str | None:
    names = (*_ROUTE, route_field) if route_field else _ROUTE
    headings = {plain(heading).replace("_", ""): heading for heading in reversed(table.columns)}
    spelled = [headings.get(plain(name).replace("_", "")) for name in names]
    return next(filter(None, [*map(table.find, names), *spelled]), None)


def _key_column(table: Layer) -> str:
    return table.find("seg_id") or next(iter(table.columns), "")


def keyed_by_place(table: Layer) -> bool:
    """Whether a table without chainage can tell apart the segments of one source feature."""
    return _key_column(table).strip().casefold() in set(PLACE) - {"route_id", "src_fid"}


def values_of(table: Layer, route_field: str | None) -> Layer:
    """A table less the columns that place its rows."""
    start, end = _end_column(table, _FROM), _end_column(table, _TO)
    keys = [start.name, end.name, _route_column(table, route_field)] if start and end else [_key_column(table)]
    return table.without(filter(None, [*keys, *PLACE]))


def attach(segments: Layer, source: Layer, rows: Array, issues: Issues) -> Layer:
    """Carry a source's fields onto segments; row -1 gives NULL.

    Where the segments have the field already, the source's values win and its blanks do not.
    """
    columns, types = {}, {}
    for name, column in source.columns.items():
        if name.casefold() == "fid":
            continue
        column = column if name in source.types else numbers_if_possible(column)
        values = np.append(column, [np.nan] if column.dtype.kind == "f" else objects([None]))[rows]
        present = next((key for key in segments.columns if key.casefold() == name.casefold()), None)
        if present:
            blank = np.array([value is None or value != value for value in values.tolist()], bool)
            values = np.where(blank, segments.columns[present].astype(object), values.astype(object))
            issues.add(
                "field replaced", "Its values replace those of the same field, where it has one.", source, name=name
            )
        elif name in source.types:
            types[name] = source.types[name]
        columns[name] = values
    result = segments.adding(columns)
    result.types.update(types)
    return result


def by_key(segments: Layer, table: Layer, issues: Issues) -> Layer:
    """Join a table without chainage by `seg_id`, or else by its first column."""
    key = _key_column(table)
    if not segments.find(key):
        raise InputError(
            f'Table "{table.name}" cannot be placed: it has no columns from_m and to_m, and its first column, '
            f'"{key}", is not a field of layer "{segments.name}". Rename its columns: {", ".join(table.columns)}.'
        )
    rows: dict[str, int] = {}
    for row, label in enumerate(table.labels(key).tolist()):
        if rows.setdefault(label, row) != row:
            raise InputError(f'{table.where(row, key)}: "{label}" has a row already. Keep one of the two.')
    codes, labels = factorize(segments.labels(key))
    for label in rows.keys() - set(labels):
        issues.add("event skipped", f'No segment has the value "{label}".', table, rows[label], key)
    return attach(segments, values_of(table, None), np.array([rows.get(label, -1) for label in labels])[codes], issues)
