"""The algorithm `hca`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputNumber

from ..base import Algorithm
from ..form import Form
from ..parameters import LINES, POLYGONS

if TYPE_CHECKING:
    from ..run import Run


class Hca(Algorithm):
    """Finds high and moderate consequence areas by the potential impact circle.

    Method 2: the circle holds 20 buildings or an identified site. Method 1: class 3 or 4, a site in the circle,
    or 20 buildings in a circle of over 660 ft. A moderate area has 5 buildings or a major road in the circle.
    An area runs one radius past its first and last qualifying centre, and its ends are not snapped to segments.
    The rule is for gas: a liquid line is given back whole, with no kind.

    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "hca", "Consequence areas", "planning"

    def define(self, form: Form) -> None:
        form.routes()
        form.dwellings()
        form.source("ROADS", "Major roads", "They make a moderate consequence area.", LINES, POLYGONS)
        form.pipe()
        form.choice("HCA_METHOD", "Method", "The two methods of 49 CFR 192.903.", ("method 1", "method 2"))
        form.development()
        form.advanced.model()
        form.rules()
        form.sink("OUTPUT", "Consequence areas", "Stretches with their kind and reason.", LINES)
        form.sink("CIRCLES", "Impact circles", "The ground that the circles sweep.", POLYGONS)
        form.issues()
        self.addOutput(QgsProcessingOutputNumber("HCA_LENGTH", "Length of high consequence areas (m)"))
        self.addOutput(QgsProcessingOutputNumber("MCA_LENGTH", "Length of moderate consequence areas (m)"))

    def execute(self, run: Run) -> None:
        from ...core.planning.areas import ConsequenceAreas
        from ..styles.plain import area_style, zone_style
        from .shared import impact_radii, read_routes, read_rules, read_surroundings, say_lengths

        rules, method, routes = read_rules(run), run.inputs.index("HCA_METHOD") + 1, read_routes(run)
        (radii, radius_rule), around = impact_radii(run, routes), read_surroundings(run)
        run.sources = rules.sources(
            rules.area_rule, *(["people_per_dwelling"] if around.people.development is not None else [])
        )
        rule = f"{rules.cite(rules.area_rule)}, method {method}; {radius_rule}"
        areas = run.compute(lambda _: ConsequenceAreas(routes, radii, rules, method, rule, run.issues), 0.1, 0.1)
        if run.inputs.model().tree.fluid.PHASE == "gas":
            layer = run.compute(lambda progress: areas.stretches(around, progress), 0.1, 0.9)
            lengths = say_lengths(run, layer, "kind")
            run.results = {"HCA_LENGTH": lengths.get("HCA", 0.0), "MCA_LENGTH": lengths.get("MCA", 0.0)}
        else:
            layer = run.compute(lambda _: areas.not_judged(), 0.1, 0.9)
            run.results = {"HCA_LENGTH": None, "MCA_LENGTH": None}
        run.give("OUTPUT", layer, area_style)
        run.offer("CIRCLES", areas.circles, zone_style, (0.9, 1))
