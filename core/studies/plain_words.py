"""A run record's texts for readers who never saw the plugin: no folders, and titles in place of names."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..data.fields import describe
from .units import UNITS, Units

_ROOTED = r"(?:/|~/|\.\.?[\\/]|[A-Za-z]:[\\/]|\\\\|file:)"
_PATH = re.compile(rf"{_ROOTED}.*|.*[\\/].*\.[A-Za-z]\w{{1,7}}")
_QUOTED = re.compile(r'("[^"]*")')
_NAME = re.compile(r"\b(?:[a-z][a-z0-9]*(?:_[a-z0-9]+)+|[A-Z][A-Z_]{2,})\b")
#: A value of the model's that stands in for a field which the user does not have.
_DEFAULT = re.compile(r'^"(\w+)"(?= is .* where the layer does not give it)')
#: A field that marks where the route crosses something.
_CROSSING = re.compile(r"^(\w+) is 1 (?=where the route meets)")
#: An indicator or a group, by its key in the model file.
_INTERVAL = re.compile(r'^The interval of "([^"]+)"(?= came out reversed)')
_SOME = " (some features only)"


def file_name(source: str) -> str:
    r"""A file or a layer's source without its folder. Other text stays as it is.

    >>> file_name(r"C:\My data\net.gpkg|layername=pipes")
    'net.gpkg, layer pipes'
    >>> file_name("file:///data/sites.csv?type=csv&xField=x"), file_name("kg/s")
    ('sites.csv', 'kg/s')
    """
    path, *options = source.removesuffix(_SOME).split("|")
    if inner := re.search(rf"""["']({_ROOTED}[^"']*)["']""", path):  # as in NETCDF:"/data/people.nc":count
        return source.replace(inner[1], file_name(inner[1]))
    if not _PATH.fullmatch(path) and not options:
        return source
    name = re.split(r"[\\/]", path.split("?")[0].rstrip("\\/"))[-1]
    details = [option.replace("layername=", "layer ").replace("subset=", "where ") for option in options]
    return ", ".join([name, *details]) + _SOME * source.endswith(_SOME)


def setting_in_words(value: str) -> str:
    """A parameter's value, which may list several files."""
    return {"true": "yes", "false": "no"}.get(value.casefold()) or "; ".join(map(file_name, value.split("; ")))


def with_indicator_names(text: str, names: Mapping[str, str]) -> str:
    """A note on weights, with an indicator's name in place of its key.

    >>> with_indicator_names('The interval of "I31" came out reversed.', {"I31": "Climate"})
    'The interval for the weight of "Climate" came out reversed.'
    """
    return _INTERVAL.sub(lambda match: f'The interval for the weight of "{names.get(match[1], match[1])}"', text)


def in_plain_words(text: str, titles: Mapping[str, str], units: Units = UNITS[0]) -> str:
    """A message with `titles` in place of those names, and result fields by their aliases.

    What stands in quotes is the user's own, such as a field of theirs, and only loses its folder.

    >>> in_plain_words('"my_pop" adds nobody to risk_score. Set ZONES.', {"ZONES": "Zone radii"})
    '"my_pop" adds nobody to "Risk score". Set "Zone radii".'
    """

    def title_of(name: str) -> str | None:
        title = titles.get(name) or (field.alias if (field := describe(name)) else None)
        return title and units.setting(title)[0]

    def titled(match: re.Match[str]) -> str:
        name = match[0]
        if name == "NULL":
            return "left without a value"
        return f'"{title}"' if name != "DEM" and (title := title_of(name)) else name

    def quoted(part: str) -> str:
        inner = part[1:-1]
        return f'"{title_of(inner) if inner.isupper() and inner in titles else file_name(inner)}"'

    def of_default(match: re.Match[str]) -> str:
        return f'The value "{title_of(match[1]) or match[1].removesuffix("_m").replace("_", " ")}"'

    text = _CROSSING.sub(lambda match: f'"{title_of(match[1]) or match[1].capitalize()}" holds ', units.said(text))
    text = _DEFAULT.sub(of_default, text).replace(' is read from "', ' is read from the field "')
    text = text.replace(" -0 ", " 0 ")
    return "".join(quoted(part) if i % 2 else _NAME.sub(titled, part) for i, part in enumerate(_QUOTED.split(text)))
