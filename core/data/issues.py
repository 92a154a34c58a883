"""The log of whatever a run skipped, repaired or assumed."""

from __future__ import annotations

import copy
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ..base.arrays import objects
from ..geo.ballpark import Placement, ballpark_shift
from ..geo.ground import WGS84, placed, transform
from ..geo.wkb import parsed
from .layer import Layer

#: How a message counts the rows that it is about.
_COUNT = re.compile(r"([\d,]+) of [\d,]+ rows")


@dataclass(frozen=True)
class Issue:
    """One finding, with its place as (x, y, CRS) where it has one."""

    kind: str
    message: str
    layer: str
    feature: int | None
    field: str | None
    place: tuple[float, float, str] | None

    @property
    def group(self) -> tuple[str, str, str | None]:
        """What findings share a line of the log. A model may have dozens of indicators, so those share one."""
        return self.kind, self.layer, None if self.kind == "unknown indicator" else self.field


@dataclass
class Issues:
    """Findings about the inputs, and the assumptions of a run."""

    found: list[Issue] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    #: The run's first line layer, on which the others are laid.
    route: Placement | None = None

    def add(
        self,
        kind: str,
        message: str,
        layer: Layer | str,
        row: int | None = None,
        name: str | None = None,
        at: tuple[float, float] | None = None,
    ) -> None:
        """List a finding at a longitude and latitude, or else at the feature in `row`."""
        place = None if at is None else (float(at[0]), float(at[1]), WGS84)
        feature = None
        if isinstance(layer, Layer):
            if row is not None:
                feature = int(layer.feature_ids[row])
                place = place or _first_point(layer, row)
            layer = layer.name
        self.found.append(Issue(kind, message, layer, feature, name, place))

    def check_datum(self, name: str, crs: str) -> None:
        """List a layer or a raster, once, if it meets the route by a ballpark shift."""
        if self.route is None or crs == self.route.crs:
            return
        listed = any(issue.kind == "ballpark shift" and issue.layer == name for issue in self.found)
        if not listed and (doubt := ballpark_shift(self.route, crs)):
            self.add("ballpark shift", doubt[0], name, at=doubt[1])

    def assume(self, statement: str) -> None:
        """State an assumption once."""
        if statement not in self.assumptions:
            self.assumptions.append(statement)

    def for_batch(self) -> Issues:
        """An empty log for some of the rows, to `gather` later."""
        empty = copy.copy(self)
        empty.found, empty.assumptions = [], []
        return empty

    def gather(self, batches: Sequence[Issues], rows: int) -> None:
        """Take over the logs of batches that have so many rows in all.

        What several of them say is said once, and counts such as "3 of 20 rows" are added up.
        """
        for statement in _added_up([text for batch in batches for text in batch.assumptions], rows).values():
            self.assume(statement)
        found = [issue for batch in batches for issue in batch.found]
        messages = _added_up([issue.message for issue in found], rows)
        distinct: dict[Issue, Issue] = {}
        for issue in found:
            summed = replace(issue, message=messages[_COUNT.sub("", issue.message)])
            counts = _COUNT.search(issue.message)
            distinct.setdefault(replace(summed, feature=None, place=None) if counts else summed, summed)
        self.found += distinct.values()

    def summary(self) -> list[str]:
        """A line for each kind of finding: its count and the first example."""
        counts = Counter(issue.group for issue in self.found)
        lines = []
        for issue in self.found:
            count = counts.pop(issue.group, 0)
            if count:
                place = f'layer "{issue.layer}"'
                place += f", feature {issue.feature}" if issue.feature is not None else ""
                place += f', field "{issue.field}"' if issue.field else ""
                lead = f"{count} × {issue.kind}, first in" if count > 1 else f"1 × {issue.kind}, in"
                lines.append(f"{lead} {place}: {issue.message}")
        return lines

    def as_layer(self, crs: str | None) -> Layer:
        """The findings as points."""
        rows = [(i.kind, i.layer, i.feature, i.field, i.message) for i in self.found]
        layer = Layer.from_rows("Issues", ("kind", "layer", "feature", "field", "message"), rows)
        layer.crs, layer.empty_type = crs or WGS84, 1
        points = objects([None] * len(rows))
        for row, issue in enumerate(self.found):
            if issue.place and placed(issue.place[2]) and placed(layer.crs):
                x, y = transform(issue.place[2], layer.crs, *np.array([issue.place[:2]]).T)
                if np.isfinite([x, y]).all():
                    points[row] = shapely.Point(x[0], y[0])
        layer.wkb = shapely.to_wkb(points)
        return layer


def _added_up(texts: Sequence[str], rows: int) -> dict[str, str]:
    """Each text less its count of rows, and the text with the sum of its counts."""
    totals: Counter[str] = Counter()
    summed = {}
    for text in texts:
        key, count = _COUNT.sub("", text), _COUNT.search(text)
        totals[key] += int(count[1].replace(",", "")) if count else 0
        summed[key] = _COUNT.sub(f"{totals[key]:,} of {rows:,} rows", text)
    return summed


def _first_point(layer: Layer, row: int) -> tuple[float, float, str] | None:
    if layer.wkb is None or not layer.crs:
        return None
    xy = shapely.get_coordinates(parsed(layer.wkb[[row]]))
    return (xy[0, 0], xy[0, 1], layer.crs) if len(xy) else None
