"""Tables as spreadsheets save them: any encoding mark, delimiter, title rows and decimal sign."""

from __future__ import annotations

import codecs
import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits
from ..base.arrays import objects
from ..base.errors import InputError
from ..data.issues import Issues
from ..data.layer import Layer, label_of
from .headings import plain, split_unit
from .numbers import DIAMETER_UNITS, LENGTH_UNITS, PRESSURE_UNITS

_Row = tuple[str, ...]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNITS = DIAMETER_UNITS | LENGTH_UNITS | PRESSURE_UNITS
_GROUPED = {sign: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{sign}\d{{3}})+") for sign in ".,"}
_DECIMAL = {".": re.compile(r"[+-]?[\d,]*\.\d+"), ",": re.compile(r"[+-]?[\d.]*,\d+")}


def read_text(path: Path, most_bytes: int, issues: Issues) -> str:
    """The text of a file. One that is not Unicode is read as Windows-1252, and listed."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f'"{path}" cannot be read ({error.strerror}). Check the path.') from None
    if len(data) > most_bytes:
        raise InputError(
            f'"{path.name}" is larger than the limit of {most_bytes:,} bytes. Check that it is the right file.'
        )
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(encoding, "replace")
        damaged = text.count("\ufffd")
        if encoding == "utf-8" and len(re.findall(r"[^\x00-\x7f]", text)) <= 2 * damaged:
            text = data.decode("cp1252", "replace")
            message = "The file is not Unicode and was read as Windows-1252. If names look wrong, save it as UTF-8."
        else:
            message = f"{damaged} characters are damaged, and were read as \ufffd. Check the names that hold them."
        issues.add("code page", message, path.name)
    return re.sub("\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a\x00")


def read_delimited(path: Path, issues: Issues) -> Layer:
    """A CSV or TSV file as a table of text."""
    text = read_text(path, limits.TABLE_BYTES, issues)
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = "\n" + text[declared.end() :] if declared else text
    try:
        delimiter = declared[1] if declared else max("\t;|,", key=lambda sign: _regularity(text, sign))
        with io.StringIO(text) as file:
            rows = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            grid = [tuple(map(sys.intern, row)) for row in rows]  # a long table repeats most of its cells
    except csv.Error as error:
        raise InputError(f'"{path.name}" is not a readable table ({error}). Save it again as CSV.') from None
    return table_from_grid(path.stem, _one_decimal_sign(grid, delimiter, path.name))


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first rows split into the same number of cells, two or more."""
    rows = csv.reader(text[:50_000].split("\n")[:50], delimiter=delimiter)
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _one_decimal_sign(grid: list[_Row], delimiter: str, name: str) -> list[_Row]:
    """Settle cells such as 1.500 and 1,500 by the decimal sign that the other cells use."""
    cells = set(map(str.strip, set(chain.from_iterable(grid))))
    grouped = {sign: set(filter(_GROUPED[sign].fullmatch, cells)) for sign in ".,"}
    used = {sign for sign in ".," if any(map(_DECIMAL[sign].fullmatch, cells - grouped[sign]))}
    if not used and delimiter == ";" and grouped["."]:
        raise InputError(
            f'"{name}": "{min(grouped["."])}" is ambiguous in a file with semicolons, where a point may mark '
            "thousands. Save the numbers without thousands marks, or with commas between the cells."
        )
    if len(used) != 1:
        return grid
    decimal = used.pop()
    thousands = "." if decimal == "," else ","
    settled = {c: c.replace(thousands, "") for c in grouped[thousands]}
    settled |= {c: c.replace(",", ".") for c in grouped[decimal] if decimal == ","}
    return [tuple(settled.get(cell.strip(), cell) for cell in row) for row in grid] if settled else grid


def table_from_grid(name: str, grid: Sequence[Sequence[Any]]) -> Layer:
    """Cells as a table, less title rows, notes, and empty rows and columns. Ids are line numbers.

    A row of units below the header becomes part of the headings.
    """
    label = lru_cache(10_000, typed=True)(label_of)
    lines, rows = [], []
    for line, written in enumerate(grid, 1):
        row = tuple(map(label, written))
        if any(row) and not row[0].startswith("# "):
            lines.append(line)
            rows.append(written if isinstance(written, tuple) and row == written else row)  # no second copy
    if not rows:
        raise InputError(f'Table "{name}" is empty. It needs a row of column names, and rows of values.')
    # A header may leave its corner cell empty; a title fills far fewer cells.
    filled = [sum(map(bool, row)) for row in rows[:50]]
    widest = max(filled)
    top = next(i for i, count in enumerate(filled) if count >= max(widest - 1, min(widest, 2)))
    body = [i for i in range(top + 1, len(rows)) if rows[i] != rows[top]]
    width = max(map(len, rows[top:]))
    header, *cells = (rows[i] + ("",) * (width - len(rows[i])) for i in (top, *body))
    if len(cells) > 1 and _holds_units(cells[0], cells[1]):
        header, cells, body = tuple(map(_with_unit, header, cells[0])), cells[1:], body[1:]
    used = [i for i in range(width) if header[i] or any(map(itemgetter(i), cells))]
    names = [header[i] or f"column_{i + 1}" for i in used]
    twice = [key for key, count in Counter(n.casefold() for n in names).items() if count > 1]
    if twice:
        raise InputError(f'Table "{name}" has two columns named "{twice[0]}". Rename or remove one.')
    columns = {key: objects([row[i] or None for row in cells]) for key, i in zip(names, used)}
    return Layer(name, columns, ids=np.array(lines, np.int64)[body])


def _holds_units(row: _Row, below: _Row) -> bool:
    """Whether a row has no number, and has a unit above one."""
    if any(cell[:1].isdigit() for cell in row):
        return False
    return any(plain(cell) in _UNITS and under[:1].isdigit() for cell, under in zip(row, below))


def _with_unit(heading: str, cell: str) -> str:
    unit = plain(cell)
    return f"{heading} ({unit})" if unit in _UNITS and split_unit(heading, _UNITS)[1] != unit else heading
