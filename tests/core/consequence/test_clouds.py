"""Releases, plumes and their zones, against reference values and plain sums."""

from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely
from common import LOCAL
from pytest import approx

from pipeline_risk import core
from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.base.options import PRODUCTS
from pipeline_risk.core.consequence.clouds import air
from pipeline_risk.core.consequence.clouds.briggs import PassivePlume
from pipeline_risk.core.consequence.clouds.effects import FlashFire, HoleToxicCloud, ToxicCloud
from pipeline_risk.core.consequence.clouds.flashing import Flashing
from pipeline_risk.core.consequence.weather import DEFAULT_WEATHER, Weather, WeatherClass
from pipeline_risk.core.methods.model import load_model, parse_model, qra_of
from pipeline_risk.core.pipe.size import Pipe
from pipeline_risk.core.reading.model_files import shipped_text
from pipeline_risk.core.risk.shipped import shipped_tree

PEOPLE = qra_of(load_model("qra", "natural gas")).death
CLOUDS = [("propane", FlashFire), ("carbon dioxide", ToxicCloud), ("ammonia", ToxicCloud), ("sour gas", ToxicCloud)]


def fluid(product):
    return load_model("qra", product).tree.fluid


def pipes(diameter=200.0, bar=70.0, hazard=None):
    return Pipe(np.atleast_1d(diameter) * 1.0, np.full(np.size(diameter), bar * 1e5), hazard)


def test_weather_is_a_value():
    same = Weather(list(DEFAULT_WEATHER.classes), DEFAULT_WEATHER.share.tolist(), DEFAULT_WEATHER.name)
    assert same == DEFAULT_WEATHER and hash(same) == hash(DEFAULT_WEATHER) and same.even
    assert same.share[[not one.night for one in same.classes]].sum() == approx(0.44)
    assert not Weather(same.classes[:1], np.eye(1, 12), "north").even
    with pytest.raises(InputError, match="sum to 1"):
        Weather(same.classes[:1], np.ones((1, 12)), "wrong")
    with pytest.raises(InputError, match="above 0"):
        WeatherClass("D", 0, False)


@pytest.mark.parametrize(
    "product, flux, means",
    [
        ("carbon dioxide", 29_840, [875, 396, 224]),
        ("ammonia", 5133, [257, 134, 79]),
        ("propane", 5538, [253, 127, 74]),
        ("ethane", 15_484, [440, 198, 112]),
        ("butane", 1845, [113, 66, 40]),
    ],
)
def test_flow_from_an_open_end(product, flux, means):
    """The references come from a stepwise solution with CoolProp's properties."""
    gas, seconds = fluid(product), np.array([20, 300, 1800.0])
    liquid = Flashing(gas.density, gas.saturation_pressure, gas.omega)
    assert liquid.saturated_flux == approx(flux, rel=0.01)
    assert liquid.from_open_end(np.array([0.3]), np.array([0.013]), seconds)[0] / seconds == approx(means, rel=0.06)


def test_a_hole_flows_as_in_hyram_and_never_more_than_a_rupture():
    flux = Flashing(508, 7.32e5, 8.35).hole_flux(np.array(100e5), discharge=1)
    assert flux * np.pi / 4 * 0.025**2 == approx(47.9, rel=0.01)
    gas, seconds = fluid("propane"), np.array([120.0])
    assert gas.flows(pipes(), seconds, 200) == approx(gas.flows(pipes(), seconds))


def test_a_release_ends_with_the_inventory():
    seconds, volume = np.array([1e5]), 2 * 500 * np.pi * 0.1**2
    liquid = replace(fluid("propane"), line_km=0.5, velocity=1e-9)
    assert liquid.flows(pipes(), seconds)[0] * seconds == approx([508 * volume])
    methane = 70e5 / air.PRESSURE * air.gas_density(16.04)
    assert replace(fluid("sour gas"), line_km=0.5).flows(pipes(), seconds)[0] * seconds == approx(
        [methane * volume], rel=0.01
    )


def test_below_the_saturation_pressure_vapour_escapes_and_is_named():
    gas, low = replace(fluid("carbon dioxide"), line_km=0.5, compressibility=1.0), pipes(bar=20)
    inventory = (20e5 / air.PRESSURE + 1) * 1.861 * 1000 * np.pi * 0.1**2
    assert gas.flows(low, np.array([1e5]))[0, 0] * 1e5 == approx(inventory, rel=0.001)
    assert "Below 49.9 bar" in " ".join(gas.notes(low)) and "Below" not in " ".join(gas.notes(pipes()))


@pytest.mark.parametrize("stability, wind, expected", [("D", 5, 7.191e-5), ("F", 2, 1.172e-3)])
def test_briggs_at_500_m(stability, wind, expected):
    assert PassivePlume(1, wind, stability).concentration(500.0, 0) == approx(expected, rel=0.03)


def test_a_passive_plume_carries_its_flow():
    across = np.arange(-2000.0, 2000)
    height = 0.06 * 2000 / 2 * np.sqrt(np.pi / 2)
    assert PassivePlume(3, 5, "D", 0.1).concentration(2000.0, across).sum() * height * 5 == approx(0.3, rel=0.002)


def test_toxic_doses():
    assert fluid("carbon dioxide").toxic.concentration_of(0.01) == approx(0.069, abs=0.0005)
    half_die = (np.exp(20.6) / 30) ** 0.5 / 0.7203e6
    assert fluid("ammonia").toxic.chance(np.array(half_die)) == approx(0.5, abs=0.001)


def test_a_large_release_in_a_light_wind_is_no_wider_than_long():
    calm = Weather.with_even_rose({WeatherClass("F", 1.5, True): 1}, "calm")
    plume = FlashFire(fluid("propane")).at_rate(1000).zones(pipes(np.nan), PEOPLE, calm).plume(0, 0)
    assert (plume.half_width, plume.upwind) == approx((plume.reach / 2, plume.reach / 3), rel=0.02)


@pytest.mark.parametrize("product, effect", CLOUDS)
def test_zones_are_the_plain_sum_of_their_plumes(product, effect):
    zones, area, mean = effect(fluid(product)).zones(pipes([np.nan, 200]), PEOPLE), 0, 0
    radii, angles = zones.reach()[1] * np.array([[0.02], [0.1], [0.3], [0.6]]), np.arange(20_000) * np.pi / 10_000
    for index, time in enumerate(DEFAULT_WEATHER.share.sum(axis=1)):
        plume = zones.plume(1, index)
        along = np.linspace(-plume.upwind - 0.01, plume.reach + 0.01, 700)[:, None]
        across = np.linspace(0, plume.half_width + 0.01, 300)
        chance, cell = plume.chance(along, across), (along[1, 0] - along[0, 0]) * across[1]
        assert not chance[[0, -1]].any() and not chance[:, -1].any()
        area += time * (2 * chance.sum() - chance[:, 0].sum()) * cell
        mean += time * plume.chance(radii * np.cos(angles), radii * np.sin(angles)).mean(axis=1)
        outline = plume.outline(0.01)
        assert outline.is_valid
        assert outline.area == approx(2 * (chance >= 0.01 * plume.unsheltered).sum() * cell, rel=0.02)
    assert zones.chance(np.array(1), radii[:, 0]) == approx(mean, rel=0.01)
    assert zones.falloff(1).area == approx(area, rel=0.01)
    rings = np.geomspace(5, 16_000, 40)
    means = zones.by_ring(rings)
    assert (
        np.isnan(means[0]).all() and np.isnan(zones.reach()[0]) and np.isnan(zones.chance(np.array(0), np.array(5.0)))
    )
    assert means[1] @ np.diff(np.pi * rings**2, prepend=0) == approx(area, rel=0.01)
    on_line = 2 * zones.chance(np.array(1), np.hypot(10, np.arange(0.5, 10_000))).sum()
    assert zones.fatal_length(np.array([1]), np.array([10.0])) == approx([on_line], rel=0.01)


def test_buildings_shelter_from_poison_by_day_and_night_but_not_from_a_flash_fire():
    def near(effect, people, weather_class):
        return effect.zones(pipes(), people).plume(0, weather_class).chance(20.0, 0.0)

    toxic, (day, night) = ToxicCloud(fluid("ammonia")), (people for _, people in PEOPLE.periods())
    assert [near(toxic, PEOPLE, 2), near(toxic, PEOPLE, 3)] == approx([0.07 + 0.093, 0.01 + 0.099])
    assert [near(toxic, day, 3), near(toxic, night, 2)] == approx([0.07 + 0.093, 0.01 + 0.099])
    assert near(toxic, PEOPLE.outdoors(), 3) == approx(1) == near(FlashFire(fluid("propane")), PEOPLE, 3)


def test_more_hydrogen_sulphide_reaches_further_up_to_the_limit():
    gases = [replace(fluid("sour gas"), h2s_share=share) for share in (1e-5, 0.01, 0.05, 1)]
    reach = [HoleToxicCloud(gas, 50).zones(pipes(), PEOPLE).reach()[0] for gas in gases]
    assert 0 == reach[0] < reach[1] < reach[2] < reach[3] == 10_000
    assert not HoleToxicCloud(gases[0], 50).zones(pipes(), PEOPLE).by_ring(np.array([10.0, 20])).any()
    assert gases[0].hazard_distance(pipes()) == approx(fluid("natural gas").hazard_distance(pipes()))


@pytest.mark.parametrize("product, effect", CLOUDS)
def test_a_cloud_is_scaled_to_a_given_hazard_distance(product, effect):
    zones = effect(fluid(product)).zones(pipes([200, np.nan], hazard=500), PEOPLE)
    for pipe in range(2):
        assert max(zones.plume(pipe, index).distance_to(0.01) for index in (2, 5)) == approx(500)


def test_an_effect_names_the_property_that_it_lacks():
    tree = shipped_tree("ammonia", flat=False).replace("toxic: rupture", "flash_fire: rupture")
    with pytest.raises(InputError, match='needs "flammable_limit"'):
        parse_model(shipped_text("methods/models/qra") + tree, "mine.yaml", "ammonia")


@pytest.mark.parametrize("product", PRODUCTS[3:])
def test_every_product_is_scored_by_the_area_that_it_harms(product):
    line = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (0, 100)])], crs=LOCAL)
    town = geopandas.GeoDataFrame({"n": [1.6e6]}, geometry=[shapely.box(-2e4, -2e4, 2e4, 2e4)], crs=LOCAL)
    row = core.assess(line, population=town, population_field="n", product=product, diameter=200, pressure=70).iloc[0]
    harmful = [one for one in load_model("qra", product).tree.scenarios if one.effect]
    areas = [row[f"p_{one.scenario}"] * one.effect.zones(pipes(), PEOPLE).falloff(0).area for one in harmful]
    assert row["risk_score"] == approx(sum(areas) / 1000, rel=0.01) and row["risk_score"] > 0
    notes = " ".join(fluid(product).notes(pipes()))
    assert ("flat ground" in notes) == (product not in ("petrol", "diesel", "jet fuel"))
    assert ("not validated" in notes) == (product == "carbon dioxide")
