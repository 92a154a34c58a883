"""The algorithm `exposure`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.options import PROFILE_REACH_M
from ..base import Algorithm
from ..form import Form
from ..parameters import POLYGONS, SHAPES

if TYPE_CHECKING:
    from ..run import Run


class AttachExposure(Algorithm):
    """Counts the people, buildings and sensitive features in zones around each segment.

    People are counted by exact area share. Neighbouring segments share people, so their counts do not add up:
    the summary counts each person once. Ground that the population data does not cover is unknown, not empty.
    """

    ID, TITLE, GROUP = "exposure", "Exposure", "assess"

    def define(self, form: Form) -> None:
        form.segments(help_='Lines from "Segment", any other lines, or sites as points.')
        form.people()
        form.development()
        help_ = (
            "How far the people around a leak are recorded for scoring. Raise it for the very largest pipes; "
            "0 leaves the profile out."
        )
        form.advanced.number("PROFILE_REACH", "Reach of the release profile (m)", help_, PROFILE_REACH_M)
        form.sink("OUTPUT", "Exposure", "The segments with their counts.", SHAPES)
        form.sink(
            "SUMMARY", "Summary", "A row for each route and a last one for all, counting each person and building once."
        )
        form.sink("ZONE_POLYGONS", "Zones", "The dissolved zones of each route.", POLYGONS, by_default=False)
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.people.exposure import Exposure
        from ...core.route.cutting import Segments
        from ..styles.plain import zone_style
        from ..styles.risk import hide_profile

        zones, reach = run.inputs.zones(), run.inputs.amount("PROFILE_REACH")
        layer, people = run.inputs.main(), run.inputs.people()
        split = 0.8 if run.wants("SUMMARY") or run.wants("ZONE_POLYGONS") else 1.0
        exposure = run.compute(
            lambda progress: Exposure(
                Segments.of(layer, run.issues), people, run.issues, zones, reach, False, progress
            ),
            0,
            0.15,
        )
        exposed = run.compute(exposure.segments, 0.15, split)
        exposed.name = "Exposure"
        run.give("OUTPUT", exposed, hide_profile)
        if split < 1:
            summary = run.compute(exposure.summary, split, 0.95)
            run.give("SUMMARY", summary)
            run.offer(
                "ZONE_POLYGONS", lambda progress: exposure.zone_polygons(summary, progress), zone_style, (0.95, 1)
            )
