"""The calculations, free of QGIS. Only the names in `__all__` are public."""

from .api import assess
from .errors import InputError

__all__ = ["InputError", "assess"]
