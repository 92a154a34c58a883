"""An algorithm's outputs. Files are written in a hidden folder, and moved into place when all are whole."""

from __future__ import annotations

import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.errors import InputError
from ...core.fields import describe
from ...core.layer import Layer
from ...core.progress import SILENT, Progress
from ...core.record import Record
from . import geopackage
from .provenance import sidecar, stamp
from .writing import Table, write_error

#: Styles a QGIS layer in place.
Style = Callable[[Any], None]

_LAYER_OPTIONS = {".csv": ["WRITE_BOM=YES"], ".geojson": ["SIGNIFICANT_FIGURES=17"]}
_STALE = ("{name}-wal", "{name}-shm", "{name}.aux.xml", "{stem}.qix")


def dress(layer: Any, style: Style | None, record: Record, results: Sequence[str] = ()) -> None:
    """Give a layer its field aliases, its style and its record."""
    for name in results:
        known, index = describe(name), layer.fields().indexOf(name)
        if known and index >= 0 and not layer.attributeAlias(index):
            layer.setFieldAlias(index, known.alias)
    if style is not None:
        style(layer)
    stamp(layer, record)


def style_text(layer: Any) -> str:
    """A layer's style as QML."""
    document = QDomDocument()
    layer.exportNamedStyle(document)
    return document.toString()


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    """Dresses an output once it is loaded. QGIS keeps no Python reference to it, so `alive` does."""

    alive: set[_Dresser] = set()

    def __init__(self, *arguments: Any) -> None:
        super().__init__()
        self._arguments = arguments
        self.alive.add(self)

    def postProcessLayer(self, layer: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        dress(layer, *self._arguments)
        layer.triggerRepaint()
        self.alive.discard(self)


class Outputs:
    """The destinations of one run."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self._algorithm, self._parameters, self._context, self._feedback = algorithm, parameters, context, feedback
        #: The final path and the hidden folder of each file output.
        self._files: dict[str, tuple[Path, Path]] = {}
        self._rasters: list[tuple[str, Style]] = []

    def _text(self, name: str) -> str:
        value = self._parameters.get(name)
        value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
        value = value.valueAsString(self._context.expressionContext())[0] if isinstance(value, QgsProperty) else value
        return value if isinstance(value, str) else ""

    def wants(self, name: str) -> bool:
        return self._algorithm.parameterDefinition(name) is not None and (name == "OUTPUT" or bool(self._text(name)))

    def _path(self, definition: Any) -> Path | None:
        """The file or folder that an output goes to; None for memory, a database, or a table within a file."""
        name, text, value = definition.name(), self._text(definition.name()), self._parameters.get(definition.name())
        if definition.type() == "sink":
            appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
            if appends or text in ("", "TEMPORARY_OUTPUT") or re.match(r"\w{3,}:", text):
                return None
            if not QgsVectorFileWriter.driverForExtension(Path(text).suffix.lower() or "?"):
                if Path(text).suffix:
                    raise InputError(f'"{text}" is in no format that QGIS writes. End its name with .gpkg.')
                return Path(f"{text}.gpkg")
        read = (
            self._algorithm.parameterAsOutputLayer
            if definition.type() in ("sink", "rasterDestination")
            else self._algorithm.parameterAsFileOutput
        )
        return Path(read(self._parameters, name, self._context))

    def _table_in_file(self, name: str) -> tuple[Path, str] | None:
        uri = QgsDataSourceUri(self._text(name)[4:])
        return (Path(uri.database()), uri.table()) if self._text(name).startswith("ogr:") else None

    def prepare(self, inputs: Sequence[tuple[Path, str]]) -> None:
        """Refuse, before any work, an output that is an input or another output, or that cannot be written."""
        taken = [(path.resolve(), table, "an input") for path, table in inputs]
        for definition in self._algorithm.destinationParameterDefinitions():
            name = definition.name()
            path = self._path(definition) if self.wants(name) else None
            target = (path, "") if path is not None else self._table_in_file(name)
            if target is None:
                continue
            for other, table, what in taken:
                if other == target[0].resolve() and (
                    not target[1] or not table or table.casefold() == target[1].casefold()
                ):
                    raise InputError(
                        f'The output {name}, "{target[0]}", is also {what}, and would overwrite it. '
                        "Choose another file."
                    )
            taken.append((target[0].resolve(), target[1], f"the output {name}"))
            if target[0].suffix.lower() == ".gpkg" and target[0].is_file() and geopackage.locked(target[0]):
                raise write_error(target[0], "it is locked")
            if path is not None:
                self._stage(name, path, definition.type() == "folderDestination")

    def _stage(self, name: str, path: Path, folder: bool) -> None:
        if path.exists() and (
            path.is_dir() != folder or not os.access(path, os.W_OK) or not (path.is_file() or folder)
        ):
            raise write_error(path, "it is read-only, or not a plain file")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._files[name] = path, Path(tempfile.mkdtemp(prefix=".unfinished-", dir=path.parent))
        except OSError as error:
            raise write_error(path, error.strerror) from None

    def staged(self, name: str) -> Path:
        """Where to write a file output. Files beside it move with it."""
        path, folder = self._files[name]
        return folder / path.name

    def style_raster(self, name: str, style: Style) -> None:
        """Save a raster output's style beside it, and have it dressed when it is loaded."""
        layer = QgsRasterLayer(str(self.staged(name)), name)
        style(layer)
        self.staged(name).with_suffix(".qml").write_text(style_text(layer), "utf-8")
        self._rasters.append((name, style))

    def finish(
        self, tables: Sequence[tuple[str, Layer, Style | None]], record: Record, progress: Progress
    ) -> dict[str, str]:
        """Write the vector outputs, and move every file into place."""
        results, done = {name: str(path) for name, (path, _) in self._files.items()}, 0
        total = sum(len(layer) + 1 for _, layer, _ in tables)
        try:
            # Last come the destinations that cannot be taken back.
            for name, layer, style in sorted(tables, key=lambda output: output[0] not in self._files):
                stage = progress.part(done / total, (done := done + len(layer) + 1) / total)
                table = self._table(name, layer)
                if name in self._files:
                    self._write_file(table, self.staged(name), style, record, stage)
                else:
                    results[name] = self._write_sink(table, name, style, record, stage)
                self._dress_on_load(results[name], style, record, table.aliased)
            for name, style in self._rasters:
                sidecar(self.staged(name)).write_text(json.dumps(record, indent=1), "utf-8")
                self._dress_on_load(results[name], style, record, [])
            for path, folder in self._files.values():
                _move(folder, path)
        except OSError as error:
            raise write_error(error.filename2 or error.filename or "An output", error.strerror) from None
        return results

    def _table(self, name: str, layer: Layer) -> Table:
        shapefile, text = self._text(name).lower().endswith((".shp", ".dbf")), self._text(name)
        database = text.startswith(("postgres:", "postgis:"))
        key = [QgsDataSourceUri(text.partition(":")[2].lstrip("/")).keyColumn().casefold() or "id"] if database else []
        table = Table(layer, 10 if shapefile else 63 if database else 255, key)
        if (
            text.lower().endswith("json")
            and layer.wkb is not None
            and not table.crs.authid().startswith(("EPSG", "OGC"))
        ):
            self._feedback.pushWarning(
                f"{name}: GeoJSON cannot store this CRS. Assign it when you open the file, or write a GeoPackage."
            )
        if table.renamed:
            self._feedback.pushInfo(
                f"{name}: fields renamed to fit the format: "
                f"{', '.join(f'{a} → {b}' for a, b in table.renamed.items())}."
            )
        for column in table.columns if shapefile else ():
            if column.values.dtype == object and any(
                len(str(value).encode()) > 254 for value in column.values.tolist()
            ):
                raise InputError(
                    f'Field "{column.field.name()}" has text that a shapefile would cut at 254 bytes. '
                    f"Write {name} as a GeoPackage."
                )
        return table

    def _write_file(self, table: Table, path: Path, style: Style | None, record: Record, progress: Progress) -> None:
        qml, suffix = style_for(table, style, record), path.suffix.lower()
        if suffix == ".gpkg":
            geopackage.write_table(table, path, path.stem, progress)
            geopackage.annotate(path, path.stem, record, qml)
            return
        gdal.ErrorReset()
        writer = geopackage.create_writer(table, path, path.stem, _LAYER_OPTIONS.get(suffix, []))
        try:
            table.write(writer, path.name, progress)
        finally:
            del writer
        _check_whole(path, len(table.layer))
        sidecar(path).write_text(json.dumps(record, indent=1), "utf-8")
        if qml and table.layer.wkb is not None:
            path.with_suffix(".qml").write_text(qml, "utf-8")

    def _write_sink(self, table: Table, name: str, style: Style | None, record: Record, progress: Progress) -> str:
        in_memory = self._text(name) in ("", "TEMPORARY_OUTPUT") or self._text(name).startswith("memory:")
        progress.check()
        sink, destination = self._algorithm.parameterAsSink(
            self._parameters, name, self._context, table.fields, table.wkb_type, table.crs
        )
        if sink is None:
            raise write_error(name, "no destination is given")
        try:
            table.write(sink, name, progress if in_memory else SILENT)
        finally:
            del sink
        if in_memory:
            layer = QgsProcessingUtils.mapLayerFromString(destination, self._context)
            layer.setName(table.layer.name if layer.name() in ("output", "") else layer.name())
            dress(layer, style, record, table.aliased)
        elif (target := self._table_in_file(name)) and target[0].suffix.lower() == ".gpkg":
            geopackage.annotate(*target, record, style_for(table, style, record))
        return destination

    def _dress_on_load(self, destination: str, style: Style | None, record: Record, own: Sequence[str]) -> None:
        if self._context.willLoadLayerOnCompletion(destination):
            self._context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_Dresser(style, record, own))

    def discard(self) -> None:
        """Remove whatever has not been moved into place."""
        for _, folder in self._files.values():
            shutil.rmtree(folder, ignore_errors=True)


def style_for(table: Table, style: Style | None, record: Record) -> str | None:
    """The QML of a table that is not loaded."""
    if style is None:
        return None
    layer = table.in_memory(None)
    dress(layer, style, record, table.aliased)
    return style_text(layer)


def _check_whole(path: Path, count: int) -> None:
    """Some formats report a full disk only by ending early."""
    if not count:
        return
    try:
        dataset = ogr.Open(str(path))
        layer = dataset.GetLayer(0)
        layer.SetNextByIndex(count - 1)
        whole = layer.GetNextFeature() is not None
    except (RuntimeError, AttributeError):
        whole = False
    if not whole:
        raise write_error(path.name, "it is incomplete when read back")


def _move(folder: Path, path: Path) -> None:
    """Move a hidden folder's files beside `path`, the main one last."""
    for file in sorted(folder.iterdir(), key=lambda file: file.name == path.name):
        if file.is_dir():
            shutil.copytree(file, path.parent / file.name, dirs_exist_ok=True)
            continue
        for pattern in _STALE if file.name == path.name else ():
            path.with_name(pattern.format(name=path.name, stem=path.stem)).unlink(missing_ok=True)
        file.replace(path.parent / file.name)
