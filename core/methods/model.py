"""A scoring model: a method with its settings, and an event tree. It is validated whole on loading."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import InputError
from ..base.options import PRODUCTS
from ..data.issues import Issues
from ..data.sources import Source
from ..reading.model_files import file_text, open_model, shipped_text
from ..reading.spec import Spec, sources_in
from ..risk.event_tree import EventTree
from ..risk.mixed_tree import MixedTree
from ..risk.shipped import shipped_tree
from .base import Method
from .qra import Qra
from .registry import REGISTRY

#: The text of a mixed network's model goes on with a YAML document for each product. An empty one means the first tree.
_NEXT_TREE = "--- # The tree of "


@dataclass(frozen=True)
class Model:
    """A model, and the self-contained text that it was read from."""

    file: str
    name: str
    method_name: str
    method: Method
    tree: EventTree
    sources: list[Source]
    text: str
    #: Whether the tree came with the text, and not from the shipped ones.
    own_tree: bool = False

    def recorded(self) -> dict[str, str]:
        """The model as a run record keeps it."""
        return {"name": self.name, "method": self.method_name, "product": self.tree.product, "text": self.text}

    def cite(self, what: str) -> str:
        """A result of this model as outputs name it, with a flag if the model has unchecked defaults."""
        return f'{what}, by the model "{self.name}"' + " (unchecked defaults)" * any(s.unchecked for s in self.sources)


def qra_of(model: Model) -> Qra:
    """The method of a model that must describe effects and deaths."""
    if not isinstance(model.method, Qra):
        raise InputError(f'Model "{model.file}" is a {model.method_name} model. Choose a qra model, or none.')
    return model.method


def load_model(method: str | None, product: str, path: str | Path | None = None, issues: Issues | None = None) -> Model:
    """A user's model file, or the shipped model of a method. A `method` of None takes the file's own."""
    if (method or "qra") not in REGISTRY or product not in PRODUCTS:
        raise InputError(f"Choose a method among {', '.join(REGISTRY)}, and a product among {', '.join(PRODUCTS)}.")
    if not path:
        return parse_model(shipped_text(f"methods/models/{method or 'qra'}"), f"{method or 'qra'}.yaml", product)
    model = parse_model(file_text(path, issues or Issues()), Path(path).name, product)
    if method not in (None, model.method_name):
        raise InputError(
            f'Model "{Path(path).name}", key "method": it is a {model.method_name} model, but the method is {method}. '
            f"Choose the method {model.method_name}, or another model file."
        )
    return model


def parse_model(text: str, file: str, product: str) -> Model:
    """A model from its text. One without an event tree gets the shipped tree of the product."""
    first, *others = re.split(rf"^{_NEXT_TREE}(.+)\n", text, flags=re.M)
    spec = open_model(first, file)
    name = spec["method"].choice(list(REGISTRY))
    kind = REGISTRY[name]
    spec.allow("version", "method", "name", "sources", "event_tree", *kind.KEYS)
    tree: EventTree
    if others:
        tree = MixedTree([_tree_in(document, spec) for document in others[1::2]])
    elif "event_tree" in spec:
        tree = EventTree(spec["event_tree"])
    else:
        shipped = shipped_tree(kind.PRODUCT or product, flat=spec["version"].text() == "1")
        tree = EventTree(open_model(f"version: 1\n{shipped}", file)["event_tree"])
        text = text if spec.node.flow_style else f"{text[: spec.node.end_mark.index].rstrip()}\n\n{shipped}"  # type: ignore[attr-defined]
    method, sources = kind(spec, tree), sources_in(spec) + tree.sources
    return Model(file, spec.text_at("name", file), name, method, tree, sources, text, "event_tree" in spec)


def _tree_in(document: str, model: Spec) -> EventTree:
    spec = open_model(f"version: 1\n{document}", model.file) if document.strip() else model
    return EventTree(spec["event_tree"])


def with_products(model: Model, products: Sequence[str]) -> Model:
    """A model for a mixed network. The products for which it has no tree get the shipped ones."""
    first, *others = re.split(rf"^{_NEXT_TREE}(.+)\n", model.text, flags=re.M)
    spec, documents = open_model(first, model.file), dict(zip(others[::2], others[1::2]))
    if "event_tree" in spec:
        documents.setdefault(spec["event_tree"]["product"].choice(PRODUCTS), "")
    text = f"{first.rstrip()}\n"
    for product in products:
        document = documents[product] if product in documents else shipped_tree(product, spec["version"].text() == "1")
        text += f"{_NEXT_TREE}{product}\n{document.rstrip()}\n"
    return parse_model(text, model.file, products[0])
