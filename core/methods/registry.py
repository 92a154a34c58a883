"""The scoring methods by name."""

from .base import Method
from .cask import Cask
from .fuzzy import Fuzzy
from .interval import Interval
from .kent import Kent
from .qra import Qra
from .topsis import Topsis

REGISTRY: dict[str, type[Method]] = {
    "qra": Qra,
    "cask": Cask,
    "kent": Kent,
    "topsis": Topsis,
    "fuzzy": Fuzzy,
    "interval": Interval,
}
