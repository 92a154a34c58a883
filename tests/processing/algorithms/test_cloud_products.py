"""A product that forms a cloud, chosen by its number."""

from harness import even, north, rows, run
from pytest import approx


def test_carbon_dioxide_is_assessed_with_its_cautions():
    dense, vapour = (
        run("assess", INPUT=north(100), PRODUCT=3, DIAMETER=300, PRESSURE=bar, **even(1000)) for bar in (70, 30)
    )
    assert "not validated" in dense["log"] and "flat ground" in dense["log"]
    assert "not liquid" in vapour["log"] and "not liquid" not in dense["log"]
    segment = rows(dense["OUTPUT"])[0]
    assert segment["p_rup_tox"] == approx(segment["lk_rupture"])
    assert 0 < rows(vapour["OUTPUT"])[0]["hazard_m"] < segment["hazard_m"]
