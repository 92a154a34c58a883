"""A pack that can be edited later: a layout whose layers are in a GeoPackage, in its own project or the user's."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingUtils, QgsProject, QgsReferencedRectangle, QgsVectorLayer

from ...core.base.progress import SILENT, Progress
from ...core.data.layer import Layer
from ..io import geopackage
from ..io.dressing import style_for, style_text
from ..io.reading import qgis_crs
from ..io.writing import Table, write_error
from .contents import styled_layers
from .export import add_layout
from .flow import Design
from .pack import Pack


def store_layers(pack: Pack, data: Path, progress: Progress) -> None:
    """Write the pack's map layers to a GeoPackage, each styled and named by its role."""
    for role, (layer, style) in styled_layers(pack).items():
        table = Table(layer)
        geopackage.write_table(table, data, role, progress)
        geopackage.annotate(data, role, pack.record, style_for(table, style, pack.record))


def _stored_layers(pack: Pack, data: Path) -> dict[str, QgsVectorLayer]:
    return {role: _opened(data, role, layer) for role, (layer, _) in styled_layers(pack).items()}


def _opened(data: Path, name: str, layer: Layer) -> QgsVectorLayer:
    return QgsVectorLayer(f"{data}|layername={name}", layer.name)


def project_data(path: Path) -> Path:
    """The GeoPackage that goes with a project."""
    return path.with_name(f"{path.stem}_data.gpkg")


def write_project(
    pack: Pack, design: Design, backdrop: list[tuple[Layer, Any]], path: Path, progress: Progress
) -> None:
    """A project with the layout, and beside it a GeoPackage with all its layers and their styles."""
    project, data = QgsProject(), project_data(path)
    backgrounds = {f"background_{i}": (layer, style_text(source)) for i, (layer, source) in enumerate(backdrop, 1)}
    store_layers(pack, data, progress.part(0, 0))
    for name, (layer, qml) in {**backgrounds, "scenarios": (pack.scenarios, None)}.items():
        geopackage.write_table(Table(layer), data, name, progress.part(0, 0))
        geopackage.annotate(data, name, pack.record, qml)
    try:
        layers = _stored_layers(pack, data)
        below = [_opened(data, name, layer) for name, (layer, _) in backgrounds.items()]
        project.addMapLayers([_opened(data, "scenarios", pack.scenarios), *below[::-1]])
        project.setTitle(pack.title)
        project.setCrs(qgis_crs(pack.crs))
        project.viewSettings().setDefaultViewExtent(
            QgsReferencedRectangle(layers["segments"].extent(), layers["segments"].crs())
        )
        add_layout(pack, design, project, layers, below, progress)
        if not project.write(str(path)):
            raise write_error(path.name, project.error())
    finally:
        project.clear()


def free_data_path(project: QgsProject, pdf: Path) -> Path:
    """A new file for a layout's layers: beside the project, else beside a PDF that is kept, else in the profile.

    It is never one that exists, since an earlier layout would show the new maps beside its old tables.
    """
    temporary = Path(QgsProcessingUtils.tempFolder()).resolve()
    folders = [Path(project.absolutePath())] if project.absolutePath() else []
    folders += [pdf.absolute().parent, Path(QgsApplication.qgisSettingsDirPath()).absolute() / "pipeline_risk"]
    folder = next((each for each in folders if not each.resolve().is_relative_to(temporary)), folders[-1])
    stem = "review" if pdf.resolve().is_relative_to(temporary) else pdf.stem
    paths = (folder / f"{stem}_layout_{number}.gpkg" for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def join_project(pack: Pack, design: Design, project: QgsProject, data: Path, backdrop: list[Any]) -> None:
    """Add the layout to a project, with the stored layers and those backgrounds that the project lacks."""
    below = [layer if project.mapLayer(layer.id()) is not None else layer.clone() for layer in backdrop]
    for layer in below:
        if project.mapLayer(layer.id()) is None:
            project.addMapLayer(layer, False)
            project.layerTreeRoot().addLayer(layer)
    add_layout(pack, design, project, _stored_layers(pack, data), below, SILENT)
