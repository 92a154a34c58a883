"""The job `failurehistory`."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, blanked, objects
from ..base.options import PipeOptions, RouteOptions
from ..data.layer import Layer
from ..likelihood.model import Likelihood
from ..methods.model import Model
from ..methods.scoring import check_product
from ..pipe.products import NO_PRODUCT, read_products
from ..pipe.reading import read_attributes
from ..pipe.size import read_pipe
from ..route.conditions import Conditions
from ..route.routes import Routes
from ..studies.history import History
from ..studies.updating import Update
from .steps import local_routes
from .work import Result, Work


def failurehistory(
    work: Work,
    lines: Layer,
    route: RouteOptions,
    incidents: Layer,
    cause_field: str | None,
    years: float,
    distance: float,
    pipe: PipeOptions,
    model: Model,
    conditions: Conditions,
) -> Result:
    """Turn the incidents within a distance of the routes into failure frequencies, and update the model's rates."""
    routes, likelihood = local_routes(work, lines, route, conditions, pipe, model), model.tree.likelihood
    history = History(routes, incidents, cause_field, years, distance, work.issues, work.stage(0.1))
    if likelihood is None:
        work.issues.assume("The model has one rate for all threats, so there are no history factors.")
        rated = history.lines({"leak_freq": history.blended(work.issues)[history.run_route]})
        factors = Layer("History factors", {"route_id": objects(history.names)})
        return Result({"OUTPUT": history.table(), "ROUTES": rated, "FACTORS": factors})
    check_product(model, pipe, work.issues)
    update = Update(history, routes, _rates(work, routes, pipe, likelihood), likelihood.credibility, work.issues)
    columns = update.run_columns()
    if (products := read_products(routes.layer, pipe)) is not None:
        columns["leak_freq"] = blanked(columns["leak_freq"], products[routes.run_row] == NO_PRODUCT)
    outputs = {"OUTPUT": update.table(), "ROUTES": history.lines(columns), "FACTORS": update.factors()}
    return Result(outputs, sources=list(likelihood.sources))


def _rates(work: Work, routes: Routes, options: PipeOptions, likelihood: Likelihood) -> Array:
    """The model's own rates as (threat, row), whatever an earlier update left in the layer."""
    pipe = read_pipe(routes.layer, options, work.issues)
    for name, values, field, instead in (
        (
            "diameter",
            pipe.diameter,
            options.diameter_field,
            "The rate over all pipe was updated, too low for small pipe",
        ),
        ("pressure", pipe.pressure, options.pressure_field, "The typical one was used"),
    ):
        if not field and np.isnan(values).any():  # the gaps of a field are listed already
            message = f"No {name} is given. {instead}. Give {name.upper()} or {name.upper()}_FIELD."
            work.issues.add(f"unknown {name}", message, routes.layer)
    attributes = read_attributes(routes.layer, pipe, options, routes.feature_lengths, work.issues)
    return likelihood.rates(pipe, attributes).sum(axis=1)
