"""Values as text, for the field types that a destination lacks."""

from __future__ import annotations

import json
from typing import Any

from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant

from ...core.base.arrays import Array, objects


def as_text(value: Any) -> str | None:
    """JSON for maps and lists, hexadecimal for bytes, and ISO 8601 for dates and times. None for NULL."""
    if isinstance(value, (dict, list, bool)):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    if isinstance(value, (QByteArray, bytes)):
        return bytes(value).hex().upper() or None
    if isinstance(value, QDate):
        return value.toString(Qt.DateFormat.ISODate) or None
    if isinstance(value, (QDateTime, QTime)):
        clock = value.time() if isinstance(value, QDateTime) else value
        return value.toString(Qt.DateFormat.ISODateWithMs if clock.msec() else Qt.DateFormat.ISODate) or None
    if value is None or isinstance(value, QVariant) or value != value:
        return None
    return value.asWkt() if hasattr(value, "asWkt") else str(value)


def text_column(values: Array) -> Array:
    """A column as text. Segments share the value of their source feature, which is converted once."""
    items = values.tolist()
    texts = {key: as_text(item) for key, item in {id(item): item for item in items}.items()}
    return objects([texts[id(item)] for item in items])
