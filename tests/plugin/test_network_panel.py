"""A mixed network in the panel, by clicks in QGIS desktop: some of Houston's lines."""

import re

import pytest
from common import data
from desktop_computer import Computer
from harness import layer, rows, saved
from pytest import approx

WEATHER = "weather/houston_tmy3_hourly.csv"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """One line each of y-grade, of gas without a diameter, and of oil, whose word is made unknown."""
    home, lines = tmp_path_factory.mktemp("desktop"), rows(data("houston/pipelines.gpkg"))
    wanted = [("y-grade", '12.75"'), ("gas", None), ("oil", '36"')]
    chosen = [next(row for row in lines if (row["substance"], row["diameter"]) == each) for each in wanted]
    columns = {"sys_name": [row["name"] for row in chosen], "diameter": [row["diameter"] for row in chosen]}
    few = layer([row["shape"] for row in chosen], "EPSG:4326", substance=["y-grade", "gas", "dilbit 7"], **columns)
    given = {"LINES": saved(few, home / "lines.gpkg"), "PEOPLE": data("houston/blockgroups.gpkg")}
    given["WEATHER"] = data(WEATHER)
    return Computer(home).session("network", "network_drive.py", **{f"DRIVE_{k}": v for k, v in given.items()})


def words(text):
    return " ".join(text.split())


def test_the_product_field_is_proposed_and_weather_is_offered_only_for_clouds(seen):
    assert seen["proposed"] == "substance" and "natural gas and propane" in seen["note"] and seen["folded"]
    assert seen["offers"] == {
        "empty": {"field": False, "weather": False},
        "mixed": {"field": True, "weather": True},
        "as gas": {"field": True, "weather": False},
    }
    assert "houston_tmy3_hourly" in seen["log"]


def test_the_project_keeps_them_and_the_dialogs_start_from_them(seen):
    assert not {"PRODUCT_FIELD", "WEATHER", "WIND_FROM"} & set(seen["forgotten"])
    assert seen["dialogs"] == {
        "footprint": ["substance", data(WEATHER), 0],
        "fncurve": ["substance", data(WEATHER), None],
    }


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
