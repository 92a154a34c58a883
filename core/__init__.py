"""The calculations, free of QGIS. Only the names in `__all__` are public.

The functions are loaded on first use, so that this package imports where geopandas or shapely 2 is missing.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

from . import api
from .base.errors import InputError

if TYPE_CHECKING:
    from .api.accidents import footprint
    from .api.inspections import inspection
    from .api.measures import prioritise, whatif
    from .api.planning import classlocation, fncurve, fnpairs, hca, individualrisk, setback
    from .api.scoring import assess, checkinputs, example, exposure, score, segment
    from .api.sites import sitecheck
    from .api.spills import spill, valves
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
    "inspection",
    "prioritise",
    "score",
    "segment",
    "sensitivity",
    "setback",
    "sitecheck",
    "spill",
    "valves",
    "weights",
    "whatif",
]


def __getattr__(name: str) -> Any:
    # The module of `assess` is tried first, so that a scoring run loads no other.
    for module in ("scoring", *(each.name for each in iter_modules(api.__path__))) if name in __all__ else ():
        function = getattr(import_module(f".api.{module}", __name__), name, None)
        if getattr(function, "__module__", "").endswith(f".api.{module}"):
            return function
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
