"""The algorithm `classlocation`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.errors import InputError
from ..base import Algorithm
from ..form import Form
from ..parameters import LINES

if TYPE_CHECKING:
    from ..run import Run


RULES = ("US", "China")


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
        form.choice("RULE", "Rule", "49 CFR 192.5, or GB 50251.", RULES)
        form.flag(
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
        from ...core.planning.classes import Classifier, class_locations
        from ...core.route.paths import Paths
        from ..styles.plain import class_style
        from .shared import read_routes, read_rules, read_surroundings, say_lengths

        rules, cluster, share = read_rules(run), run.inputs.flag("CLUSTER"), run.inputs.amount("TALL_SHARE")
        if share >= 1:
            raise InputError("The share of tall buildings must be below 1. Write a half as 0.5.")
        routes, around, rule = read_routes(run), read_surroundings(run), rules.classes[RULES[run.inputs.index("RULE")]]
        run.sources = rules.sources(rule.name, *(["people_per_dwelling"] if around.estimates else []))
        layer = run.compute(
            lambda progress: class_locations(
                Classifier(Paths(routes, run.issues, rule.window), rule, cluster, share),
                around,
                rules,
                run.issues,
                progress,
            ),
            0.1,
        )
        say_lengths(run, layer, "loc_class", "Class ")
        run.give("OUTPUT", layer, class_style)
