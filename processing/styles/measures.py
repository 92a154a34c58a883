"""The styles of measures."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from qgis.core import QgsExpression, QgsRuleBasedRenderer

from ...core.methods.model import Model
from .plain import BLUE, Style
from .risk import risk_style
from .symbols import beads, graded, line, use_rules

_HALO = "#8fd0f0"
_COLOURS = (BLUE, "#1b9e77", "#9e7bb5", "#6baed6", "#8c6d31", "#e78ac3")


def effect_style(model: Model) -> Style:
    """The risk map, with a halo under the pipe that a measure lies on."""
    risk = risk_style(model)

    def apply(layer: Any) -> None:
        risk(layer)
        halo = QgsRuleBasedRenderer.Rule(line(_HALO, 5, cap="flat"), 0, 0, '"changed" = 1', "Under a measure")
        layer.renderer().rootRule().appendChild(halo)

    return apply


def plan_style(measures: Sequence[str]) -> Style:
    """A colour for each measure, with dashes where its cost is grossly disproportionate."""

    def apply(layer: Any) -> None:
        rules = [
            (name, f'"measure" = {QgsExpression.quotedString(name)}', graded(layer, colour, 1, 1))
            for name, colour in zip(measures, cycle(_COLOURS))
        ]
        dashes = beads()
        for i in range(dashes.symbolLayerCount()):
            dashes.symbolLayer(i).setRenderingPass(2 + i)
        use_rules(layer, [*rules, ("Grossly disproportionate", "\"passes\" = 'no'", dashes)])
        layer.renderer().setUsingSymbolLevels(True)
        layer.setDisplayExpression('"measure"')

    return apply
