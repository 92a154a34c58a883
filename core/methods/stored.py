"""How an earlier run scored a layer: its model, its pipe and its settings."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.options import PipeOptions
from ..base.progress import SILENT, Progress
from ..consequence.weather_text import with_recorded_weather
from ..data.issues import Issues
from ..data.layer import Layer, label_of
from ..data.record import SCORING, Record, Settings, run_record
from ..pipe.products import CARRIED, names_products
from ..reading.numbers import read_column
from .base import Inputs
from .model import Model, parse_model
from .network import model_for
from .scoring import scoring_inputs

#: The field in which `whatif` keeps the pressure of a pipe that had no field for it.
NEW_PRESSURE = "new_bar"
#: Scores repeat if they differ by less than this share, or by less than a shapefile keeps.
_SAME, _ROUNDED = 1e-3, 1e-14


def model_of(scored: Layer, record: Record | None, path: str | None, issues: Issues) -> tuple[Model, Record]:
    """The model that scored a layer, and the layer's record. A lost record is replaced, and that is listed."""
    if not len(scored) or not all(scored.find(name) for name in ("risk_level", "risk_score", "risk_meth")):
        raise InputError(f'Layer "{scored.name}" has no scored features. Choose the output of "Assess" or "Score".')
    method = str(scored["risk_meth"][0])
    if record is not None and record.get("model", {}).get("method") == method and not path:
        return parse_model(record["model"]["text"], record["model"]["name"], record["model"]["product"]), record
    model = model_for(scored, _products_of(scored), method, path, issues)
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


def _products_of(scored: Layer) -> PipeOptions:
    """What a layer without a record carries, as far as its fields tell."""
    if names_products(scored):
        return PipeOptions(product_field=CARRIED)
    hydrogen = scored.find("p_rup_leak") and not scored["p_rup_leak"].any()
    return PipeOptions("crude oil" if scored.find("p_theta1") else "hydrogen" if hydrogen else "natural gas")


@dataclass(frozen=True)
class Scoring:
    """All that is needed to score a layer as its run did."""

    model: Model
    pipe: PipeOptions
    section_field: str | None

    def inputs(self, layer: Layer, issues: Issues, progress: Progress = SILENT) -> Inputs:
        """What the model reads from a layer."""
        return scoring_inputs(layer, self.model, self.pipe, self.section_field, issues, progress)


def scoring_of(scored: Layer, record: Record | None, issues: Issues) -> Scoring:
    """How a layer was scored, from its run record. A layer whose record does not say is refused."""
    settings = Settings.of(record, SCORING)
    if scored.find("risk_meth") and (settings is None or "model" not in (record or {})):
        raise InputError(
            f'Layer "{scored.name}" has no run record that says what its pipe is; a copy loses it. '
            'Choose the file that "Assess" wrote, or run "Score" on this layer.'
        )
    model, settings = model_of(scored, record, None, issues)[0], settings or Settings({})
    pipe = with_recorded_weather(settings.options(PipeOptions), record)
    if pipe.product_field and names_products(scored):  # the table of words may be gone
        pipe = replace(pipe, product_field=CARRIED, product_words=None)
    if "whatif" in settings.later and not pipe.pressure_field and scored.find(NEW_PRESSURE):
        pipe = replace(pipe, pressure=None, pressure_field=NEW_PRESSURE, pressure_unit="bar")
    return Scoring(model, pipe, settings.text("section_field"))


def not_repeated(scored: Layer, score: Array) -> Array:
    """The rows whose stored score is not the one found again."""
    return np.flatnonzero(~np.isclose(score, read_column(scored, "risk_score"), _SAME, _ROUNDED, equal_nan=True))
