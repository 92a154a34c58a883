"""The table of the words that people write for products."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from pathlib import Path

from ..base.options import PRODUCTS
from ..data.issues import Issues
from ..reading.model_files import file_text, open_model, shipped_text
from ..reading.numbers import clean

#: What a word can stand for, beside a product.
UNKNOWN, LEFT_OUT = "unknown", "left out"
_BETWEEN_ITEMS = re.compile(r"[;,/|+&()\[\]、]| and | or ")


def _key(word: str) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFD", clean(word)) if not unicodedata.combining(c))
    return " ".join(re.sub(r"[_.-]", " ", letters).split())


class ProductWords:
    """What each word stands for.

    >>> [product_words().meaning(word) for word in ("Y_Grade", "oil; gas", "Wasser", "gas/chlorine")]
    ['propane', 'natural gas', 'left out', 'unknown']
    """

    def __init__(self, text: str, file: str) -> None:
        spec = open_model(text, file)
        spec["method"].choice(["products"])
        spec.allow("version", "method", "products", "left_out")
        lists = dict(spec["products"].allow(*PRODUCTS).mapping())
        #: The most dangerous first. A product that the file does not rank may be any.
        self._order = [UNKNOWN, *(product for product in PRODUCTS if product not in lists), *lists, LEFT_OUT]
        self._meanings = {_key(product): product for product in PRODUCTS}
        for meaning, words in (lists | ({LEFT_OUT: spec["left_out"]} if "left_out" in spec else {})).items():
            for word in words.one_or_more():
                if (first := self._meanings.setdefault(_key(word.text()), meaning)) != meaning:
                    raise word.error(f'"{word.text()}" already stands for "{first}". Keep it in one place.')

    def meanings(self, text: str) -> list[str]:
        """What a word stands for, or each item of a list, in the order of the table."""
        whole = _key(text)
        items = [whole] if whole in self._meanings else [item.strip() for item in _BETWEEN_ITEMS.split(whole)]
        found = {self._meanings.get(item, UNKNOWN) for item in items if item}
        return sorted(found, key=self._order.index) or [UNKNOWN]

    def meaning(self, text: str) -> str:
        """A product, `LEFT_OUT` or `UNKNOWN`. A list with an unknown item is unknown."""
        return self.meanings(text)[0]


def product_words(path: str | None = None, issues: Issues | None = None) -> ProductWords:
    """A user's table, or the shipped one."""
    return ProductWords(file_text(path, issues or Issues()), Path(path).name) if path else _shipped()


@cache
def _shipped() -> ProductWords:
    return ProductWords(shipped_text("pipe/words"), "words.yaml")
