"""The shipped rates against PHMSA's reports of 2010-2019."""

import runpy
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from common import ROOT, data
from pytest import approx

from pipeline_risk.core.likelihood import SHIPPED

#: Counts, and their exact 95 % Poisson intervals from the chi-squared distribution.
OBSERVED = {
    "gas": {"incidents": (431, 391.3, 473.7), "ruptures": (130, 108.6, 154.4), "ignited ruptures": (42, 30.3, 56.8)},
    "crude": {"incidents": (361, 324.7, 400.2), "ruptures": (24, 15.4, 35.7)},
    "refined": {"incidents": (208, 180.7, 238.3), "ruptures": (17, 9.9, 27.2)},
    "hvl": {"incidents": (182, 156.52, 210.4), "ruptures": (22, 13.8, 33.3)},
    "co2": {"incidents": (16, 9.1, 26.0), "ruptures": (2, 0.24, 7.2)},
}
MANUAL = (ROOT / "docs/validation.md").read_text("utf-8")


@cache
def validation():
    return runpy.run_path(str(ROOT / "scripts/validate-rates"))


@cache
def forecasts():
    return validation()["forecasts"](Path(data("incidents")))


def script(name, *arguments):
    return subprocess.run([sys.executable, ROOT / "scripts" / name, *arguments], capture_output=True, text=True)


def test_the_shipped_files_are_what_the_script_gives(tmp_path):
    assert script("fit-rates", data("incidents"), "--out", tmp_path).returncode == 0
    for name in SHIPPED:
        text = (ROOT / f"core/likelihood/rates/{name}.yaml").read_text("utf-8")
        assert text == (tmp_path / f"{name}.yaml").read_text("utf-8")
        assert len(text.splitlines()) <= 80


@pytest.mark.parametrize("name", ["fit-rates", "validate-rates"])
def test_the_scripts_give_help_and_name_a_missing_file(name, tmp_path):
    assert "PHMSA" in script(name, "--help").stdout
    assert "mileage_2010_2019.csv is missing" in script(name, tmp_path).stderr


@pytest.mark.parametrize("by", ["diameter", "decade"])
def test_gas_rates_of_the_early_years_beat_a_constant_on_the_late_ones(by):
    result = forecasts()["gas", by]
    assert result.deviance(result.model) < result.deviance(result.constant) / 2
    assert 0.25 < result.top_fifth() < 1 / 3


def test_the_manual_gives_every_forecast():
    for result in forecasts().values():
        figures = f"{result.deviance(result.model):.1f} | {result.deviance(result.constant):.1f}"
        assert f"| {figures} | {result.top_fifth() * 100:.0f} % |" in MANUAL


@pytest.mark.parametrize("name", SHIPPED)
def test_totals_lie_within_the_observed_intervals(name):
    totals = validation()["Record"](Path(data("incidents")), name).totals()
    for what, (count, low, high) in OBSERVED[name].items():
        observed, expected = totals[what]
        assert observed == count and low < expected < high
        assert validation()["fit"].poisson_interval(count) == approx([low, high], abs=0.1)
        assert f"{count} ({low:.0f}–{high:.0f}) | {expected:.0f} |" in MANUAL
    assert totals["incidents"][1] == approx(totals["incidents"][0], rel=0.03)
