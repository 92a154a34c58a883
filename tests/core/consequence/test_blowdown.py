"""The rupture fire and who dies in it, against published values and plain sums."""

from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.consequence.blowdown import Blowdown
from pipeline_risk.core.methods.model import load_model, parse_model
from pipeline_risk.core.people.profile_text import RINGS
from pipeline_risk.core.pipe.size import Pipe

MODEL = load_model("qra", "natural gas")
DEATH, FIRE = MODEL.method.death, MODEL.tree.effects[-1]
SIZES = Pipe(np.array([8, 12, 16, 24, 36, 48]) * 25.4, np.array([40, 40, 40, 66, 66, 66]) * 1e5)


def test_wilsons_worked_example():
    blowdown = Blowdown.of(np.array([0.3]), 10_000, 1.31, 441.99, 0.01399)
    assert blowdown.beta[0] == approx(375.1, rel=0.003)
    assert 856.6 * blowdown.share_at(np.array([0, 60, 300]))[0] == approx([856.6, 68.2, 36.0], rel=0.003)
    assert MODEL.tree.fluid.dose_flow(Pipe(np.array([300.0]), np.array([70e5])), 10_000, 1e-6) == approx(856.6, 0.003)


@pytest.mark.parametrize("seconds", [1, 20, 600])
def test_the_dose_is_that_of_a_plain_sum_over_time(seconds):
    blowdown = Blowdown.of(np.array([0.025, 0.3, 1.4]), 20_000, 1.31, 441.99, 0.014)
    shares = blowdown.share_at((np.arange(100_000) + 0.5) / 100_000 * seconds)
    assert blowdown.steady_share(seconds) ** (4 / 3) == approx((shares ** (4 / 3)).mean(axis=1), rel=1e-3)


def test_one_percent_distances():
    reach = FIRE.zones(SIZES, DEATH.outdoors()).reach(0.01)
    assert reach == approx([63, 103, 146, 302, 485, 674], rel=0.02)
    dutch = np.array([95, 140, 170, 310, 430, 540])
    assert (np.maximum(reach / dutch, dutch / reach) < 1.6).all()


def test_carlsbad_is_lethal():
    zones = FIRE.zones(Pipe(np.array([762.0]), np.array([675 * 6894.757])), DEATH.outdoors())
    assert zones.chance(np.array(0), np.array(206.0)) > 0.5
    assert zones.reach(0.1)[0] > 274  # the furthest that the press reported


def test_a_hazard_distance_scales_the_fire():
    radius = 0.69 * 24 * (66e5 / 6894.757) ** 0.5 * 0.3048
    doubled = Pipe(SIZES.diameter, SIZES.pressure, 2 * radius)
    assert FIRE.zones(doubled, DEATH).reach()[3] == approx(2 * FIRE.zones(SIZES, DEATH).reach()[3])


def test_who_dies_by_day_and_by_night():
    (day_share, day), (night_share, night) = DEATH.periods()
    probit = 0.53704  # HyRAM+ at 20 kW/m² for 20 s
    assert (day_share, night_share) == approx((0.44, 0.56))
    assert day.of_flux(20_000) == approx(0.07 * 0.14 * probit, rel=1e-4)
    assert night.of_flux(20_000) == approx(0.01 * 0.14 * probit, rel=1e-4)
    assert DEATH.of_flux(20_000) == approx((0.44 * 0.07 + 0.56 * 0.01) * 0.14 * probit, rel=1e-4)
    assert DEATH.outdoors().of_flux(20_000) == approx(probit, rel=1e-4)
    assert [people.of_flux(35_000) for people in (day, night, DEATH, DEATH.outdoors())] == [1, 1, 1, 1]


def test_rings_hold_the_exact_step():
    radii = 1600 * RINGS
    zones = FIRE.zones(SIZES, DEATH)
    area = (zones.by_ring(radii) * np.pi * np.diff(radii**2, prepend=0)).sum(axis=1)
    # In units of the 35 kW/m² radius, the flux is 35,000 / r².
    r = 1 + (np.arange(4000) + 0.5) / 1000
    probit = [NormalDist().cdf(-41.38 + 2.56 * np.log(20 * (35_000 / x**2) ** (4 / 3))) for x in r]
    beyond = 0.0364 * 0.14 * (2 * r * probit).sum() / 1000
    assert area == approx(zones.radiated / (4 * 35_000) * (1 + beyond), rel=1e-5)


def test_two_ends_of_shelter_are_refused():
    with pytest.raises(InputError, match="Remove one"):
        parse_model(MODEL.text.replace("  day_share:", "  no_shelter_above: 1e4\n  day_share:"), "m", "natural gas")
