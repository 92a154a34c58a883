"""The algorithm `footprint`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessingParameterEnum,
    QgsProcessingParameterPoint,
)

from ..form import Form
from ..parameters import POLYGONS
from .at_a_point import PointAlgorithm

if TYPE_CHECKING:
    from ..run import Run

_STABILITIES = "ABCDEF"


class Footprint(PointAlgorithm):
    """Draws the zones of one rupture, and counts the people in them.

    Pick a point on or near a line. Each polygon holds all ground where a person outdoors dies with at least its
    chance: 1, 10, 50 or 99 %. With a population, it also gives the people inside, and the deaths among them when most
    are indoors. How likely each effect is plays no part.

    A cloud is drawn for one wind, over flat ground. By default that is the weather in which it reaches furthest.

    The outer zone is not a safe distance, nor one for evacuation: people are burnt beyond it.
    """

    ID, TITLE, GROUP = "footprint", "Footprint of a rupture", "planning"

    def define(self, form: Form) -> None:
        form.routes()
        form.add(
            QgsProcessingParameterPoint("POINT", "Place of the rupture"),
            "It moves to the nearest line, within 1 km. Coordinates without a CRS are in that of the pipelines.",
        )
        form.pipe()
        form.population()
        form.advanced.occupancy()
        form.development()
        form.advanced.number("WIND_SPEED", "Wind speed (m/s)", "For a cloud; at 10 m above the ground, and at least 1.")
        form.number("WIND_FROM", "Wind from (degrees)", "Clockwise from north. By default the commonest, or west.")
        form.advanced.add(
            QgsProcessingParameterEnum("STABILITY", "Stability of the air", list(_STABILITIES), optional=True),
            "Pasquill's class: A on a sunny day with little wind, D when overcast or windy, F on a clear, still night.",
        )
        form.advanced.number(
            "RELEASE_RATE", "Release rate (kg/s)", "A steady flow from both ends together, in place of the pipe's own."
        )
        form.model()
        form.sink("OUTPUT", "Footprint", "A polygon for each effect and chance of death.", POLYGONS)
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.footprint import footprint
        from ...core.planning.wind import Wind
        from ..styles.plain import footprint_style

        inputs = run.inputs
        point, model = self.point(), inputs.model()
        lines, route, people = inputs.main(), inputs.route_options(), inputs.people()
        stability = None if inputs.number("STABILITY") is None else _STABILITIES[inputs.index("STABILITY")]
        wind = Wind(inputs.number("WIND_SPEED"), inputs.number("WIND_FROM"), stability)
        result = run.do(
            footprint, lines, route, point, people, inputs.pipe(), model, inputs.number("RELEASE_RATE"), wind
        )
        zones = result.outputs["OUTPUT"]
        run.style(OUTPUT=footprint_style(list(zip(zones["effect"], zones["lethality"].tolist(), zones["reach_m"]))))
