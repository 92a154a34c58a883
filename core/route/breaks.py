"""Listing the places where routes break: gaps, branches and jumps in chainage."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, members
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.grid import close_pairs
from ..reading.geometry import LineParts
from ..reading.numbers import CHAINAGE_UNITS
from .joining import TOUCH_M, end_vertices
from .measures import EQUATION_M
from .routes import Routes
from .turns import ends_on_chains

#: Loose ends this close to another end are listed as a gap.
GAP_M = 100.0


def list_joints(layer: Layer, parts: LineParts, partner: Array, branches: list[Array], issues: Issues) -> None:
    """List the gaps that were joined, and the branches."""
    lines, vertex = parts.lines, end_vertices(parts.lines)
    apart = np.linalg.norm(lines.xyz[vertex] - lines.xyz[vertex[partner]], axis=1)
    joined = np.flatnonzero(
        (partner > np.arange(len(partner))) & (partner // 2 != np.arange(len(partner)) // 2) & (apart > TOUCH_M)
    )
    found = [("gap joined", f"A gap of {apart[e]:.3f} m was joined. It adds no length.", e) for e in joined.tolist()]
    found += [("branch", f"{len(ends)} line ends meet here, and are not joined.", ends[0]) for ends in branches]
    for kind, message, end in found:
        issues.add(kind, message, layer, parts.rows[end // 2], at=(lines.lon[vertex[end]], lines.lat[vertex[end]]))


def list_gaps(routes: Routes, issues: Issues) -> None:
    """List loose ends near another end, and the breaks within a route or a feature."""
    chains, vertex = routes.chains, end_vertices(routes.chains)
    xyz, ends = chains.xyz[vertex], np.arange(len(vertex))
    rows = routes.run_row[routes.run_at(ends // 2, chains.lengths[ends // 2] * (ends % 2))]
    i, j, apart = close_pairs(xyz, max(GAP_M, routes.tolerance))
    touching = apart <= max(routes.tolerance, TOUCH_M)
    loose = ~np.isin(ends, [i[touching], j[touching]])
    on_side, other, _ = ends_on_chains(chains, max(routes.tolerance, TOUCH_M))
    for end in np.unique(on_side[loose[on_side] & (other != on_side // 2)]).tolist():
        loose[end] = False
        message = "The line ends on the side of another, and is not joined to it."
        issues.add("branch", message, routes.layer, rows[end], at=(chains.lon[vertex[end]], chains.lat[vertex[end]]))
    # A short stub's free end is near the junction that it leaves, but that is no gap.
    stub = ~(loose[i] & loose[j]) & (apart > 0.7 * chains.lengths[np.where(loose[i], i, j) // 2])
    near = (loose[i] | loose[j]) & (i // 2 != j // 2) & ~stub
    gaps: dict[int, float] = {}
    listed: set[int] = set()
    for k in np.flatnonzero(near)[np.argsort(apart[near], kind="stable")].tolist():
        if not any(loose[end] and end in listed for end in (i[k], j[k])):
            gaps[int(i[k] if loose[i[k]] else j[k])] = apart[k]
            listed.update((i[k], j[k]))
    follows = np.flatnonzero(routes.route_ids[1:] == routes.route_ids[:-1])
    wide = [(2 * c + 1, np.array([2 * c + 2])) for c in follows.tolist()]
    for here in members(rows):
        wide += [(end, here[here // 2 != end // 2]) for end in here[here % 2 == 1][:-1].tolist()]
    for end, others in wide:
        if loose[end] and end not in listed and len(others):
            gaps.setdefault(end, np.linalg.norm(xyz[others] - xyz[end], axis=1).min())
    for end, width in gaps.items():
        message = (
            f"A gap of {width:.1f} m is not joined (tolerance {routes.tolerance:g} m). Close it if the pipe is whole."
        )
        issues.add("gap", message, routes.layer, rows[end], at=(chains.lon[vertex[end]], chains.lat[vertex[end]]))


def list_equations(routes: Routes, issues: Issues) -> None:
    """List where the chainage jumps along a chain, within a feature or between two."""
    back, ahead = routes.run_end_chainage[:-1], routes.run_chainage[1:]
    jumps = np.flatnonzero((np.diff(routes.run_chain) == 0) & (np.abs(ahead - back) > EQUATION_M))
    places = routes.chains.points(routes.run_chain[jumps + 1], routes.run_start[jumps + 1])
    scale = CHAINAGE_UNITS[routes.unit]
    for i, lon, lat in zip(jumps.tolist(), *places):
        between = "is on no pipe" if ahead[i] > back[i] else "occurs twice, and a table's row applies to both places"
        message = (
            f"The chainage jumps from {back[i] / scale:.8g} to {ahead[i] / scale:.8g} {routes.unit}. "
            f"What lies between {between}."
        )
        issues.add("station equation", message, routes.layer, routes.run_row[i + 1], at=(lon, lat))
