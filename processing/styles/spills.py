"""The styles of spills and valves."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsSingleSymbolRenderer

from .plain import BLUE, grades
from .symbols import RAMP, graded, line, marker, no_data, use_rules

_OIL = "#8c510a"
#: The ends of a path after which nothing is unknown.
_KNOWN = "\"ends\" IN ('used up', 'response time', 'sea')"

spill_style = grades(
    "spill_m3",
    [
        ("Under 100 m³", "< 100"),
        ("100 to 300 m³", '>= 100 AND "spill_m3" < 300'),
        ("300 to 1,000 m³", '>= 300 AND "spill_m3" < 1000'),
        ("1,000 to 3,000 m³", '>= 1000 AND "spill_m3" < 3000'),
        ("3,000 m³ or more", ">= 3000"),
    ],
)


def path_style(layer: Any) -> None:
    """Brown over land and blue by water; dashed where the path is lost in the end."""
    rules = []
    for how, colour, width in (("over land", _OIL, 0.45), ("by water", BLUE, 0.8)):
        rules.append((how.capitalize(), f"\"how\" = '{how}' AND {_KNOWN}", line(colour, width)))
        lost = f"\"how\" = '{how}' AND NOT {_KNOWN}"
        rules.append((f"{how.capitalize()}, end unknown", lost, line(colour, width, "1.6;0.8")))
    use_rules(layer, rules)


def stretch_style(layer: Any) -> None:
    harms = ("Could affect a receptor", "\"kind\" = 'could affect'", graded(layer, RAMP[3], 0.8, 1))
    use_rules(layer, [harms, ("Unknown", "\"kind\" = 'unknown'", no_data(layer))])


def valve_style(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("#9e5bc4", 4.2, "diamond")))
