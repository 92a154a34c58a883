"""The algorithm `hca`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputNumber

from ...core.base.options import HCA_METHODS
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
    That rule is for gas. A liquid line is a high consequence area where its spills could affect a receptor.
    Without its spills it is given back whole, with no kind.

    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "hca", "Consequence areas", "planning"

    def define(self, form: Form) -> None:
        form.routes()
        form.dwellings()
        form.source("ROADS", "Major roads", "They make a moderate consequence area.", LINES, POLYGONS)
        form.source("SPILL", "Spills", "The segments of Follow a liquid spill, made with the same route field.", LINES)
        form.size()
        form.choice("HCA_METHOD", "Method", "The two methods of 49 CFR 192.903.", HCA_METHODS)
        form.development()
        form.advanced.model()
        form.rules()
        form.sink("OUTPUT", "Consequence areas", "Stretches with their kind and reason.", LINES)
        form.sink("CIRCLES", "Impact circles", "The ground that the circles sweep.", POLYGONS)
        form.issues()
        self.addOutput(QgsProcessingOutputNumber("HCA_LENGTH", "Length of high consequence areas (m)"))
        self.addOutput(QgsProcessingOutputNumber("MCA_LENGTH", "Length of moderate consequence areas (m)"))

    def execute(self, run: Run) -> None:
        from ...core.jobs.hca import hca
        from ..styles.plain import area_style, zone_style

        inputs = run.inputs
        rules, model, method = inputs.rules(), inputs.model(), inputs.index("HCA_METHOD") + 1
        lines, route, around = inputs.main(), inputs.route_options(), inputs.surroundings()
        run.do(hca, lines, route, around, inputs.pipe(), model, rules, method, inputs.optional("SPILL"))
        run.style(OUTPUT=area_style, CIRCLES=zone_style)
