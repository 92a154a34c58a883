"""The model for the products that some lines carry."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import PRODUCTS, PipeOptions
from ..data.issues import Issues
from ..data.layer import Layer
from ..pipe.products import CARRIED, NO_PRODUCT, listed, read_products
from ..pipe.words import UNKNOWN
from ..risk.event_tree import EventTree
from ..risk.mixed_tree import MixedTree
from .model import Model, load_model, parse_model, with_products


def model_for(
    lines: Layer | None, pipe: PipeOptions, method: str | None, path: str | Path | None, issues: Issues
) -> Model:
    """`load_model` for a run. With a product field, the model has a tree for each product of the lines."""
    model = load_model(method, pipe.product, path, issues)
    carried = None if lines is None else read_products(lines, pipe)
    if carried is not None and model.method.PRODUCT is None:
        products = [PRODUCTS[index] for index in np.unique(carried[carried != NO_PRODUCT])] or [pipe.product]
        if path and model.own_tree:
            issues.assume(_whose_trees(model, products))
        model = with_products(model, products)
    return model if pipe.h2s_share is None else _with_h2s(model, pipe.h2s_share, issues)


def _whose_trees(model: Model, products: list[str]) -> str:
    own = [tree.product for tree in model.tree.trees]
    others = [product for product in products if product not in own]
    rest = f" The shipped trees are used for {listed(others)}." if others else ""
    return f'The event tree of "{model.file}" is used for {listed(own)} only.{rest}'


def _with_h2s(model: Model, share: float, issues: Issues) -> Model:
    """The share goes into the model's text, which is what a run record keeps."""
    if not 1e-6 <= share <= 1:
        raise InputError(f"H2S_SHARE is a share above 0 and up to 1, not {share:g}. For 5 %, give 0.05.")
    text, count = re.subn(r"(?<=\bh2s_share:)\s*[^\s,}]+", f" {share:.10f}".rstrip("0") + "0", model.text)
    if not count or all(tree.fluid.PHASE != "sour gas" for tree in model.tree.trees):
        message = "No line is taken to carry sour gas, so H2S_SHARE changes nothing. Choose the product sour gas."
        issues.add("share not used", message, model.file)
        return model
    return parse_model(text, model.file, model.tree.product)


def rows_by_tree(scored: Layer, model: Model) -> list[tuple[EventTree, Array]]:
    """The tree of each product that a scored layer has, with its rows. A row of an unknown product has none."""
    carried = scored.labels(CARRIED) if scored.find(CARRIED) else None
    if not isinstance(model.tree, MixedTree):
        return [(model.tree, np.arange(len(scored)) if carried is None else np.flatnonzero(carried != UNKNOWN))]
    if carried is None:
        raise InputError(f'Layer "{scored.name}" has lost its field "{CARRIED}". Run "Score" on it again.')
    return [(tree, rows) for tree in model.tree.trees if len(rows := np.flatnonzero(carried == tree.product))]
