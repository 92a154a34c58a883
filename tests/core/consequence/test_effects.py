"""Fire, blast and slick formulas against the values of the papers."""

import numpy as np
import pytest
from pytest import approx

from pipeline_risk.core.consequence import correlations
from pipeline_risk.core.consequence.fires import FedPoolFire, JetFire, PoolFire, RuptureFire
from pipeline_risk.core.consequence.vulnerability import Vulnerability
from pipeline_risk.core.methods.model import load_model
from pipeline_risk.core.pipe.size import Pipe
from pipeline_risk.core.risk.societal import fn_curve

PIPE = Pipe(np.array([762.0]), np.array([6_894_757.29]))


def release(product):
    return load_model("qra", product).tree.fluid


def test_impact_radius():
    assert release("natural gas").hazard_distance(PIPE) == approx([199.52], abs=0.005)
    assert release("hydrogen").hazard_distance(PIPE) == approx([199.52 * 0.47 / 0.69], abs=0.005)
    assert correlations.impact_radius(500, 7e6) == approx(0.099717 * 500 * 7**0.5, rel=1e-5)


def test_jet_fire():
    radiated, _ = RuptureFire(release("natural gas")).source(PIPE, 20)
    assert radiated / (0.35 * 0.2 * 50e6) == approx([2223.4], abs=0.1)
    assert correlations.point_flux(radiated, np.array([100, 198.14])) == approx([61_930, 15_770], abs=5)
    hole, _ = JetFire(release("natural gas"), 76.2).source(PIPE, 20)
    assert hole == approx(radiated / 100 / (2 * 0.33))


def test_the_hydrogen_fire_reaches_the_flux_of_its_impact_radius():
    radiated, _ = RuptureFire(release("hydrogen")).source(PIPE, 20)
    assert correlations.point_flux(radiated, 135.9) == approx([15_770], rel=0.02)


def test_pool_fire():
    radiated, flame = PoolFire(release("crude oil"), 20).source(PIPE, 20)
    assert (radiated[0] / 0.3, correlations.point_flux(radiated, 50)[0], flame[0]) == approx(
        (448.3e6, 4280, 10), rel=5e-4
    )


@pytest.mark.parametrize("share", [1, 0.1])
def test_a_pool_grows_until_it_burns_the_oil_that_flows_in(share):
    radiated, flame = FedPoolFire(release("crude oil"), share).source(PIPE, 20)
    flow = share * 860 * 2 * np.pi * 0.381**2
    assert (0.0335 * np.pi * flame[0] ** 2, radiated[0]) == approx((flow, 0.3 * 42.6e6 * flow))


@pytest.mark.parametrize(("constant", "expected"), [(-36.38, 0.53704), (-38.48, 0.02237)])
def test_death_probits_as_hyram_gives_them(constant, expected):
    assert Vulnerability(constant, 2.56, 20).of_flux(20_000) == approx(expected, abs=1e-5)


def test_probits_of_the_cask_paper():
    cask = load_model("cask", "crude oil").method
    for harm, probits, chances in (
        (cask.death, (3.180, 1.448), (0.0343, 0.0002)),
        (cask.injury, (3.506, 1.464), (0.0676, 0.0002)),
    ):
        flux = np.array([14_167, 8_530])
        assert correlations.heat_probit(flux, 15, harm.constant, harm.slope) == approx(probits, abs=1e-3)
        assert harm.of_flux(flux) == approx(chances, abs=1e-4)


def test_building_damage():
    major, light = (correlations.building_probit(5000, 0.5, damage) for damage in ("major", "light"))
    assert (major, light) == approx((2.264, 5.085), abs=1e-3)
    assert correlations.probability([major, light]) == approx([0.0031, 0.53], rel=0.01)


def test_slick_spread():
    assert [correlations.slick_diameter(44.25, t, 0.86) for t in (14_400, 300, 60)] == approx(
        [2063.9, 567.9, 332.1], abs=0.05
    )
    assert load_model("cask", "crude oil").method.damage[3, [0, 6, 9]] == approx([3.35, 0.25, 0.087], rel=0.015)


def test_fatal_length():
    zones = RuptureFire(release("natural gas")).zones(PIPE, Vulnerability(-38.48, 2.56, 30))
    lengths = zones.fatal_length(np.array([0]), np.array([0.0, 100, 150, 200]))
    assert lengths == approx([308.65, 231.39, 82.07, 4.15], abs=0.02)


def test_fn_curve():
    f, n = np.array([1e-5, 2e-6, 5e-7]), np.array([5.0, 20, 100])
    sizes, cumulative = fn_curve(f[::-1], n[::-1])
    assert cumulative == approx([1.25e-5, 2.5e-6, 5e-7])
    assert cumulative @ np.diff(sizes, prepend=0) == approx(1.4e-4)
