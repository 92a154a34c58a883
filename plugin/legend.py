"""Showing each run's layers as one group at the top of the legend."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProject

from . import history

_ONE_AT_A_TIME = ("footprint", "sitecheck", "prioritise", "spill")


def unused_name(name: str, layer: Any = None) -> str:
    """A name that tells a layer from those of earlier runs."""
    number, free = 1, name
    while any(other is not layer for other in QgsProject.instance().mapLayersByName(free)):
        number += 1
        free = f"{name} {number}"
    return free


def show_run(title: str, layers: list[Any], hidden: Sequence[Any] = ()) -> None:
    """Add or move layers to a new group, and show them in place of earlier results of their kind."""
    project, root = QgsProject.instance(), QgsProject.instance().layerTreeRoot()
    group = root.insertGroup(0, title)
    for layer in layers:
        layer.setName(unused_name(layer.name(), layer))
        loaded = root.findLayer(layer.id())
        project.addMapLayer(layer, False)
        group.addLayer(layer).setItemVisibilityChecked(layer not in hidden)
        if loaded is not None:
            loaded.parent().removeChildNode(loaded)
    group.setExpanded(False)  # the legend hears only of a change
    group.setExpanded(layers[0] not in hidden)
    history.note_new_layers()
    show_alone(*(layer for layer in layers if layer not in hidden))


def show_alone(*layers: Any) -> None:
    """Show some layers, and hide the other results of their kinds, which would show through or cover them."""
    root, results = QgsProject.instance().layerTreeRoot(), history.results()
    kinds = {_kind(result) for result in results if result.layer in layers} - {None}
    for other in (result.layer for result in results if _kind(result) in kinds and result.layer not in layers):
        if (node := root.findLayer(other.id())) is not None:
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)
    for node in filter(lambda node: node is not None, (root.findLayer(layer.id()) for layer in layers)):
        node.setItemVisibilityCheckedParentRecursive(True)
        node.setExpanded(True)


def _kind(result: history.Result) -> str | None:
    """None for results that may stand side by side."""
    if result.algorithm in _ONE_AT_A_TIME:
        return result.algorithm
    return "risk" if result.is_scored or result.algorithm == "compare" else None
