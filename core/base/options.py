"""The choices of a run. Standard library only, so that QGIS can always list the algorithms.

The order of each tuple is public: Processing numbers its options by it.

A field of an options class is the parameter of the same name in capitals, and a keyword of the Python API. Both read
the classes field by field, so a new option needs only its field here and its line in `processing/form`.
"""

from __future__ import annotations

from dataclasses import Field, dataclass, field
from typing import Any

PRODUCTS = (
    "natural gas",
    "crude oil",
    "hydrogen",
    "carbon dioxide",
    "propane",
    "ethane",
    "butane",
    "ammonia",
    "sour gas",
    "petrol",
    "diesel",
    "jet fuel",
)
EXAMPLE_CRS = "EPSG:32631"
METHODS = ("qra", "cask", "kent", "topsis", "fuzzy", "interval")
DIAMETER_UNITS = ("mm", "inch")
PRESSURE_UNITS = ("bar", "MPa", "psi", "kPa")
WALL_UNITS = ("mm", "inch")
COVER_UNITS = ("m", "cm", "mm", "ft", "inch")
MEASURE_UNITS = ("m", "km", "ft", "mi", "US stations")
POPULATION_KINDS = ("count", "per km²")
WEIGHT_METHODS = ("eigenvector", "five-scale", "interval", "triangular fuzzy")
SETBACK_RULES = ("distance", "rule table", "potential impact radius", "individual risk")
CLASS_RULES = ("US", "China")
HCA_METHODS = ("method 1", "method 2")
USES = ("workplace", "housing", "vulnerable", "large vulnerable")

DEFAULT_ZONES = (50, 200, 500)
PROFILE_REACH_M = 800.0
MATCH_TOLERANCE_M = 25.0
CROSSING_WIDTH_M = 15.0


def choice(*words: str | None) -> Any:
    """A field that holds one of some words, in the order of its parameter's options. The first is the default."""
    return field(default=words[0], metadata={"choices": words})


def public_name(option: Field[Any]) -> str:
    """A field's keyword in the Python API. In capitals, it is the name of its parameter."""
    return option.metadata.get("name", option.name)


@dataclass(frozen=True)
class RouteOptions:
    """How line features become routes with a chainage."""

    route_field: str | None = None
    tolerance: float = field(default=1.0, metadata={"name": "join_tolerance"})
    start_field: str | None = None
    use_measures: bool = field(default=False, metadata={"name": "use_m"})
    #: Of M values, and of chainages that name no unit. None: what the M values fit, or else metres.
    measure_unit: str | None = choice(None, *MEASURE_UNITS)


@dataclass(frozen=True)
class PipeOptions:
    """Where the product, the size and the attributes of the pipe come from."""

    product: str = choice(*PRODUCTS)
    diameter: float | None = None
    diameter_field: str | None = None
    diameter_unit: str = choice(*DIAMETER_UNITS)
    pressure: float | None = None
    pressure_field: str | None = None
    pressure_unit: str = choice(*PRESSURE_UNITS)
    hazard_distance: float | None = None
    #: An attribute whose field is not named is found by its heading. A unit in a heading or a value wins.
    wall_field: str | None = None
    wall_unit: str | None = choice(None, *WALL_UNITS)
    steel: str | float | None = None
    steel_field: str | None = None
    cover_field: str | None = None
    cover_unit: str | None = choice(None, *COVER_UNITS)
    installed_field: str | None = None
    protection_field: str | None = None
    class_field: str | None = None
    #: A CSV or EPW file, for the products that drift as clouds.
    weather: str | None = None
    #: Where it is empty, `product` counts. `product_words` is a file in place of the shipped table of words.
    product_field: str | None = None
    product_words: str | None = None
    #: By volume, in sour gas. None: that of the model.
    h2s_share: float | None = None


@dataclass(frozen=True)
class OccupancyOptions:
    """How people are placed in buildings, and who is at the sites."""

    people_in_buildings: bool = False
    units_field: str | None = None
    storeys_field: str | None = None
    site_people_field: str | None = None
    #: Hours a week.
    site_hours_field: str | None = None


@dataclass(frozen=True)
class SetbackOptions:
    """Where the required distance comes from."""

    rule: str = choice(*SETBACK_RULES)
    distance: float | None = None
    distance_field: str | None = None
    feature_distance_field: str | None = None
    type_field: str | None = None
    rule_name: str | None = None
    risk_level: str | float = "1e-6"
