"""Which fields of a layer hold the pipe's attributes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..base.options import PipeOptions
from ..data.layer import Layer
from ..reading.headings import plain, split_unit
from .attributes import PROTECTIONS
from .spellings import SHORT_UNITS, STRESS_UNITS


class Heading(NamedTuple):
    """The option that names an attribute's field, the headings that are found without it, and what they hold."""

    option: str
    #: Less their unit and their underscores. Words that often mean something else, such as "class", are left out.
    stems: str
    units: Mapping[str, float]
    unit: str
    allowed: str


HEADINGS = {
    "wall_mm": Heading("wall_field", "(nominal|nom|pipe)?wall(thickness|thick|thk)?", SHORT_UNITS, "mm", "1 to 80"),
    "steel": Heading(
        "steel_field",
        "steel|(steel|pipe|material)grade|smys|yield(stress|strength)",
        STRESS_UNITS,
        "",
        "a grade such as X52 or L360, or a yield stress",
    ),
    "cover_m": Heading("cover_field", "depth(of)?cover|coverdepth|burialdepth", SHORT_UNITS, "m", "0 to 10"),
    "installed": Heading(
        "installed_field",
        "(year|date)?installed|install(ed|ation)?(year|date)|year(built|laid)|constructionyear"
        "|(year|date)of(installation|construction)",
        {},
        "",
        "a year or a date",
    ),
    "protection": Heading("protection_field", "protection", {}, "", ", ".join(PROTECTIONS)),
    "loc_class": Heading("class_field", "loc(ation)?class|classloc(ation)?", {}, "", "1 to 4"),
}
#: Stems that count only with a unit: "cover" alone may be the land's.
_WITH_UNIT = {"wall_mm": ("wt",), "cover_m": ("cover", "doc")}


def fields_of(layer: Layer, key: str, options: PipeOptions) -> list[str]:
    """The field that is named for an attribute, or else all whose headings mean it, in the layer's order."""
    heading = HEADINGS[key]
    if named := getattr(options, heading.option):
        found = layer.find(named)
        return [found] if found else [name for name in layer.columns if plain(name) == plain(named)]

    def means_it(name: str) -> bool:
        stem, unit = split_unit(name, heading.units)
        return bool(re.fullmatch(heading.stems, stem.replace("_", "")) or (unit and stem in _WITH_UNIT.get(key, ())))

    return list(filter(means_it, layer.columns))
