"""Joining the lines of a layer into routes."""

from __future__ import annotations

import re

import numpy as np

from ..base.arrays import Array, expand, factorize, members, objects, offsets_of, ranges, run_starts, totals_since
from ..base.errors import InputError
from ..base.options import RouteOptions
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.lines import Lines
from ..reading.geometry import LineParts, read_lines
from .breaks import list_equations, list_gaps, list_joints
from .joining import TOUCH_M, Chains, end_vertices, in_sequence, meet, walk
from .measures import Drift, Given, Spans, given_chainage
from .routes import Routes

_LARGEST_TOLERANCE_M = 1000.0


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
    start = totals_since(spans.length, run_starts(chain))[0]
    risen, anchor = totals_since(spans.rise, run_starts(route_ids[chain]) | ~np.isnan(spans.start))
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
