"""Routes: line features joined into chains, with a chainage in metres."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, expand, factorize, members, objects, offsets_of, ranges, run_starts
from ..errors import InputError
from ..inputs.geometry import LineParts, read_lines
from ..inputs.numbers import CHAINAGE_UNITS
from ..issues import Issues
from ..layer import Columns, Layer, constant
from ..options import RouteOptions
from .breaks import list_equations, list_gaps, list_joints
from .joining import TOUCH_M, Chains, end_vertices, in_sequence, meet, walk
from .lines import Lines
from .measures import Drift, Given, Spans, given_chainage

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
    #: None unless the chainage follows M values. It jumps only between runs.
    drift: Drift | None = None
    #: The unit of the user's own chainage. Here every chainage is in metres.
    unit: str = "m"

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
        if self.drift is None:
            return self.run_chainage[run] + at - self.run_start[run]
        stretched = self.drift.stretched
        return self.run_chainage[run] + stretched(self.chains.starts[chain] + at) - stretched(self.run_along[run])

    @cached_property
    def run_end_chainage(self) -> Array:
        """The chainage at the end of each run."""
        return self.chainage(self.run_chain, self.run_start + self.run_length, np.arange(len(self.run_chain)))

    def along_at(self, run: Array | int, chainage: Array) -> Array:
        """Where chainages lie on their runs, on the scale of `chains.along`."""
        risen = chainage - self.run_chainage[run]
        if self.drift is None:
            return self.run_along[run] + risen
        return self.drift.on_ground(self.drift.stretched(self.run_along[run]) + risen)

    def other_measures(self, chain: Array, start: Array, end: Array, from_m: Array, to_m: Array) -> Columns:
        """Of some stretches: the ground distance where chainage follows M values, and the chainage in its own unit."""
        columns: Columns = {}
        if self.drift is not None:
            before = _since(self.chains.lengths, run_starts(self.route_ids))[0][chain]
            columns |= {"along_from": before + start, "along_to": before + end}
        if (scale := CHAINAGE_UNITS[self.unit]) != 1:
            columns |= {"own_from": from_m / scale, "own_to": to_m / scale, "own_unit": constant(self.unit, len(chain))}
        return columns

    def stretches(self, name: str, chain: Array, start: Array, end: Array) -> Layer:
        """Stretches of chains as a line layer with their place along the route."""
        from_m = self.chainage(chain, start)
        to_m = self.chainage(chain, end, self.run_at(chain, np.maximum(start, end - TOUCH_M)))
        columns = {"route_id": self.route_ids[chain], "from_m": from_m, "to_m": to_m, "length_m": end - start}
        columns |= self.other_measures(chain, start, end, from_m, to_m)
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
    given = given_chainage(layer, parts, options, issues)

    # Identical lines are joined in separate rounds, or each pair would close into a loop.
    partner, branches = meet(lines, factorize(names)[0] * (copies.max() + 1) + copies, options.tolerance)
    if given.measured:
        partner = _part_opposed(layer, parts, given, partner, issues)
    list_joints(layer, parts, partner, branches, issues)
    weights = lines.lengths * np.where(given.direction, 1e6 * given.direction, 1)
    chains, route_ids = _by_route(lines, walk(partner, weights), names, bool(options.route_field))
    order, joined = chains.order, lines.chained(chains.order, chains.flipped, chains.counts)
    for i in np.flatnonzero(given.direction[order] == np.where(chains.flipped, 1, -1)).tolist():
        message = "The line runs against its neighbours, so its given chainage starts at its far end. Reverse it."
        issues.add("chainage", message, layer, parts.rows[order[i]])

    spans, item = _in_chain_order(given, chains)
    chain, rows = expand(chains.counts)[0][item], parts.rows[spans.part]
    start = _since(spans.length, run_starts(chain))[0]
    risen, anchor = _since(spans.rise, run_starts(route_ids[chain]) | ~np.isnan(spans.start))
    chainage = np.nan_to_num(spans.start)[anchor] + risen

    vertex = end_vertices(lines)
    enter, leave = lines.xyz[vertex[2 * order + chains.flipped]], lines.xyz[vertex[2 * order + 1 - chains.flipped]]
    after_gap = np.append(False, np.linalg.norm(enter[1:] - leave[:-1], axis=1) > TOUCH_M)
    new_run = run_starts(chain, rows) | (run_starts(item) & after_gap[item])
    new_run[1:] |= np.abs(np.diff(chainage) - spans.rise[:-1]) > TOUCH_M
    routes = Routes(
        layer,
        joined,
        route_ids,
        copies[order[offsets_of(chains.counts)[:-1]]],
        chain[new_run],
        start[new_run],
        np.add.reduceat(spans.length, np.flatnonzero(new_run)),
        rows[new_run],
        chainage[new_run],
        options.tolerance,
        _drift(spans, chain, joined.starts[chain] + start) if given.measured else None,
        given.unit,
    )
    list_gaps(routes, issues)
    if given.measured:
        list_equations(routes, issues)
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


def _part_opposed(layer: Layer, parts: LineParts, given: Given, partner: Array, issues: Issues) -> Array:
    """The partners, less those whose M values both rise, or both fall, towards their joint."""
    ends = np.arange(len(partner))
    rises_to = given.direction[ends // 2] * np.where(ends % 2, 1, -1)
    opposed = (partner >= 0) & (rises_to * rises_to[partner] > 0)
    lines, vertex = parts.lines, end_vertices(parts.lines)
    for end in np.flatnonzero(opposed & (partner > ends)).tolist():
        message = "The M values of two lines run against each other here, so each keeps its own direction."
        issues.add(
            "chainage", message, layer, parts.rows[end // 2], at=(lines.lon[vertex[end]], lines.lat[vertex[end]])
        )
    return np.where(opposed, -1, partner)


def _in_chain_order(given: Given, chains: Chains) -> tuple[Spans, Array]:
    """The spans as the chains pass them, and each one's place in `chains.order`."""
    counts = np.bincount(given.spans.part)
    taken = ranges(offsets_of(counts)[chains.order], counts[chains.order])
    return Spans(*(values[taken] for values in given.spans)), expand(counts[chains.order])[0]


def _since(steps: Array, restarts: Array) -> tuple[Array, Array]:
    """The sum of the steps before each one since the last restart, and where that restart is."""
    before = np.cumsum(steps) - steps
    restart = np.maximum.accumulate(np.where(restarts, np.arange(len(steps)), 0))
    return before - before[restart], restart


def _drift(spans: Spans, chain: Array, along: Array) -> Drift:
    """The drift of spans that start at `along`, with a last position for the end of each chain."""
    gained, last = np.cumsum(spans.rise - spans.length), np.roll(run_starts(chain), -1)
    positions = np.append(along, (along + spans.length)[last])
    order = np.argsort(positions, kind="stable")
    return Drift(positions[order], np.concatenate([[0], gained[:-1], gained[last]])[order])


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
