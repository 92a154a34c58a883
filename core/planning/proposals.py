"""Proposed sites: their shapes, their uses and their people."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import USES
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.ground import WGS84, Plane, from_space, to_space, transform
from ..reading.geometry import crs_of, shapes_of, single_parts, to_degrees
from ..reading.numbers import Bounded, clean, parse_number, read_column
from ..reading.spec import suggest

#: The field of people in a proposal's own layer.
PEOPLE = "people"
_WIDEST_M = 20_000.0
#: A long side is divided into about this many, to keep its course when it leaves its CRS.
_SIDE_PARTS = 50


@dataclass(frozen=True)
class Proposals:
    """Sites as they are given. `people` and `use` stand in where a field is not named, or is empty."""

    layer: Layer | None = None
    people_field: str | None = None
    people: float | None = None
    use: str = "housing"
    use_field: str | None = None


@dataclass(frozen=True)
class Proposal:
    """One site. Its `layer` has one row, and its `shape` lies in its own `plane`. `people` may be NaN."""

    layer: Layer
    use: str
    people: float
    plane: Plane
    shape: shapely.Geometry

    @cached_property
    def radius(self) -> float:
        """How far it reaches from the origin of its plane."""
        return float(np.hypot(*shapely.get_coordinates(self.shape).T).max())

    @property
    def degrees(self) -> tuple[float, float]:
        """The longitude and latitude of its middle."""
        lon, lat = from_space(self.plane.origin[None])
        return lon[0], lat[0]

    def holding(self, people: float) -> Layer:
        """Its layer, with a number in the field `PEOPLE`."""
        return replace(self.layer, columns={PEOPLE: np.array([people])}, types={})


def point_layer(x: float, y: float, crs: str) -> Layer:
    """One site at a point."""
    lon, lat = transform(crs, WGS84, np.array([x]), np.array([y]))
    if not (abs(lon[0]) <= 360 and abs(lat[0]) <= 90):
        raise InputError(f"The point {x:g}, {y:g} is not on the Earth. Check its CRS, and that x comes first.")
    return Layer("Site", {}, shapely.to_wkb([shapely.Point(x, y)]), crs, empty_type=1)


def read_proposals(layer: Layer, given: Proposals, issues: Issues) -> list[Proposal]:
    """Every feature of a layer as a site. None is skipped: one that cannot be judged is refused."""
    if not len(layer):
        raise InputError(f'Layer "{layer.name}" has no sites. Check its filter and selection.')
    issues.check_datum(layer.name, crs_of(layer))
    uses, people, found = _uses(layer, given, issues), _people(layer, given, issues), []
    for row, shape in enumerate(shapes_of(layer)):
        if uses[row] == "housing" and np.isnan(people[row]):
            raise InputError(
                f"{layer.where(row, given.people_field)}: the advice on housing depends on its size. "
                "Give its people in DEVELOPMENT_FIELD, or a number as PEOPLE."
            )
        shape = _sound(shape, layer, row, issues)
        own = replace(layer.take(np.array([row])), wkb=shapely.to_wkb([shape]))
        found.append(Proposal(own, uses[row], people[row], *_in_plane(shape, layer, row)))
    return found


def _uses(layer: Layer, given: Proposals, issues: Issues) -> list[str]:
    if not given.use_field:
        return [given.use] * len(layer)
    uses = []
    for row, text in enumerate(layer.labels(given.use_field, "")):
        use = clean(text.replace("_", " "))
        if not use:
            issues.add("no use", f'The use is empty, so "{given.use}" was used.', layer, row, given.use_field)
        elif use not in USES:
            raise InputError(f'{layer.where(row, given.use_field)}: "{text}" is no use. {suggest(use, USES)}')
        uses.append(use or given.use)
    return uses


def _people(layer: Layer, given: Proposals, issues: Issues) -> Array:
    fallback = given.people or np.nan
    if not given.people_field:
        return np.full(len(layer), float(fallback))
    people = read_column(layer, given.people_field, Bounded(0, 1e8, partial(parse_number, whole=True)))
    outcome = f"{given.people:g} was used" if given.people else "its FN curve is not judged"
    for row in np.flatnonzero(np.isnan(people)).tolist():
        issues.add("no count", f"The site's people are not given, so {outcome}.", layer, row, given.people_field)
    return np.where(np.isnan(people), fallback, people)


def _sound(shape: shapely.Geometry | None, layer: Layer, row: int, issues: Issues) -> shapely.Geometry:
    """A valid polygon, or points."""
    if shape is not None and not shape.is_valid:
        issues.add("repaired", "The geometry is invalid, and a repaired copy was used.", layer, row)
        parts, _ = single_parts(np.array([shapely.make_valid(shape)], object))
        shape = shapely.union_all(parts[shapely.area(parts) > 0])
    if shape is None or shape.is_empty or shapely.get_dimensions(shape) == 1:
        raise InputError(f"{layer.where(row)}: a site needs a polygon or a point. Draw one, or leave the feature out.")
    return shapely.force_2d(shape)


def _in_plane(shape: shapely.Geometry, layer: Layer, row: int) -> tuple[Plane, shapely.Geometry]:
    x, y = shapely.get_coordinates(shape).T.copy()
    xyz = to_space(*to_degrees(layer, x, y, np.full(len(x), row)))
    if np.ptp(xyz, axis=0).max() > _WIDEST_M:
        raise InputError(f"{layer.where(row)}: the site is over {_WIDEST_M:,.0f} m wide. Split it, or check its CRS.")
    plane = Plane((xyz.min(axis=0) + xyz.max(axis=0)) / 2)
    divided = shapely.segmentize(shape, shape.length / _SIDE_PARTS) if shape.length else shape
    return plane, shapely.make_valid(plane.shapes_from(crs_of(layer), divided))
