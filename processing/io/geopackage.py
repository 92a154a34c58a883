"""Writing GeoPackages: GDAL lays out the file, and SQLite takes the rows in bulk.

On QGIS 3.22, 36,000 lines with 50 fields take 0.8 s this way, and 1.5 s through QGIS's writer. The difference is over
a tenth of all of `assess` for so many segments. On QGIS 3.44 it is only 0.2 s: measure again when 3.22 is dropped.
"""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter

from ...core.base.arrays import Array, chunks, objects
from ...core.base.progress import Progress
from ...core.data.record import Record, describe_record
from .provenance import METADATA_KEY
from .writing import Table, close_dataset, write_error

_HEADER = np.dtype([("magic", "S2"), ("version", "u1"), ("flags", "u1"), ("srs", "<i4"), ("box", "<f8", 4)])
_Z_OPTIONAL = 2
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


def write_table(table: Table, path: Path, name: str, progress: Progress) -> None:
    """Add a table to a GeoPackage that nobody else has open."""
    writer = create_writer(table, path, name, [])
    if not in_bulk(table):
        try:
            table.write(writer, path.name, progress)
        finally:
            del writer
        return
    del writer
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA journal_mode = OFF")
            database.execute("PRAGMA synchronous = OFF")
            with database:
                _insert(database, table, name, progress)
    except sqlite3.Error as error:
        raise write_error(path.name, error) from None


def _insert(database: sqlite3.Connection, table: Table, name: str, progress: Progress) -> None:
    # The triggers that keep the index and the count call functions that only GDAL has: do their work here.
    triggers = database.execute(
        "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", [name]
    ).fetchall()
    for trigger, _ in triggers:
        database.execute(f"DROP TRIGGER {_quoted(trigger)}")
    wkb = table.layer.wkb
    if wkb is not None and not table.standard:
        wkb = objects([shape and bytes(ogr.CreateGeometryFromWkb(shape).ExportToIsoWkb(ogr.wkbNDR)) for shape in wkb])
        database.execute("UPDATE gpkg_geometry_columns SET z = ? WHERE table_name = ?", [_Z_OPTIONAL, name])
    (srs,) = database.execute("SELECT srs_id FROM gpkg_contents WHERE table_name = ?", [name]).fetchone()
    names = ["fid", *table.fields.names(), *([] if wkb is None else ["geom"])]
    # Names are quoted, and values are bound.
    insert = f"INSERT INTO {_quoted(name)} ({', '.join(map(_quoted, names))}) VALUES ({', '.join('?' * len(names))})"  # nosec B608
    ids, boxes = np.arange(1, len(table.layer) + 1), np.full((len(table.layer), 4), np.nan)
    for rows, columns in table.batches(progress.part(0, 0.75)):
        if wkb is not None:
            boxes[rows] = shapely.bounds(shapely.from_wkb(wkb[rows], on_invalid="ignore"))[:, [0, 2, 1, 3]]
            columns.append(_blobs(wkb[rows], boxes[rows], srs))
        database.executemany(insert, zip(ids[rows].tolist(), *columns))
    if (placed := np.isfinite(boxes).all(axis=1)).any():
        _fill_index(database, f"rtree_{name}_geom", ids[placed], boxes[placed], progress.part(0.75, 1))
        extent = np.where([True, False] * 2, boxes[placed].min(axis=0), boxes[placed].max(axis=0))
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? WHERE table_name = ?",
            [*extent.tolist(), name],
        )
    progress.set(1)
    database.execute("UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", [len(table.layer), name])
    for _, definition in triggers:
        database.execute(definition)


def _fill_index(database: sqlite3.Connection, index: str, ids: Array, boxes: Array, progress: Progress) -> None:
    """Put boxes (x min, x max, y min, y max) into a spatial index."""
    insert = f"INSERT INTO {_quoted(index)} VALUES (?, ?, ?, ?, ?)"  # nosec B608
    for rows in chunks(len(ids)):
        database.executemany(insert, zip(ids[rows].tolist(), *boxes[rows].T.tolist()))
        progress.set(rows.stop / len(ids))


def _quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def _blobs(wkb: Array, boxes: Array, srs: int) -> list[bytes | None]:
    """GeoPackage geometries: a little-endian header with the envelope, then the WKB."""
    headers = np.zeros(len(wkb), _HEADER)
    headers["magic"], headers["flags"], headers["srs"], headers["box"] = b"GP", 0b11, srs, boxes
    data, size = headers.tobytes(), _HEADER.itemsize
    return [
        data[i * size : (i + 1) * size] + shape if ok else None
        for i, (shape, ok) in enumerate(zip(wkb.tolist(), np.isfinite(boxes).all(axis=1).tolist()))
    ]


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
