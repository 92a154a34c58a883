"""An in-line inspection in the pack."""

import re

import numpy as np
import pytest
from harness import even, north, refusal, run
from packs import pack, prose

from pipeline_risk.processing.report import inspection_pages

PIPE = {"DIAMETER": 610, "PRESSURE": 60, "STEEL": "X52"}


@pytest.fixture(scope="module")
def scored():
    return run("assess", INPUT=north(1000), **even(100, (-9000, -9000, 9000, 9000)), **PIPE)["OUTPUT"]


def inspect(tmp_path, rows, **more):
    lines = ["Odometer (m),Event,WT,Depth [%],Length (mm)", "0,Weld,8,,", *rows, "1000,Weld,8,,"]
    (tmp_path / "run.csv").write_text("\n".join(lines))
    given = {"FEATURES": tmp_path / "run.csv", "OUTPUT": tmp_path / "features.gpkg", **more}
    return run("inspection", "DIGS", INPUT=north(1000), **given, **PIPE)


def test_the_pack_concludes_draws_the_limit_and_lists_the_digs(scored, tmp_path, monkeypatch):
    charts, draw = [], inspection_pages.depth_chart
    monkeypatch.setattr(inspection_pages, "depth_chart", lambda *given: charts.append(draw(*given)) or charts[-1])
    rows = [*(f"{10 * i},Corrosion,8,12,20" for i in range(1, 40)), "804.672,Corrosion,8,85,50.8"]
    found = inspect(tmp_path, rows, BURST_METHOD=1)
    first, *rest = (" ".join(p.split()) for p in pack(scored, tmp_path, INSPECTION=found["OUTPUT"], UNITS=1))
    assert "Immediate repair is needed at 1 place" in first and "do not include this metal loss" in first
    whole = " ".join(rest)
    assert "the first 30 of 40 places" in whole and "Not in the dig list, by priority: monitor 10." in whole
    assert "0.500 2,640.0 – 85 2.0 –" in whole and "by B31G, for pipe of 24.02 in" in whole
    # B31G's long flaw holds (2t/D)·1.1·yield·(1 − d/t).
    safe, failing = (line.get_ydata()[-1] for line in charts[0][0].axes[0].lines[-2:])
    load = 6 / (2 * 8 / 610 * 1.1 * 358.5)
    assert np.array([safe, failing]) == pytest.approx(100 * (1 - load / np.array([0.72, 1])), abs=0.2)
    assert "not the dig list" in refusal("report", INPUT=scored, INSPECTION=found["DIGS"])


def test_the_defaults_of_the_inspection_and_of_the_criterion_are_listed_and_counted(scored, tmp_path):
    def unchecked(**more):
        whole = " ".join(" ".join(pack(scored, tmp_path, NO_SHEETS=True, HOT_SPOT_PAGES=0, **more)).split())
        return int(re.search(r"on (\d+) defaults", prose(tmp_path / "pack.pdf"))[1]), whole

    curves = run("fncurve", "CURVES", INPUT=north(1000), **even(100, (-9000, -9000, 9000, 9000)), **PIPE)["CURVES"]
    alone, before = unchecked()
    both, after = unchecked(INSPECTION=inspect(tmp_path, ["500,Corrosion,8,30,50"])["OUTPUT"], CURVES=curves)
    assert both == alone + 3 + 2  # as the two files of rules list them
    assert all(words in after and words not in before for words in ("192.933", "Dutch: the upper line"))


def test_a_clean_run(scored, tmp_path):
    assert "lists no metal loss" in " ".join(
        pack(scored, tmp_path, INSPECTION=inspect(tmp_path, [])["OUTPUT"])[0].split()
    )
