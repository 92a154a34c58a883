"""One spill, in words."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import QgsFeatureRequest

from ..core.base.progress import SILENT
from ..processing.io.reading import read_features
from .jobs import Job
from .rich_text import headline, paragraphs, small_print, table

_KNOWN_ENDS = {
    "used up": "The oil is used up on land.",
    "response time": "It is still in the stream when the response time ends.",
    "sea": "It reaches the sea.",
}
#: How those lines of the log start that the answer says itself.
_SAID = ("The spill is", "It meets water", "It affects")


def spill_answer(job: Job, product: str) -> str:
    """The volume, the path and the receptors, above the run's findings and assumptions."""
    spill, paths = _rows(job, "OUTPUT")[0], _rows(job, "PATHS")
    hits = sorted(_rows(job, "AFFECTED"), key=lambda hit: hit["time_h"])
    at = paths[0]["at_m"] if paths else spill["from_m"]
    volume = (
        f"Route {spill['route_id']}, at {at / 1000:,.2f} km. {spill['spill_m3'] - spill['drain_m3']:,.0f} m³ flow "
        f"until shutdown, and {spill['drain_m3']:,.0f} m³ drain after it."
    )
    legs = [[leg["how"].capitalize(), f"{leg['length_m']:,.0f} m", _duration(leg["time_h"])] for leg in paths]
    reached = [[escape(str(hit["receptor"])), hit["how"], _duration(hit["time_h"])] for hit in hits]
    parts = [
        headline(f"{spill['spill_m3']:,.0f} m³ of {product}"),
        paragraphs([volume]),
        _ending(spill, paths),
        table("Path", ["Way", "Length", "Ends after"], legs),
        table("It reaches", ["Receptor", "How", "After"], reached) or paragraphs([_none_reached(job, spill)]),
        small_print(line for line in job.log if not line.startswith(_SAID)),
    ]
    return "".join(parts)


def _rows(job: Job, output: str) -> list[dict[str, Any]]:
    layer = job.layer(output, output)
    columns = read_features(layer, output, None, QgsFeatureRequest(), SILENT).columns
    return [dict(zip(columns, values)) for values in zip(*(column.tolist() for column in columns.values()))]


def _ending(spill: dict[str, Any], paths: list[dict[str, Any]]) -> str:
    end = paths[-1]["ends"] if paths else ""
    if not spill["traced"]:
        cause = f" ({escape(end)})" if end and end not in _KNOWN_ENDS else ""
        return f"<p><b>Where it ends is unknown{cause}.</b> It may reach more than is listed. The findings say why.</p>"
    return paragraphs([_KNOWN_ENDS.get(end, "")])


def _none_reached(job: Job, spill: dict[str, Any]) -> str:
    if not job.given.get("RECEPTORS"):
        return "No receptors are chosen, so what it reaches is not judged."
    return "It reaches none of the receptors." if spill["traced"] else ""


def _duration(hours: float) -> str:
    return f"{hours:.1f} h" if hours >= 1.5 else f"{hours * 60:.0f} min"
