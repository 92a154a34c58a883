"""The pack shows the FN curves of `fncurve`, or none."""

import re

import pytest
from harness import GAS, even, north, numbers, points, run
from packs import pack

from pipeline_risk.processing.report import pictures

PIPE = {"DIAMETER": 150, "PRESSURE": 40}


def crowd():
    return {"POPULATION_LAYER": points([(10, 450)], people=300), "POPULATION_FIELD": "people"}


@pytest.fixture
def drawn(monkeypatch):
    """The FN charts that are drawn. A chart's words are outlines in the PDF."""
    charts, draw = [], pictures.fn_chart
    monkeypatch.setattr(pictures, "fn_chart", lambda *given: charts.append(draw(*given)) or charts[-1])
    return charts


def test_without_curves_there_is_no_verdict_and_the_pack_says_how_to_get_one(drawn, tmp_path):
    scored = run("assess", INPUT=north(2000), **even(100, (-9000, -9000, 9000, 4000)), **GAS)["OUTPUT"]
    whole = " ".join("".join(pack(scored, tmp_path, NO_SHEETS=True)).split())
    assert not drawn and "gives no verdict on societal risk" in whole and 'run "Societal risk (FN curve)"' in whole
    assert "when you make the pack." in whole
    total = float(
        re.search(r"Half of the (\S+) expected deaths a year come from the worst 1.00 km of 2.00 km", whole)[1]
    )
    assert total == pytest.approx(numbers(scored, "risk_score").mean() * 2, rel=0.005)


@pytest.mark.parametrize("length", [100, 1000])
def test_given_curves_are_drawn_as_they_are_whatever_the_cutting(length, drawn, tmp_path):
    given = {"INPUT": north(2000), **crowd(), **PIPE}
    curves = run("fncurve", **given, CRITERION="UK", CURVES=tmp_path / "curves.csv")["CURVES"]
    scored = run("assess", **given, SEGMENT_LENGTH=length)["OUTPUT"]
    result = run(
        "report",
        INPUT=scored,
        CURVES=curves,
        NO_SHEETS=True,
        CRITERION="UK" if length == 100 else "Dutch",
        UNITS=int(length == 100),
    )
    (chart,) = drawn
    (worst,) = (
        line
        for line in chart.axes[0].lines
        if line.get_label() == ("Worst 0.62 mi" if length == 100 else "Worst kilometre")
    )
    assert max(worst.get_xdata()) == pytest.approx(numbers(curves, "n").max())
    assert max(worst.get_ydata()) == pytest.approx(numbers(curves, "freq_km_yr").max())
    assert "no verdict" not in result["log"] and ('made for the criterion "UK"' in result["log"]) == (length != 100)


def test_the_bound_for_unknown_ground_is_drawn_apart_from_the_curve(drawn):
    given = {"INPUT": north(2000), **even(100, (-9000, -9000, 20, 20000)), **GAS}
    curves = run("fncurve", "CURVES", **given)["CURVES"]
    run("report", INPUT=run("assess", **given)["OUTPUT"], CURVES=curves, NO_SHEETS=True)
    looks = {line.get_label(): line.get_linestyle() for line in drawn[0].axes[0].lines if "Worst" in line.get_label()}
    assert looks == {"Worst kilometre": "-", "Worst kilometre,\nwith unknown ground built up": ":"}
