"""Coordinate operations that a project has chosen, and how a CRS reaches WGS 84 through them.

A map draws each layer by the operation from its CRS to the map's. So the chosen operations are arranged as a tree
around the map's CRS, and a layer reaches WGS 84 along that tree. CRSs of one datum are linked by plain conversion,
so an operation for one of them serves them all.

The steps travel with the CRS's text, as a remark in its WKT that names them by a digest. pyproj and QGIS read that
text as the same CRS, so outputs keep their input's; and no cache can hand one run's steps to another.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import pyproj

WGS84 = "EPSG:4326"


class Operation(NamedTuple):
    """A PROJ pipeline between two CRSs, with x east and y north. Without a pipeline, it is PROJ's own choice."""

    source: str
    target: str
    pipeline: str = ""
    #: Whether the pipeline is written from `target` to `source`.
    backwards: bool = False

    def reversed(self) -> Operation:
        """The way back."""
        return Operation(self.target, self.source, self.pipeline, not self.backwards)


_STEPS: dict[str, tuple[Operation, ...]] = {}
_OUR_REMARK = re.compile(r',\s*REMARK\["Shift ([0-9a-f]{32})"\](?=\]$)')
_ANY_REMARK = re.compile(r',\s*REMARK\["([^"]|"")*"\](?=\]$)')


def with_steps(wkt: str, steps: Sequence[Operation]) -> str:
    """A CRS in WKT 2, marked to reach WGS 84 by some steps."""
    digest = hashlib.sha256(repr(steps).encode()).hexdigest()[:32]
    _STEPS[digest] = tuple(steps)
    return f'{_ANY_REMARK.sub("", wkt)[:-1]},REMARK["Shift {digest}"]]'


def steps_of(crs: str) -> tuple[Operation, ...]:
    """The steps with which a CRS is marked, if any."""
    remark = _OUR_REMARK.search(crs)
    return _STEPS.get(remark[1], ()) if remark else ()


def unshifted(crs: str) -> str:
    """A CRS without any steps."""
    return _OUR_REMARK.sub("", crs)


@lru_cache(maxsize=64)
def _geodetic(crs: str) -> pyproj.CRS | None:
    """The latitude and longitude on which a CRS is built, if it is tied to the Earth."""
    try:
        base = pyproj.CRS(crs).geodetic_crs
    except pyproj.exceptions.CRSError:
        return None
    return base if base is not None and base.ellipsoid is not None else None


def datum_name(crs: str) -> str:
    """The datum of a CRS, as messages name it."""
    base = _geodetic(unshifted(crs))
    return "unknown" if base is None else base.datum.name if base.name == "unknown" else base.name


@lru_cache(maxsize=256)
def same_datum(first: str, second: str) -> bool:
    """Whether coordinates go from one CRS to the other without a shift."""
    one, other = _geodetic(unshifted(first)), _geodetic(unshifted(second))
    if one is None or other is None:
        return False
    return one.datum == other.datum or one.equals(other, ignore_axis_order=True)


def is_global(crs: str) -> bool:
    """Whether a CRS has the ellipsoid of WGS 84 or GRS 80, as modern datums do, or the sphere of a world grid."""
    base = _geodetic(unshifted(crs))
    if base is None:
        return False
    major, minor = base.ellipsoid.semi_major_metre, base.ellipsoid.semi_minor_metre
    return major == minor or (abs(major - 6378137) < 0.01 and abs(minor - 6356752.314) < 0.01)


def steps_to_wgs84(crs: str, operations: Sequence[Operation], map_crs: str | None = None) -> list[Operation]:
    """The way from a CRS to WGS 84; empty if no chosen operation lies on it."""
    ends = [end for operation in operations for end in (operation.source, operation.target)]
    known = list(dict.fromkeys([*sorted(ends), WGS84, map_crs or WGS84, crs]))
    linked = _paths_to(crs, known, operations)
    # The CRS that is left to PROJ. It must be the same for all that are linked, and as near WGS 84 as any.
    anchor = min(
        (each for each in known if each in linked),
        key=lambda each: (each != WGS84, not is_global(each), _geodetic(each) is None, each != map_crs),
    )
    chosen_end = next((end for end in known if end in linked and end in ends), anchor)
    hub = map_crs if map_crs in linked else anchor if anchor in ends else chosen_end
    paths = _paths_to(hub or anchor, known, operations)
    inward, outward = paths[crs], paths[anchor]
    while inward and outward and inward[-1] == outward[-1]:
        inward, outward = inward[:-1], outward[:-1]
    steps = [*inward, *(step.reversed() for step in reversed(outward))]
    if not any(step.pipeline for step in steps):
        return []
    return steps if anchor == WGS84 else [*steps, Operation(anchor, WGS84)]


def _paths_to(hub: str, known: Sequence[str], operations: Sequence[Operation]) -> dict[str, list[Operation]]:
    """The fewest steps to one CRS from each that is linked to it. A chosen operation goes before a conversion."""
    chosen = [*operations, *(operation.reversed() for operation in operations)]
    conversions = [Operation(one, other) for one in known for other in known if one != other and same_datum(one, other)]
    paths: dict[str, list[Operation]] = {hub: []}
    while onward := [step for step in (*chosen, *conversions) if step.target in paths and step.source not in paths]:
        step = min(onward, key=lambda step: len(paths[step.target]))
        paths[step.source] = [step, *paths[step.target]]
    return paths


@lru_cache(maxsize=64)
def transformer_of(step: Operation) -> tuple[pyproj.Transformer, str]:
    """What carries out an operation, and in which direction."""
    if step.pipeline:
        return pyproj.Transformer.from_pipeline(step.pipeline), "INVERSE" if step.backwards else "FORWARD"
    return pyproj.Transformer.from_crs(step.source, step.target, always_xy=True), "FORWARD"
