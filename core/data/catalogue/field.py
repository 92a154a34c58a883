"""One entry of the catalogue."""

from typing import NamedTuple


class Field(NamedTuple):
    """A field, or a family: <R> stands for a number, and <name> for a name from the model."""

    name: str
    kind: type
    alias: str
    meaning: str = ""
