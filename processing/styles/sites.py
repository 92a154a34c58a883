"""The styles of the site check."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.planning.land_use import AGAINST, NOT_AGAINST, ZONES
from .plain import BLUE, UNKNOWN_RISK, Style, risk_words
from .symbols import INK, NO_DATA, RAMP, fill, is_points, marker, unknown_ground, use_rules

ADVICE_COLOURS = {AGAINST: RAMP[3], NOT_AGAINST: BLUE, None: NO_DATA}
ZONE_COLOURS = dict(zip(ZONES, (RAMP[2], RAMP[1], RAMP[0])))


def advice_style(layer: Any) -> None:
    """Sites by their advice."""
    rules = []
    for advice, colour in ADVICE_COLOURS.items():
        symbol = marker(colour, 4, "square") if is_points(layer) else fill(colour, INK, 0.7, 0.4)
        condition = f"\"advice\" = '{advice}'" if advice else '"advice" IS NULL'
        rules.append(((advice or "no advice").capitalize(), condition, symbol))
    use_rules(layer, rules)


def zoning_style(levels: Mapping[str, float]) -> Style:
    """The bands of the three zones. The map shows through."""

    def apply(layer: Any) -> None:
        rules = [
            (
                f"{zone.capitalize()} zone: {risk_words(levels[zone])}",
                f"\"zone\" = '{zone}'",
                fill(colour, INK, 0.6, 0.1),
            )
            for zone, colour in ZONE_COLOURS.items()
        ]
        use_rules(layer, [*rules, (UNKNOWN_RISK, '"zone" IS NULL', unknown_ground())])

    return apply
