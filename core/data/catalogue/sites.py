"""The fields of the site check."""

from .field import Field

GROUPS: dict[str, list[Field]] = {}
