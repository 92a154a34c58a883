"""The run record that every output carries: inputs, model, assumptions and plugin version."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime, timezone
from typing import Any, Protocol

from ... import __version__
from .issues import Issues
from .sources import Source

RECORD_VERSION = 1

Record = dict[str, Any]


class Recorded(Protocol):
    """A model, as far as a record keeps it."""

    @property
    def sources(self) -> list[Source]:
        """Where its defaults come from."""

    def recorded(self) -> dict[str, str]:
        """Its name, method, product and text."""


def run_record(
    algorithm: str,
    settings: dict[str, str],
    issues: Issues,
    model: Recorded | None = None,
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
        record["model"] = model.recorded()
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
