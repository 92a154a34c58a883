"""The calculations, free of QGIS. Only the names in `__all__` are public."""

from .api.scoring import assess
from .base.errors import InputError

__all__ = ["InputError", "assess"]
