"""Numbers, sizes and stationing as people write them. Nothing here evaluates text as code."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, factorize
from ..base.errors import InputError
from ..data.layer import Layer

FOOT_M = 0.3048
PSI_PA = 6894.757293168

#: Millimetres, pascals and metres in each written unit.
DIAMETER_UNITS = {"mm": 1.0, "dn": 1.0, "cm": 10.0, "m": 1000.0} | dict.fromkeys(
    ("in", "inch", "inches", '"', "''", "”", "“", "′′", "nps", "zoll", "pulgadas", "pulg"), 25.4
)
PRESSURE_UNITS = (
    dict.fromkeys(("bar", "barg", "bars", "bar(g)", "pn"), 1e5)
    | dict.fromkeys(("psi", "psig"), PSI_PA)
    | {"mpa": 1e6, "kpa": 1e3, "mbar": 100.0, "kg/cm2": 98066.5}
)
LENGTH_UNITS = (
    dict.fromkeys(("m", "metres", "meters", "metre", "meter"), 1.0)
    | dict.fromkeys(("km", "kilometres", "kilometers"), 1000.0)
    | dict.fromkeys(("ft", "feet", "foot"), FOOT_M)
    | dict.fromkeys(("mi", "mile", "miles"), 5280 * FOOT_M)
    | {"yd": 3 * FOOT_M}
)
CHAINAGE_UNITS = LENGTH_UNITS | {"US stations": 100 * FOOT_M}

_BLANKS = {"", "-", "--", "–", "—", "?", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "unknown", "s/i", "s/d"}
_NUMBERS = (int, float, np.number)
_SENTINELS = (-999, -9999, -99999)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?")
#: One mark before three digits, which may part thousands or decimals; and what can only be a decimal.
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?[\d.,' ’]*([.,])\d+")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,.' ’_])(?:\d{3}\2)*\d{3}|[1-9]\d?(,)(?:\d\d,)+\d{3})([.,]\d+)?")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ t].*)?|\d{1,2}[-/. ]+[^\W\d]{3,9}\.?([-/ ]\d+)?|[^\W\d]{3}[-/ ]\d{1,2}"
)
_SIGNS = str.maketrans("−⁄٬٫", "-/'.")
_LONGEST = 80
#: A number that is exact in single precision, yet needs more characters than this, was not typed so.
_TYPED_CHARACTERS = 11


def clean(value: Any) -> str:
    """Text in one case and one spelling of its digits, signs and spaces."""
    if (text := str(value)).isascii():
        return " ".join(text.lower().split())
    text = re.sub(r"(\d)([¼-¾⅐-⅞])", r"\1 \2", text)
    text = re.sub(r"(\d)([¹²³⁰⁴-⁹])", r"\1^\2", text)  # a footnote or a power is no further digit
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    return " ".join(re.sub("[\u200b\ufeff]", "", text).casefold().split())


def is_blank(value: Any) -> bool:
    """Whether a value stands for "not known"."""
    if value is None:
        return True
    if isinstance(value, _NUMBERS):
        return value != value or value in _SENTINELS
    return clean(value) in _BLANKS or clean(value) in map(str, _SENTINELS)


def parse_number(value: Any, whole: bool = False) -> float:
    """A number, fraction or percentage figure; NaN for a blank.

    "1,234" may be a thousand or one: it is refused unless the quantity is `whole`.
    In a whole quantity, such as a count, "1.234" is a thousand too.

    >>> parse_number("7,5"), parse_number("1/4"), parse_number("1 234,5")
    (7.5, 0.25, 1234.5)
    >>> parse_number("12.400"), parse_number("12.400", whole=True)
    (12.4, 12400.0)
    """
    if is_blank(value):
        return math.nan
    if isinstance(value, _NUMBERS):
        result = float(value) if -1e308 < value < 1e308 else math.inf
    else:
        text = clean(value).lstrip("'=")
        if len(text) > _LONGEST:
            raise InputError(f'"{text[:20]}…" is too long to be a number')
        fraction = re.fullmatch(r"(?:(\d+)[ -])?([\d.,]+) ?/ ?([\d.,]+)", text)
        if fraction and not whole and (below := _decimal(fraction[3], value, False)):
            result = float(fraction[1] or 0) + _decimal(fraction[2], value, False) / below
        else:
            result = _decimal(text, value, whole)
    if not abs(result) < 1e100:
        raise InputError("the number is too large")
    return result


def _decimal(text: str, value: Any, whole: bool) -> float:
    either, grouped = _EITHER.fullmatch(text), _GROUPED.fullmatch(text)
    if either and either[1] == "," and not whole:
        raise InputError(f'"{value}" is ambiguous: write it without a thousands mark, or with a decimal point')
    if grouped and (whole or not either):
        mark, decimals = grouped[2] or grouped[3], grouped[4] or ""
        if not decimals.startswith(mark):
            text = grouped[1].replace(mark, "") + decimals
    if _PLAIN.fullmatch(text.replace(",", ".")):
        return float(text.replace(",", "."))
    if _DATE.fullmatch(text):
        raise InputError(
            f'"{value}" is a date: a spreadsheet turns 1/3 into one. Format the cells as text, or write 0.3333'
        )
    raise InputError(f'"{value}" is not a number')


def parse_quantity(value: Any, units: Mapping[str, float], default: str) -> float:
    """A number with an optional unit, in the base unit of `units`. A written unit wins.

    >>> parse_quantity('12.75"', DIAMETER_UNITS, "mm"), parse_quantity("DN 600", DIAMETER_UNITS, "inch")
    (323.84999999999997, 600.0)
    """
    unit = default if default in units else default.casefold()
    if is_blank(value) or isinstance(value, _NUMBERS):
        return parse_number(value) * units[unit]
    text = clean(value)[: 2 * _LONGEST].lstrip("ø⌀φ ").rstrip(".")
    written = False
    for name in sorted(units, key=len, reverse=True):
        if text.endswith(name) or text.startswith(name):
            rest = text.removesuffix(name) if text.endswith(name) else text.removeprefix(name)
            text, unit, written = rest.strip().rstrip("- "), name, True
            break
    several = f'"{value}" is ambiguous, as it holds several values: give one, or split the line'
    fraction = re.fullmatch(r"(\d+[ -])?(\d+)/(\d+)", text)
    if fraction and not (int(fraction[2]) < int(fraction[3]) and int(fraction[3]) in (2, 4, 8)):
        raise InputError(several)
    try:
        thousands = written and "," in text and unit in ("mm", "psi", "psig", "kpa", "ft", "feet")
        return parse_number(text, whole=thousands) * units[unit]
    except InputError as error:
        if len(re.findall(r"\d+(?:\.\d+)?", text)) > 1:
            raise InputError(several) from None
        raise InputError(f'"{value}" is not a number with a known unit') from error


def parse_station(value: Any, unit: str = "m") -> float:
    """A chainage in metres. Three digits after a plus mean km + m; two mean US stations in feet.

    `unit` is that of a value without one.

    >>> parse_station("12+345"), parse_station("K1+050.5"), parse_station("10+00 ft"), parse_station("10+00", "ft")
    (12345.0, 1050.5, 304.8, 304.8)
    """
    if isinstance(value, str) and "+" in clean(value)[1:] and "e+" not in clean(value):
        match = re.fullmatch(
            r"(?:km?|pk|sta\.?)? ?(\d{1,6}) ?\+ ?(\d{2,3})([.,]\d{1,9})? ?(m|ft)?", clean(value).lstrip("'")
        )
        scale = CHAINAGE_UNITS[(match[4] if match else None) or unit]
        in_feet, metric = scale in (FOOT_M, 100 * FOOT_M), scale in (1, 1000)
        if not match or not (in_feet if len(match[2]) == 2 else metric):
            raise InputError(f'"{value}" is ambiguous stationing: write 12+345 m for metres, or 12+34 ft for feet')
        return float(match[1] + match[2] + (match[3] or "").replace(",", ".")) * (FOOT_M if in_feet else 1)
    return parse_quantity(value, CHAINAGE_UNITS, unit)


def read_column(
    layer: Layer,
    name: str,
    parse: Callable[[Any], float] = parse_number,
    unreadable: Callable[[int, str], None] | None = None,
) -> Array:
    """A field as floats, parsing each distinct value once.

    A value that cannot be read stops the run, unless `unreadable` takes its row and the reason.
    """
    name = layer.require(name)
    column = layer.columns[name]
    if column.dtype.kind in "fiu":
        low, high = (-1e99, 1e99) if parse is parse_number else parse.plain if isinstance(parse, Bounded) else (1, 0)
        numbers = np.where(np.isin(column, _SENTINELS), np.nan, column)
        if low <= high and not ((numbers < low) | (numbers > high)).any():
            return numbers
        distinct, codes = np.unique(column, return_inverse=True)
        values = distinct.tolist()
    else:
        codes, values = factorize(column)
    parsed = np.full(len(values), np.nan)
    values, reasons = _settled_counts(values) if _reads_counts(parse) else (values, {})
    for code, value in enumerate(values):
        try:
            parsed[code] = parse(value)
        except InputError as error:
            reasons.setdefault(code, str(error))
    for row in np.flatnonzero(np.isin(codes, list(reasons))).tolist():
        if unreadable is None:
            raise InputError(f"{layer.where(row, name)}: {reasons[codes[row]]}. Correct the value, or leave it empty.")
        unreadable(row, reasons[codes[row]])
    return parsed[codes]


def _reads_counts(parse: Callable[[Any], float]) -> bool:
    """Whether a parser is `partial(parse_number, whole=True)`, with or without bounds."""
    inner = parse.parse if isinstance(parse, Bounded) else parse
    return isinstance(inner, partial) and bool(inner.keywords.get("whole"))


def _settled_counts(values: list[Any]) -> tuple[list[Any], dict[int, str]]:
    """Settle counts such as 12.400 by the rest of their column, since modelled counts have decimals.

    The mark parts thousands, unless other values use it for decimals. If only a few do, it could be either:
    the value becomes None, and the reason is given under its index.
    """
    texts = {i: clean(value) for i, value in enumerate(values) if isinstance(value, str) and not value.isdigit()}
    either = {i: match[1] for i, text in texts.items() if (match := _EITHER.fullmatch(text))}
    decimals: dict[str, list[str]] = {".": [], ",": []}
    for i, text in texts.items():
        if i not in either and (match := _DECIMAL.fullmatch(text)) and text.count(match[1]) == 1 and not is_blank(text):
            decimals[match[1]].append(text)
    settled, reasons, undecided = list(values), {}, Counter(either.values())
    for i, mark in either.items():
        if len(decimals[mark]) >= undecided[mark]:
            settled[i] = float(texts[i].replace(",", "."))
        elif decimals[mark]:
            settled[i] = None
            reasons[i] = (
                f'"{values[i]}" is ambiguous beside "{decimals[mark][0]}": its mark may part thousands or decimals'
            )
    return settled, reasons


@dataclass(frozen=True)
class Bounded:
    """A parser that refuses values outside a range."""

    low: float
    high: float
    parse: Callable[[Any], float] = parse_number

    def __call__(self, value: Any) -> float:
        number = self.parse(value)
        if number < self.low or number > self.high:
            allowed = f"{self.low:g} to {self.high:g}" if math.isfinite(self.high) else f"{self.low:g} or more"
            raise InputError(f"{number:g} is out of range ({allowed})")
        return number

    @property
    def plain(self) -> tuple[float, float]:
        """The numbers that pass as they are. `parse` must leave a number unchanged."""
        return max(self.low, -1e99), min(self.high, 1e99)


def as_typed(column: Array) -> Array:
    """A column that was kept in single precision as the decimals that were typed: 0.3, not 0.30000001192.

    QGIS does not tell the precision of a field, so it is known by its values. Any other column stays as it is.
    """
    if column.dtype.kind != "f":
        return column
    column = column.astype(float, copy=False)
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.array_equal(column, column.astype(np.float32), equal_nan=True) or not (column % 1 > 0).any():
            return column
        distinct, codes = np.unique(column, return_inverse=True)
        noisy = (distinct % 1 > 0) & (np.char.str_len(distinct.astype(str)) > _TYPED_CHARACTERS)
    distinct[noisy] = distinct[noisy].astype(np.float32).astype(str).astype(float)
    return distinct[codes]


def numbers_if_possible(column: Array) -> Array:
    """A column of text as floats if all of it is plain numbers. Codes such as 007 stay text."""
    codes, values = factorize(column)
    plain = re.compile(r"[+-]?(0|[1-9]\d{0,14})([.,]\d+)?([eE][+-]?\d{1,2})?")
    if column.dtype != object or not all(
        value is None or (isinstance(value, str) and plain.fullmatch(value)) for value in values
    ):
        return column
    try:
        return np.array([parse_number(value) for value in values], float)[codes]
    except InputError:
        return column
