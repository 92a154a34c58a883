"""The setback rules that fit each line's product."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..data.issues import Issues
from ..data.layer import Layer
from ..pipe.size import Pipe
from ..reading.numbers import clean
from .rules import Rules
from .setback import Requirement, table_requirements


def requirements_by_product(
    rules: Rules,
    only: str,
    lines: Layer,
    pipe: Pipe,
    product: str | Array,
    features: Layer,
    type_field: str | None,
    issues: Issues,
) -> list[Requirement]:
    """`table_requirements` for one product, or for that of each line. A rule is NaN on the lines of other products."""

    def fitting(name: str) -> list[Requirement]:
        return table_requirements(rules, only, lines, pipe, name, features, type_field, issues)

    if isinstance(product, str):
        return fitting(product)
    ruled = {name for rule in rules.setbacks if clean(only) in ("", clean(rule.name)) for name in rule.products}
    present = sorted(set(product))
    found: dict[tuple[str, bytes], Requirement] = {}
    for name in [name for name in present if name in ruled] or present:  # if none has a rule, the first is refused
        for rule in fitting(name):
            key, pipes = (rule.name, np.asarray(rule.features).tobytes()), np.where(product == name, rule.pipes, np.nan)
            found[key] = replace(rule, pipes=np.fmax(pipes, found[key].pipes) if key in found else pipes)
    for name in (name for name in present if name not in ruled):
        message = f"No rule of the table fits the product {name}. Add one to the rules file, or choose another rule."
        issues.add("no rule", message, lines, int((product == name).argmax()))
    return list(found.values())
