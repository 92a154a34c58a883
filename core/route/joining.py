"""Which line ends meet, and the chains that they form.

Line i has the ends 2i (its start) and 2i + 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, members
from ..geo.grid import close_pairs
from ..geo.ground import to_space
from ..geo.lines import Lines

#: Ends this close are one point.
TOUCH_M = 1e-3


@dataclass(frozen=True)
class Chains:
    """Lines in travelling order: `counts` consecutive items of `order` make a chain."""

    order: Array
    flipped: Array
    counts: Array


def end_vertices(lines: Lines) -> Array:
    """The vertex of every end."""
    return np.column_stack([lines.offsets[:-1], lines.offsets[1:] - 1]).ravel()


def _nodes(xyz: Array, labels: Array, distance: float) -> Array:
    """A node number for each point; points of one label within the distance share one."""
    i, j, _ = close_pairs(xyz, distance)
    same = labels[i] == labels[j]
    i, j, node = i[same], j[same], np.arange(len(xyz))
    while (node[i] != node[j]).any():
        np.minimum.at(node, i, node[j])
        np.minimum.at(node, j, node[i])
        node = node[node]
    return node


def meet(lines: Lines, labels: Array, tolerance: float) -> tuple[Array, list[Array]]:
    """The partner of every end, or -1, and the ends at each branch.

    Ends that touch pair up first, so a piece shorter than the tolerance is not taken for a branch.
    """
    xyz, labels = lines.xyz[end_vertices(lines)], np.repeat(labels, 2)
    partner, branches = np.full(len(xyz), -1), []
    loose = np.arange(len(xyz))
    for distance in (TOUCH_M, max(tolerance, TOUCH_M)):
        node = _nodes(xyz[loose], labels[loose], distance)
        degree = np.bincount(node, minlength=len(node))[node]
        pairs = loose[degree == 2][np.argsort(node[degree == 2], kind="stable")]
        partner[pairs[::2]], partner[pairs[1::2]] = pairs[1::2], pairs[::2]
        branches += [loose[degree > 2][rows] for rows in members(node[degree > 2])]
        loose = loose[degree == 1]
    return partner, branches


def walk(partner: Array, weights: Array) -> Chains:
    """Follow partners into chains. A chain runs the way that most of its weight is drawn."""
    links, seen = partner.tolist(), [False] * (len(partner) // 2)
    entries, counts = [], []
    for end in [*np.flatnonzero(partner < 0).tolist(), *range(0, len(links), 2)]:
        chain = []
        while end >= 0 and not seen[end // 2]:
            seen[end // 2] = True
            chain.append(end)
            end = links[end ^ 1]
        if chain:
            backwards = sum(weights[e // 2] * (1 if e % 2 else -1) for e in chain) > 1e-6
            entries += [e ^ 1 for e in reversed(chain)] if backwards else chain
            counts.append(len(chain))
    ends = np.array(entries, np.intp)
    return Chains(ends // 2, ends % 2 == 1, np.array(counts, np.intp))


def headings(lines: Lines) -> Array:
    """The geocentric direction in which each line leaves each of its ends, over its first 20 m."""
    vertex = end_vertices(lines)
    ends = np.arange(len(vertex))
    lengths = lines.lengths[ends // 2]
    inside = np.minimum(lengths, 20.0)
    heading = to_space(*lines.points(ends // 2, np.where(ends % 2, lengths - inside, inside))) - lines.xyz[vertex]
    return heading / np.maximum(np.linalg.norm(heading, axis=1, keepdims=True), 1e-12)


def straight_through(lines: Lines, partner: Array, branches: list[Array]) -> Array:
    """Partners that also carry on through branches, along the straightest pairs of lines."""
    heading = headings(lines)
    partner = partner.copy()
    for here in branches:
        cosine = heading[here] @ heading[here].T
        for i, j in zip(*np.unravel_index(np.argsort(cosine, axis=None), cosine.shape)):
            if i < j and cosine[i, j] < 0.9 and partner[here[i]] < 0 and partner[here[j]] < 0:
                partner[here[i]], partner[here[j]] = here[j], here[i]
    return partner


def in_sequence(heads: Array, tails: Array) -> Array:
    """An order for the chains of one route: the rearmost start first, then always the nearest."""
    if len(heads) == 1:
        return np.zeros(1, np.intp)
    centre = (heads + tails).mean(axis=0) / 2
    ahead = (tails - heads).sum(axis=0)
    order = [int(np.argmin((heads - centre) @ ahead))]
    left = np.delete(np.arange(len(heads)), order[0])
    while len(left):
        step = heads[left] - tails[order[-1]]
        nearest = int(np.argmin(np.einsum("ij,ij->i", step, step)))
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return np.array(order)
