"""The plumes against measured clouds, and against other models."""

import csv
import itertools

import numpy as np
import pytest
from common import data
from pytest import approx

from pipeline_risk.core.consequence.clouds.briggs import WIND_POWERS, PassivePlume
from pipeline_risk.core.consequence.clouds.britter_mcquaid import DensePlume
from pipeline_risk.core.consequence.clouds.fluids import DOSE_SECONDS
from pipeline_risk.core.consequence.weather import WeatherClass
from pipeline_risk.core.methods.model import load_model
from pipeline_risk.core.pipe.size import Pipe


def rows(name):
    with open(data(f"field_trials/{name}.csv"), encoding="utf-8") as file:
        return [
            {key: text if text[0].isalpha() else float(text) for key, text in row.items()}
            for row in csv.DictReader(file)
        ]


def wind_at_10_m(row):
    return row["u_ms"] * (10 / row["u_height_m"]) ** WIND_POWERS[row["pasquill"]]


def within(factor, ratios):
    return int((np.abs(np.log(ratios)) <= np.log(factor)).sum())


def fluid(product):
    return load_model("qra", product).tree.fluid


def lng_trials():
    """Each trial's plume of methane at its boiling point, its arcs, and the peaks that were measured there."""
    for _, group in itertools.groupby(rows("lng_arcs"), lambda row: row["trial"]):
        arcs = list(group)
        one, vapour = arcs[0], 1.76
        air = 100 * one["p_mbar"] / 287.1 / (one["T_C"] + 273.15)
        plume = DensePlume(
            one["mass_kg"] / one["duration_s"] / vapour, vapour, wind_at_10_m(one), 0.05, air_density=air
        )
        yield plume, np.array([arc["x_m"] for arc in arcs]), np.array([arc["peak_vol_pct"] / 100 for arc in arcs])


def test_lng_flammable_distances():
    ratios = []
    for plume, arcs, peaks in lng_trials():
        sides = (peaks < 0.05).argmax() - np.arange(2)
        ratios.append(plume.length(0.05) / np.exp(np.interp(np.log(0.05), np.log(peaks[sides]), np.log(arcs[sides]))))
    assert (within(2, ratios), len(ratios)) == (10, 10)


def test_lng_arcs():
    ratios = np.concatenate([plume.concentration(arcs, 0) / peaks for plume, arcs, peaks in lng_trials()])
    assert len(ratios) == 43 and within(2, ratios) >= 0.6 * 43


def test_prairie_grass():
    sulphur_dioxide = 2.7
    ratios = [
        PassivePlume(row["q_g_s"] / 1000 / sulphur_dioxide, row["u2_ms"], row["pasquill"]).concentration(row["x_m"], 0)
        / (row["max_mg_m3"] / 1e6 / sulphur_dioxide)
        for row in rows("prairie_grass_5runs")
    ]
    assert len(ratios) == 25 and within(2, ratios) >= 0.5 * 25


def test_desert_tortoise():
    ratios = []
    for row in rows("desert_tortoise_4"):
        plume = fluid("ammonia").spread(row["q_kg_s"], WeatherClass("E", wind_at_10_m(row), True), 0.005)
        pure = row["p_Pa"] * 17.03 / 8314.46 / row["T_K"]
        ratios.append(plume.concentration(row["x_m"], 0) * pure / row["max_kg_m3"])
    assert within(2, ratios) == 2 and within(4.1, ratios) == 3


@pytest.mark.parametrize(
    "product, stability, speed, share, workbook, slab",
    [
        ("carbon dioxide", "D", 5, 0.04, 366, 100),
        ("propane", "F", 1.5, 0.021, 479, 325),
        ("ammonia", "D", 5, 0.005, 1337, 755),
    ],
)
def test_recorded_distances_of_100_kg_a_second(product, stability, speed, share, workbook, slab):
    length = fluid(product).spread(100, WeatherClass(stability, speed, False), share).length(share)
    assert length == approx(workbook, rel=0.005) and slab < length < 4 * slab


def test_satartia_is_sickened_but_not_killed():
    """24 in of carbon dioxide on a calm evening put 45 people of a village 1.6 km away in hospital. None died."""
    gas, pipe = fluid("carbon dioxide"), Pipe(np.array([610.0]), np.array([96e5]))
    plume = gas.toxic_plume(gas.toxic, gas.flows(pipe, DOSE_SECONDS)[0], WeatherClass("F", 1.5, True))
    assert 0.02 < plume.spread.concentration(1600.0, 0) < 0.06
    assert plume.chance(1600.0, 0) < 1e-3 < plume.chance(800.0, 0)
