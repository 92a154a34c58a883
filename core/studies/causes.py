"""A change in expected deaths, split into people, pipe and model.

Each pair of segments is scored with all eight mixtures of the earlier and the later people, pipe and model. A cause's
part is the step that it makes, averaged over the six orders in which the three can be changed (its Shapley value).
So the parts add up to the change, no cause is favoured, and one that did not change has no part.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.progress import Progress
from ..data import fields
from ..data.issues import Issues
from ..data.layer import Layer
from ..methods.model import Model, load_model
from ..methods.scoring import score_layer
from ..methods.stored import Scoring, not_repeated
from ..risk.mixed_tree import MixedTree
from .changes import CAUSES, Change


def split_by_cause(change: Change, issues: Issues, progress: Progress) -> Array | None:
    """Each pair's change in expected deaths a year, as (cause, pair). None, with a finding, if it cannot be split."""
    was, now = change.earlier.scoring, change.later.scoring
    try:
        if was is None or now is None:
            name = (change.earlier if was is None else change.later).layer.name
            raise InputError(
                f'Layer "{name}" has no usable run record; a copy loses it. '
                'Choose the file that "Assess" wrote, or run "Score" on this layer.'
            )
        deaths = _mixtures(change, (was, now), issues, progress)
    except InputError as error:
        issues.add(
            "change not split", f"The change is not split into people, pipe and model. {error}", change.later.layer
        )
        return None
    parts = np.zeros((len(CAUSES), deaths.shape[-1]))
    orders = list(itertools.permutations(range(len(CAUSES))))
    for order in orders:
        changed = [0] * len(CAUSES)
        for cause in order:
            before = deaths[tuple(changed)]
            changed[cause] = 1
            parts[cause] += (deaths[tuple(changed)] - before) / len(orders)
    # What is left is how the stored scores were rounded, or computed by another version.
    parts[CAUSES.index("model")] += change.more_deaths - parts.sum(axis=0)
    return parts


def _mixtures(change: Change, scorings: tuple[Scoring, Scoring], issues: Issues, progress: Progress) -> Array:
    """Expected deaths a year as (people, pipe, model, pair), where 0 is the earlier and 1 the later."""
    layers = change.earlier.layer.take(change.match.earlier.rows), change.later.layer.take(change.match.later.rows)
    models = [scoring.model for scoring in scorings]
    kinds = [({tree.product for tree in model.tree.trees}, isinstance(model.tree, MixedTree)) for model in models]
    other_product = kinds[0] != kinds[1]
    if other_product and not all(map(_is_shipped, models)):
        issues.assume("The product changed, and a model is for one product, so the model's part is in the pipe's.")
    one_model = other_product or models[0].text == models[1].text
    deaths = np.zeros((2, 2, 2, len(layers[0])))
    # The runs' own mixtures come first, so that a layer which does not repeat is refused as such.
    mixtures = sorted(itertools.product((0, 1), repeat=3), key=lambda mixture: len(set(mixture)))
    for done, (people, pipe, model) in enumerate(mixtures):
        progress.set(done / len(mixtures))
        if one_model and model != pipe:
            continue
        scoring = replace(scorings[pipe], model=models[model])
        layer = _with_people(layers[pipe], layers[people])
        scored = score_layer(scoring.inputs(layer, Issues(), progress.part(done / 8, done / 8)), scoring.model)
        score = scored["risk_score"]
        if people == pipe == model and len(wrong := not_repeated(layers[pipe], score)):
            raise InputError(
                f"{layers[pipe].where(wrong[0], 'risk_score')}: its run record does not give this score again. "
                'The layer was edited, or scored otherwise. Run "Score" on it.'
            )
        # A mixture that would be NULL for gaps in its population still has the deaths among the people who are known.
        score = np.where(np.isnan(score), np.nan_to_num(scored["score_lo"]), score)
        deaths[people, pipe, slice(None) if one_model else model] = score * change.pair_km[pipe]
    return deaths


def _is_shipped(model: Model) -> bool:
    return not isinstance(model.tree, MixedTree) and model.text == load_model("qra", model.tree.product).text


def _with_people(pipe: Layer, people: Layer) -> Layer:
    """One layer's rows with the exposure of another's. They get no place, since a profile is sealed to its own."""
    counted = {name: column for name, column in people.columns.items() if fields.is_exposure(name)}
    bare = fields.without_results(pipe).adding({**counted, "length_m": people["length_m"]})
    return replace(bare, wkb=None)
