"""The model of a layer that an earlier run scored."""

from __future__ import annotations

from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer, label_of
from ..data.record import Record, run_record
from .model import Model, load_model, parse_model


def model_of(scored: Layer, record: Record | None, path: str | None, issues: Issues) -> tuple[Model, Record]:
    """The model that scored a layer, and the layer's record. A lost record is replaced, and that is listed."""
    if not len(scored) or not all(scored.find(name) for name in ("risk_level", "risk_score", "risk_meth")):
        raise InputError(f'Layer "{scored.name}" has no scored features. Choose the output of "Assess" or "Score".')
    method = str(scored["risk_meth"][0])
    if record is not None and record.get("model", {}).get("method") == method and not path:
        return parse_model(record["model"]["text"], record["model"]["name"], record["model"]["product"]), record
    hydrogen = scored.find("p_rup_leak") and not scored["p_rup_leak"].any()
    model = load_model(
        method, "crude oil" if scored.find("p_theta1") else "hydrogen" if hydrogen else "natural gas", path, issues
    )
    if not path:
        issues.assume(
            "The layer has no run record, so its inputs are unknown, and the shipped model is taken to have scored it."
        )
    labels = dict(enumerate(model.method.levels.labels, 1))
    fits = all(
        labels.get(level) == label
        for level, label in set(zip(scored["risk_level"].tolist(), scored["risk_label"].tolist()))
        if label_of(level)
    )
    if not fits or not all(scored.find(f"p_{scenario.scenario}") for scenario in model.tree.scenarios):
        raise InputError(
            f'Layer "{scored.name}" was not scored by the model "{model.name}". Choose the model file that scored it.'
        )
    return model, run_record("record rebuilt", {}, issues, model, earlier=record)
