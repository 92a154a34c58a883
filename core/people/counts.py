"""The counts of a population layer, and the numbers that stand for "no data" among counts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer
from ..reading.features import Features
from ..reading.numbers import Bounded, parse_number, read_column

#: No cell holds this many people; such a value is an undeclared nodata.
ABSURD = 1e9
#: The tops of integer types, and rows of nines, in falling order.
MARKERS = np.array([99_999_999, 9_999_999, 999_999, 99_999, 65_535, 32_767, 9_999, 255], float)


def marked(values: Array, markers: Array = MARKERS) -> Array:
    """Which values, none of them NaN, are a marker rather than a count.

    Counts thin out towards their highest. A marker is the highest value, and is either more common than all
    the values just below it together, or more than twice as high as any other. One 255 alone is a count.
    """
    found, top = np.zeros(values.shape, bool), values.max(initial=0)
    for marker in markers:
        if top != marker:
            continue
        own, others = values == marker, values[values < marker]
        top = others.max(initial=0)
        piled_up = own.sum() > max(1, np.count_nonzero(others >= 0.97 * marker))
        far_above = marker != markers[-1] and len(others) > 0 and top < marker / 2
        if not (piled_up or far_above):
            break
        found |= own
    return found


@dataclass(frozen=True)
class Counts:
    """The features near a route, the same as a `layer` for messages, and the values of their field; NaN if unknown."""

    features: Features
    layer: Layer
    name: str
    values: Array


def no_area(layer: Layer) -> InputError:
    """The refusal for lines, and for densities at points."""
    return InputError(
        f'Layer "{layer.name}" has no area to spread people over. Choose polygons, or points with a count.'
    )


def read_counts(features: Features, name: str, issues: Issues, density: bool) -> Counts:
    """The people of each feature, or its people per km². Those without are listed."""
    layer = features.layer
    name = layer.require(name)
    if features.dimension == 1:
        raise no_area(layer)
    near = Layer(layer.name, {name: layer.columns[name]}, layer.wkb, layer.crs, layer.ids).take(features.rows)
    reasons: dict[int, str] = {}
    values = read_column(near, name, Bounded(0, np.inf, partial(parse_number, whole=True)), reasons.__setitem__)
    unknown = np.flatnonzero(np.isnan(values))
    if len(near) and len(unknown) == len(near):
        raise InputError(
            f"{near.where(0, name)}: {reasons.get(0, 'it is empty')}, "
            "and no feature near the route has a count. Choose the field that holds people."
        )
    for row in unknown.tolist():
        issues.add("no count", f"Its people are unknown: {reasons.get(row, 'the field is empty')}.", near, row, name)
    return Counts(features, near, name, values)


def without_markers(counts: Counts, issues: Issues) -> Counts:
    """The counts, with markers such as 65535 listed and unknown."""
    absurd = counts.values > 2 * ABSURD  # the row of a country may be among the areas
    unknown = absurd | marked(np.where(absurd, 0, np.nan_to_num(counts.values)))
    for row in np.flatnonzero(unknown).tolist():
        message = f"{counts.values[row]:.10g} looks like a marker for no data, so its people are unknown. Correct it."
        issues.add("nodata marker", message, counts.layer, row, counts.name)
    return replace(counts, values=np.where(unknown, np.nan, counts.values))
