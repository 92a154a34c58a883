"""Putting finished tables into GeoPackages that exist, in a transaction, so that other tables and readers are safe."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from .geopackage import STYLES, locked, set_style, updating
from .writing import write_error


def merge(sources: Mapping[Path, Path]) -> None:
    """Copy into each GeoPackage the tables of its source, with their styles. None commits before all have them."""
    with ExitStack() as transactions:
        for path, source in sources.items():
            _copy_tables(ogr.Open(str(source)), transactions.enter_context(_transaction(path)))


@contextmanager
def _transaction(path: Path) -> Iterator[Any]:
    if locked(path):
        raise write_error(path, "it is locked")
    with updating(path) as dataset:
        _check(dataset.StartTransaction() == ogr.OGRERR_NONE)
        try:
            yield dataset
            _check(dataset.CommitTransaction() == ogr.OGRERR_NONE)
        except BaseException:
            _roll_back(dataset)
            raise


def _roll_back(dataset: Any) -> bool:
    """False if no transaction is left, as after a commit that failed."""
    try:
        return dataset.RollbackTransaction() == ogr.OGRERR_NONE
    except RuntimeError:
        return False


def _check(succeeded: bool) -> None:
    """Raise as GDAL does where its exceptions are on."""
    if not succeeded or gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise RuntimeError(gdal.GetLastErrorMsg())


def _copy_tables(source: Any, target: Any) -> None:
    stored = source.GetLayerByName(STYLES)
    styles = {} if stored is None else {row["f_table_name"]: row["styleQML"] for row in stored}
    for table in map(source.GetLayer, range(source.GetLayerCount())):
        if table.GetName() != STYLES:
            _copy_table(table, target)
            set_style(target, table.GetName(), styles.get(table.GetName()))
    target.FlushCache()
    _check(True)


def _copy_table(table: Any, target: Any) -> None:
    """Row by row: `CopyLayer` would commit the transaction."""
    copy = target.CreateLayer(table.GetName(), table.GetSpatialRef(), table.GetGeomType(), ["OVERWRITE=YES"])
    _check(copy is not None and copy.CreateFields(table.schema) in (None, ogr.OGRERR_NONE))
    row = ogr.Feature(copy.GetLayerDefn())
    for feature in table:
        row.SetFrom(feature)
        row.SetFID(feature.GetFID())
        _check(copy.CreateFeature(row) == ogr.OGRERR_NONE)
    copy.SyncToDisk()
    copy.SetMetadata(table.GetMetadata())
