"""The algorithm `classlocation`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.options import CLASS_RULES
from ..base import Algorithm
from ..form import Form
from ..parameters import LINES

if TYPE_CHECKING:
    from ..run import Run


class ClassLocation(Algorithm):
    """Gives every point of a route its class location, by a window that slides along it.

    US: any continuous mile, 220 yards each side. China: any 2 km, 200 m each side. The window runs across
    feature borders, around bends, and along every branch. Without buildings, dwellings are estimated
    from the population, and the output says so. With both, the population checks that the buildings are complete.

    Give the output to Segment or Assess as a chainage table, and the scoring models can read loc_class.
    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "classlocation", "Class location", "planning"

    def define(self, form: Form) -> None:
        form.routes()
        form.dwellings()
        form.choice("RULE", "Rule", "49 CFR 192.5, or GB 50251.", CLASS_RULES)
        form.advanced.flag(
            "CLUSTER",
            "End a class at its cluster",
            "A class ends one half width past the last building of its cluster.",
        )
        help_ = (
            "Class 4 needs more than this share of a window's dwellings in tall buildings. The rules give no number."
        )
        form.advanced.number("TALL_SHARE", "Share at which tall buildings prevail", help_, 0.5)
        form.advanced.population()
        form.development()
        form.rules()
        form.sink("OUTPUT", "Class location", "The routes in stretches of one class, with the reason.", LINES)
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.class_location import classlocation
        from ..styles.plain import class_style

        inputs = run.inputs
        rules, rule = inputs.rules(), CLASS_RULES[inputs.index("RULE")]
        cluster, share = inputs.flag("CLUSTER"), inputs.amount("TALL_SHARE")
        run.do(classlocation, inputs.main(), inputs.route_options(), inputs.surroundings(), rules, rule, cluster, share)
        run.style(OUTPUT=class_style)
