"""The styles of measures."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsRuleBasedRenderer

from ...core.methods.model import Model
from .plain import Style
from .risk import risk_style
from .symbols import line

_HALO = "#8fd0f0"


def effect_style(model: Model) -> Style:
    """The risk map, with a halo under the pipe that a measure lies on."""
    risk = risk_style(model)

    def apply(layer: Any) -> None:
        risk(layer)
        halo = QgsRuleBasedRenderer.Rule(line(_HALO, 5, cap="flat"), 0, 0, '"changed" = 1', "Under a measure")
        layer.renderer().rootRule().appendChild(halo)

    return apply
