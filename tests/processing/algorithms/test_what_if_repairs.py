"""Repairs in `whatif`, through files."""

from harness import even, north, numbers, refusal, run
from pytest import approx


def test_the_first_dig_is_repaired_once(tmp_path):
    given = {"INPUT": north(1000), "DIAMETER": 610, "PRESSURE": 60, **even(100, (-9000, -9000, 9000, 9000))}
    (path := tmp_path / "run.csv").write_text("Odometer (m),WT,Depth [%],Length (mm)\n20,8,40,400\n750,8,45,400\n")
    files = {"OUTPUT": tmp_path / "features.gpkg", "CORROSION": tmp_path / "rates.csv"}
    found = run(
        "inspection", "DIGS", **given, **files, STEEL="X52", FEATURES=path, RUN_DATE="2024", ASSESSMENT_YEAR=2024
    )
    scored = run("assess", **given, STEEL="X52", TABLES=[found["CORROSION"]])["OUTPUT"]
    repairs = {"REPAIRS": found["DIGS"], "INSPECTION": found["OUTPUT"], "FIRST_DIGS": 1, "DIG_COST": 1000}
    after = run("whatif", "SUMMARY", INPUT=scored, OUTPUT=tmp_path / "after.gpkg", **repairs)
    assert numbers(after["SUMMARY"], "saved_yr")[0] == approx(numbers(found["DIGS"], "saved_yr")[0], rel=0.02)
    assert "Features repaired: 1." in after["ANSWER"] and "It costs 1,000" in after["ANSWER"]
    assert "repaired already" in refusal("whatif", INPUT=after["OUTPUT"], **repairs)
