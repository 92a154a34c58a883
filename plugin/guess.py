"""Guessing which field holds what."""

from __future__ import annotations

import re
from collections.abc import Sequence

#: Patterns for each parameter, the likeliest first.
_PATTERNS = {
    "ROUTE_FIELD": (r"route(_?id|_?name)?", r"(pipe)?line(_?id|_?name)?", r"system(_?name)?"),
    "LINE_NAME": (r"(pipe)?(line)?_?name", r"(route|system|sys)_?(name|nm)", r"nom|nombre|bezeichnung|名称"),
    "DIAMETER_FIELD": (r"diam.*", r".*_diam.*", r"dn|nps|od|dia|durchm.*|di[aá]metro|nom.*size|管径"),
    "PRESSURE_FIELD": (r"ma?op.*", r"press.*|.*_press.*", r"druck.*|presi[oó]n|pn|压力"),
    "POPULATION_FIELD": (
        r"pop(ulation)?",
        r"people|persons|inhabitants|residents|einwohner|人口",
        r"(tot(al)?_?)?pop.*",
    ),
    "UNITS_FIELD": (r"(dwelling_?)?units|dwellings|(building[:_])?flats",),
    "STOREYS_FIELD": (r"store?ys|stories|floors|(building[:_])?levels",),
}
_UNITS = {
    "DIAMETER_UNIT": ((r"(_|\b)in(ch(es)?)?$|nps", 1), (r"mm|^dn$", 0)),
    "PRESSURE_UNIT": ((r"psi", 2), (r"mpa", 1), (r"bar|^pn$", 0)),
}


def guess_field(parameter: str, names: Sequence[str]) -> str:
    """The likeliest field for a parameter; empty if none is likely."""
    return next((name for pattern in _PATTERNS[parameter] for name in names if re.fullmatch(pattern, name, re.I)), "")


def guess_unit(parameter: str, field: str) -> int | None:
    """The option of a unit parameter that a field's name gives away."""
    return next((option for pattern, option in _UNITS[parameter] if re.search(pattern, field, re.I)), None)
