"""A mixed network in the panel, by clicks in QGIS desktop: some of Houston's lines. And a spill."""

import re

import numpy as np
import pytest
import shapely
from common import data
from desktop_computer import Computer
from harness import layer, raster, rows, saved
from pytest import approx

WEATHER = "weather/houston_tmy3_hourly.csv"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """One line each of y-grade, of gas without a diameter, of fuel, and of oil, whose word is made unknown."""
    home, lines = tmp_path_factory.mktemp("desktop"), rows(data("houston/pipelines.gpkg"))
    wanted = [("y-grade", '12.75"'), ("gas", None), ("fuel", '16"'), ("oil", '36"')]
    chosen = [next(row for row in lines if (row["substance"], row["diameter"]) == each) for each in wanted]
    columns = {"sys_name": [row["name"] for row in chosen], "diameter": [row["diameter"] for row in chosen]}
    few = layer(
        [row["shape"] for row in chosen], "EPSG:4326", substance=["y-grade", "gas", "fuel", "dilbit 7"], **columns
    )
    given = {"LINES": saved(few, home / "lines.gpkg"), "PEOPLE": data("houston/blockgroups.gpkg")}
    middle = chosen[2]["shape"].interpolate(0.5, normalized=True)
    slope, corner = np.tile(np.arange(30.0), (30, 1)), (middle.x - 0.003, middle.y + 0.003)
    given |= {"WEATHER": data(WEATHER), "DEM": raster(home / "dem.tif", slope, *corner, 0.0002, "EPSG:4326")}
    return Computer(home).session("network", "network_drive.py", **{f"DRIVE_{k}": v for k, v in given.items()})


def words(text):
    return " ".join(text.split())


def test_the_product_field_is_proposed_and_weather_is_offered_only_for_clouds(seen):
    assert seen["proposed"] == "substance" and "natural gas, propane and petrol" in seen["note"] and seen["folded"]
    assert seen["offers"] == {
        "empty": {"field": False, "weather": False},
        "mixed": {"field": True, "weather": True},
        "as gas": {"field": True, "weather": False},
    }
    assert "houston_tmy3_hourly" in seen["log"]


def test_the_project_keeps_them_and_the_dialogs_start_from_them(seen):
    assert not {"PRODUCT_FIELD", "WEATHER", "WIND_FROM"} & set(seen["forgotten"])
    assert seen["dialogs"]["footprint"] == ["substance", data(WEATHER), 0]
    assert seen["dialogs"]["fncurve"] == ["substance", data(WEATHER), None]


def test_a_north_wind_takes_the_cloud_south(seen):
    """Houston's commonest wind is from the Gulf."""

    def northward(drawn):
        clouds = [row["shape"] for row in rows(seen[drawn]["source"]) if row["effect"] == "flash fire"]
        return clouds[0].centroid.y - seen["point"][1]

    assert northward("north") < -0.001 and northward("commonest") > 0.001
    assert "zones are for" in seen["north"]["text"]


def test_inspect_names_the_line_and_says_what_is_not_its_own(seen):
    worst, no_size, unknown = (words(seen[name]["text"]) for name in ("worst", "no_size", "unknown"))
    assert "Chaparral Pipeline" in worst and "Product propane from “y-grade”" in worst
    assert "Diameter 324 mm given Pressure 70 bar fixed value" in worst and "assumed for its pressure." in worst
    assert "assumed for its diameter and pressure." in no_size and "Diameter 400 mm fixed value" in no_size
    assert "since its product is not known. That is not low risk." in unknown and "dilbit 7" in unknown
    assert all(seen[name]["mark_off"] == approx(0, abs=1e-7) for name in ("worst", "no_size", "unknown"))


def test_inspect_compares_a_segment_with_the_rest_by_length(seen):
    scored = [row for row in rows(seen["risk"]) if row["risk_score"] is not None]
    (own,) = (row for row in scored if row["seg_id"] == seen["no_size"]["seg_id"])
    length, text = sum(row["length_m"] for row in scored), words(seen["no_size"]["text"])
    better = sum(row["length_m"] for row in scored if row["risk_score"] < own["risk_score"])
    assert f"of {len(scored):,}: worse than {int(100 * better / length)}% of the scored length" in text
    for name, pattern in (("risk_score", r"It has (\S+) times"), ("lk_all", r"fails (\S+) times")):
        mean = sum(row[name] * row["length_m"] for row in scored) / length
        assert float(re.search(pattern, text)[1]) == approx(own[name] / mean, rel=0.05)


def test_a_click_traces_one_spill_with_the_settings_that_the_project_kept(seen):
    """1,200 m³/h for 10 minutes are 200 m³."""
    text, (land, water) = words(seen["spill"]), rows(seen["spilled"]["Spill paths"])
    assert text.startswith(f"{land['spill_m3']:,.0f} m³ of crude oil") and "200 m³ flow until shutdown" in text
    assert land["shape"].distance(shapely.Point(seen["leak"])) < 50
    assert f"By water {water['length_m']:,.0f} m" in text
    hits = rows(seen["spilled"]["Receptors affected"])
    last = max(hits, key=lambda hit: hit["time_h"])
    assert (
        all(hit["receptor"] in text for hit in hits) and f"{last['receptor']} by water {last['time_h']:.1f} h" in text
    )


def test_in_a_mixed_network_only_a_liquid_line_spills_and_at_the_dems_edge_its_end_is_unknown(seen):
    gas, fuel = (words(seen["mixed_spills"][word]) for word in ("gas", "fuel"))
    assert '"natural gas", so there is no spill' in gas
    assert (
        "m³ of petrol" in fuel and "Where it ends is unknown (DEM ends)" in fuel and "none of the receptors" not in fuel
    )


def test_the_dialogs_of_spills_and_inspection_start_from_the_panel(seen):
    ids, dialogs = seen["ids"], seen["dialogs"]
    pipe = {"INPUT": ids["oil_line"], "DIAMETER_FIELD": "diameter", "PRODUCT": 1}
    assert dialogs["spill"] == dialogs["valves"] == {**pipe, "DEM": ids["dem"], "VALVES": ids["valves"], "FLOW": 1200}
    assert pipe.items() <= dialogs["inspection"].items()
