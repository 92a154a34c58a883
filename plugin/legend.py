"""Showing each run's layers as one group at the top of the legend."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject

from . import history


def unused_name(name: str, layer: Any = None) -> str:
    """A name that tells a layer from those of earlier runs."""
    number, free = 1, name
    while any(other is not layer for other in QgsProject.instance().mapLayersByName(free)):
        number += 1
        free = f"{name} {number}"
    return free


def show_run(title: str, layers: list[Any]) -> None:
    """Add or move layers to a new group. A new risk layer hides the earlier ones, which would show through it."""
    project, root = QgsProject.instance(), QgsProject.instance().layerTreeRoot()
    group = root.insertGroup(0, title)
    for layer in layers:
        layer.setName(unused_name(layer.name(), layer))
        loaded = root.findLayer(layer.id())
        project.addMapLayer(layer, False)
        group.addLayer(layer)
        if loaded is not None:
            loaded.parent().removeChildNode(loaded)
    history.note_new_layers()
    risks = [result.layer for result in history.results() if result.is_scored]
    if any(layer in risks for layer in layers):
        for earlier in (layer for layer in risks if layer not in layers):
            if (node := root.findLayer(earlier.id())) is not None:
                node.setItemVisibilityChecked(False)
