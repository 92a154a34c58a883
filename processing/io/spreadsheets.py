"""Spreadsheets through GDAL, read as they were typed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal, ogr

from ...core.base.errors import InputError
from ...core.data.issues import Issues
from ...core.data.layer import Layer
from ...core.reading.tables import read_delimited, table_from_grid

DELIMITED, WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".ods", ".xls")


@contextmanager
def _raw_cells() -> Iterator[None]:
    """GDAL's guess at the header row fails under a title, and its guess at types loses values."""
    options = {
        f"OGR_{kind}_{key}": value
        for kind in ("XLSX", "ODS", "XLS")
        for key, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
    }
    for key, value in options.items():
        gdal.SetThreadLocalConfigOption(key, value)
    try:
        yield
    finally:
        for key in options:
            gdal.SetThreadLocalConfigOption(key, None)


def read_table_file(path: Path, sheet: str, issues: Issues) -> Layer:
    """A delimited file, or a sheet of a workbook: the first one unless it is named."""
    if path.suffix.lower() in DELIMITED:
        return read_delimited(path, issues)
    with _raw_cells():
        try:
            book = ogr.Open(str(path))
            cells = book.GetLayerByName(sheet) if sheet else book.GetLayer(0)
            grid = [[row.GetField(i) for i in range(row.GetFieldCount())] for row in cells]
        except (RuntimeError, AttributeError, TypeError):
            raise InputError(f'"{path.name}" is not a readable workbook. Save it again as .xlsx or as CSV.') from None
    if not sheet and book.GetLayerCount() > 1:
        issues.add(
            "several sheets",
            f'Only the first sheet, "{cells.GetName()}", was read. Add a sheet to the project to choose it.',
            path.name,
        )
    return table_from_grid(path.stem, grid)
