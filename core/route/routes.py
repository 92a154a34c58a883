"""Routes: line features joined into chains, with a chainage in ground metres."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, expand, factorize, members, objects, offsets_of, ranges, run_starts
from ..errors import InputError
from ..inputs.geometry import LineParts, read_lines
from ..inputs.numbers import parse_station, read_column
from ..issues import Issues
from ..layer import Layer
from ..options import RouteOptions
from .breaks import list_gaps, list_joints
from .joining import TOUCH_M, Chains, end_vertices, in_sequence, meet, walk
from .lines import Lines

_LARGEST_TOLERANCE_M = 1000.0


@dataclass(frozen=True)
class Routes:
    """Unbroken chains, in route and chainage order, and the runs of source features along them."""

    layer: Layer
    chains: Lines
    #: The route id of each chain, and how many identical lines come before it.
    route_ids: Array
    copies: Array
    #: For each run: its chain, start along that chain, length, source row, and chainage at its start.
    run_chain: Array
    run_start: Array
    run_length: Array
    run_row: Array
    run_chainage: Array
    tolerance: float

    @property
    def crs(self) -> str:
        """The CRS of the source layer, which outputs share."""
        return str(self.layer.crs)

    @cached_property
    def run_along(self) -> Array:
        """Where each run starts, on the scale of `chains.along`."""
        return self.chains.starts[self.run_chain] + self.run_start

    @property
    def feature_lengths(self) -> Array:
        """The ground length of each source feature."""
        return np.bincount(self.run_row, self.run_length, len(self.layer))

    def run_at(self, chain: Array, at: Array) -> Array:
        """The run that holds each position."""
        return np.searchsorted(self.run_along, self.chains.starts[chain] + at + 1e-7, "right") - 1

    def chainage(self, chain: Array, at: Array, run: Array | None = None) -> Array:
        """The chainage of positions along chains."""
        run = self.run_at(chain, at) if run is None else run
        return self.run_chainage[run] + at - self.run_start[run]

    def stretches(self, name: str, chain: Array, start: Array, end: Array) -> Layer:
        """Stretches of chains as a line layer with their place along the route."""
        columns = {
            "route_id": self.route_ids[chain],
            "from_m": self.chainage(chain, start),
            "to_m": self.chainage(chain, end, self.run_at(chain, np.maximum(start, end - TOUCH_M))),
            "length_m": end - start,
        }
        return Layer(name, columns, self.chains.cut(chain, start, end).to_wkb(self.crs), self.crs)


def build_routes(layer: Layer, options: RouteOptions, issues: Issues) -> Routes:
    """Join the lines of a layer. The result does not depend on the order of its features."""
    if not 0 <= options.tolerance <= _LARGEST_TOLERANCE_M:
        raise InputError(f"The join tolerance must be from 0 to {_LARGEST_TOLERANCE_M:g} m.")
    parts = read_lines(layer, issues)
    names = layer.labels(options.route_field) if options.route_field else np.full(len(layer), "", object)
    for row in np.flatnonzero(names == "(none)").tolist():
        issues.add(
            "no route id", 'The feature has no route id, and is in route "(none)".', layer, row, options.route_field
        )
    parts, copies = _sorted_parts(layer, parts, names, issues)
    lines, names = parts.lines, names[parts.rows]
    given, against = _given_chainage(layer, parts, options, issues)

    # Identical lines are joined in separate rounds, or each pair would close into a loop.
    partner, branches = meet(lines, factorize(names)[0] * (copies.max() + 1) + copies, options.tolerance)
    list_joints(layer, parts, partner, branches, issues)
    weights = lines.lengths * np.where(against, -1, 1) * np.where(np.isnan(given), 1, 1e6)
    chains, route_ids = _by_route(lines, walk(partner, weights), names, bool(options.route_field))
    order, chain = chains.order, expand(chains.counts)[0]
    heads = offsets_of(chains.counts)[:-1]

    length = lines.lengths[order]
    before = np.cumsum(length) - length
    anchored = run_starts(route_ids[chain]) | ~np.isnan(given[order])
    anchor = np.maximum.accumulate(np.where(anchored, np.arange(len(order)), 0))
    chainage = np.nan_to_num(given[order])[anchor] + before - before[anchor]
    for i in np.flatnonzero(~np.isnan(given[order]) & (chains.flipped != against[order])).tolist():
        message = "The line runs against its neighbours, so its given chainage starts at its far end. Reverse it."
        issues.add("chainage", message, layer, parts.rows[order[i]])

    vertex = end_vertices(lines)
    enter, leave = lines.xyz[vertex[2 * order + chains.flipped]], lines.xyz[vertex[2 * order + 1 - chains.flipped]]
    new_run = run_starts(chain, parts.rows[order])
    new_run[1:] |= np.linalg.norm(enter[1:] - leave[:-1], axis=1) > TOUCH_M
    new_run[1:] |= np.abs(np.diff(chainage) - length[:-1]) > TOUCH_M
    routes = Routes(
        layer,
        lines.chained(order, chains.flipped, chains.counts),
        route_ids,
        copies[order[heads]],
        chain[new_run],
        (before - before[heads][chain])[new_run],
        np.add.reduceat(length, np.flatnonzero(new_run)),
        parts.rows[order][new_run],
        chainage[new_run],
        options.tolerance,
    )
    list_gaps(routes, issues)
    return routes


def _sorted_parts(layer: Layer, parts: LineParts, names: Array, issues: Issues) -> tuple[LineParts, Array]:
    """The parts in an order set by their shapes alone, and each one's rank among identical parts."""
    lines = parts.lines
    grid = np.round(np.column_stack([lines.lon + 360, lines.lat + 360]) * 1e7).astype(">i8")
    shapes = [min(grid[a:b].tobytes(), grid[a:b][::-1].tobytes()) for a, b in zip(lines.offsets, lines.offsets[1:])]
    shape = factorize(objects(shapes))[0]
    twin = np.bincount(shape)[shape] > 1
    values = [column for name, column in layer.columns.items() if name.casefold() != "fid"]

    def key(i: int) -> tuple[bytes, str, str, bytes]:
        ties = str([column[parts.rows[i]] for column in values]) if twin[i] else ""
        return shapes[i], names[parts.rows[i]], ties, grid[lines.offsets[i]].tobytes()

    order = np.array(sorted(range(len(lines)), key=key))
    rows, index = parts.rows[order], np.arange(len(order))
    original = np.maximum.accumulate(np.where(run_starts(shape[order]), index, 0))
    for i in np.flatnonzero(original != index).tolist():
        message = f"The line is identical to feature {layer.feature_ids[rows[original[i]]]}. Both are kept."
        vertex = lines.offsets[order[i]]
        issues.add("duplicate", message, layer, rows[i], at=(lines.lon[vertex], lines.lat[vertex]))
    copies = index - np.maximum.accumulate(np.where(run_starts(shape[order], names[rows]), index, 0))
    return LineParts(lines.take(order), rows, parts.numbers[order]), copies


def _given_chainage(layer: Layer, parts: LineParts, options: RouteOptions, issues: Issues) -> tuple[Array, Array]:
    """The chainage at which each part starts, or NaN, and whether it rises against the drawn direction."""
    given, against = np.full(len(parts.rows), np.nan), np.zeros(len(parts.rows), bool)
    if options.start_field:
        first = parts.numbers == 0
        given[first] = read_column(layer, options.start_field, parse_station)[parts.rows[first]]
    elif options.use_measures:
        if not layer.measures:
            raise InputError(f'Layer "{layer.name}" has no M values. Turn off "Chainage from M values".')
        for i, (row, number) in enumerate(zip(parts.rows.tolist(), parts.numbers.tolist())):
            head, tail = layer.measures[row][number] if row in layer.measures else (np.nan, np.nan)
            given[i], against[i] = np.minimum(head, tail), tail < head
            length = parts.lines.lengths[i]
            if not abs(abs(tail - head) - length) <= 1 + 0.01 * length:
                message = (
                    f"M values span {abs(tail - head):.1f}, but the line is {length:.1f} m. Only its start is used."
                )
                issues.add("chainage", message, layer, row)
    return given, against


def _by_route(lines: Lines, chains: Chains, names: Array, named: bool) -> tuple[Chains, Array]:
    """The chains in route and chainage order, with their route ids."""
    if not named:
        return chains, objects([str(i + 1) for i in range(len(chains.counts))])
    offsets, vertex = offsets_of(chains.counts), end_vertices(lines)
    entry = 2 * chains.order + chains.flipped
    heads, tails = lines.xyz[vertex[entry[offsets[:-1]]]], lines.xyz[vertex[entry[offsets[1:] - 1] ^ 1]]
    ids = names[chains.order[offsets[:-1]]]
    groups = sorted(members(factorize(ids)[0]), key=lambda rows: _natural(ids[rows[0]]))
    sequence = np.concatenate([rows[in_sequence(heads[rows], tails[rows])] for rows in groups])
    items = ranges(offsets[sequence], chains.counts[sequence])
    return Chains(chains.order[items], chains.flipped[items], chains.counts[sequence]), ids[sequence]


def _natural(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name
