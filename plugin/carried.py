"""What a layer of pipelines carries, as far as the panel needs to know before a run."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY

from ..core.base.errors import InputError
from ..core.base.options import PRODUCTS
from ..core.consequence.fluids import Liquid
from ..core.methods.model import load_model
from ..core.pipe.products import listed, propose_product_field
from ..core.pipe.size import Pipe
from ..core.pipe.words import LEFT_OUT, UNKNOWN, product_words
from ..core.risk.casualties import has_clouds
from ..processing.parameters import tr

#: A field with more values than this names no products.
_MOST_VALUES = 100
_NO_PIPE = Pipe(np.empty(0), np.empty(0))


def _words_in(layer: Any, field: str) -> list[str]:
    values = layer.uniqueValues(layer.fields().indexOf(field), _MOST_VALUES)
    return [value for value in values if isinstance(value, str) and value.strip()]


def product_fields(layer: Any) -> tuple[str, bool]:
    """The field that plainly names products, or none; and whether any field holds a product's name at all."""
    fields = [] if layer is None else [field.name() for field in layer.fields() if not field.isNumeric()]
    columns = {name: _words_in(layer, name) for name in fields}
    some = any(product_words().meaning(word) in PRODUCTS for words in columns.values() for word in words)
    return propose_product_field(columns) or "", some


def meanings_in(layer: Any, field: str | None) -> set[str]:
    """What the words of a product field stand for."""
    return {product_words().meaning(word) for word in _words_in(layer, field)} if layer and field else set()


def in_words(meanings: set[str]) -> str:
    """What a product field is taken to say."""
    products = listed([name for name in PRODUCTS if name in meanings]) or tr("no known product")
    parts = [tr("Read as {}.").format(products), tr("The product below counts only where the field is empty.")]
    parts += [tr("Lines with an unknown word get no score.")] * (UNKNOWN in meanings)
    parts += [tr("Water and the like are left out.")] * (LEFT_OUT in meanings)
    return " ".join(parts)


def lines_like_nearest(layer: Any, field: str, fallback: str, place: QgsPointXY) -> tuple[str, Any]:
    """What the line that is nearest to a place carries, and a copy of the lines that carry the same."""
    point, meanings, distances = QgsGeometry.fromPointXY(place), {}, {}
    for line in filter(lambda line: line.hasGeometry(), layer.getFeatures()):
        word = str(line[field] or "").strip()
        meanings[line.id()] = product_words().meaning(word) if word else fallback
        distances[line.id()] = line.geometry().distance(point)
    product = meanings[min(distances, key=distances.__getitem__)] if distances else UNKNOWN
    alike = [line for line, meaning in meanings.items() if meaning == product]
    return product, layer.materialize(QgsFeatureRequest().setFilterFids(alike))


@cache
def is_liquid(product: str) -> bool:
    """Whether a product leaves the pipe as a liquid."""
    return product in PRODUCTS and isinstance(load_model("qra", product).tree.fluid, Liquid)


@cache
def _drifts(product: str) -> bool:
    return has_clouds(load_model("qra", product).tree, _NO_PIPE)


def forms_cloud(products: set[str], model_file: str | None) -> bool:
    """Whether the wind matters to any of some products, or to the tree of a user's model."""
    if any(_drifts(name) for name in PRODUCTS if name in products):
        return True
    try:
        return bool(model_file) and has_clouds(load_model(None, PRODUCTS[0], model_file).tree, _NO_PIPE)
    except InputError:  # a run says what is wrong with it
        return False
