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
        form.population()
        form.occupancy()
        form.zones()
        form.development()
        help_ = (
            "How far the people around a leak are recorded for scoring. Raise it for clouds and the largest pipes; "
            "0 leaves the profile out."
        )
        form.advanced.number("PROFILE_REACH", "Reach of the release profile (m)", help_, PROFILE_REACH_M)
        help_ = "For scoring clouds in a wind rose. It adds a long field, which a shapefile cannot hold."
        form.advanced.flag("BY_DIRECTION", "Count people by direction", help_, optional=True)
        form.sink("OUTPUT", "Exposure", "The segments with their counts.", SHAPES)
        form.sink(
            "SUMMARY", "Summary", "A row for each route and a last one for all, counting each person and building once."
        )
        form.sink("ZONE_POLYGONS", "Zones", "The dissolved zones of each route.", POLYGONS, by_default=False)
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.exposure import exposure
        from ...core.people.profile import ProfilePlan
        from ..styles.plain import zone_style
        from ..styles.risk import hide_profile

        inputs, zones = run.inputs, run.inputs.zones()
        profiles = ProfilePlan(inputs.amount("PROFILE_REACH"), inputs.flag("BY_DIRECTION"))
        run.do(exposure, inputs.main(), inputs.people(), zones, profiles)
        run.style(OUTPUT=hide_profile, ZONE_POLYGONS=zone_style)
