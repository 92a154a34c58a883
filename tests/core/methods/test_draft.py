"""Editing a model."""

import pytest
from pytest import approx

from pipeline_risk.core.methods.draft import Draft
from pipeline_risk.core.methods.model import load_model


@pytest.mark.parametrize("method", ["kent", "topsis", "fuzzy", "interval"])
def test_every_indicator_and_matrix_can_be_edited(method):
    draft = Draft(load_model(method, "natural gas"))
    for node, _ in draft.indicators()[::3]:
        draft.bind(node.key, f"my {node.key}: #1")
    for group in draft.groups():
        cell = draft.judgements(group.key)[0][1]
        draft.judge(group.key, 0, 1, ", ".join(cell) if isinstance(cell, list) else cell)
        assert draft.weights(group.key).weight == approx(group.weight, abs=1e-3)
    edited = draft.model().method.indicators
    assert [node.bindings[0].name for node in edited[::3]] == [f"my {node.key}: #1" for node in edited[::3]]
