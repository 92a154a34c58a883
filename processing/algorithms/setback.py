"""The algorithm `setback`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.errors import InputError
from ..base import Algorithm
from ..form import Form
from ..parameters import LINES, POLYGONS, SHAPES

if TYPE_CHECKING:
    from ...core.data.layer import Layer
    from ...core.planning.setback import Requirement
    from ...core.route.routes import Routes
    from ..run import Run


RULES = ("distance", "rule table", "potential impact radius", "individual risk")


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
        form.source(
            "FEATURES", "Features to check", "Buildings, parcels or proposed developments.", SHAPES, optional=False
        )
        form.choice("RULE", "Requirement", "Where the required distance comes from.", RULES)
        form.number("DISTANCE", "Distance (m)", "The required distance; also used where a distance field is empty.")
        form.field(
            "DISTANCE_FIELD",
            "Distance field of the pipelines",
            "Each line's required distance, in metres or with a unit.",
        )
        form.field(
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
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.planning.setback import Setbacks
        from ...core.route.paths import Paths
        from ..styles.plain import BLUE, breach_style, single
        from ..styles.symbols import INK, RAMP
        from .shared import read_routes

        routes, features = read_routes(run), run.inputs.required("FEATURES", None)
        requirements = self._distances(run, routes, features) + self._rule(run, routes, features)
        if not requirements:
            raise InputError(
                "No required distance is given. Enter a distance, choose a distance field, or choose a rule."
            )
        found = run.compute(
            lambda progress: Setbacks(Paths(routes, run.issues), features, requirements, run.issues, progress), 0.1, 0.6
        )
        run.say(f"{len(found.features):,} features are in breach of: {'; '.join(r.name for r in requirements)}.")
        run.give("OUTPUT", found.features, breach_style)
        run.give("LINES", found.lines, single(INK, width=0.25))
        run.offer("STRETCHES", found.stretches, single(RAMP[2], width=1.4), (0.6, 0.8))
        run.offer("CORRIDOR", found.corridor, single(BLUE, 0.15, 0.15), (0.8, 1))

    def _distances(self, run: Run, routes: Routes, features: Layer) -> list[Requirement]:
        from ...core.planning.setback import Requirement, distances_in

        distance, on_pipes, on_features = (
            run.inputs.number("DISTANCE"),
            run.inputs.text("DISTANCE_FIELD"),
            run.inputs.text("FEATURE_DISTANCE_FIELD"),
        )
        found = (
            [Requirement(f"field {on_pipes}", distances_in(routes.layer, on_pipes, distance, run.issues))]
            if on_pipes
            else []
        )
        if on_features:
            found.append(
                Requirement(f"field {on_features}", 1.0, distances_in(features, on_features, distance, run.issues))
            )
        return found or ([Requirement(f"fixed distance of {distance:g} m", distance)] if distance else [])

    def _rule(self, run: Run, routes: Routes, features: Layer) -> list[Requirement]:
        from ...core.methods.model import qra_of
        from ...core.pipe.size import read_pipe
        from ...core.planning.setback import Requirement, table_requirements
        from ...core.risk.individual import parse_levels
        from .shared import hazard_inputs, impact_radii, read_rules

        rule, rules, options = RULES[run.inputs.index("RULE")], read_rules(run), run.inputs.pipe()
        if rule == "distance":
            return []
        if rule == "rule table":
            pipe, only, types = (
                read_pipe(routes.layer, options, run.issues),
                run.inputs.text("RULE_NAME") or "",
                run.inputs.text("TYPE_FIELD"),
            )
            found = table_requirements(rules, only, routes.layer, pipe, options.product, features, types, run.issues)
            run.sources = [
                source
                for source in rules.sources("")
                if any(source.what.startswith(r.name.split(" (")[0]) for r in found)
            ]
            return found
        if rule == "potential impact radius":
            radii, name = impact_radii(run, routes)
            return [Requirement(name, radii)]
        run.model = model = run.inputs.model()
        inputs = hazard_inputs(run, routes, model)
        level = parse_levels(run.inputs.text("RISK_LEVEL") or "")[0]
        return [
            Requirement(
                model.cite(f"individual risk of {level:g} a year"), qra_of(model).hazards(inputs).distance_to(level)
            )
        ]
