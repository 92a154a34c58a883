"""The job `exposure`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..data.layer import Layer
from ..people.exposure import Exposure
from ..people.profile import ProfilePlan
from ..people.sources import People
from ..route.cutting import Segments
from .work import Result, Work


def exposure(work: Work, segments: Layer, people: People, zones: Sequence[int], profiles: ProfilePlan) -> Result:
    """Count the people, buildings and sites around each segment."""
    summed = work.wants("SUMMARY", "ZONE_POLYGONS")
    split = 0.8 if summed else 1.0
    found = Exposure(
        Segments.of(segments, work.issues), people, work.issues, zones, profiles, False, work.stage(0, 0.15)
    )
    outputs = {"OUTPUT": replace(found.segments(work.stage(0.15, split)), name="Exposure")}
    if summed:
        outputs["SUMMARY"] = found.summary(work.stage(split, 0.95))
    if work.wants("ZONE_POLYGONS"):
        outputs["ZONE_POLYGONS"] = found.zone_polygons(outputs["SUMMARY"], work.stage(0.95))
    return Result(outputs)
