"""The algorithm `sitecheck`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessingParameterEnum,
    QgsProcessingParameterPoint,
)

from ...core.base.options import CLASS_RULES, USES
from ..form import Form
from ..parameters import POINTS, POLYGONS, SHAPES, tr
from .at_a_point import PointAlgorithm

if TYPE_CHECKING:
    from ..run import Run


class SiteCheck(PointAlgorithm):
    """Advises on building near a pipeline: against or not against, why, and what would change it.

    Give sites as polygons or points, or pick one point, with their use and their people. The advice follows from the
    individual risk at each site's worst point, by three zones modelled on those of Britain's HSE. It also gives the
    distance at which the advice turns, and the measure on the pipe that would clear the site.

    The advice needs no population. With one, and with buildings, it also gives the FN verdict, the class and the
    consequence area at that place, before and after. Each site is judged alone.

    This is screening, not a certified finding of compliance, nor HSE's own advice.
    """

    ID, TITLE, GROUP = "sitecheck", "Check a site", "planning"

    def define(self, form: Form) -> None:
        form.routes()
        form.conditions()
        form.source("DEVELOPMENT", "Proposed sites", "Each feature is judged alone.", POLYGONS, POINTS)
        form.field("DEVELOPMENT_FIELD", "People field", "The field with each site's number of people.", "DEVELOPMENT")
        form.add(
            QgsProcessingParameterPoint("POINT", "Or one site at a point", optional=True),
            "Its nearest corner to the pipe. Coordinates without a CRS are in that of the pipelines.",
        )
        form.number("PEOPLE", "People on the site", "Used where the field is empty or not given. A home holds 2.5.")
        form.add(
            QgsProcessingParameterEnum(
                "USE", "Use of the site", [tr(use) for use in USES], False, USES.index("housing")
            ),
            "Schools and care homes are vulnerable, as are more than 30 homes. A large hospital is large vulnerable.",
        )
        form.advanced.field("USE_FIELD", "Use field", "Each site's use, as one of those four words.", "DEVELOPMENT")
        form.pipe()
        form.population()
        form.advanced.occupancy()
        form.model()
        form.advanced.text("CRITERION", "Criterion", "Dutch, UK, Hong Kong, or one in your rules file.", "Dutch")
        form.advanced.choice("CLASS_RULE", "Class rule", "49 CFR 192.5, or GB 50251.", CLASS_RULES)
        form.rules()
        form.sink("OUTPUT", "Site check", "Each site with its advice and the reasons.", SHAPES)
        help_ = "The inner, middle and outer zones along all the pipelines. It needs no site."
        form.sink("ZONING", "Land-use zones", help_, POLYGONS, by_default=False)
        form.file_output("REPORT", "Site report", "A page for each site, with a map and the FN curves.", "PDF (*.pdf)")
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.site_check import Standards, sitecheck
        from ...core.jobs.steps import cited_criterion
        from ...core.planning.proposals import Proposals
        from ...core.planning.site_sheet import SiteSheet
        from ..dependencies import require
        from ..styles.sites import advice_style, zoning_style

        require(*(["matplotlib"] if run.wants("REPORT") else []), *(["contourpy"] if run.wants("ZONING") else []))
        inputs = run.inputs
        rules, model, lines = inputs.rules(), inputs.model(), inputs.main()
        standards = Standards(rules, inputs.text("CRITERION") or "Dutch", CLASS_RULES[inputs.index("CLASS_RULE")])
        proposals = Proposals(
            inputs.optional("DEVELOPMENT"),
            inputs.text("DEVELOPMENT_FIELD"),
            inputs.number("PEOPLE"),
            USES[inputs.index("USE")],
            inputs.text("USE_FIELD"),
        )
        point = self.point() if inputs.given("POINT") else None
        sheets: list[SiteSheet] = []
        run.do(
            sitecheck,
            lines,
            inputs.route_options(),
            proposals,
            point,
            inputs.people(),
            inputs.pipe(),
            model,
            standards,
            inputs.conditions(),
            sheets.append if run.wants("REPORT") else None,
        )
        run.style(OUTPUT=advice_style, ZONING=zoning_style(rules.land_use.levels))
        if run.wants("REPORT"):
            from ..report.site_page import write_pages

            criterion = cited_criterion(rules, standards.criterion)
            run.draw("REPORT", lambda path, progress: write_pages(sheets, rules.land_use, criterion, path, progress))
