"""The style of scored segments."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from qgis.core import QgsEditorWidgetSetup, QgsExpression, QgsFeatureRequest

from ...core.methods.model import Model
from ...core.pipe.products import CARRIED
from ...core.risk.event_tree import Branch, EventTree
from ...core.risk.mixed_tree import MixedTree
from .symbols import DOUBT_SIZE, beads, graded, is_points, level_colours, marker, no_data, use_rules

IN_DOUBT = "Level in doubt"


def level_names(model: Model) -> list[str]:
    """The legend's words for each level."""
    levels = model.method.levels
    return [f"{label} ({scores})" if scores else label for label, scores in zip(levels.labels, levels.ranges())]


def risk_style(model: Model, escape: Callable[[str], str] = str) -> Callable[[Any], None]:
    """Colours by level with the worst on top, dashes where the level is in doubt, aliases and a map tip."""
    names, aliases = [escape(name) for name in level_names(model)], model.method.aliases()
    aliases |= _scenario_aliases(model)
    aliases["risk_score"] = model.method.SCORE
    tip = _map_tip(model)

    def apply(layer: Any) -> None:
        rules = [
            (name, f'"risk_level" = {i + 1}', graded(layer, colour, i / max(len(names) - 1, 1), i + 1))
            for i, (name, colour) in enumerate(zip(names, level_colours(len(names))))
        ]
        doubt = marker("#ffffff", DOUBT_SIZE) if is_points(layer) else beads()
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


def _scenario_aliases(model: Model) -> dict[str, str]:
    """A field that several products reach by different paths goes by its id."""
    paths: dict[str, str] = {}
    for s in model.tree.scenarios:
        paths[s.scenario] = s.path if paths.get(s.scenario, s.path) == s.path else s.scenario
    return {f"p_{scenario}": f"Per km-year: {path}" for scenario, path in paths.items()}


def hide_profile(layer: Any) -> None:
    """Keep the encoded release profile out of the attribute table and the form."""
    for index in (layer.fields().indexOf(name) for name in ("pop_prof", "pop_wind")):
        if index < 0:
            continue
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

    def figure(field: str) -> str:
        power = f'floor(log10("{field}"))'
        small = f"round(\"{field}\" / 10 ^ {power}, 2) || 'e' || {power}"
        return (
            f'CASE WHEN "{field}" IS NULL THEN \'unknown\' WHEN "{field}" > 0 AND "{field}" < 0.01 THEN '
            f'{small} ELSE round("{field}", 3) END'
        )

    def number(field: str) -> str:
        return f"[% {figure(field)} %]"

    def row(tree: EventTree, scenario: Branch) -> str:
        field, start = f"p_{scenario.scenario}", f'<tr><td>{literal(scenario.path)}</td><td align="right">&nbsp;'
        if tree is model.tree:
            return f"{start}{number(field)}</td></tr>"
        cells = f"concat({QgsExpression.quotedString(start.replace('%', '&#37;'))}, {figure(field)}, '</td></tr>')"
        return f"[% if(\"{CARRIED}\" = '{tree.product}', {cells}, '') %]"

    rows = "".join(row(tree, scenario) for tree in model.tree.trees for scenario in tree.scenarios)
    product = f", {text(CARRIED)}" if isinstance(model.tree, MixedTree) else ""
    return (
        f"<b>{text('risk_label')}</b>, route {text('route_id')}{product}<br>{literal(model.method.SCORE)}: "
        f"{number('risk_score')} "
        f"({number('score_lo')} to {number('score_hi')})<br>Driver: {text('driver')}"
        f'<table><tr><th align="left">Scenario</th><th>per km-year</th></tr>{rows}</table>'
    )
