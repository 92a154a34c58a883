"""Showing each run's layers as one group at the top of the legend."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProject

from . import history

_ONE_AT_A_TIME = ("footprint",)


def unused_name(name: str, layer: Any = None) -> str:
    """A name that tells a layer from those of earlier runs."""
    number, free = 1, name
    while any(other is not layer for other in QgsProject.instance().mapLayersByName(free)):
        number += 1
        free = f"{name} {number}"
    return free


def show_run(title: str, layers: list[Any], hidden: Sequence[Any] = ()) -> None:
    """Add or move layers to a new group. It hides the earlier results of its kind, which would show through it."""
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
    results = history.results()
    kinds = {_kind(result) for result in results if result.layer in layers} - {None}
    for earlier in (result.layer for result in results if _kind(result) in kinds and result.layer not in layers):
        if (node := root.findLayer(earlier.id())) is not None:
            node.setItemVisibilityChecked(False)


def _kind(result: history.Result) -> str | None:
    """None for results that may stand side by side."""
    if result.algorithm in _ONE_AT_A_TIME:
        return result.algorithm
    return "risk" if result.is_scored else None
