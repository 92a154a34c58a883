"""Seeded properties of the indicator methods."""

import numpy as np
import pytest
from pytest import approx

from pipeline_risk.core.base.options import PipeOptions
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.methods.model import load_model
from pipeline_risk.core.methods.scoring import score_layer, scoring_inputs

INDEX = ("kent", "topsis", "fuzzy", "interval")


def scored(model, values):
    count = len(next(iter(values.values())))
    segments = Layer("segments", {**values, "length_m": np.full(count, 100.0)})
    return score_layer(scoring_inputs(segments, model, PipeOptions(), None, Issues()), model)


def scored_together(model, cases):
    """The scores and levels of several sets of values, as (case, row). The last test shows that rows are apart."""
    layer = scored(model, {key: np.concatenate([case[key] for case in cases]) for key in cases[0]})
    return {name: layer[name].reshape(len(cases), -1) for name in ("risk_score", "risk_level")}


def at(node, share):
    """Values a share of the way from an indicator's best to its worst."""
    value = node.scale.best + share * (node.scale.worst - node.scale.best)
    return value if node.scale.words is None else np.round(value)


def drawn(model, rng, count=200):
    bias = rng.random(count)
    return {node.key: np.clip(bias + rng.normal(0, 0.3, count), 0, 1) for node in model.method.indicators}


def values_of(model, shares):
    return {node.key: at(node, shares[node.key]) for node in model.method.indicators}


@pytest.mark.parametrize("method", INDEX)
def test_worsening_one_indicator_never_improves_the_score(method):
    model, rng = load_model(method, "natural gas"), np.random.default_rng(1)
    shares = drawn(model, rng)
    base, sign = scored(model, values_of(model, shares))["risk_score"], -1 if model.method.levels.safer_up else 1
    cases = [values_of(model, {**shares, key: rng.uniform(shares[key], 1)}) for key in shares]
    for key, worse in zip(shares, scored_together(model, cases)["risk_score"]):
        assert (sign * (worse - base) >= -1e-12).all() and (worse != base).any(), key


@pytest.mark.parametrize("method", INDEX)
def test_the_bounds_hold_every_completion_of_the_missing_data(method):
    model, rng = load_model(method, "natural gas"), np.random.default_rng(2)
    values = values_of(model, drawn(model, rng))
    hidden = {key: (rng.random(200) < 0.25) & (i > 0) & (key != "k_hazard") for i, key in enumerate(values)}
    partial = scored(model, {key: np.where(hidden[key], np.nan, column_) for key, column_ in values.items()})
    assert ((partial["data_cover"] < 1) == np.any(list(hidden.values()), axis=0)).all()
    cases = [
        {
            n.key: np.where(
                hidden[n.key], at(n, np.clip(share + rng.normal(0, 0.3, 200) * np.ndim(share), 0, 1)), values[n.key]
            )
            for n in model.method.indicators
        }
        for share in (0, 1, *rng.random((20, 200)))
    ]
    whole = scored_together(model, cases)
    assert (whole["risk_score"] >= partial["score_lo"] - 1e-12).all()
    assert (whole["risk_score"] <= partial["score_hi"] + 1e-12).all()
    assert (whole["risk_level"] >= partial["level_lo"]).all() and (whole["risk_level"] <= partial["level_hi"]).all()


@pytest.mark.parametrize("method", INDEX)
def test_other_segments_do_not_affect_a_score(method):
    model = load_model(method, "natural gas")
    values = values_of(model, drawn(model, np.random.default_rng(3)))
    together = scored(model, values)
    for row in (0, 77):
        alone = scored(model, {key: column_[[row]] for key, column_ in values.items()})
        assert (alone["risk_score"][0], alone["risk_level"][0]) == approx(
            (together["risk_score"][row], together["risk_level"][row]), rel=1e-12
        )
