"""The zones of one rupture, in words."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest

from ..core.base.progress import SILENT
from ..core.base.wording import figure
from ..processing.io.reading import read_features
from .rich_text import paragraphs, small_print, table


def footprint_answer(layer: Any, log: list[str]) -> str:
    """A table of the zones, above the run's log."""
    zones = read_features(layer, layer.name(), None, QgsFeatureRequest(), SILENT)
    columns = (zones[name].tolist() for name in ("effect", "lethality", "reach_m", "people", "deaths"))
    # A flash fire has one edge for all its chances, which stands once.
    edges = {(zone[0], zone[2]): zone for zone in zip(*columns)}
    rows = [
        [f"{effect.capitalize()}, {lethality:.0%}", f"{reach:,.0f} m", _count(people), _count(deaths)]
        for effect, lethality, reach, people, deaths in edges.values()
    ]
    notes = ["Each zone holds those within it. The outer one is not a safe distance."]
    if not (zones["pop_cover"] >= 1).all():
        notes.append("The population does not cover all of these zones, so more people may be in them.")
    winds = [line.removeprefix("Assumed: ") for line in log if " zones are for " in line]
    rest = [line for line in log[1:] if "lethal outdoors:" not in line and " zones are for " not in line]
    header = ["Lethal outdoors", "Reach", "People", "Deaths"]
    where = paragraphs([*log[:1], *winds])
    return f"<h3>One rupture</h3>{where}{table('Zones', header, rows)}{paragraphs(notes)}{small_print(rest)}"


def _count(value: float | None) -> str:
    return "unknown" if figure(value) == "–" else f"{value:,.1f}"
