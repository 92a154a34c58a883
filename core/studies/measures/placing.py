"""Where measures lie on segments, and the segments cut at their ends."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from ...base.arrays import Array, expand, factorize, join_columns, members, run_starts
from ...base.errors import InputError
from ...data.issues import Issues
from ...data.layer import Layer
from ...geo.ground import Plane, to_space
from ...geo.lines import Lines
from ...people.profile_text import counts_seals, decode, encode, place_seals
from ...reading.geometry import read_lines, single_parts
from ...reading.numbers import read_column
from ...route.events import ChainageTable

#: A measure that ends this close to the end of a segment makes no cut.
_SLIVER_M = 0.05
#: Pipe follows a line if it advances along it by this share of its own length, and otherwise crosses it.
_FOLLOWS = 0.7
#: A measure is listed if the pipe under it is longer or shorter by this share, and by a metre.
_MISFIT = 0.05
#: The fields of a stretch's two ends.
ENDS = (("from_m", "to_m"), ("along_from", "along_to"), ("own_from", "own_to"))


class Spans(NamedTuple):
    """Parts of segments, in ground metres from each one's start, and the row of the measure on each."""

    segment: Array
    start: Array
    end: Array
    row: Array


_NO_SPANS = Spans(np.empty(0, np.intp), np.empty(0), np.empty(0), np.empty(0, np.intp))


def spans_of(table: Layer, segments: Layer, lines: Lines, tolerance: float, issues: Issues) -> Spans:
    """Lay a chainage table or a line layer on segments. Rows that miss the pipe, wholly or in part, are listed."""
    drawn = table.wkb is not None and any(table.wkb)
    if not drawn and not ChainageTable.fits(table):
        raise InputError(f'"{table.name}" does not say where its measures are. Give it lines, or from_m and to_m.')
    if not drawn:
        spans, meant = _by_chainage(table, segments, lines, issues)
    else:
        parts = read_lines(table, issues)
        meant = np.bincount(parts.rows, parts.lines.lengths, len(table))
        if all(layer.find(name) for layer in (table, segments) for name in ("route_id", "from_m", "to_m", "length_m")):
            spans = _near(_by_chainage(table, segments, lines, issues)[0], lines, parts.lines, parts.rows, tolerance)
        else:
            spans = _by_lines(table, parts.lines, parts.rows, segments, lines, tolerance)
    spans = Spans(*(column[spans.end - spans.start > _SLIVER_M] for column in spans))
    if not len(spans.row):
        raise InputError(
            f'No measure of "{table.name}" lies on "{segments.name}". Check its routes and chainages, '
            f"or draw its lines along the pipe, within {tolerance:g} m."
        )
    found = np.bincount(spans.row, spans.end - spans.start, len(table))
    for row in np.flatnonzero((meant > 0) & (np.abs(found - meant) > 1 + _MISFIT * meant)).tolist():
        cure = "Check its place." if found[row] < meant[row] else "To choose among parallel pipes, give it a route_id."
        message = f"The measure is {meant[row]:,.0f} m long, and lies on {found[row]:,.0f} m of pipe. {cure}"
        issues.add("measure misfit" if found[row] else "measure skipped", message, table, row)
    return spans


def _by_chainage(table: Layer, segments: Layer, lines: Lines, issues: Issues) -> tuple[Spans, Array]:
    """The spans of a table's rows, and the length of each row. Rows may overlap."""
    routes, first, last = segments.labels("route_id"), read_column(segments, "from_m"), read_column(segments, "to_m")
    unit = str(segments["own_unit"][0]) if segments.find("own_unit") else "m"
    events, found, meant = ChainageTable(table, routes, None, unit, issues), [_NO_SPANS], np.zeros(len(table))
    for own in members(factorize(routes)[0]):
        for row in events.rows.get(routes[own[0]], np.empty(0, np.intp)).tolist():
            start, end = events.start[row], events.end[row]
            under, meant[row] = own[(first[own] < end) & (last[own] > start) & (last[own] > first[own])], end - start
            shares = (np.array([[start], [end]]) - first[under]) / (last[under] - first[under])
            low, high = shares.clip(0, 1) * lines.lengths[under]
            found.append(Spans(under, low, high, np.full(len(under), row)))
    return Spans(*join_columns(found)), meant


def _middles(lines: Lines) -> Array:
    return to_space(*lines.points(np.arange(len(lines)), lines.lengths / 2))


def _near(spans: Spans, lines: Lines, drawn: Lines, rows: Array, tolerance: float) -> Spans:
    """The spans that are where their rows' lines are. Another run may have given its routes other numbers."""
    part = np.searchsorted(rows, spans.row).clip(max=len(rows) - 1)
    places = to_space(*lines.points(spans.segment, (spans.start + spans.end) / 2))
    reach = np.bincount(rows, drawn.lengths)[rows] - drawn.lengths / 2 + tolerance
    near = np.linalg.norm(places - _middles(drawn)[part], axis=1) <= reach[part]
    return Spans(*(column[near] for column in spans))


def _by_lines(table: Layer, drawn: Lines, rows: Array, segments: Layer, lines: Lines, tolerance: float) -> Spans:
    """The pipe that follows each line within a tolerance. A line with a route id keeps to that route."""
    found, middles, routes = [_NO_SPANS], _middles(lines), segments.labels("route_id")
    named = table.labels("route_id", "") if table.find("route_id") else np.full(len(table), "")
    drawn, lines = drawn.densified(), lines.densified()
    for part, (row, middle) in enumerate(zip(rows.tolist(), _middles(drawn))):
        within = np.linalg.norm(middles - middle, axis=1) <= (lines.lengths + drawn.lengths[part]) / 2 + tolerance
        near = np.flatnonzero(within & (routes == named[row]) if named[row] else within)
        if not len(near):
            continue
        plane = Plane(middle)
        line, pipes = drawn.flat(plane, np.array([part])).shapes[0], lines.flat(plane, near).shapes
        under, pipe = single_parts(shapely.intersection(pipes, shapely.buffer(line, tolerance, cap_style="flat")))
        under, pipe = under[shapely.length(under) > 0], pipe[shapely.length(under) > 0]
        tips = np.array([shapely.get_point(under, 0), shapely.get_point(under, -1)])
        advance = np.abs(np.diff(shapely.line_locate_point(line, tips), axis=0)[0])
        follows = advance >= _FOLLOWS * shapely.length(under)
        shares = np.sort(shapely.line_locate_point(pipes[pipe], tips, normalized=True), axis=0)[:, follows]
        segment = near[pipe[follows]]
        low, high = shares * lines.lengths[segment]
        found.append(Spans(segment, low, high, np.full(len(segment), row)))
    return Spans(*join_columns(found))


@dataclass(frozen=True)
class Pieces:
    """Segments after cutting. `piece` and `row` pair each measure with the pieces under it, in the table's order."""

    layer: Layer
    lines: Lines
    parent: Array
    piece: Array
    row: Array


def cut_at(spans: Spans, segments: Layer, lines: Lines) -> Pieces:
    """Cut segments where measures end. A piece keeps its parent's people, so the totals stay as they are."""
    segment, at = np.tile(spans.segment, 2), np.concatenate([spans.start, spans.end])
    inside = (at > _SLIVER_M) & (at < lines.lengths[segment] - _SLIVER_M)
    parent, start = np.append(np.arange(len(lines)), segment[inside]), np.append(np.zeros(len(lines)), at[inside])
    order = np.lexsort((start, parent))
    parent, start = parent[order], start[order]
    distinct = run_starts(parent) | (np.diff(start, prepend=0) > _SLIVER_M)
    parent, start = parent[distinct], start[distinct]
    end = np.where(np.roll(run_starts(parent), -1), lines.lengths[parent], np.roll(start, -1))

    middles, base = lines.starts[parent] + (start + end) / 2, lines.starts[spans.segment]
    first, stop = np.searchsorted(middles, base + spans.start), np.searchsorted(middles, base + spans.end)
    span, rank = expand(stop - first)
    row, piece = np.unique([spans.row[span], first[span] + rank], axis=1)
    if len(parent) == len(lines):
        return Pieces(segments, lines, parent, piece, row)
    cut = lines.cut(parent, start, end)
    shares = np.array([start, end]) / lines.lengths[parent]
    return Pieces(_pieces(segments.take(parent), cut, *shares), cut, parent, piece, row)


def _pieces(parents: Layer, lines: Lines, start: Array, end: Array) -> Layer:
    """Rows with the line and the place of a share of each, and their profiles sealed for that line."""
    cut = np.flatnonzero(end - start < 1)
    columns = {parents.require("length_m"): read_column(parents, "length_m") * (end - start)}
    for low, high in ENDS:
        if parents.find(low) and parents.find(high):
            first, last = read_column(parents, low), read_column(parents, high)
            for name, share in ((low, start), (high, end)):
                columns[parents.require(name)] = np.where(share == 1, last, first + share * (last - first))
    if parents.find("seg_id"):
        columns[parents.require("seg_id")] = np.arange(1, len(parents) + 1)
    records, reach = decode(parents["pop_prof"][cut])
    records["reach"], records["counts"], records["spare"] = np.round(reach), counts_seals(parents.take(cut)), 0
    records["place"] = place_seals(lines.take(cut), np.arange(len(cut)), len(cut))
    profiles, wkb = parents["pop_prof"].astype(str).astype(object), np.array(parents.wkb, object)
    profiles[cut], wkb[cut] = encode(records).astype(str), lines.take(cut).to_wkb(str(parents.crs))
    columns[parents.require("pop_prof")] = profiles
    types = {name: kind for name, kind in parents.types.items() if name not in columns}
    return replace(parents, columns=parents.columns | columns, wkb=wkb, types=types).without(["fid"])
