"""Steps that several algorithms share. Import this inside `execute`, since it needs `core`."""

from __future__ import annotations

from ...core.base.arrays import Array
from ...core.data.fields import without_results
from ...core.data.layer import Layer
from ...core.data.record import Record
from ...core.methods.base import Inputs
from ...core.methods.model import Model
from ...core.methods.scoring import scoring_inputs
from ...core.methods.stored import model_of
from ...core.methods.summaries import details_table, level_table, scenario_table
from ...core.pipe.size import read_pipe
from ...core.planning.dwellings import Surroundings
from ...core.planning.rules import Rules
from ...core.risk.societal import Criterion
from ...core.route.building import build_routes
from ...core.route.routes import Routes
from ...core.studies.collection import joined
from ...core.studies.fields_read import FieldsRead
from ...core.studies.stretches import lengths_by
from ..run import Run
from ..styles.risk import risk_style

SCREENING = "This is screening, not a certified finding of compliance."


def read_routes(run: Run) -> Routes:
    """INPUT, joined into routes."""
    layer, options = run.inputs.main(), run.inputs.route_options()
    return run.compute(lambda _: build_routes(layer, options, run.issues), 0, 0.1)


def read_rules(run: Run) -> Rules:
    """The planning rules."""
    run.issues.assume(SCREENING)
    return Rules(run.inputs.text("RULES"), run.issues)


def hazard_inputs(run: Run, routes: Routes, model: Model) -> Inputs:
    """The pipe and the event tree's fields on each source feature of some routes."""
    layer = without_results(routes.layer).adding({"length_m": routes.feature_lengths})
    pipe, section = run.inputs.pipe(), run.inputs.text("SECTION_FIELD")
    return run.compute(lambda _: scoring_inputs(layer, model, pipe, section, run.issues), 0.1, 0.1)


def impact_radii(run: Run, routes: Routes) -> tuple[Array, str]:
    """The hazard distance of each source feature, and its rule as outputs cite it."""
    options = run.inputs.pipe()
    release, pipe = run.inputs.model().tree.fluid, read_pipe(routes.layer, options, run.issues)
    release.require_size(pipe, routes.layer, run.issues)
    return release.hazard_distance(pipe), release.radius_rule(pipe)


def scoring_layer(run: Run, model: Model) -> Layer:
    """INPUT, with the data tables joined."""
    read = FieldsRead.by(model, run.inputs.pipe(), run.inputs.text("SECTION_FIELD"))
    layer = read.converted(run.inputs.main(), run.issues)
    for table in run.inputs.tables():
        layer = joined(layer, read.table(table, None, run.issues), run.issues, run.inputs.measure_unit())
    return layer


def give_scores(run: Run, scored: Layer, model: Model) -> None:
    """Hand over scored segments with their tables, and log the kilometres at each level."""
    run.model, scored.name = model, f"Risk ({model.method_name})"
    levels = level_table(scored, model)
    for label, count, km in zip(levels["risk_label"], levels["segments"], levels["km"]):
        if count:
            run.say(f"{label}: {count:,} segments, {km:,.2f} km.")
    run.give("OUTPUT", scored, risk_style(model))
    run.offer("SCENARIOS", lambda _: scenario_table(scored, model))
    run.offer("DETAILS", lambda _: details_table(scored, model))


def say_lengths(run: Run, layer: Layer, field: str, lead: str = "") -> dict[str, float]:
    """Log the total length for each value of a field, and the same before a development."""
    lengths = lengths_by(layer, field)
    for name, when in (
        (field, ""),
        *((old, " before the development") for old in ("class_was", "kind_was", "verdict_0") if old in layer.columns),
    ):
        run.say(
            "; ".join(f"{lead}{value}: {metres:,.1f} m" for value, metres in lengths_by(layer, name).items()) + when
            or "None found."
        )
    return lengths


def read_surroundings(run: Run) -> Surroundings:
    """The buildings, sites and roads around INPUT."""
    return Surroundings(
        run.inputs.people(),
        run.inputs.text("UNITS_FIELD"),
        run.inputs.text("STOREYS_FIELD"),
        run.inputs.nearby("ROADS"),
    )


def read_criterion(run: Run) -> tuple[Criterion, str]:
    """The FN criterion, and its name as outputs cite it."""
    rules = read_rules(run)
    criterion = rules.criterion(run.inputs.text("CRITERION") or "")
    run.sources = rules.sources(criterion.name)
    return criterion, f"FN criterion: {rules.cite(criterion.name)}"


def read_scored(run: Run) -> tuple[Layer, Model, Record]:
    """A scored INPUT, the model that scored it, and its run record."""
    layer = run.inputs.main()
    model, record = model_of(layer, run.inputs.record, run.inputs.text("MODEL"), run.issues)
    return layer, model, record
