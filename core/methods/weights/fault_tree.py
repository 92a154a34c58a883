"""Fault trees of AND and OR gates: minimal cut sets and exact structural importance.

The tree becomes a binary decision diagram, so the work follows its structure and not 2ⁿ states.
"""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Union

from ...base import limits
from ...base.errors import InputError

#: An event's name, or a gate: its sign and its inputs.
Gate = Union[str, tuple[str, list["Gate"]]]

_SIGNS = {"+": "+", "|": "+", "or": "+", "*": "*", "&": "*", "·": "*", "×": "*", "and": "*"}


class _TooLarge(Exception):
    pass


def parse(expression: str) -> Gate:
    """A tree from text such as `A*B + C*(D + E)`; AND binds tighter than OR."""
    if len(expression) > limits.FAULT_TREE_CHARACTERS:
        raise InputError(f"The fault tree is longer than the limit of {limits.FAULT_TREE_CHARACTERS:,} characters.")
    tokens = [_SIGNS.get(t.casefold(), t) for t in re.findall(r"\w+|\S", re.sub(r"^\s*\w+\s*=", "", expression))][::-1]

    def fail(wanted: str) -> InputError:
        found = f'"{tokens[-1]}"' if tokens else "its end"
        return InputError(f"The fault tree has {found} where {wanted} should be. Write it like A*B + C*(D + E).")

    def gate(sign: str, depth: int) -> Gate:
        inputs = [gate("*", depth) if sign == "+" else operand(depth)]
        while tokens and tokens[-1] == sign:
            tokens.pop()
            inputs.append(gate("*", depth) if sign == "+" else operand(depth))
        return inputs[0] if len(inputs) == 1 else (sign, inputs)

    def operand(depth: int) -> Gate:
        if tokens and re.fullmatch(r"[^\W\d]\w*", tokens[-1]):
            return tokens.pop()
        if not tokens or tokens[-1] != "(":
            raise fail("an event")
        if depth >= limits.NESTING:
            raise InputError(f"The fault tree is nested deeper than the limit of {limits.NESTING} brackets.")
        tokens.pop()
        inner = gate("+", depth + 1)
        if not tokens or tokens[-1] != ")":
            raise fail("a closing bracket")
        tokens.pop()
        return inner

    tree = gate("+", 0)
    if tokens:
        raise fail("* or +")
    return tree


def _events(gate: Gate) -> list[str]:
    return [gate] if isinstance(gate, str) else list(dict.fromkeys(e for part in gate[1] for e in _events(part)))


def _gates(gate: Gate) -> list[Gate]:
    return [] if isinstance(gate, str) else [gate, *(g for part in gate[1] for g in _gates(part))]


def _narrow_order(tree: Gate) -> list[str]:
    """An order of events that keeps few of them waiting for a neighbour in some gate."""
    groups = [set(_events(gate)) for gate in _gates(tree)[1:]]
    neighbours: dict[str, set[str]] = defaultdict(set)
    for group in groups:
        for event in group:
            neighbours[event] |= group - {event}
    left, order = _events(tree), []
    waiting: set[str] = set()
    while left:
        closes: dict[str, float] = defaultdict(float)
        for done in waiting:
            for event in neighbours[done]:
                closes[event] += 1 / len(neighbours[done]) ** 2
        best = min(left, key=lambda event: bool(neighbours[event]) + 0.1 * len(neighbours[event]) - closes[event])
        left.remove(best)
        order.append(best)
        for event in neighbours[best] | waiting:
            neighbours[event].discard(best)
        waiting = {event for event in waiting | {best} if neighbours[event]}
    return order


class FaultTree:
    """A fault tree.

    >>> FaultTree("A + B*C").importance()
    {'A': 0.75, 'B': 0.25, 'C': 0.25}
    """

    def __init__(self, expression: str) -> None:
        tree = parse(expression)
        #: The events, in order of first appearance.
        self.events = _events(tree)
        if len(self.events) > limits.FAULT_TREE_EVENTS:
            raise InputError(
                f"The fault tree has {len(self.events):,} events, "
                f"past the limit of {limits.FAULT_TREE_EVENTS}. Split it."
            )
        try:
            self._build(tree, self.events, limits.FAULT_TREE_STEPS // 20)
        except _TooLarge:
            try:
                self._build(tree, _narrow_order(tree), limits.FAULT_TREE_STEPS)
            except _TooLarge:
                raise InputError(
                    f"The fault tree is too tangled: it passes the limit of {limits.FAULT_TREE_STEPS:,} "
                    "steps. Split it into subtrees."
                ) from None

    def _build(self, tree: Gate, order: list[str], budget: int) -> None:
        rank = {event: i for i, event in enumerate(order)}
        # Nodes are (event, node if it does not occur, node if it does); 0 is false and 1 is true.
        nodes = [(len(order), 0, 0), (len(order), 1, 1)]
        unique: dict[tuple[int, int, int], int] = {}
        done: dict[tuple[bool, int, int], int] = {}

        def node(*key: int) -> int:
            event, low, high = key
            if low != high and (event, low, high) not in unique:
                unique[event, low, high] = len(nodes)
                nodes.append((event, low, high))
            return low if low == high else unique[event, low, high]

        def apply(both: bool, a: int, b: int) -> int:
            if a > b:
                a, b = b, a
            if a < 2 or a == b:
                return b if a == both else a
            if (both, a, b) not in done:
                if len(done) > budget:
                    raise _TooLarge
                (i, a0, a1), (j, b0, b1) = nodes[a], nodes[b]
                low, high = (
                    apply(both, a0 if i <= j else a, b0 if j <= i else b),
                    apply(both, a1 if i <= j else a, b1 if j <= i else b),
                )
                done[both, a, b] = node(min(i, j), low, high)
            return done[both, a, b]

        def build(gate: Gate) -> int:
            if isinstance(gate, str):
                return node(rank[gate], 0, 1)
            parts = sorted(map(build, gate[1]), key=lambda part: -nodes[part][0])
            result = parts[0]
            for part in parts[1:]:
                result = apply(gate[0] == "*", result, part)
            return result

        self._root, self._nodes, self._order = build(tree), nodes, order
        live = {self._root}
        for i in range(self._root, 1, -1):
            if i in live:
                live.update(nodes[i][1:])
        #: The nodes that the top event uses, each after its inputs.
        self._live = sorted(live - {0, 1})

    def importance(self) -> dict[str, float]:
        """Birnbaum's structural importance: the share of the other events' states in which an event decides."""
        states = 1 << len(self._order)
        true = {0: 0, 1: states}
        for i in self._live:
            true[i] = (true[self._nodes[i][1]] + true[self._nodes[i][2]]) // 2
        reached: dict[int, int] = defaultdict(int, {self._root: states})
        critical = dict.fromkeys(self.events, 0)
        for i in reversed(self._live):
            event, low, high = self._nodes[i]
            critical[self._order[event]] += reached[i] * (true[high] - true[low])
            reached[low] += reached[i] // 2
            reached[high] += reached[i] // 2
        return {event: count / states**2 for event, count in critical.items()}

    def cut_sets(self) -> list[tuple[str, ...]] | None:
        """The minimal cut sets, shortest first; None if there are more than the limit."""
        sets, made = {0: [], 1: [0]}, 0
        for i in self._live:
            event, low, high = self._nodes[i]
            # In a tree of AND and OR, a set that works without the event is minimal on both sides.
            without = set(sets[low])
            sets[i] = sets[low] + [cut | 1 << event for cut in sets[high] if cut not in without]
            made += len(sets[i])
            if len(sets[i]) > limits.CUT_SETS or made > 200 * limits.CUT_SETS:
                return None
        place = {event: i for i, event in enumerate(self.events)}
        cuts = [sorted(place[e] for bit, e in enumerate(self._order) if cut >> bit & 1) for cut in sets[self._root]]
        return [tuple(self.events[i] for i in cut) for cut in sorted(cuts, key=lambda cut: (len(cut), cut))]
