"""Burst pressures and chances of failure, against B31G's examples, another package and a Monte Carlo."""

import csv
import itertools

import numpy as np
import pytest
from common import data
from pytest import approx

from pipeline_risk.core.inspections.burst import Shell, Strength
from pipeline_risk.core.inspections.chance import yearly_chance

PSI = 0.006894757293168


def burst_psi(method, diameter, wall, smys, depth, length, **options):
    """From inches and psi."""
    shell = Shell(*np.array([[diameter * 25.4], [wall * 25.4], [smys * PSI], [1.0]]))
    return Strength.of(method, shell, np.array([length * 25.4]), **options).burst(np.array([depth / wall]))[0] / PSI


def test_the_twelve_examples_of_b31g():
    with open(data("inspection/b31g_1991_appendix_a.csv")) as file:
        examples = list(csv.DictReader(file))
    assert len(examples) == 12
    for example in examples:
        size = [float(example[key]) for key in ("d", "wth", "smys", "depth", "l")]
        safe = burst_psi("B31G", *size) * float(example["def"])
        if example["status"] == "3.0":  # deeper than 80 %: the standard says to repair it
            assert np.isnan(safe)
        else:
            assert min(safe, float(example["design_pressure"])) == approx(float(example["safe_pressure"]), abs=1)


def test_worked_examples():
    example = (30, 0.438, 52_000, 0.1, 7.5)
    assert burst_psi("B31G", *example) == approx(1526.47, abs=0.01)
    assert burst_psi("modified B31G", *example) == approx(1624.68, abs=0.01)
    assert burst_psi("modified B31G", *example, flow_stress=(1.1, 0)) == approx(1498.90, abs=0.01)
    x65 = (812.8 / 25.4, 19.1 / 25.4, 65_000, 13.4 / 25.4, 8)
    assert burst_psi("DNV-RP-F101", *x65) * PSI == approx(15.866, rel=0.001)


def test_agreement_with_the_package_pipeline_integrity():
    from pipeline_integrity.method.asme.b31g_2012 import Context
    from pipeline_integrity.pipe import Pipe
    from pipeline_material import PipeMaterial

    steel = PipeMaterial("X52", 52_000)
    steel.smts = 66_000
    for diameter, wall, share, length in itertools.product((8, 36), (0.25, 0.5), (0.1, 0.45, 0.79), (1, 6, 15, 60)):
        peer = Context(Pipe(440, diameter, wall, steel, 900).add_metal_loss(10, length, 10, 20, share * wall))
        flaw = diameter, wall, 52_000, share * wall, length
        assert burst_psi("B31G", *flaw) == approx(peer.get_press_fail())
        assert burst_psi("modified B31G", *flaw, flow_stress=(1.1, 0)) == approx(peer.get_press_fail(is_mod=True))


@pytest.mark.parametrize("method", ["modified B31G", "B31G", "DNV-RP-F101"])
@pytest.mark.parametrize(
    ("depth", "length", "rate", "sigma", "age"),
    [(0.6, 30, 0.02, 0.078, 0), (0.3, 600, 0.02, 0.078, 2), (0.2, 250, 0.03, 0.04, 8), (0.75, 40, 0.005, 0.12, 1)],
)
def test_the_chance_of_failure_against_a_monte_carlo(method, depth, length, rate, sigma, age):
    rng, count = np.random.default_rng(1), 1_000_000
    shell = Shell(*np.array([[610.0], [8.0], [359.0], [6.5]]))
    strength = Strength.of(method, shell, np.array([float(length)]))
    true, speed = rng.normal(depth, sigma, count), rng.lognormal(0, np.log(1.25) ** 0.5, count)
    speed *= rate / speed.mean()
    held, holds = (strength.burst(true + speed * years) > shell.pressure for years in (age, age + 1))
    failures = (held & ~holds).sum()
    assert failures > 900
    chance = yearly_chance(strength.failing_depth(shell.pressure) - depth, np.array([rate]), sigma, 0.5, age)
    assert chance[0] == approx(failures / held.sum(), rel=0.1)


def test_a_deeper_feature_is_never_safer():
    for age in (0, 5, 40):
        chance = yearly_chance(np.linspace(0.8, 0, 200), np.full(200, 0.02), 0.078, 0.5, age)
        assert (np.diff(chance) >= 0).all() and chance[-1] > 0.01
