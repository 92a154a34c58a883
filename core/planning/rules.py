"""The planning rules file: setbacks, class location, consequence areas, land use and risk criteria."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

from ..base import limits
from ..base.errors import InputError
from ..base.options import PRODUCTS
from ..data.issues import Issues
from ..data.sources import Source
from ..reading.model_files import file_text, open_model, shipped_text
from ..reading.numbers import LENGTH_UNITS, Bounded, clean, parse_quantity
from ..reading.spec import Spec, sources_in, suggest
from ..risk.societal import Criterion
from .land_use import parse_land_use
from .remedies import parse_measure


@dataclass(frozen=True)
class SetbackRule:
    """A distance in metres, and the conditions under which it applies."""

    name: str
    distance: float
    products: tuple[str, ...]
    types: tuple[str, ...]
    diameter_mm: tuple[float, ...]
    pressure_bar: tuple[float, ...]
    unless: tuple[str, float] | None
    #: What the rule governs, if that is not where people may build.
    note: str = ""


@dataclass(frozen=True)
class ClassRule:
    """A sliding window, and the dwellings in it that make each class."""

    name: str
    window: float
    half_width: float
    class_2: float
    class_3: float
    storeys: float
    site_distance: float | None


def _metres(spec: Spec) -> float:
    return spec.read(Bounded(0.01, limits.DISTANCE_M, lambda text: parse_quantity(text, LENGTH_UNITS, "m")))


def _setback(spec: Spec) -> SetbackRule:
    spec.allow("name", "distance", "products", "types", "diameter_mm", "pressure_bar", "unless", "note")
    ranges = [
        tuple(spec[key].numbers(2, 0)) if key in spec else (0, math.inf) for key in ("diameter_mm", "pressure_bar")
    ]
    unless = spec["unless"].allow("field", "at_least") if "unless" in spec else None
    return SetbackRule(
        spec["name"].text(),
        _metres(spec["distance"]),
        tuple(item.choice(PRODUCTS) for item in spec["products"].items()) if "products" in spec else PRODUCTS,
        tuple(clean(item.text()) for item in spec["types"].items()) if "types" in spec else (),
        ranges[0],
        ranges[1],
        None if unless is None else (unless["field"].text(), unless["at_least"].number()),
        spec.text_at("note"),
    )


def _class_rule(spec: Spec) -> ClassRule:
    spec.allow("name", "window", "half_width", "class_2", "class_3", "site_distance", "storeys")
    second = spec["class_2"].number(1)
    site = _metres(spec["site_distance"]) if "site_distance" in spec else None
    return ClassRule(
        spec["name"].text(),
        _metres(spec["window"]),
        _metres(spec["half_width"]),
        second,
        spec["class_3"].number(second),
        spec["storeys"].number(1),
        site,
    )


def _criterion(name: str, spec: Spec) -> Criterion:
    upper = spec.allow("upper", "lower", "slope", "from_n")["upper"].positive()
    return Criterion(
        name,
        upper,
        spec["lower"].number(1e-15, upper),
        spec["slope"].number(0, 5),
        spec["from_n"].number(1) if "from_n" in spec else 1,
    )


class Rules:
    """A rules file, or the shipped one, validated whole."""

    def __init__(self, path: str | None = None, issues: Issues | None = None) -> None:
        text = file_text(path, issues or Issues()) if path else shipped_text("planning/rules")
        spec = open_model(text, Path(path).name if path else "planning.yaml")
        spec["method"].choice(["planning"])
        spec.allow(
            "version",
            "method",
            "name",
            "sources",
            "setbacks",
            "class_location",
            "people_per_dwelling",
            "unknown_density",
            "consequence_areas",
            "individual_risk",
            "land_use",
            "measures",
            "criteria",
        )
        self.setbacks = [_setback(item) for item in spec["setbacks"].items()]
        self.classes = {key: _class_rule(spec["class_location"].allow("US", "China")[key]) for key in ("US", "China")}
        self.people_per_dwelling = spec["people_per_dwelling"].number(0.1, 100)
        #: People per km² that a bound puts on ground without population data.
        self.unknown_density = spec["unknown_density"].number(1, 1e6) if "unknown_density" in spec else 5000.0
        areas = spec["consequence_areas"].allow("name", "high", "moderate", "large_radius")
        self.area_rule, self.high, self.moderate = (
            areas["name"].text(),
            areas["high"].number(1),
            areas["moderate"].number(1),
        )
        self.large_radius = _metres(areas["large_radius"])
        self.risk_levels = spec["individual_risk"].numbers(None, 1e-12, 1).tolist()
        self._criteria = {name: _criterion(name, item) for name, item in spec["criteria"].mapping().items()}
        self._sources = sources_in(spec)
        self.land_use = parse_land_use(self._or_shipped(spec, "land_use", "Zones modelled", "well_used"))
        self.measures = [parse_measure(item) for item in self._or_shipped(spec, "measures", "measures").items()]

    def _or_shipped(self, spec: Spec, key: str, *topics: str) -> Spec:
        """A key that a stored file may lack. The shipped one then stands in, with its sources."""
        if key in spec:
            return spec[key]
        shipped = open_model(shipped_text("planning/rules"), "planning.yaml")
        self._sources += [s for s in sources_in(shipped) if s.what.startswith(topics) and s not in self._sources]
        return shipped[key]

    def criterion(self, name: str) -> Criterion:
        """A criterion by its name, in any case."""
        for key, criterion in self._criteria.items():
            if clean(key) == clean(name):
                return criterion
        raise InputError(f'The rules have no criterion "{name}". {suggest(name, self._criteria)}')

    def sources(self, *topics: str) -> list[Source]:
        """The sources whose text starts with the name of a rule or a key."""
        return [source for source in self._sources if source.what.startswith(topics)]

    def cite(self, name: str) -> str:
        """A rule's name as outputs give it, with a flag if any of its values is unchecked."""
        return f"{name} (unchecked default)" if any(source.unchecked for source in self.sources(name)) else name
