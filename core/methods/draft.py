"""A model that is being edited. Every edit is a change to its text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..base.errors import InputError
from ..reading.editing import plain, with_key, with_source, with_value
from ..reading.spec import Spec, parse_yaml
from .index import IndexMethod
from .indicators import Node, matrix_cells
from .model import Model, parse_model
from .weights.ahp import FORMS, Weights, weigh


class Draft:
    """The structure stays that of the model it started from; the text may be invalid between edits."""

    def __init__(self, model: Model) -> None:
        self.text, self._product = model.text, model.tree.product
        roots = model.method.roots if isinstance(model.method, IndexMethod) else []
        self._nodes = {node.key: node for root in roots for node in root.walk()}

    def model(self) -> Model:
        """The model, or an `InputError` that says what is wrong."""
        return parse_model(self.text, "edited model", self._product)

    def _root(self) -> Spec:
        return parse_yaml(self.text, "edited model")

    def _spec(self, key: str) -> Spec:
        def search(spec: Spec) -> Iterator[Spec]:
            for item in spec.mapping().values():
                if item.path == self._nodes[key].spec.path:
                    yield item
                elif item.is_mapping and self._nodes[key].spec.path.startswith(f"{item.path}."):
                    yield from search(item)

        return next(search(self._root()))

    def _change(self, text: str, what: str) -> None:
        self.text = with_source(text, parse_yaml(text, "edited model"), what)

    def indicators(self) -> list[tuple[Node, str]]:
        """Each indicator, with the field that it read at the start."""
        leaves = [node for node in self._nodes.values() if not node.parts]
        return [(node, next((b.name for b in node.bindings if b.origin == "field"), "")) for node in leaves]

    def bind(self, key: str, field: str) -> None:
        """Let an indicator read another field. Its grading and its other sources stay."""
        spec = self._spec(key)
        sources = [plain(item) for item in spec["from"].one_or_more()] if "from" in spec else [{"field": key}]
        first = next((source for source in sources if "field" in source), None)
        if first is None:
            sources.insert(0, {"field": field})
        else:
            first["field"] = field
        self.text = with_key(self.text, spec, "from", sources)

    def groups(self) -> list[Node]:
        """The groups whose weights come from pairwise judgements."""
        return [node for node in self._nodes.values() if "weights" in node.spec and "matrix" in node.spec["weights"]]

    def judgements(self, key: str) -> list[list[Any]]:
        return matrix_cells(self._spec(key)["weights"]["matrix"])

    def weights(self, key: str, cells: list[list[Any]] | None = None) -> Weights:
        """A group's weights, however inconsistent its judgements are."""
        names, form = (
            [part.name for part in self._nodes[key].parts],
            self._spec(key)["weights"].choice_at("form", FORMS),
        )
        return weigh(names, cells or self.judgements(key), form)

    def judge(self, key: str, row: int, column: int, written: str) -> None:
        """Set a judgement and its mirror cell. One that cannot be read changes nothing."""
        cells = self.judgements(key)
        cells[row][column], cells[column][row] = written, None
        matrix = self.weights(key, cells).judgements
        if matrix is None or row == column:
            raise InputError("An item cannot be judged against itself.")
        for i, j in ((row, column), (column, row)):
            ends = [_written(value, fractions=matrix.max() >= 1) for value in matrix[i, j].tolist()]
            cell = self._spec(key)["weights"]["matrix"].items()[i].items()[j]
            self._change(
                with_value(self.text, cell, ends if len(ends) > 1 else ends[0]),
                f"Judgements of {self._nodes[key].name}",
            )

    def branches(self) -> list[tuple[int, str, Spec]]:
        """The depth, name and value of the starting frequency, and of every branch's probability."""

        def below(spec: Spec, depth: int) -> Iterator[tuple[int, str, Spec]]:
            for item in spec["branches"].items() if "branches" in spec else []:
                yield depth, item["name"].text(), item["p"]
                yield from below(item, depth + 1)

        tree = self._root()["event_tree"]
        start = [] if "likelihood" in tree else [(0, "leaks per km-year", tree["frequency"]["value"])]
        return [*start, *below(tree, len(start))]

    def set_branch(self, number: int, written: str) -> None:
        """Set a row of `branches` to a number, a field, "rest", or their YAML forms."""
        value = plain(parse_yaml(written, "edited model"))
        self._change(with_value(self.text, self.branches()[number][2], value), "Event tree probabilities")


def _written(value: float, fractions: bool) -> str:
    """A judgement as 1/3 where that is exact, else to four figures."""
    exact = fractions and value < 1 and abs(1 / value - round(1 / value)) < 1e-9
    return f"1/{1 / value:.0f}" if exact else f"{value:.4g}"
