"""What each line carries, from a field of words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Array, factorize, objects, run_starts
from ..base.errors import InputError
from ..base.options import PRODUCTS, PipeOptions
from ..data.issues import Issues
from ..data.layer import Layer, label_of
from ..reading.headings import plain
from .words import LEFT_OUT, UNKNOWN, ProductWords, product_words

#: The field in which the scored layer of a mixed network names each row's product.
CARRIED = "carried"
#: In place of an index in `PRODUCTS`.
NO_PRODUCT = -1
#: How the name of a product field starts, or a word in that name.
_HEADINGS = ("product", "produkt", "produit", "substan", "commod", "cmdty", "fluid", "medium", "content", "service")
_MOST_WORDS = 40


def product_names(products: Array) -> Array:
    """The names of some `Pipe.product`."""
    return objects([*PRODUCTS, UNKNOWN])[products]


def listed(names: Sequence[str]) -> str:
    """Some names as a list in a sentence.

    >>> listed(["gas", "oil", "propane"])
    'gas, oil and propane'
    """
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def names_products(layer: Layer) -> bool:
    """Whether a layer has the field `CARRIED` of an earlier run, and not a field of the user's with that name."""
    return CARRIED in layer.columns and set(factorize(layer[CARRIED])[1]) <= {*PRODUCTS, UNKNOWN}


def read_products(layer: Layer, options: PipeOptions) -> Array | None:
    """Each row's index in `PRODUCTS`, or `NO_PRODUCT`. None if no field is chosen."""
    if not options.product_field:
        return None
    words, (codes, written) = product_words(options.product_words), factorize(layer.labels(options.product_field, ""))
    meanings = [words.meaning(text) if text else options.product for text in written]
    return np.array([PRODUCTS.index(name) if name in PRODUCTS else NO_PRODUCT for name in meanings], np.intp)[codes]


def lines_to_assess(layer: Layer, options: PipeOptions, issues: Issues) -> Layer:
    """A run's lines less those of water and the like. It says what each word is taken for, and lists every doubt."""
    words = product_words(options.product_words, issues)
    if not options.product_field:
        _warn_of_field(layer, options.product, words, issues)
        return layer
    name = layer.require(options.product_field)
    codes, written = factorize(layer.labels(name, ""))
    _state(name, [text for text in written if text], words, issues)
    findings = [_finding(text, words, options.product) for text in written]
    features = layer["src_fid"] if layer.find("src_fid") and layer["src_fid"].dtype != object else layer.feature_ids
    for row in np.flatnonzero(run_starts(codes, features)).tolist():
        if finding := findings[codes[row]]:
            issues.add(finding[0], finding[1], layer, row, name)
    kept = np.flatnonzero(np.array([words.meaning(text) != LEFT_OUT for text in written], bool)[codes])
    if len(kept) == len(layer):
        return layer
    if not len(kept):
        raise InputError(
            f'Layer "{layer.name}", field "{name}": every line carries something that is neither flammable nor toxic, '
            f'such as "{written[0]}". Choose other lines, or another PRODUCT_FIELD.'
        )
    measures = {new: layer.measures[old] for new, old in enumerate(kept.tolist()) if old in layer.measures}
    return replace(layer.take(kept), measures=measures)


def _state(name: str, written: list[str], words: ProductWords, issues: Issues) -> None:
    by_meaning: dict[str, list[str]] = {}
    for text in written:
        by_meaning.setdefault(words.meaning(text), []).append(f'"{text}"')
    readings = [
        f"{', '.join(texts[:_MOST_WORDS])}{' and others' * (len(texts) > _MOST_WORDS)} as {meaning}"
        for meaning, texts in by_meaning.items()
    ]
    if readings:
        issues.assume(f'The field "{name}" is read thus: {"; ".join(readings)}.')


def _finding(text: str, words: ProductWords, fallback: str) -> tuple[str, str] | None:
    """The kind and the message of what there is to say of a value."""
    if not text:
        return "no product", f"The product is empty, so {fallback} was used."
    meaning, *others = words.meanings(text)
    if meaning == UNKNOWN:
        return "unknown product", (
            f'"{text}" is no known product, so the line is not judged. It is not low risk. '
            'Correct the word, or add it to the table of "Export a model" and give that as PRODUCT_WORDS.'
        )
    if meaning == LEFT_OUT:
        return "left out", f'The line carries "{text}", which is neither flammable nor toxic. It was left out.'
    if others:
        rivals = [name for name in others if name != LEFT_OUT]
        doubt = (
            f" That order is the same for every pipe. On this one {listed(rivals)} may be worse, and the result too "
            "low. Run it with each product alone, and keep the worst."
        )
        message = f'"{text}" names several products. The one that is usually most dangerous was used: {meaning}.'
        return "several products", message + doubt * bool(rivals)
    return None


def propose_product_field(columns: Mapping[str, Iterable[Any]], words: ProductWords | None = None) -> str | None:
    """The field that plainly names products, given some values of each field.

    Most of its distinct values are known words, and they differ in meaning or its name says what it holds.

    >>> propose_product_field({"name": ["Gas", "North", "South"], "Stoff": ["Erdgas", "Öl", None]})
    'Stoff'
    """
    words, found = words or product_words(), []
    for name, values in columns.items():
        meanings = [words.meaning(text) for text in _distinct_words(values)]
        known = [meaning for meaning in meanings if meaning != UNKNOWN]
        headed = name == CARRIED or any(word.startswith(_HEADINGS) for word in plain(name).split("_"))
        if set(known) - {LEFT_OUT} and (headed or (len(set(known)) > 1 and 2 * len(known) > len(meanings))):
            found.append((name == CARRIED, headed, len(set(known)), name))
    return max(found)[-1] if found else None


def _distinct_words(values: Iterable[Any]) -> list[str]:
    """Empty for a field of too many values, or of anything but text."""
    seen = set()
    for value in values:
        if isinstance(value, str):
            seen.add(value)
        if len(seen) > _MOST_WORDS or isinstance(value, (list, dict)):
            return []
    return [text for text in map(label_of, seen) if text]


def _warn_of_field(layer: Layer, product: str, words: ProductWords, issues: Issues) -> None:
    texts = {name: column for name, column in layer.columns.items() if column.dtype == object}
    if (name := propose_product_field(texts, words)) is None:
        return
    others = sorted(text for text in _distinct_words(texts[name]) if words.meaning(text) != product)
    if any(words.meaning(text) != UNKNOWN for text in others):
        some = ", ".join(f'"{text}"' for text in others[:6])
        message = f"Every line is taken to carry {product}, but this field also says {some}."
        issues.add("product field not chosen", f"{message} Choose it as PRODUCT_FIELD.", layer, name=name)
