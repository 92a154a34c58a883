"""Writing a pack: PDF, page pictures, workbook and templates."""

from __future__ import annotations

import re
import zipfile
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
)
from qgis.PyQt.QtCore import QMarginsF, QSize, QSizeF
from qgis.PyQt.QtGui import QPageSize, QPainter, QPdfWriter

from ... import __version__
from ...core.base.errors import InputError
from ...core.base.progress import SILENT, Progress
from ...core.data.layer import Layer
from ..io.dressing import dress
from ..io.writing import Table, close_dataset, write_error
from ..styles.risk import level_names
from .contents import styled_layers
from .document import Document, new_layout
from .flow import ARRANGEMENTS, Design
from .items import Page, literal
from .pack import Pack

_SHEET_ROWS = 1_048_575
_PNG_DPI = 150
#: The layers that only the pages show.
_HIDDEN = ("ticks", "outline", "classes", "others", "apart", "crowded", "spots")


def add_layout(
    pack: Pack, design: Design, project: QgsProject, layers: dict[str, Any], backdrop: list[Any], progress: Progress
) -> QgsPrintLayout:
    """Put a pack's layers in a group of a project, and its layout in the layout manager."""
    group = project.layerTreeRoot().insertGroup(0, pack.title)
    for role, layer in layers.items():
        project.addMapLayer(layer, False)
        if role in ("segments", "others", "apart", "crowded"):
            _name_levels(layer, pack)
        group.addLayer(layer).setItemVisibilityChecked(role not in _HIDDEN)
    layout, manager = Document(pack, design, project, layers, backdrop, progress).layout, project.layoutManager()
    for number in range(2, len(manager.layouts()) + 2):
        if manager.layoutByName(layout.name()) is not None:
            layout.setName(f"{pack.title} ({number})")
    manager.addLayout(layout)
    return layout


def _name_levels(layer: Any, pack: Pack) -> None:
    """Give the legend's scores in the pack's units."""
    names = {literal(stored): literal(shown) for stored, shown in zip(level_names(pack.model), pack.level_names)}
    for rule in layer.renderer().rootRule().descendants():
        rule.setLabel(names.get(rule.label(), rule.label()))


def memory_layers(pack: Pack) -> dict[str, Any]:
    """The pack's map layers, in memory."""
    layers = {}
    for role, (layer, style) in styled_layers(pack).items():
        table = Table(layer)
        layers[role] = table.in_memory(SILENT)
        layers[role].dataProvider().createSpatialIndex()
        dress(layers[role], style, pack.record, table.aliased)
    return layers


def write_pdf(layout: QgsPrintLayout, paper: tuple[float, float], path: Path, progress: Progress) -> None:
    """Page by page, so that the export shows progress and can be cancelled. Text stays text."""
    writer, painter, count = QPdfWriter(str(path)), QPainter(), layout.pageCollection().pageCount()
    writer.setPageSize(QPageSize(QSizeF(*paper), QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(300)
    writer.setTitle(layout.name())
    writer.setCreator(f"Pipeline Risk {__version__}")
    layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    if not painter.begin(writer):
        raise write_error(path.name, "it cannot be opened")
    try:
        exporter = QgsLayoutExporter(layout)
        for page in range(count):
            if page:
                writer.newPage()
            exporter.renderPage(painter, page)
            progress.set((page + 1) / count)
    finally:
        painter.end()
    del writer
    if b"%%EOF" not in path.read_bytes()[-32:]:
        raise write_error(path.name, "it is incomplete when read back")


def write_pages(layout: QgsPrintLayout, folder: Path, progress: Progress) -> None:
    """A PNG file for each page."""
    folder.mkdir()
    exporter, count = QgsLayoutExporter(layout), layout.pageCollection().pageCount()
    for page in range(count):
        if not exporter.renderPageToImage(page, QSize(), _PNG_DPI).save(str(folder / f"page_{page + 1:03}.png")):
            raise write_error(folder.name, "a page cannot be saved")
        progress.set((page + 1) / count)


def write_templates(paper: tuple[float, float], folder: Path) -> None:
    """The plugin's own arrangements, as templates to edit."""
    folder.mkdir()
    project = QgsProject()
    for kind, arrange in ARRANGEMENTS.items():
        layout = new_layout(project, kind)
        arrange(Page(layout, paper))
        if not layout.saveAsTemplate(str(folder / f"{kind}.qpt"), QgsReadWriteContext()):
            raise write_error(folder.name, "a template cannot be saved")


def write_workbook(pack: Pack, path: Path, progress: Progress) -> None:
    """Sheets with the layers' own field names and SI values. Text is stored as text, never as a formula."""
    if len(pack.scored) > _SHEET_ROWS:
        raise InputError(
            f"A workbook has a limit of {_SHEET_ROWS:,} rows. Select some routes, or leave the workbook out."
        )
    sheets = {
        "Segments": pack.scored.without(["pop_prof", "pop_wind"]),
        "Stretches": pack.stretches.without(["middle_row"]),
        "Scenarios": pack.scenarios,
        "Assumptions": pack.notes,
        "Routes": pack.summary,
        "Method": pack.details,
        **{
            name: pack.layers[role]
            for role, name in (("breaches", "Setbacks"), ("areas", "Consequence areas"), ("affected", "Receptors"))
            if role in pack.layers
        },
        "Hot spots": pack.hot_spots,
        "Model": Layer.from_rows("", ["line"], [[line] for line in pack.model.text.splitlines()]),
    }
    try:
        book = ogr.GetDriverByName("XLSX").CreateDataSource(str(path))
        for name, layer in sheets.items():
            _write_sheet(
                book.CreateLayer(name, geom_type=ogr.wkbNone),
                Table(layer, holds=()),
                progress if name == "Segments" else SILENT,
            )
        close_dataset(book)
    except (RuntimeError, AttributeError) as error:
        raise write_error(path.name, error) from None
    if not zipfile.is_zipfile(path):
        raise write_error(path.name, "it is incomplete when read back")


def _write_sheet(sheet: Any, table: Table, progress: Progress) -> None:
    kinds = [
        {int: ogr.OFTInteger64, float: ogr.OFTReal}.get(column.kind or str, ogr.OFTString) for column in table.columns
    ]
    for column, kind in zip(table.columns, kinds):
        sheet.CreateField(ogr.FieldDefn(column.field.name(), kind))
    for _, columns in table.batches(progress):
        for values in zip(*columns):
            row = ogr.Feature(sheet.GetLayerDefn())
            for i, value in enumerate(values):
                if value is not None:
                    row.SetField(i, _cell_text(value) if kinds[i] == ogr.OFTString else value)
            sheet.CreateFeature(row)


def _cell_text(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text)
