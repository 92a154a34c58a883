"""The stretches of liquid lines that could affect a receptor, from the segments that `spill` gave."""

from __future__ import annotations

import re

import numpy as np

from ..base.arrays import Array, objects, run_starts
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer, constant
from ..data.sources import Source
from ..geo.ground import GEOD, geodesic
from ..geo.intervals import TOUCH_M, Intervals
from ..reading.numbers import read_column
from ..route.cutting import Segments
from ..route.events import ChainageTable
from ..route.paths import pipe_layer
from ..route.routes import Routes
from .zoning import list_stretches

SOURCE = Source("49 CFR 195.452: liquid pipe that could affect a high consequence area", "49 CFR 195.452", "recalled")
RULE = "49 CFR 195.452 (unchecked default), could affect"
_CLEAR, _AFFECTS, _LOST, _WATER, _NO_RECEPTORS, _NOT_COVERED = range(6)
_UNKNOWN = {
    _LOST: "the path of a spill is lost",
    _WATER: "a spill enters water in which no receptor is given",
    _NO_RECEPTORS: "the spills were followed without receptors",
    _NOT_COVERED: "no spill was followed from here",
}
_NO_NAME = re.compile(r"unknown|[\d,]+ more")
_LONGEST_TEXT = 190
#: A spill's segment that lies further than this from its chainage is of another line or another chainage.
_MISPLACED_M = 5.0


def could_affect(routes: Routes, judged: Array, spill: Layer, issues: Issues) -> Layer:
    """The stretches that are an HCA or cannot be judged, on the source features that are `judged`."""
    issues.assume(
        "On a liquid line, every receptor of the spills counts as a high consequence area, and no other place does."
    )
    table = ChainageTable(spill, routes.route_ids, None, "m", issues)
    pieces, chain, row = _pieces(routes, judged, table)
    _check_places(routes, pieces, chain, row, table)
    state, words = np.append(_states(spill), _NOT_COVERED)[row], spill.labels("affects", "")
    first = np.flatnonzero(run_starts(chain, state) | (pieces.start > np.roll(pieces.end, 1) + TOUCH_M))
    last = np.append(first[1:], len(row)) - 1
    kept = state[first] != _CLEAR
    first, last = first[kept], last[kept]
    runs, state = Intervals(pieces.start[first], pieces.end[last]), state[first]
    for kind, reason in _UNKNOWN.items():
        if (state == kind).any():
            what = f"{reason}, so it is unknown whether this could affect a high consequence area."
            list_stretches(routes, runs.take(np.flatnonzero(state == kind)), "spill unknown", what, spill, issues)
    reasons = [_UNKNOWN.get(own) or _receptors(words[row[a : b + 1]]) for own, a, b in zip(state, first, last)]
    columns = {
        "kind": objects(["HCA" if own == _AFFECTS else None for own in state]),
        "reason": objects(reasons),
        "hazard_m": np.full(len(state), np.nan),
        "rule": constant(RULE, len(state)),
    }
    return pipe_layer(routes, "Consequence areas", runs).adding(columns)


def _states(spill: Layer) -> Array:
    """What each segment shows. Only a path that was followed to its end, past all receptors, is clear."""
    words, met, traced = spill.labels("affects", ""), read_column(spill, "n_affected"), read_column(spill, "traced")
    cases = [met > 0, traced != 1, words == "nothing", words == "water"]
    return np.select(cases, [_AFFECTS, _LOST, _CLEAR, _WATER], _NO_RECEPTORS)


def _pieces(routes: Routes, judged: Array, table: ChainageTable) -> tuple[Intervals, Array, Array]:
    """The judged pipe, cut wherever a row starts or ends; and each piece's chain and row, or -1."""
    ends = routes.run_along + routes.run_length
    marks = np.unique(np.concatenate([routes.run_along, ends, table.breaks(routes, Issues())]))
    pieces = Intervals(marks[:-1], marks[1:])
    run = np.searchsorted(routes.run_along, pieces.middles, "right") - 1
    kept = np.flatnonzero((pieces.middles < ends[run]) & (pieces.lengths > TOUCH_M) & judged[routes.run_row[run]])
    pieces, run = pieces.take(kept), run[kept]
    chain = routes.run_chain[run]
    chainage = routes.chainage(chain, pieces.middles - routes.chains.starts[chain], run)
    return pieces, chain, table.rows_at(routes.route_ids[chain], chainage)


def _check_places(routes: Routes, pieces: Intervals, chain: Array, row: Array, table: ChainageTable) -> None:
    """Refuse spills whose route ids and chainages stand for other pipe than they do here."""
    spill = table.table
    if spill.wkb is None:
        return
    drawn = Segments.of(spill, Issues())
    line = np.full(len(spill) + 1, -1)
    line[drawn.rows] = np.arange(len(drawn.rows))
    on = np.flatnonzero(line[row] >= 0)
    if not len(on):
        return
    line, chain = line[row[on]], chain[on]
    here = routes.chains.points(chain, pieces.middles[on] - routes.chains.starts[chain])
    chainage = routes.chainage(chain, pieces.middles[on] - routes.chains.starts[chain])
    share = (chainage - table.start[row[on]]) / (table.end - table.start)[row[on]]
    lengths = drawn.lines.lengths[line]
    apart = geodesic(GEOD.inv, *here, *drawn.lines.points(line, share.clip(0, 1) * lengths))[2]
    # M values need not run evenly along a segment.
    if (wrong := apart > _MISPLACED_M + (0 if routes.drift is None else lengths)).any():
        raise InputError(
            f"{spill.where(row[on][wrong.argmax()])} lies {apart[wrong.argmax()]:,.0f} m from its chainage on these "
            'lines. Run "spill" on the same lines, with the same route field and chainage.'
        )


def _receptors(texts: Array) -> str:
    """The receptors that some segments name, as one reason."""
    parts = list(dict.fromkeys(part for text in dict.fromkeys(texts.tolist()) for part in text.split("; ")))
    names = [part for part in parts if not _NO_NAME.fullmatch(part)]
    shown = names[: max(1, int((np.cumsum([len(name) + 2 for name in names]) <= _LONGEST_TEXT).sum()))]
    more = len(shown) < len(parts) - ("unknown" in parts)
    tail = " and others" if more else ", and perhaps others" if "unknown" in parts else ""
    return f"a spill could affect {'; '.join(shown)}{tail}"


def with_liquids(others: Layer, liquids: Layer, routes: Routes) -> Layer:
    """The stretches of both as one layer, in route and chainage order. A development changes no liquid's kind."""
    own = {**liquids.columns, "kind_was": liquids["kind"]}
    columns = {name: np.concatenate([column, own[name]]) for name, column in others.columns.items()}
    both = Layer(
        others.name,
        columns,
        np.concatenate([layer.wkb for layer in (others, liquids) if layer.wkb is not None]),
        others.crs,
    )
    place = {route: number for number, route in enumerate(dict.fromkeys(routes.route_ids.tolist()))}
    route_order = np.array([place[route] for route in both["route_id"].tolist()], int)
    return both.take(np.lexsort((both["from_m"], route_order)))
