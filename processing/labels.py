"""Messages in the words of the screen.

Messages name a parameter as a script does, such as DIAMETER_FIELD. On the desktop, its label takes that place.
"""

from __future__ import annotations

import re
from typing import ClassVar

from qgis.core import QgsProcessingAlgorithm

#: Whatever else is written in capitals is the user's own, and stays.
_PIECES = re.compile(
    r"""
      (?<!\w)"[^"\n]*"                                # a quoted name or value
    | \b(?:fields:\ |filter\ ).*?(?=\.\s|\.?$)        # a layer's fields or a filter, to the sentence's end
    | \bfield\ \w+                                    # one field
    | \S*[/\\]\S*                                     # a path
    | \b(?P<name>[A-Z][A-Z0-9_]+)\b(?!\.\w)
    """,
    re.VERBOSE | re.MULTILINE,
)
_CAPITALS = re.compile("[A-Z]{2}")


class Labels:
    """The labels of one algorithm's parameters."""

    #: Whether the plugin runs on the desktop.
    shown: ClassVar[bool] = False

    def __init__(self, algorithm: QgsProcessingAlgorithm) -> None:
        definitions = algorithm.parameterDefinitions() if self.shown else []
        self.by_name = {definition.name(): definition.description() for definition in definitions}

    def reword(self, message: str) -> str:
        """A message with labels in place of the names of parameters."""

        def label(piece: re.Match[str]) -> str:
            return f'"{self.by_name[piece["name"]]}"' if piece["name"] in self.by_name else piece[0]

        return _PIECES.sub(label, message) if self.by_name and _CAPITALS.search(message) else message
