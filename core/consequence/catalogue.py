"""The fluids and the effects that a model file can name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ..reading.spec import Spec
from .clouds.effects import FlashFire, FlashingJetFire, HoleFlashFire, HoleJetFire, HoleToxicCloud, ToxicCloud
from .clouds.fluids import Drifting, Liquefied, SourGas
from .effect import Effect
from .fires import BlowdownFire, FedPoolFire, JetFire, PoolFire, RuptureFire
from .fluids import Fluid, Gas, Liquid

FLUIDS: tuple[type[Fluid], ...] = (Gas, Liquid, Liquefied, SourGas)


class Entry(NamedTuple):
    """A scenario writes `key: {word: number}`, or `key: word` for an effect whose `largest` number is None."""

    key: str
    word: str
    fluid: type
    effect: Callable[..., Effect]
    largest: float | None = None


EFFECTS = [
    Entry("fire", "rupture", Gas, RuptureFire),
    Entry("fire", "blowdown_km", Gas, BlowdownFire, 1e3),
    Entry("fire", "hole_mm", Gas, JetFire, 1e4),
    Entry("fire", "flow_share", Liquid, FedPoolFire, 1),
    Entry("fire", "pool_m", Liquid, PoolFire, 1e4),
    Entry("fire", "rupture", Liquefied, FlashingJetFire),
    Entry("fire", "hole_mm", Liquefied, HoleJetFire, 1e4),
    Entry("flash_fire", "rupture", Liquefied, FlashFire),
    Entry("flash_fire", "hole_mm", Liquefied, HoleFlashFire, 1e4),
    Entry("toxic", "rupture", Drifting, ToxicCloud),
    Entry("toxic", "hole_mm", Drifting, HoleToxicCloud, 1e4),
]


def effect_keys() -> list[str]:
    """The keys by which a scenario can have an effect."""
    return list(dict.fromkeys(entry.key for entry in EFFECTS))


def parse_fluid(spec: Spec) -> Fluid:
    """The section `release`."""
    kinds = {kind.PHASE: kind for kind in FLUIDS}
    return kinds[spec["phase"].choice(list(kinds))].parse(spec)


def parse_effect(scenario: Spec, fluid: Fluid) -> Effect | None:
    """The effect of a scenario, if it has one."""
    keys = [key for key in effect_keys() if key in scenario]
    if not keys:
        return None
    if len(keys) > 1:
        raise scenario[keys[1]].error("a scenario has one effect. Split it into branches.")
    spec = scenario[keys[0]]
    entries: dict[str, Any] = {e.word: e for e in EFFECTS if e.key == keys[0] and isinstance(fluid, e.fluid)}
    if not entries:
        raise spec.error(f"a {fluid.PHASE} has no such effect. Remove it.")
    for key in (key for entry in entries.values() for key in entry.effect.READS):
        if getattr(fluid, key) is None:
            raise spec.error(f'this effect needs "{key}" in the section "release". Add it, or remove the effect.')
    plain = [word for word, entry in entries.items() if entry.largest is None]
    if plain and not spec.is_mapping:
        return entries[spec.choice(plain)].effect(fluid)
    sizes = spec.allow(*(word for word in entries if word not in plain)).mapping()
    if len(sizes) != 1:
        raise spec.error(f"give one size for the {keys[0]}.")
    ((word, size),) = sizes.items()
    return entries[word].effect(fluid, size.number(1e-6, entries[word].largest))
