"""The job `segment`."""

from __future__ import annotations

from dataclasses import replace

from .assessment import Cutting
from .work import Result, Work


def segment(work: Work, cutting: Cutting) -> Result:
    """Join lines into routes, and cut them."""
    layer = replace(cutting.segments(work.issues, work.progress).layer, name="Segments")
    return Result({"OUTPUT": layer}, log=[f"{len(layer):,} segments, {layer['length_m'].sum() / 1000:,.3f} km."])
