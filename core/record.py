"""The run record that every output carries: inputs, model, assumptions and plugin version."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime, timezone
from typing import Any

from .. import __version__
from .errors import InputError
from .issues import Issues
from .layer import Layer, label_of
from .models.model import Model, load_model, parse_model
from .models.spec import Source

RECORD_VERSION = 1

Record = dict[str, Any]


def run_record(
    algorithm: str,
    settings: dict[str, str],
    issues: Issues,
    model: Model | None = None,
    sources: Sequence[Source] = (),
    earlier: Record | None = None,
) -> Record:
    """A record as plain JSON data. `earlier` is the record of the input, whose steps come first."""
    step = {
        "algorithm": algorithm,
        "plugin_version": __version__,
        "time": datetime.now(timezone.utc).strftime("%Y-%m-%d %H:%M UTC"),
        "settings": settings,
        "assumptions": list(issues.assumptions),
        "issues": issues.summary(),
    }
    steps = [s for s in (earlier or {}).get("steps", []) if s["algorithm"] not in (algorithm, "example")]
    record: Record = {"version": RECORD_VERSION, "steps": [*steps, step]}
    record["sources"] = [asdict(source) for source in (*(model.sources if model else ()), *sources)]
    if model:
        record["model"] = {
            "name": model.name,
            "method": model.method_name,
            "product": model.tree.product,
            "text": model.text,
        }
    return record


def describe_record(record: Record) -> str:
    """A record in words, for a layer's metadata."""
    lines = []
    for step in record["steps"]:
        lines.append(f"Pipeline Risk {step['plugin_version']}, {step['algorithm']}, {step['time']}")
        lines += [f"  {name}: {value}" for name, value in step["settings"].items()]
        lines += [f"  Assumed: {text}" for text in step["assumptions"]]
    if "model" in record:
        lines.append(f"Model: {record['model']['name']} ({record['model']['method']}, {record['model']['product']})")
    lines += [f"Source ({s['status']}): {s['what']}: {s['source']}" for s in record["sources"]]
    return "\n".join(lines)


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
