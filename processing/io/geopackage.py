"""Writing GeoPackages: GDAL lays out the file, and SQLite takes the rows where it can."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter

from ...core.base.progress import Progress
from ...core.data.layer import Columns
from ...core.data.record import Record, describe_record
from .provenance import METADATA_KEY
from .sqlite_rows import SqliteRows
from .writing import Table, close_dataset, write_error

STYLES, _STYLE_NAME = "layer_styles", "Pipeline Risk"
_STYLE_FIELDS = (
    "f_table_catalog",
    "f_table_schema",
    "f_table_name",
    "f_geometry_column",
    "styleName",
    "styleQML",
    "styleSLD",
)


def create_writer(table: Table, path: Path, name: str, options: list[str]) -> QgsVectorFileWriter:
    """A writer of a new file in the format of its extension, or of another table in a file that exists."""
    settings = QgsVectorFileWriter.SaveVectorOptions()
    settings.driverName = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    settings.fileEncoding, settings.layerName = "UTF-8", name
    settings.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(settings.driverName)
    changed = [option.split("=")[0] for option in options]
    defaults = QgsVectorFileWriter.defaultLayerOptions(settings.driverName)
    settings.layerOptions = [option for option in defaults if option.split("=")[0] not in changed] + options
    if path.exists():
        settings.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(path), table.fields, table.wkb_type, table.crs, QgsCoordinateTransformContext(), settings
    )
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        raise write_error(path.name, writer.errorMessage())
    return writer


@contextmanager
def updating(path: Path) -> Iterator[Any]:
    """A GeoPackage opened by OGR. Any failure while it is open is an error."""
    gdal.ErrorReset()
    try:
        dataset = ogr.Open(str(path), 1)
        if dataset is not None:
            yield dataset
            dataset.FlushCache()
    except RuntimeError as error:
        raise write_error(path.name, error) from None
    if dataset is None or gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise write_error(path.name, gdal.GetLastErrorMsg())
    close_dataset(dataset)


def in_bulk(table: Table) -> bool:
    """Whether SQLite can take the rows. QGIS's writer makes geometries alike, but drops the Z of mixed ones."""
    return (table.standard or table.mixed) and all(column.kind is not None for column in table.columns)


class NewTable:
    """A table that is being added to a GeoPackage which nobody else has open. Its rows may come in batches."""

    def __init__(self, table: Table, path: Path, name: str) -> None:
        self.table, self._path, self._name = table, path, name
        self._writer: QgsVectorFileWriter | None = create_writer(table, path, name, [])
        self._rows: SqliteRows | None = None

    def _sqlite(self) -> SqliteRows:
        self._writer = None  # which closes it
        self._rows = self._rows or SqliteRows(self._path, self._name)
        return self._rows

    def add(self, rows: Table, progress: Progress) -> None:
        """Add the next rows."""
        if in_bulk(self.table):
            self._sqlite().add(rows, progress)
        else:
            rows.write(self._writer, self._path.name, progress)

    def finish(self, late: Columns, progress: Progress) -> None:
        """Give some number fields new values on all rows, and complete the file."""
        for name, values in late.items():
            self._sqlite().replace(name, values, progress.part(0, 0.7))
        if self._rows:
            self._rows.finish(progress.part(0.7, 1))
        self.close()

    def close(self) -> None:
        """Let go of the file, whole or not."""
        if self._rows:
            self._rows.close()
        self._writer = self._rows = None


def write_table(table: Table, path: Path, name: str, progress: Progress) -> None:
    """Add a whole table to a GeoPackage that nobody else has open."""
    with closing(NewTable(table, path, name)) as new:
        new.add(table, progress.part(0, 0.8))
        new.finish({}, progress.part(0.8, 1))


def annotate(path: Path, name: str, record: Record, style: str | None) -> None:
    """Store the run record as a table's metadata, and a QML text as its default style."""
    with updating(path) as dataset:
        dataset.GetLayerByName(name).SetMetadata(
            {METADATA_KEY: json.dumps(record), "DESCRIPTION": describe_record(record)}
        )
        if style is not None:
            set_style(dataset, name, style)


def set_style(dataset: Any, name: str, style: str | None) -> None:
    """Make a QML text a table's default style, or leave it with none. Styles that a user saved stay in the list."""
    styles = dataset.GetLayerByName(STYLES)
    for row in [] if styles is None else [row for row in styles if row["f_table_name"] == name]:
        if row["styleName"] == _STYLE_NAME:
            styles.DeleteFeature(row.GetFID())
        else:
            row["useAsDefault"] = 0
            styles.SetFeature(row)
    if style is None:
        return
    if styles is None:
        styles = dataset.CreateLayer(STYLES, geom_type=ogr.wkbNone, options=["FID=id"])
        default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
        default.SetSubType(ogr.OFSTBoolean)
        texts = [ogr.FieldDefn(key, ogr.OFTString) for key in (*_STYLE_FIELDS, "description", "owner", "ui")]
        for field in (*texts[:7], default, *texts[7:], ogr.FieldDefn("update_time", ogr.OFTDateTime)):
            styles.CreateField(field)
    row, column = ogr.Feature(styles.GetLayerDefn()), dataset.GetLayerByName(name).GetGeometryColumn()
    for key, value in zip(_STYLE_FIELDS, ("", "", name, column, _STYLE_NAME, style, "")):
        row[key] = value
    row["useAsDefault"] = 1
    styles.CreateFeature(row)


def locked(path: Path) -> bool:
    """Whether another program is writing to a GeoPackage."""
    try:
        with closing(sqlite3.connect(path, timeout=0.5)) as database:
            database.execute("BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        return "locked" in str(error)
    return False
