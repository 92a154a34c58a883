"""What each row of a listing is."""

from __future__ import annotations

import re
from enum import IntEnum

from ..reading.headings import plain


class Event(IntEnum):
    """A flaw is one that the burst methods do not cover, and a fitting is no flaw at all."""

    METAL_LOSS = 0
    WELD = 1
    FLAW = 2
    FITTING = 3
    UNKNOWN = 4


#: The first that fits counts: a dent with metal loss is no plain metal loss, and corrosion at a weld is no weld.
_WORDS = (
    (Event.FLAW, r"\b(dents?|crack\w*|scc|gouges?|buckle|wrinkle|ovality|lamination|deformation)\b"),
    (Event.METAL_LOSS, r"metal ?loss|wall loss|\b(corr|corrosion|corroded|pits?|pitting|ml|melo|cluster|cocl)\b"),
    (Event.UNKNOWN, r"anomal|defect"),
    (Event.FITTING, r"\b(seam|long|longitudinal|spiral)\b"),
    (Event.WELD, r"\b(girth ?weld|weld|gw|gwd)\b"),
    (
        Event.FITTING,
        r"\b(valve|tee|tap|bend|flange|marker|agm|magnet|casing|support|sleeve|launch\w*|receiv\w*|fitting|"
        r"offtake|attachment|anode|clamp)\b",
    ),
)


def event_of(words: str) -> Event:
    """The kind of a row, from the vendor's words.

    >>> [event_of(words).name for words in ("Girth Weld", "Corrosion at weld", "Dent with metal loss", "AGM 4")]
    ['WELD', 'METAL_LOSS', 'FLAW', 'FITTING']
    """
    text = plain(words).replace("_", " ")
    return next((event for event, pattern in _WORDS if re.search(pattern, text)), Event.UNKNOWN)


def is_internal(words: str) -> bool:
    """Whether some words put a feature on the inside of the wall."""
    return bool({"int", "internal", "id", "inner", "inside", "i", "yes", "y"} & set(plain(words).split("_")))
