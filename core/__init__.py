"""The calculations, free of QGIS. Only the names in `__all__` are public.

The functions are loaded on first use, so that this package imports where geopandas or shapely 2 is missing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .base.errors import InputError

if TYPE_CHECKING:
    from .api.accidents import footprint
    from .api.planning import classlocation, fncurve, fnpairs, hca, individualrisk, setback
    from .api.scoring import assess, checkinputs, example, exposure, score, segment
    from .api.studies import compare, exportmodel, failurehistory, faulttree, sensitivity, weights

__all__ = [
    "InputError",
    "assess",
    "checkinputs",
    "classlocation",
    "compare",
    "example",
    "exportmodel",
    "exposure",
    "failurehistory",
    "faulttree",
    "fncurve",
    "fnpairs",
    "footprint",
    "hca",
    "individualrisk",
    "score",
    "segment",
    "sensitivity",
    "setback",
    "weights",
]

#: The modules of `api` that hold the functions.
_MODULES = ("accidents", "scoring", "studies", "planning")


def __getattr__(name: str) -> Any:
    for module in _MODULES if name in __all__ else ():
        if function := getattr(import_module(f".api.{module}", __name__), name, None):
            return function
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
