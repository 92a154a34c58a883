"""Knowing our own fields in a layer."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .catalogue import inspections, measures, planning, segments, sites, spills, studies
from .catalogue.field import Field

if TYPE_CHECKING:
    from .layer import Layer


#: The route id of a row that sums up all routes.
ALL = "(all)"
PLACE: tuple[str, ...] = ("route_id", "seg_id", "from_m", "to_m", "length_m", "src_fid")
PLACE += ("along_from", "along_to", "own_from", "own_to", "own_unit")

GROUPS = {
    **segments.GROUPS,
    **planning.GROUPS,
    **sites.GROUPS,
    **inspections.GROUPS,
    **studies.GROUPS,
    **measures.GROUPS,
    **spills.GROUPS,
}


def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(name.replace("<R>", r"(\d+)").replace("<name>", r"(\w+)"))


_CATALOGUE = [(_pattern(field.name), field) for group in GROUPS.values() for field in group]


def describe(name: str) -> Field | None:
    """The entry of a field name, with its alias filled in."""
    for pattern, field in sorted(_CATALOGUE, key=lambda entry: "<" in entry[1].name):
        if match := pattern.fullmatch(name):
            return field._replace(
                name=name, alias=re.sub("<R>|<name>", match[1], field.alias) if match.groups() else field.alias
            )
    return None


def is_exposure(name: str) -> bool:
    """Whether a name is that of a field which Exposure writes."""
    return any(_pattern(field.name).fullmatch(name.casefold()) for field in GROUPS["Exposure"])


def zones_in(layer: Layer) -> list[int]:
    """The radii of a layer's zone counts. A census field such as pop_2020 has no den_2020 beside it."""
    found = {
        kind: {int(m[1]) for name in layer.columns if (m := re.fullmatch(rf"{kind}_([1-9]\d*)", name, re.I))}
        for kind in ("pop", "den")
    }
    return sorted(found["den"] or (found["pop"] if layer.find("pop_cover") else {r for r in found["pop"] if r <= 1000}))


def scenario_fields(layer: Layer) -> list[str]:
    """The scenario fields of a scored layer: those that directly follow `risk_meth`."""
    names = list(layer.columns)
    after = names[names.index("risk_meth") + 1 :] if "risk_meth" in names else []
    count = next((i for i, name in enumerate(after) if not name.startswith("p_")), len(after))
    return after[:count]


def method_fields(layer: Layer) -> list[str]:
    """The fields of a scored layer that only its own method writes."""
    return _after_method(layer, GROUPS["Scores of one method"])


def _after_method(layer: Layer, group: Sequence[Field]) -> list[str]:
    names, patterns = list(layer.columns), [_pattern(field.name) for field in group]
    return [name for name in names[names.index("risk_meth") :] if any(p.fullmatch(name) for p in patterns)]


def without_scores(layer: Layer) -> Layer:
    """A layer less the scores of an earlier run, which a new run would leave stale."""
    if "risk_meth" not in layer.columns:
        return layer
    own = [*_after_method(layer, GROUPS["Likelihood"]), *method_fields(layer)]
    return layer.without([*(field.name for field in GROUPS["Scores"]), *scenario_fields(layer), *own])


def without_results(layer: Layer) -> Layer:
    """A layer less the exposure and the scores of an earlier run."""
    stale = [f"{kind}_{r}" for r in zones_in(layer) for kind in ("pop", "den")] if layer.find("pop_cover") else []
    for kind in ("bld", "site"):
        if layer.find(f"{kind}_dist"):
            stale += [name for name in layer.columns if re.fullmatch(rf"{kind}_(\d+|dist)", name)]
    return without_scores(layer).without([*stale, "pop_cover", "pop_prof", "pop_wind"])
