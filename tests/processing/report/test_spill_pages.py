"""The spills in a review pack."""

import subprocess

from harness import even, layer, north, refusal, run, table

OIL = {"PRODUCT": 1, "DIAMETER": 500, "PRESSURE": 50}
MILE, BARREL = 1609.344, 42 * 231 * 0.0254**3


def given():
    starts, ends = [0.0, MILE, 2 * MILE], [MILE, 2 * MILE, 3 * MILE]
    spill = layer(
        [[(0, a), (0, b)] for a, b in zip(starts, ends)],
        route_id=["1"] * 3,
        from_m=starts,
        to_m=ends,
        length_m=[MILE] * 3,
        height_m=[-3.048, 30.48, 60.96],
        spill_m3=[700 * BARREL, 900 * BARREL, 1200 * BARREL],
        affects=["Mill well", "Mill well", "unknown"],
        n_affected=[1, 1, 0],
        traced=[1, 1, 0],
    )
    place = {"route_id": ["1"] * 2, "from_m": starts[:2], "to_m": ends[:2]}
    well = {"receptor": ["Mill well"] * 2, "layer": ["wells"] * 2, "how": ["by water", "over land"]}
    affected = table(**place, **well, time_h=[3.0, 0.5], spill_m3=[700 * BARREL, 900 * BARREL])
    scored = run("assess", INPUT=north(4 * MILE), SEGMENT_LENGTH=MILE / 2, **OIL, **even(10))["OUTPUT"]
    return {"INPUT": scored, "SPILL": spill, "AFFECTED": affected}


def test_the_receptors_the_unknown_length_and_the_bands_in_us_units(tmp_path):
    run("report", **given(), UNITS=1, HOT_SPOT_PAGES=0, SHEET_LENGTH=5 * MILE, OUTPUT=tmp_path / "pack.pdf")
    read = subprocess.run(["pdftotext", "-layout", tmp_path / "pack.pdf", "-"], capture_output=True, text=True)
    text = " ".join(read.stdout.split())
    assert "Mill well over land, by water 30 min 900 2.00 Route 1: 0.00 to 2.00" in text
    assert "Unknown: a path is lost 1.00 Route 1: 2.00 to 3.00" in text and "No spill was followed 1.00" in text
    assert "The worst is 1,200 barrels" in text and "m³" not in text and "spill_m3" not in text


def test_spills_that_do_not_belong_are_refused(tmp_path):
    inputs = {**given(), "OUTPUT": tmp_path / "pack.pdf"}
    assert "Give SPILL" in refusal("report", **{**inputs, "SPILL": None})
    inputs["AFFECTED"].setSubsetString("time_h > 1")
    assert "from one run" in refusal("report", **inputs)
