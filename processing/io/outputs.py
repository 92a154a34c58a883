"""Writing an algorithm's outputs."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
)

from ...core.base.errors import InputError
from ...core.base.progress import SILENT, Progress
from ...core.data.layer import Layer
from ...core.data.record import Record
from ..styles.plain import Style
from . import geopackage
from .destinations import Destinations
from .dressing import Dresser, dress, style_for, style_text
from .merging import merge
from .provenance import sidecar
from .staging import in_place
from .streaming import StreamedTable
from .writing import EVERY_TYPE, FILE_TYPES, Table, write_error

_LAYER_OPTIONS = {".csv": ["WRITE_BOM=YES"], ".geojson": ["SIGNIFICANT_FIGURES=17"]}


class Outputs(Destinations):
    """The outputs of one run."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        super().__init__(algorithm, parameters, context)
        self._feedback = feedback
        self._rasters: list[tuple[str, Style]] = []
        self._afterwards: list[Callable[[], object]] = []
        #: OUTPUT, if it is written while the job runs.
        self.stream: StreamedTable | None = None

    def open_stream(self) -> None:
        """Take OUTPUT in batches, if it goes to a GeoPackage. No other format can have its ranks put in afterwards."""
        if target := self._in_geopackage("OUTPUT"):
            self.stream = StreamedTable(*target, lambda sample: self._table("OUTPUT", sample))

    def _in_geopackage(self, name: str) -> tuple[Path, str] | None:
        """The staged file and the table of an output that goes to a GeoPackage."""
        if name in self._tables:
            return self._tables[name][0].path, self._tables[name][1]
        if name in self._files and self.staged(name).suffix.lower() == ".gpkg":
            return self.staged(name), self.staged(name).stem
        return None

    def discard(self) -> None:
        if self.stream:
            self.stream.close()
        super().discard()

    def afterwards(self, step: Callable[[], object]) -> None:
        """Take a step once every output is in place, such as opening one."""
        self._afterwards.append(step)

    def style_raster(self, name: str, style: Style) -> None:
        """Save a raster output's style beside it, and have it dressed when it is loaded."""
        layer = QgsRasterLayer(str(self.staged(name)), name)
        style(layer)
        self.staged(name).with_suffix(".qml").write_text(style_text(layer), "utf-8")
        self._rasters.append((name, style))

    def finish(
        self, layers: Mapping[str, Layer], styles: Mapping[str, Style], record: Record, progress: Progress
    ) -> dict[str, str]:
        """Write the vector outputs, and move every file into place."""
        results = {name: str(stage.final) for name, stage in self._files.items()}
        results |= {name: f"{stage.final}|layername={title}" for name, (stage, title) in self._tables.items()}
        total, done = sum(len(layer) + 1 for layer in layers.values()), 0
        direct: list[tuple[str, Table, Style | None]] = []
        looks: list[tuple[str, Style | None, list[str]]] = []
        try:
            if self.stream:
                table, style = self.stream.finish(progress.part(0, 0.9)), styles.get("OUTPUT")
                geopackage.annotate(self.stream.path, self.stream.name, record, style_for(table, style, record))
                looks.append(("OUTPUT", style, table.aliased))
                progress = progress.part(0.9, 1)
            for name, layer in layers.items():
                part = progress.part(done / total, (done + len(layer) + 1) / total)
                done += len(layer) + 1
                table, style = self._table(name, layer), styles.get(name)
                looks.append((name, style, table.aliased))
                if target := self._in_geopackage(name):
                    geopackage.write_table(table, *target, part)
                    geopackage.annotate(*target, record, style_for(table, style, record))
                elif name in self._files:
                    self._write_file(table, self.staged(name), style, record, part)
                elif self._in_memory(name):
                    results[name] = self._write_sink(table, name, style, record, part)
                else:
                    direct.append((name, table, style))
            for name, style in self._rasters:
                sidecar(self.staged(name)).write_text(json.dumps(record, indent=1), "utf-8")
                looks.append((name, style, []))
            progress.set(1)
            # A GeoPackage that exists is never replaced for the sake of a table: others may have it open.
            shared = {
                stage for stage, _ in self._tables.values() if stage.final.is_file() and stage.final.stat().st_size
            }
            with in_place([stage for stage in self._stages.values() if stage not in shared]):
                for name, table, style in direct:  # these cannot be taken back
                    results[name] = self._write_sink(table, name, style, record, SILENT)
                merge({stage.final: stage.path for stage in shared if stage.path.exists()})
        except OSError as error:
            raise write_error(error.filename2 or error.filename or "An output", error.strerror) from None
        for name, style, own in looks:
            self._load_table(name, results[name])
            self._dress_on_load(results[name], style, record, own)
        for step in self._afterwards:
            step()
        return results

    def _in_memory(self, name: str) -> bool:
        return self._text(name) in ("", "TEMPORARY_OUTPUT") or self._text(name).startswith("memory:")

    def _table(self, name: str, layer: Layer) -> Table:
        shapefile, text = self._text(name).lower().endswith((".shp", ".dbf")), self._text(name)
        database = text.startswith(("postgres:", "postgis:"))
        key = [QgsDataSourceUri(text.partition(":")[2].lstrip("/")).keyColumn().casefold() or "id"] if database else []
        file = self.final(name) if name in self._files else (self._table_in_file(name) or [Path()])[0]
        holds = EVERY_TYPE if database or self._in_memory(name) else FILE_TYPES.get(file.suffix.lower(), ())
        table = Table(layer, 10 if shapefile else 63 if database else 255, key, holds)
        if table.mixed and self._in_memory(name):
            raise InputError(
                f"{name} would mix points, lines or polygons, which a temporary layer cannot hold. "
                "Write it as a GeoPackage, or give one kind of geometry at a time."
            )
        if table.mixed and not table.standard and not (file.suffix.lower() == ".gpkg" and geopackage.in_bulk(table)):
            self._feedback.pushWarning(f"{name}: Z values may be left out, since the kinds of geometry are mixed.")
        if table.as_text:
            self._feedback.pushInfo(f"{name}: fields written as text to fit the format: {', '.join(table.as_text)}.")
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

    def _load_table(self, name: str, destination: str) -> None:
        """Have a GeoPackage's table loaded if that is asked for, as Processing does for what it writes itself."""
        value = self._parameters.get(name)
        if name in self._tables and isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self._algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(
                title, value.destinationProject, name, QgsProcessingUtils.LayerHint.Vector
            )
            self._context.addLayerToLoadOnCompletion(destination, details)

    def _write_sink(self, table: Table, name: str, style: Style | None, record: Record, progress: Progress) -> str:
        progress.check()
        sink, destination = self._algorithm.parameterAsSink(
            self._parameters, name, self._context, table.fields, table.wkb_type, table.crs
        )
        if sink is None:
            raise write_error(name, "no destination is given")
        try:
            table.write(sink, name, progress)
        finally:
            del sink
        if self._in_memory(name):
            layer = QgsProcessingUtils.mapLayerFromString(destination, self._context)
            layer.setName(table.layer.name if layer.name() in ("output", "") else layer.name())
            dress(layer, style, record, table.aliased)
        elif (target := self._table_in_file(name)) and target[0].suffix.lower() == ".gpkg":
            geopackage.annotate(*target, record, style_for(table, style, record))
        return destination

    def _dress_on_load(self, destination: str, style: Style | None, record: Record, own: Sequence[str]) -> None:
        if self._context.willLoadLayerOnCompletion(destination):
            self._context.layerToLoadOnCompletionDetails(destination).setPostProcessor(Dresser(style, record, own))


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
