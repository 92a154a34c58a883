"""The table of class locations that the panel works out for pipelines without a class."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProject

from ..core.base.options import PipeOptions
from ..core.data.layer import Layer
from ..core.pipe.headings import fields_of
from .history import SCOPE
from .jobs import Job, Runner, taken_by
from .legend import show_run
from .result_files import new_file

_KEY = "classes"


def has_class(pipelines: Any, named: str | None) -> bool:
    """Whether a run would read the class from a field of the pipelines."""
    headings = Layer(pipelines.name(), {name: np.empty(0) for name in pipelines.fields().names()})
    return bool(fields_of(headings, "loc_class", PipeOptions(class_field=named)))


def made_for(parameters: dict[str, Any]) -> Any:
    """The project's class table, if it was made from these layers and settings."""
    project = QgsProject.instance()
    kept = json.loads(project.readEntry(SCOPE, _KEY)[0] or "{}")
    return project.mapLayer(kept["layer"]) if kept.get("from") == taken_by("classlocation", parameters) else None


def work_out(runner: Runner, values: dict[str, Any], then: Callable[[dict[str, Any], list[str]], None]) -> None:
    """Run `classlocation`. `then` gets the values with its table, and its log."""
    path = new_file("classlocation")

    def classified(job: Job) -> None:
        then({**values, "TABLES": [_keep(job, values, path).id()]}, job.log)

    runner.start("classlocation", values, classified, path)


def _keep(job: Job, parameters: dict[str, Any], path: Path) -> Any:
    """Make a run's classes the project's table. An equal one stays, so that the results that used it still fit."""
    earlier = made_for(parameters)
    if earlier is not None and _rows(earlier) == _rows(job.layer("OUTPUT", "")):
        job.discard(path)
        return earlier
    layers = job.layers()
    show_run(path.stem, list(layers.values()), hidden=[layers["OUTPUT"]])
    kept = {"layer": layers["OUTPUT"].id(), "from": taken_by("classlocation", parameters)}
    QgsProject.instance().writeEntry(SCOPE, _KEY, json.dumps(kept))
    return layers["OUTPUT"]


def _rows(layer: Any) -> list[tuple[list[Any], bytes]]:
    return [(feature.attributes(), bytes(feature.geometry().asWkb())) for feature in layer.getFeatures()]
