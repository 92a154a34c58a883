"""The style of scored segments."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from qgis.core import QgsEditorWidgetSetup, QgsFeatureRequest

from ...core.methods.model import Model
from .symbols import beads, graded, is_points, level_colours, marker, no_data, use_rules

IN_DOUBT = "Level in doubt"


def level_names(model: Model) -> list[str]:
    """The legend's words for each level."""
    levels = model.method.levels
    return [f"{label} ({scores})" if scores else label for label, scores in zip(levels.labels, levels.ranges())]


def risk_style(model: Model, escape: Callable[[str], str] = str) -> Callable[[Any], None]:
    """Colours by level with the worst on top, dashes where the level is in doubt, aliases and a map tip."""
    names, aliases = [escape(name) for name in level_names(model)], model.method.aliases()
    aliases |= {f"p_{s.scenario}": f"Per km-year: {s.path}" for s in model.tree.scenarios}
    aliases["risk_score"] = model.method.SCORE
    tip = _map_tip(model)

    def apply(layer: Any) -> None:
        rules = [
            (name, f'"risk_level" = {i + 1}', graded(layer, colour, i / max(len(names) - 1, 1), i + 1))
            for i, (name, colour) in enumerate(zip(names, level_colours(len(names))))
        ]
        doubt = marker("#ffffff", 1.6) if is_points(layer) else beads()
        for i in range(doubt.symbolLayerCount()):
            doubt.symbolLayer(i).setRenderingPass(len(names) + 1 + i)
        use_rules(
            layer,
            [
                *rules[::-1],
                (IN_DOUBT, '"level_lo" <> "level_hi"', doubt),
                ("No data", '"risk_level" IS NULL', no_data(layer)),
            ],
        )
        layer.renderer().setOrderBy(
            QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause('"risk_level"', True, True)])
        )
        layer.renderer().setOrderByEnabled(True)
        for name, alias in aliases.items():
            if layer.fields().indexOf(name) >= 0:
                layer.setFieldAlias(layer.fields().indexOf(name), alias)
        layer.setMapTipTemplate(tip)
        layer.setDisplayExpression('"risk_label"')
        hide_profile(layer)

    return apply


def hide_profile(layer: Any) -> None:
    """Keep the encoded release profile out of the attribute table and the form."""
    index = layer.fields().indexOf("pop_prof")
    if index >= 0:
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Hidden", {}))
        config = layer.attributeTableConfig()
        config.update(layer.fields())
        config.setColumnHidden(index, True)
        layer.setAttributeTableConfig(config)


def _map_tip(model: Model) -> str:
    """Only QGIS's own functions are used, so the tip works without the plugin."""

    def literal(text: str) -> str:
        return html.escape(text).replace("[", "&#91;")

    def text(field: str) -> str:
        return f"[% replace(replace(coalesce(\"{field}\", ''), '&', '&amp;'), '<', '&lt;') %]"

    def number(field: str) -> str:
        power = f'floor(log10("{field}"))'
        small = f"round(\"{field}\" / 10 ^ {power}, 2) || 'e' || {power}"
        return (
            f'[% CASE WHEN "{field}" IS NULL THEN \'unknown\' WHEN "{field}" > 0 AND "{field}" < 0.01 THEN '
            f'{small} ELSE round("{field}", 3) END %]'
        )

    rows = "".join(
        f'<tr><td>{literal(s.path)}</td><td align="right">&nbsp;{number(f"p_{s.scenario}")}</td></tr>'
        for s in model.tree.scenarios
    )
    return (
        f"<b>{text('risk_label')}</b>, route {text('route_id')}<br>{literal(model.method.SCORE)}: "
        f"{number('risk_score')} "
        f"({number('score_lo')} to {number('score_hi')})<br>Driver: {text('driver')}"
        f'<table><tr><th align="left">Scenario</th><th>per km-year</th></tr>{rows}</table>'
    )
