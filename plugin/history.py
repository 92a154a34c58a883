"""The results that a project holds, known by their run records."""

from __future__ import annotations

import dataclasses
import re
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..core.base.errors import InputError
from ..core.base.options import CROSSING_WIDTH_M, PipeOptions, public_name
from ..processing.io.provenance import record_of
from ..processing.io.reading import origin
from ..processing.provider import algorithm_named

SCOPE = "pipeline_risk"
_ORDER = "layer_order"

#: The pack's further inputs: the algorithm that makes each, and the fields that tell it from its other outputs.
_FOR_PACK = {
    "BREACHES": ("setback", {"short_m", "n_routes"}),
    "AREAS": ("hca", {"kind", "from_m"}),
    "CLASSES": ("classlocation", {"loc_class"}),
    "CURVES": ("fncurve", {"freq_km_yr"}),
    "INSPECTION": ("inspection", {"t_mm"}),
    "SPILL": ("spill", {"traced"}),
    "AFFECTED": ("spill", {"receptor"}),
    "CHANGES": ("compare", {"change", "d_percent"}),
    "MEASURES": ("prioritise", {"measure", "from_m", "cost_life"}),
}
_LAYOUT_COPY = re.compile(r"_layout_\d+\.gpkg\|")
_SCORES = {"risk_level", "risk_meth"}
_ROUTE = ("JOIN_TOLERANCE", "INPUT", "ROUTE_FIELD", "START_FIELD", "USE_M")
_PIPE = tuple(public_name(option).upper() for option in dataclasses.fields(PipeOptions))
#: What varies along the routes, and so changes their failure rates.
_CONDITIONS = ("CROSSING_WIDTH", "TABLES", "OVERLAYS", "ROADS", "RAILS", "RIVERS", "UNSTABLE_GROUND")
#: Defaults, which a record from before their parameters lacks.
_UNSTATED = {"WALL_UNIT": "automatic", "COVER_UNIT": "automatic", "CROSSING_WIDTH": f"{CROSSING_WIDTH_M:g}"}


@dataclasses.dataclass(frozen=True)
class Result:
    """A layer, and the steps of its run record."""

    layer: Any
    steps: list[dict[str, Any]]

    @property
    def algorithm(self) -> str:
        return self.steps[-1]["algorithm"]

    @property
    def settings(self) -> dict[str, str]:
        return self.steps[-1]["settings"]

    @property
    def citations(self) -> set[str]:
        """The ways in which the record of a later run may name this layer."""
        path = origin(self.layer)[0]
        return {self.layer.publicSource(), f"{self.layer.name()} (in memory)" if path is None else str(path)}

    def has(self, fields: set[str]) -> bool:
        return fields <= set(self.layer.fields().names())

    @property
    def is_scored(self) -> bool:
        return self.has(_SCORES)

    @property
    def is_study(self) -> bool:
        return self.algorithm in ("whatif", "compare")

    def _setting(self, name: str, beside: str) -> str | None:
        """A setting of the last step that took the parameter `beside`. None for one that says nothing."""
        taken = [step["settings"] for step in self.steps if beside in step["settings"]]
        value = taken[-1].get(name) if taken else None
        return None if not value or value.removesuffix(".0") == _UNSTATED.get(name) else value

    def fits(self, risk: Result) -> bool:
        """Whether a result is of a risk layer, or for its pipelines and for its pipe as far as that matters."""
        own = self.settings
        if self.algorithm == "prioritise":
            return self.steps[:-1] == risk.steps
        if self.algorithm == "compare":
            return self.steps[-1]["time"] >= risk.steps[-1]["time"] and own.get("LAYERS") in risk.citations
        takes = {each.name() for each in algorithm_named(self.algorithm).parameterDefinitions()}
        compared = dict.fromkeys(_ROUTE, "JOIN_TOLERANCE")
        if "PRODUCT" in own and own.get("RULE") != "distance":
            compared |= {name: "PRODUCT" for name in _PIPE if name in takes}
            # A spill and an inspection may be among the risk layer's own tables.
            if _CONDITIONS[0] in takes and self.algorithm not in ("spill", "inspection"):
                compared |= dict.fromkeys(_CONDITIONS, "JOIN_TOLERANCE")
        return all(self._setting(*each) == risk._setting(*each) for each in compared.items())


def note_new_layers() -> None:
    """Keep the order in which results arrive, since a record has the time only to the minute."""
    project = QgsProject.instance()
    known = [each for each in project.readListEntry(SCOPE, _ORDER)[0] if project.mapLayer(each) is not None]
    project.writeEntry(SCOPE, _ORDER, list(dict.fromkeys([*known, *project.mapLayers()])))


def _result(layer: Any) -> Result | None:
    """None also for a temporary layer that is empty: it may have lost its findings when the project was closed."""
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return None
    if layer.providerType() == "memory" and not layer.featureCount():
        return None
    try:
        record = record_of(layer)
    except InputError:  # choosing that layer in a dialog gives the reason
        return None
    return Result(layer, record["steps"]) if record and record.get("steps") else None


def results() -> list[Result]:
    """The project's results, the newest first."""
    project = QgsProject.instance()
    order = {each: place for place, each in enumerate(project.readListEntry(SCOPE, _ORDER)[0])}
    found = [each for each in map(_result, project.mapLayers().values()) if each and each.algorithm != "example"]
    return sorted(found, key=lambda each: (each.steps[-1]["time"], order.get(each.layer.id(), len(order))))[::-1]


def scored(among: list[Result]) -> list[Result]:
    """The layers that say what the risk is, and not what it would be after a measure."""
    return [each for each in among if _is_risk_layer(each.layer) and not each.is_study]


def _is_risk_layer(layer: Any) -> bool:
    """False for the copies that a layout draws."""
    has_scores = isinstance(layer, QgsVectorLayer) and set(layer.fields().names()) >= _SCORES
    return has_scores and not _LAYOUT_COPY.search(layer.source())


def risk_layers() -> tuple[list[Any], list[Any]]:
    """The assessments and the trials of measures, each from the newest to those without a record."""
    found = results()
    recorded = {each.layer.id() for each in found}
    others = [layer for key, layer in QgsProject.instance().mapLayers().items() if key not in recorded]
    tried = [each.layer for each in found if each.algorithm == "whatif" and _is_risk_layer(each.layer)]
    return [*(each.layer for each in scored(found)), *filter(_is_risk_layer, others)], tried


def filled_costs() -> str | None:
    """The id of the newest costs template of `prioritise` in which a cost is filled in."""
    for each in results():
        is_template = each.algorithm == "prioritise" and each.has({"measure", "cost_km"}) and not each.layer.isSpatial()
        if is_template and any(True for _ in each.layer.getFeatures('"cost_km" IS NOT NULL')):
            return each.layer.id()
    return None


def _serves(result: Result, name: str) -> bool:
    """False for the spill at one place, which says nothing of its line."""
    algorithm, fields = _FOR_PACK[name]
    return result.algorithm == algorithm and result.has(fields) and "POINT" not in result.settings


def pack_inputs() -> tuple[dict[str, Any], list[str], list[str]]:
    """The parameters of `report` for the last risk layer, and the names of the results that fit it and that do not."""
    found = results()
    parameters: dict[str, Any] = {"BACKGROUND": _backdrop(found)}
    if not scored(found):
        return parameters, [], []
    risk, unfit = scored(found)[0], []
    chosen: dict[str, Result] = {}
    for name in _FOR_PACK:
        candidates = [each for each in found if _serves(each, name)]
        if name == "AFFECTED":
            candidates = [each for each in candidates if "SPILL" in chosen and each.steps == chosen["SPILL"].steps]
        if fitting := next((each for each in candidates if each.fits(risk)), None):
            chosen[name] = fitting
        elif candidates:
            unfit.append(candidates[0].layer.name())
    parameters |= {name: each.layer.id() for name, each in {"INPUT": risk, **chosen}.items()}
    if "CURVES" in chosen:
        parameters["CRITERION"] = chosen["CURVES"].settings.get("CRITERION", "Dutch")
    return parameters, [each.layer.name() for each in chosen.values()], unfit


def _backdrop(found: list[Result]) -> list[str]:
    """Visible vector layers that are not results. A web map is left for the user to choose."""
    ours = {each.layer.id() for each in found}
    return [
        layer.id()
        for layer in QgsProject.instance().layerTreeRoot().checkedLayers()
        if layer.providerType() in ("ogr", "memory")
        and layer.isSpatial()
        and layer.id() not in ours
        and not {"risk_level", "message"} & set(layer.fields().names())
    ]
