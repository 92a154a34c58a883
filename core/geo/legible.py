"""Keeping lines and numbers apart on a small map. Everything here is in mm of paper."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array

#: Lines are compared at points this far apart, in cells of this size.
STEP = 0.25
#: A change of lane takes this length of line, and shorter lines stay where they are.
_WINDOW = 4.0
#: Against a cost of 1 for each mm that is hidden: a mm in each lane further out, and a move by one lane.
_ASIDE, _MOVE = 0.04, 2.0
_LANES = np.array([0, 1, -1, 2, -2, 3, -3])
#: Lines at a smaller angle than this run together; others only cross.
_PARALLEL = np.cos(np.radians(25))


def _smoothed(values: Array, length: float) -> Array:
    """The running mean over a length of line, down the first axis."""
    half, index = int(length / STEP / 2), np.arange(len(values))
    first, last = np.maximum(index - half, 0), np.minimum(index + half + 1, len(values))
    running = np.insert(values.cumsum(axis=0), 0, 0, axis=0)
    return (running[last] - running[first]) / (last - first)[:, None]


def _cheapest_lanes(cost: Array) -> Array:
    """The lane at each point, for costs as (point, lane). Moves cost too, so lines do not weave (Viterbi's method)."""
    if not cost[:, 0].any():
        return np.zeros(len(cost))
    moves = _MOVE * np.abs(_LANES[:, None] - _LANES)
    total, came_from = moves[0] / 4, np.empty(cost.shape, np.intp)
    for point, own in enumerate(cost):
        ways = total + moves
        came_from[point], total = ways.argmin(axis=1), ways.min(axis=1) + own
    chosen = [total.argmin()]
    for before in came_from[:0:-1]:
        chosen.append(before[chosen[-1]])
    return _LANES[chosen[::-1]]


def side_by_side(paths: Sequence[Array], spacing: float) -> list[Array]:
    """How far to shift each point of some paths, so that those that run together lie a spacing apart.

    A path is (n, 2) points `STEP` apart. The longest is laid first. Each further one takes the nearest free lane.
    """
    shifts = [np.zeros_like(path) for path in paths]
    long = [i for i, path in enumerate(paths) if len(path) * STEP >= _WINDOW]
    if len(long) < 2:
        return shifts
    points, margin = np.vstack([paths[i] for i in long]), (_LANES.max() + 2) * spacing
    corner = points.min(axis=0) - margin
    #: The direction of the line that takes each cell; zero where none does.
    taken = np.zeros((*((np.ptp(points, axis=0) + 2 * margin) / STEP + 1).astype(int), 2))

    def cells(path: Array, left: Array, offsets: Array) -> tuple[Array, ...]:
        places = path[:, None] + left[:, None] * offsets[:, None]
        return tuple(np.moveaxis(((places - corner) / STEP).astype(int), -1, 0))

    for i in sorted(long, key=lambda i: -len(paths[i])):
        ahead = _smoothed(np.gradient(paths[i], axis=0), _WINDOW)
        ahead /= np.maximum(np.linalg.norm(ahead, axis=1, keepdims=True), 1e-9)
        left = ahead[:, ::-1] * [-1, 1]
        alike = np.einsum("plc,pc->pl", taken[cells(paths[i], left, _LANES * spacing)], ahead)
        lanes = _cheapest_lanes(STEP * ((np.abs(alike) > _PARALLEL) + _ASIDE * np.abs(_LANES)))
        shifts[i] = _smoothed(left * spacing * lanes[:, None], _WINDOW)
        across = np.arange(STEP - spacing, spacing - 0.9 * STEP, STEP / 2) * 0.85
        taken[cells(paths[i] + shifts[i], left, across)] = ahead[:, None]
    return shifts


def badge_offsets(anchors: Array, size: float, frame: tuple[float, float], ink: Array) -> Array:
    """Where to put a round badge of a size for each (n, 2) anchor, as offsets from it.

    A badge lies within the frame, clear of the others and of every anchor. Of such places it takes a near one that
    hides little of the `ink`, which are points of whatever is drawn, and whose leader passes no other badge.
    """
    angles, distances = np.radians(np.arange(0, 360, 20) - 40), size * np.arange(1.4, 8, 0.6)
    offsets = (distances[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    ink = np.unique(np.round(ink), axis=0)
    badges, leaders = np.empty((0, 2)), np.empty((0, 2))

    def within(places: Array, others: Array, distance: float) -> Array:
        return (np.linalg.norm(places[..., None, :] - others, axis=-1) < distance).sum(axis=-1)

    for anchor in anchors:
        places = anchor + offsets
        paths = anchor + offsets[:, None] * np.linspace(0.2, 1, 12)[:, None]
        outside = ((places < 0.7 * size) | (places > np.array(frame) - 0.7 * size)).any(axis=1)
        barred = outside + within(places, badges, 1.2 * size) + within(places, anchors, 0.8 * size)
        crossed = within(paths, badges, 0.6 * size).any(axis=1) + within(places, leaders, 0.6 * size)
        near = ink[np.linalg.norm(ink - anchor, axis=1) < distances[-1] + size]
        hidden = np.minimum(within(places, near, 0.75 * size), 6)
        best = np.argmin(1000 * barred + 30 * crossed + 3 * hidden + np.linalg.norm(offsets, axis=1))
        badges, leaders = np.vstack([badges, places[best]]), np.vstack([leaders, paths[best]])
    return badges - anchors
