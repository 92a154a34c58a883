"""The shipped event trees."""

from __future__ import annotations

import re
import textwrap

from ..likelihood.model import Likelihood
from ..reading.model_files import shipped_text
from ..reading.spec import parse_yaml

#: The products of model format 1. Their `flat` trees, with one rate for all pipes, must never change.
_FLAT = ("natural gas", "crude oil", "hydrogen")


def shipped_tree(product: str, flat: bool) -> str:
    """The section `event_tree` of a product, with the failure rates that its file names written out."""
    if flat and product in _FLAT:
        return shipped_text(f"risk/products/flat/{product}")

    def rates(named: re.Match[str]) -> str:
        return textwrap.indent(shipped_text(f"likelihood/rates/{named[1]}"), "  ").rstrip()

    return re.sub(r"^  likelihood: (\w+).*", rates, shipped_text(f"risk/products/{product}"), flags=re.M)


def shipped_likelihood(product: str) -> Likelihood:
    """The failure rates of a product."""
    return Likelihood(parse_yaml(shipped_tree(product, flat=False), product)["event_tree"]["likelihood"])
