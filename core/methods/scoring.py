"""Scoring a layer with a model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, blanked, distinct_rows, objects, offsets_of
from ..base.errors import InputError
from ..base.options import PipeOptions
from ..base.progress import SILENT, Progress
from ..consequence.weather_text import weather_of_run
from ..data import fields
from ..data.issues import Issues
from ..data.layer import Columns, Layer, constant
from ..people.profile import Profiles
from ..pipe.attributes import Attributes
from ..pipe.products import CARRIED, names_products, product_names
from ..pipe.reading import read_attributes
from ..pipe.size import read_pipe
from ..reading.geometry import read_lines
from ..reading.numbers import Bounded, read_column
from ..risk.casualties import has_clouds
from ..risk.mixed_tree import MixedTree
from .base import Inputs, Levels
from .model import Model


def with_place(layer: Layer, issues: Issues) -> Layer:
    """A layer with a route id and a ground length on every row; a site has a length of 0."""
    if not len(layer):
        raise InputError(f'Layer "{layer.name}" has no features. Check its filter and selection.')
    added = {} if layer.find("route_id") else {"route_id": constant("1", len(layer))}
    if not layer.find("length_m") or np.isnan(read_column(layer, "length_m", Bounded(0, np.inf))).any():
        parts = read_lines(layer, issues, points=True)
        added["length_m"] = np.bincount(parts.rows, parts.lines.lengths, len(layer))
    return layer.adding(added)


def check_product(model: Model, options: PipeOptions, issues: Issues) -> None:
    """Refuse a model whose event tree is for another product, unless its method is tied to that one."""
    tree, method = model.tree, model.method
    if options.product_field:
        if method.PRODUCT is not None:
            issues.assume(
                f"The method {model.method_name} uses the event tree and the fires of {tree.product} for every product."
            )
        elif not isinstance(tree, MixedTree):
            raise InputError(f'Model "{model.file}" is for {tree.product} alone. Leave PRODUCT_FIELD empty.')
    elif tree.product != options.product:
        if method.PRODUCT is None:
            raise InputError(
                f'Model "{model.file}", key "event_tree.product": its event tree is for {tree.product}, '
                "but the product is "
                f"{options.product}. Choose the product {tree.product}, "
                "or remove the tree from the model to use the shipped one."
            )
        issues.assume(
            f"The method {model.method_name} uses the event tree and the fires of {tree.product}, "
            f"not of {options.product}."
        )


def scoring_inputs(
    layer: Layer,
    model: Model,
    options: PipeOptions,
    section_field: str | None,
    issues: Issues,
    progress: Progress = SILENT,
) -> Inputs:
    """Read and check what a model needs from a layer."""
    tree, method = model.tree, model.method
    check_product(model, options, issues)
    layer = with_place(layer, issues)
    sections = layer.labels(section_field or "route_id")
    pipe = read_pipe(layer, options, issues)
    if method.needs_size:
        tree.fluid.require_size(pipe, layer, issues)
    else:
        for note in tree.fluid.notes(pipe):
            issues.assume(note)
    lengths = read_column(layer, "length_m")
    attributes = (
        read_attributes(layer, pipe, options, lengths, issues) if tree.likelihood else Attributes.unknown(len(layer))
    )
    profiles = Profiles(layer, issues) if Profiles.available(layer) else None
    if profiles is not None:
        profiles.verify(issues)
    return Inputs(
        fields.without_scores(layer),
        lengths,
        sections,
        tree.product if pipe.product is None else product_names(pipe.product),
        pipe,
        tree.read(layer, pipe, attributes, issues),
        issues,
        progress,
        profiles,
        weather_of_run(options.weather, has_clouds(tree, pipe), issues),
        (CARRIED,) if names_products(layer) else (),
    )


def finer_inputs(checked: Inputs, model: Model, layer: Layer, source: Array, section_field: str | None) -> Inputs:
    """The inputs of a layer whose rows are pieces of the `source` rows of one that is read and checked already."""
    pipe, local = checked.pipe.take(source), checked.tree.local
    attributes = Attributes.unknown(len(layer)) if local is None else local.attributes.take(source)
    return replace(
        checked,
        layer=layer,
        lengths=layer["length_m"],
        sections=layer.labels(section_field or "route_id"),
        product=checked.product if isinstance(checked.product, str) else checked.product[source],
        pipe=pipe,
        tree=model.tree.read(layer, pipe, attributes, Issues()),
        is_batch=True,
    )


def ranks(level: Array, score: Array, levels: Levels) -> Array:
    """1 for the worst row, by level and then by score. Ties share a rank; NaN has none."""
    badness = -score if levels.safer_up else score
    known = np.flatnonzero(~np.isnan(badness))
    # In single precision, scores that differ by rounding alone are ties.
    _, place = distinct_rows(-level[known], -badness[known].astype(np.float32))
    rows_ahead = offsets_of(np.bincount(place))
    result = np.full(len(level), np.nan)
    result[known] = rows_ahead[place] + 1
    return result


def score_layer(inputs: Inputs, model: Model) -> Layer:
    """The layer with its scores and scenario frequencies."""
    scores, levels = model.method.score(inputs), model.method.levels
    known = inputs.pipe.known
    if not known.all():
        scores.score, scores.cover = np.where(known, scores.score, np.nan), np.where(known, scores.cover, 0)
    blank = np.isnan(scores.score)
    # Where some of the people are known, a row without a score still has its bounds.
    unbounded = blank & ~(model.method.needs_people & (scores.cover > 0))

    def scored(column: Array) -> Array:
        return blanked(column, blank)

    def of_product(columns: Columns) -> Columns:
        return columns if known.all() else {name: blanked(column, ~known) for name, column in columns.items()}

    layer = inputs.layer.without(inputs.stale)
    columns = {
        **({} if inputs.pipe.product is None else {CARRIED: product_names(inputs.pipe.product)}),
        **of_product({"hazard_m": model.tree.fluid.hazard_distance(inputs.pipe)}),
        "risk_score": scores.score,
        "score_lo": blanked(np.fmin(scores.low, scores.score), unbounded),
        "score_hi": blanked(np.fmax(scores.high, scores.score), unbounded),
        "risk_level": scored(scores.level),
        "risk_label": objects(["No data", *levels.labels])[np.nan_to_num(scored(scores.level)).astype(np.intp)],
        "risk_rank": ranks(scores.level, scores.score, levels),
        "level_lo": scored(scores.level_low),
        "level_hi": scored(scores.level_high),
        "data_cover": np.nan_to_num(scores.cover),
        "driver": scored(scores.driver),
        "risk_meth": constant(model.method_name, len(blank)),
        **of_product(model.tree.scenario_fields(inputs.tree)),
        **of_product(inputs.tree.local.columns() if inputs.tree.local else {}),
        **{name: column if name == "section" else scored(column) for name, column in scores.columns.items()},
    }
    for name in columns:
        if name.casefold() in map(str.casefold, layer.columns) and name != "section":
            inputs.issues.add(
                "field replaced", "The output has a result in place of the input's values.", inputs.layer, name=name
            )
    if blank.any():
        inputs.issues.assume(
            f"{blank.sum():,} of {len(blank):,} rows have no score for lack of data. They are not low risk."
        )
    return layer.adding(columns)
