"""What a review pack needs that is plain calculation. Its pages are made by QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..base.errors import InputError
from ..base.options import MATCH_TOLERANCE_M
from ..data.issues import Issues
from ..data.layer import Layer
from ..data.record import Record, Settings
from ..data.sources import Source
from ..geo.datums import unshifted
from ..route.cutting import Segments
from ..route.spill_rows import check_places, check_spill_places, one_spill_error
from ..studies.belonging import check_changes, check_measures
from ..studies.spill_review import check_spills
from ..studies.stretches import in_route_order

#: The optional layers: their role, and a field and the algorithm by which each is known.
EXTRAS = {
    "BREACHES": ("breaches", "short_m", "Setback"),
    "AREAS": ("areas", "kind", "Consequence areas"),
    "CLASSES": ("classes", "loc_class", "Class location"),
    "CURVES": ("curves", "freq_km_yr", "Societal risk"),
    "CHANGES": ("changes", "d_percent", "Compare runs"),
    "MEASURES": ("measures", "saved_yr", "Prioritise measures"),
    "INSPECTION": ("inspection", "t_mm", "In-line inspection"),
    "SPILL": ("spill", "traced", "Follow a liquid spill"),
    "AFFECTED": ("affected", "receptor", "Follow a liquid spill"),
}
#: The fields that tell such a layer from the other outputs of its algorithm.
_ALSO: dict[str, tuple[str, ...]] = {"CHANGES": ("change",), "MEASURES": ("measure", "route_id", "from_m", "cost_life")}
_ALSO["SPILL"] = ("route_id", "from_m", "to_m", "length_m", "height_m", "spill_m3", "affects", "n_affected")
_ALSO["AFFECTED"] = ("route_id", "from_m", "to_m", "layer", "how", "time_h", "spill_m3")
_HINTS = {"CHANGES": " It must compare two runs of one method.", "MEASURES": " It must have been given costs."}
_HINTS["INSPECTION"] = " It must be the metal loss, and not the dig list."


def sheet_lengths(given: float | None, usual: Sequence[float]) -> list[float]:
    """The lengths of an alignment sheet to choose from, in metres."""
    if given is not None and given < 100:
        raise InputError("The sheet length is in metres, and must be 100 or more.")
    return [given] if given else list(usual)


def extras_by_role(scored: Layer, given: Mapping[str, Layer | None]) -> dict[str, Layer]:
    """Those of `EXTRAS` that are given. Each must come from its algorithm."""
    extras = {}
    for name, (role, field, maker) in EXTRAS.items():
        if (layer := given.get(name)) is None:
            continue
        if missing := next((each for each in (field, *_ALSO.get(name, ())) if not layer.find(each)), None):
            raise InputError(
                f'Layer "{layer.name}" has no field "{missing}". For {name}, choose the output of "{maker}".'
                + _HINTS.get(name, "")
            )
        extras[role] = layer
    for placed in (extras[role] for role in ("classes", "inspection") if len(extras.get(role, ()))):
        if not set(placed.labels("route_id")) & set(scored.labels("route_id")):
            raise InputError(
                f'Layer "{placed.name}" shares no route id with the segments. Make both with the same route field.'
            )
    check_spills(scored, extras)
    return extras


def check_belonging(scored: Layer, extras: Mapping[str, Layer], records: Mapping[str, Record | None]) -> None:
    """Refuse layers that lie elsewhere on the ground, or follow from other scores. Both mappings are by role."""
    for role, _, maker in (EXTRAS[name] for name in ("CLASSES", "INSPECTION", "MEASURES")):
        if role in extras:
            check_places(
                scored, extras[role], f'Run "{maker}" on the same lines, with the same route field and chainage.'
            )
    if "spill" in extras:
        if (settings := Settings.of(records.get("spill"), ["spill"])) and settings.text("POINT"):
            raise one_spill_error(extras["spill"])
        check_spill_places(scored, extras["spill"])
    if "changes" in extras:
        settings = Settings.of(records.get("changes"), ["compare"]) or Settings({})
        check_changes(scored, extras["changes"], float(settings.text("MATCH_TOLERANCE") or MATCH_TOLERANCE_M))
    if "measures" in extras:
        check_measures(scored, extras["measures"])


def further_sources(records: Mapping[str, Record | None], of_criterion: Sequence[Source]) -> list[Source]:
    """The sources behind the optional layers, whose records are given by role.

    The criterion counts only if there are curves to judge. A comparison cites the models of its runs and nothing else.
    """
    cited = [record for role, record in records.items() if record and role != "changes"]
    found = [Source(**each) for record in cited for each in record.get("sources", [])]
    return [*found, *(of_criterion if "curves" in records else ())]


def as_drawn(scored: Layer, issues: Issues) -> Segments:
    """Segments in route order, where QGIS's default transformations draw them. Ticks and frames are placed by these."""
    ordered = in_route_order(scored)
    return Segments.of(replace(ordered, crs=ordered.crs and unshifted(ordered.crs)), issues)
