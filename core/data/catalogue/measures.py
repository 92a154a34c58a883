"""The fields of measures and their costs."""

from .field import Field

GROUPS: dict[str, list[Field]] = {}
