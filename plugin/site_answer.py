"""The advice on one site, in words."""

from __future__ import annotations

import math
from html import escape
from typing import Any

from qgis.core import QgsFeatureRequest

from ..core.base.progress import SILENT
from ..core.base.wording import figure
from ..core.data.layer import label_of
from ..processing.io.reading import read_features
from ..processing.styles.sites import ADVICE_COLOURS
from .rich_text import headline, paragraphs, small_print, table

_BEFORE_AND_AFTER = {
    "Class location": ("class_was", "loc_class"),
    "Consequence area": ("kind_was", "kind"),
    "Societal risk": ("verdict_0", "verdict"),
    "Share of the FN limit": ("fn_before", "fn_after"),
}


def site_answer(layer: Any, log: list[str]) -> str:
    """The advice, its reason and what would turn it, above what the site changes."""
    site = read_features(layer, layer.name(), None, QgsFeatureRequest(), SILENT)
    row = {name: column.tolist()[0] for name, column in site.columns.items()}
    advice = label_of(row["advice"]) or None
    lines = [label_of(row["reason"]), label_of(row["remedy"])]
    if label_of(row["clear_m"]) and row["clear_m"] > 0:
        lines.insert(1, f"Here the advice is not against from {math.ceil(row['clear_m']):,} m from the pipe.")
    changes = [[title, *(_cell(row[name]) for name in names)] for title, names in _BEFORE_AND_AFTER.items()]
    return (
        headline(f"Advice: {advice}" if advice else "No advice: data is missing", ADVICE_COLOURS[advice])
        + paragraphs(lines)
        + table("At this place", ["", "Before", "After"], changes)
        + paragraphs([f"Setback breaches: {row['breaches']}.", label_of(row["notes"])])
        + small_print(line for line in log if row["reason"] not in line)
    )


def _cell(value: Any) -> str:
    if not label_of(value):
        return "unknown"
    return escape(value) if isinstance(value, str) else figure(value)
