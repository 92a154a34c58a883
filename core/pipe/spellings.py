"""A pipe's steel, year, protection and class as people write them. Each parser gives NaN for a blank."""

from __future__ import annotations

import math
import re
from typing import Any

from ..base.errors import InputError
from ..data.layer import label_of
from ..reading.numbers import FOOT_M, PSI_PA, clean, is_blank, parse_number, parse_quantity
from .attributes import PROTECTIONS

#: Metres in each unit of a wall or a cover.
SHORT_UNITS = (
    {"mm": 0.001, "cm": 0.01, "mil": 2.54e-5, "mils": 2.54e-5}
    | dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)
    | dict.fromkeys(("in", "inch", "inches", '"', "''", "”"), 0.0254)
    | dict.fromkeys(("ft", "feet", "foot", "'"), FOOT_M)
)
_KSI = PSI_PA / 1000
#: Megapascals in each unit of a yield stress.
STRESS_UNITS = {"mpa": 1.0, "n/mm2": 1.0, "ksi": _KSI, "psi": _KSI / 1000}

#: The yield stress of line pipe, from API 5L A25 to X120. No number fits it in two units.
_YIELD_MPA = (160, 840)
#: API 5L names a grade by its yield stress in ksi; ISO 3183, EN and DIN name it in MPa.
_IN_KSI = re.compile(r"(?:\b|5l)(?:x|a(?=25\b))[ -]?(\d{2,3})(?!\d)")
_IN_MPA = re.compile(r"\b(?:l|ste|s|p)[ -]?(\d{3})(?!\d)")
_LETTERED = re.compile(r"(?:.*\b(?:grade|gr|5l|a ?53|a ?106)\W*)?([ab])[nmrq]?(?:\W+psl ?[12])?")
_LETTERS_KSI = {"a": 30, "b": 35}

_FIRST_YEAR = 1850
_TAPE = r"(?:(?:warning|marker|marking) )?(?:tapes?|mesh)"
_SLAB = r"(?:(?:concrete|protective|protection) )?(?:slabs?|slabbed|slabbing|plates?)"
#: In the order of `PROTECTIONS`.
_PROTECTED = ("none|no protection|unprotected", _TAPE, _SLAB, f"{_SLAB} {_TAPE}|{_TAPE} {_SLAB}")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


def parse_length(value: Any, unit: str) -> float:
    """A wall or a cover in metres. A written unit wins."""
    if isinstance(value, bool):
        raise InputError(f'"{value}" is not a length')
    return parse_quantity(value, SHORT_UNITS, unit)


def parse_cover(value: Any, unit: str) -> float:
    """A depth of cover in metres. Pipe that lies open has none."""
    if isinstance(value, str) and clean(value) in ("exposed", "above ground", "aboveground"):
        return 0.0
    return parse_length(value, unit)


def parse_steel(value: Any) -> float:
    """The yield stress in MPa. Of several grades, the weakest counts.

    >>> [round(parse_steel(v)) for v in ("API 5L X-52", "L360NB", "Grade B", "StE 360.7", "52,000 psi", 52, 415)]
    [359, 360, 241, 360, 359, 359, 415]
    """
    if is_blank(value):
        return math.nan
    text = clean(label_of(value))
    stresses = [int(ksi) * _KSI for ksi in _IN_KSI.findall(text)] + [float(mpa) for mpa in _IN_MPA.findall(text)]
    if letter := _LETTERED.fullmatch(text):
        stresses.append(_LETTERS_KSI[letter[1]] * _KSI)
    if not stresses and (written := re.fullmatch(r"([\d., ]+?) ?(mpa|n/mm2|n/mm\^2|ksi|psi)?", text)):
        number = parse_number(written[1], whole=True) if isinstance(value, str) else float(value)
        scales = [STRESS_UNITS[written[2].replace("^", "")]] if written[2] else STRESS_UNITS.values()
        stresses = [number * scale for scale in scales]
    real = [stress for stress in stresses if _YIELD_MPA[0] <= stress <= _YIELD_MPA[1]]
    if not real:
        raise InputError(f'"{label_of(value)}" is no steel grade, such as X52, L360 or 360 MPa')
    return min(real)


def parse_year(value: Any) -> float:
    """The year of a number, a date or a text. Of a decade or a range, the first year counts.

    >>> [parse_year(v) for v in (1972, "31/05/1972", "1972-05-31T08:00", 19720531, "1970s", "1965-1970")]
    [1972.0, 1972.0, 1972.0, 1972.0, 1970.0, 1965.0]
    """
    if is_blank(value):
        return math.nan
    if hasattr(value, "toPyDateTime") and not value.isNull():  # a time of Qt's
        value = value.toPyDateTime()
    text = clean(label_of(value))
    found = re.findall(r"(?<!\d)(\d{4})(?:[01]\d[0-3]\d)?(?!\d)", re.sub(r"[ t]\d\d?:\d\d.*", "", text))
    if not found or min(map(int, found)) < _FIRST_YEAR or re.search(r"pre|before|prior|<", text):
        raise InputError(f'"{label_of(value)}" is no year or date')
    return float(min(found))


def parse_protection(value: Any) -> float:
    """The index in `PROTECTIONS`.

    >>> [parse_protection(v) for v in ("None", "warning tape", "Concrete slabs", "tape + slab")]
    [0.0, 1.0, 2.0, 3.0]
    """
    words = " ".join(word for word in re.findall(r"[^\W_]+", clean(label_of(value))) if word not in ("and", "with"))
    for index, pattern in enumerate(_PROTECTED):
        if re.fullmatch(pattern, words):
            return float(index)
    if is_blank(value):
        return math.nan
    raise InputError(f'"{label_of(value)}" is no protection against digging ({", ".join(PROTECTIONS)})')


def parse_class(value: Any) -> float:
    """A class location from 1 to 4.

    >>> [parse_class(v) for v in (3, "III", "Class 3", "Class 1, Division 2")]
    [3.0, 3.0, 3.0, 1.0]
    """
    if is_blank(value):
        return math.nan
    pattern = r"(?:(?:location|class|cl|loc)[\W_]*){0,2}([1-4]|i{1,3}|iv)(?:\.0+)?(?:\W+div\w*\W*[12])?"
    match = re.fullmatch(pattern, clean(label_of(value)))
    if not match:
        raise InputError(f'"{label_of(value)}" is no class from 1 to 4')
    return float(_ROMAN.get(match[1], match[1]))


def parse_share(value: Any) -> float:
    """The share of a row that lies at a crossing: from 0 to 1, or yes or no."""
    words = {"yes": 1.0, "y": 1.0, "true": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}
    share = words[clean(value)] if clean(value) in words else parse_number(value)
    if share < 0 or share > 1:
        raise InputError(f"{share:g} is not from 0 to 1")
    return share
