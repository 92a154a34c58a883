"""The algorithm `setback`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.options import SETBACK_RULES, SetbackOptions
from ..base import Algorithm
from ..form import Form
from ..parameters import LINES, POLYGONS, SHAPES

if TYPE_CHECKING:
    from ..run import Run


class Setback(Algorithm):
    """Finds every building, parcel or development that stands closer to a pipe than it may.

    Distances run from a feature's nearest edge, in ground metres. The requirement is a distance, a field, a
    table of rules, the potential impact radius, or the distance at which individual risk falls to a level.
    A distance or a field given beside a rule applies too, and the largest counts.

    A feature near several pipes is checked against all, and is listed once with its largest shortfall.
    This is screening, not a certified finding of compliance.
    """

    ID, TITLE, GROUP = "setback", "Setback", "planning"

    def define(self, form: Form) -> None:
        form.routes()
        form.conditions()
        form.source(
            "FEATURES", "Features to check", "Buildings, parcels or proposed developments.", SHAPES, optional=False
        )
        form.choice("RULE", "Requirement", "Where the required distance comes from.", SETBACK_RULES)
        form.number("DISTANCE", "Distance (m)", "The required distance; also used where a distance field is empty.")
        form.advanced.field(
            "DISTANCE_FIELD",
            "Distance field of the pipelines",
            "Each line's required distance, in metres or with a unit.",
        )
        form.advanced.field(
            "FEATURE_DISTANCE_FIELD", "Distance field of the features", "Each feature's required distance.", "FEATURES"
        )
        form.advanced.field("TYPE_FIELD", "Feature type field", "Matched to the types in the rule table.", "FEATURES")
        form.advanced.text(
            "RULE_NAME",
            "Only this rule",
            "A name from the rule table, such as GB 50253. By default all that fit apply.",
        )
        form.advanced.text(
            "RISK_LEVEL", "Individual risk level", "Per year, for the requirement by individual risk.", "1e-6"
        )
        form.pipe()
        form.advanced.model()
        form.rules()
        form.sink(
            "OUTPUT", "Setback breaches", "The features in breach, with distance, requirement and shortfall.", SHAPES
        )
        form.sink("LINES", "Shortest lines", "From each feature to each route that it is too close to.", LINES)
        form.sink("STRETCHES", "Pipe in breach", "The stretches that have a feature too close.", LINES)
        form.sink("CORRIDOR", "Setback corridor", "The ground within the required distance.", POLYGONS)
        form.sink("UNCHECKED", "Pipe not checked", "The stretches whose required distance is unknown.", LINES)
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.setback import setback
        from ..styles.plain import BLUE, breach_style, no_data_style, single
        from ..styles.symbols import INK, RAMP

        inputs = run.inputs
        lines, route, features = inputs.main(), inputs.route_options(), inputs.required("FEATURES", None)
        options = inputs.options(SetbackOptions)
        pipe, rules, model = inputs.pipe(), inputs.rules(), inputs.text("MODEL")
        run.do(setback, lines, route, features, options, pipe, rules, model, inputs.conditions())
        run.style(
            OUTPUT=breach_style,
            LINES=single(INK, width=0.25),
            STRETCHES=single(RAMP[2], width=1.4),
            CORRIDOR=single(BLUE, 0.15, 0.15),
            UNCHECKED=no_data_style,
        )
