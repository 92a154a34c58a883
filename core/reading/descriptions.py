"""Attributes that an export to KML has left in an HTML table, inside each feature's description."""

from __future__ import annotations

from html.parser import HTMLParser

from ..base.arrays import factorize, objects
from ..data.layer import Columns, Layer
from .numbers import numbers_if_possible

FIELD = "description"
_EMPTY = ("", "<Null>")


class _Rows(HTMLParser):
    """Collects the rows of tables, which may be nested, as lists of their cells' texts."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        #: The rows that have nothing but heading cells.
        self.headings: set[int] = set()
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr":
            self.headings.add(len(self.rows))
            self.rows.append([])
        if tag in ("td", "th") and self.rows:
            self.rows[-1].append("")
            self._in_cell = True
        if tag == "td":
            self.headings.discard(len(self.rows) - 1)
        if tag in ("tr", "table"):
            self._in_cell = False
        if tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._in_cell = False

    def handle_data(self, data: str) -> None:
        if self._in_cell:
            self.rows[-1][-1] += data


def table_in(description: object) -> dict[str, str | None]:
    """The names and values in a table with a row for each, or with one row of headings over one of values.

    >>> table_in("<table><tr><td>Size:</td><td>36&quot;</td></tr><tr><td>Owner</td><td></td></tr></table>")
    {'Size': '36"', 'Owner': None}
    """
    if not isinstance(description, str) or "<tr" not in description.lower():
        return {}
    parser = _Rows()
    parser.feed(description.replace("<![", "&lt;!["))  # the parser raises on a marked section that it does not know
    rows = [[" ".join(cell.split()) for cell in row] for row in parser.rows]
    if len(rows) == 2 and parser.headings == {0} and len(rows[0]) == len(rows[1]):
        pairs = list(zip(*rows))
    else:
        pairs = [(row[0], row[1]) for number, row in enumerate(rows) if len(row) == 2 and number not in parser.headings]
    return {name.rstrip(": "): None if value in _EMPTY else value for name, value in pairs if name.rstrip(": ")}


def described_columns(layer: Layer) -> Columns:
    """The attributes in a layer's descriptions, but for those that it has as fields."""
    name = layer.find(FIELD)
    if name is None or layer[name].dtype != object:
        return {}
    index, descriptions = factorize(layer[name])
    tables = [table_in(description) for description in descriptions]
    taken = {key.casefold() for key in layer.columns}
    spellings = {key.casefold(): key for table in tables for key in table if key.casefold() not in taken}
    folded = [{key.casefold(): value for key, value in table.items()} for table in tables]
    return {
        spelling: numbers_if_possible(objects([table.get(key) for table in folded]))[index]
        for key, spelling in spellings.items()
    }
