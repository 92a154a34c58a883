"""The pens that draw each level on the page's canvas, after the layer's style in QGIS."""

from __future__ import annotations

from typing import Any

from ...styles import symbols as style
from ...styles.risk import IN_DOUBT
from ...styles.symbols import CASING, INK, NO_DATA, NO_DATA_INSIDE, grade_size, level_colours
from ..pack import Pack

_PIXELS_A_MM = 96 / 25.4
#: The level that stands for no data.
UNSCORED = 0
NO_SCORE = "No data: the risk is unknown"


def _pen(colour: str, width: float, dash: tuple[float, ...] = ()) -> dict[str, Any]:
    """Sizes are given in mm."""
    pen = {"colour": colour, "width": round(width * _PIXELS_A_MM, 2)}
    return {**pen, "dash": [round(part * _PIXELS_A_MM, 2) for part in dash]} if dash else pen


def symbols(pack: Pack) -> list[dict[str, Any]]:
    """From the bottom up: no data, each level, and the mark of doubt. So a level is also its symbol's index."""
    names, lines = pack.level_names, pack.has_length
    blank = style.NO_DATA_WIDTH if lines else style.NO_DATA_SIZE
    pens = {
        "casing": _pen(NO_DATA, blank + style.NO_DATA_CASED - style.NO_DATA_WIDTH),
        "pens": [_pen(NO_DATA_INSIDE, blank)],
    }
    found = [{"name": NO_SCORE, "level": UNSCORED, **pens}]
    for below, (name, colour) in enumerate(zip(names, level_colours(len(names)))):
        share = below / max(len(names) - 1, 1)
        width = grade_size(share, points=not lines)
        found.append(
            {"name": name, "level": below + 1, "casing": _pen(INK, width + CASING), "pens": [_pen(colour, width)]}
        )
    if lines:
        doubt = [_pen(INK, style.DOUBT_WIDTH, (1, 0)), _pen("#ffffff", style.BEAD_WIDTH, style.BEAD_DASH)]
    else:
        doubt = [_pen(INK, style.DOUBT_SIZE + 2 * style.OUTLINE), _pen("#ffffff", style.DOUBT_SIZE)]
    return [*found, {"name": IN_DOUBT, "level": None, "pens": doubt}]


def legend_order(pack: Pack) -> list[int]:
    """The symbols as the legend lists them: the highest level first, and doubt and no data last."""
    highest = len(pack.model.method.levels.labels)
    return [*range(highest, 0, -1), highest + 1, UNSCORED]
