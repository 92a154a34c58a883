"""The pipe's attributes, the classes and the footprint in the panel, by clicks in QGIS desktop."""

import json
import re

import pytest
from desktop_computer import Computer
from harness import column, rows
from pytest import approx
from qgis.core import QgsVectorLayer

IN_BUILDINGS, CLASSES = "Place people in buildings", "Work out the class location"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return Computer(tmp_path_factory.mktemp("desktop")).session("pipe", "pipe_drive.py")


def segment(seen, clicked):
    (found,) = (row for row in rows(seen["sources"]["Risk (qra)"]) if row["seg_id"] == seen[clicked]["seg_id"])
    return found


def words(text):
    return " ".join(text.split())


def test_the_first_screen_holds_only_the_route_the_people_and_the_size(seen):
    subjects = {name.partition("_")[0] for name in seen["first_screen"]}
    assert subjects == {"INPUT", "ROUTE", "POPULATION", "BUILDINGS", "PRODUCT", "DIAMETER", "PRESSURE"}
    assert {"WALL_FIELD", "CLASS_FIELD", "ROADS", "UNSTABLE_GROUND"} <= set(seen["unfolded"])
    assert json.loads(seen["other_cover"])["steps"][-1]["settings"]["COVER_FIELD"] == "confined"


def test_offers_follow_the_layers(seen):
    expected = {"empty": [], "example": [IN_BUILDINGS, CLASSES], "no buildings": [CLASSES], "own class": []}
    assert seen["offers"] == expected
    assert not seen["without_buildings"]["PEOPLE_IN_BUILDINGS"]


def test_the_example_has_its_classes_worked_out_and_its_crossings(seen):
    stretches, segments = rows(seen["sources"]["Class location"]), rows(seen["sources"]["Risk (qra)"])
    for row in segments:
        middle = (row["from_m"] + row["to_m"]) / 2
        assert [row["loc_class"]] == [
            each["loc_class"] for each in stretches if each["from_m"] <= middle < each["to_m"]
        ]
    assert {1, 3} <= {row["loc_class"] for row in segments} and "Class location:" in seen["log"]
    assert all(any(row[name] for row in segments) for name in ("at_road", "at_rail", "at_river", "unstable"))


def test_planning_starts_with_the_class_table_of_the_same_layers_only(seen):
    offered = seen["fncurve"]["offered"]
    assert seen["fncurve"]["succeeded"] and offered["PEOPLE_IN_BUILDINGS"] and offered["ROADS"]
    assert offered["TABLES"] in ([seen["class_id"]], [seen["sources"]["Class location"]])
    assert "TABLES" not in seen["without_buildings"] and "not worked out" in seen["no_table"]


def test_curves_fit_a_second_run_but_not_one_with_another_cover(seen):
    assert (seen["fits"], seen["class_layers"]) == ([True, False], 1)


def test_inspect_tells_given_attributes_from_assumed_ones(seen):
    """The example's 19th feature lacks its wall, steel and cover."""
    gaps, whole = words(seen["gaps"]["text"]), words(seen["whole"]["text"])
    assert "3 of its 6 attributes are given" in gaps and gaps.count("assumed") == 4
    assert re.search(r"Wall thickness [\d.]+ mm assumed", gaps) and "Year installed 1998 given" in gaps
    assert "People: the data covers 100%" in gaps and "data is known" not in gaps
    assert "Wall thickness 12.7 mm given" in whole and "Diameter 762 mm given Pressure 70 bar given" in whole
    assert "assumed" not in whole and "What is missing" not in whole


def test_inspect_shows_the_threats(seen):
    text, row = words(seen["whole"]["text"]), segment(seen, "whole")
    for name, field in (("Digging", "lk_dig"), ("External corrosion", "lk_excorr"), ("All failures", "lk_all")):
        assert float(re.search(rf"{name} (?:\d+% )?(\d\S+e-\d)", text)[1]) == approx(row[field], rel=0.006)


def test_inspect_shows_each_segment_with_its_own_product(seen):
    diesel, gas, unknown = map(words, seen["mixed"])
    assert "Product diesel" in diesel and "Product natural gas" in gas and "Event tree" in diesel
    assert unknown.startswith("No data") and "Event tree" not in unknown


def test_a_click_gives_the_footprint_there_whatever_the_maps_crs(seen):
    layer = QgsVectorLayer(seen["footprint"])
    centre = layer.extent().center()
    assert [centre.x(), centre.y()] == approx(seen["point"], abs=30)
    for zone in rows(seen["footprint"]):
        assert zone["people"] > 0 and f"{zone['reach_m']:,.0f} m {zone['people']:,.1f}" in words(seen["rupture"])
    assert "762" in seen["rupture"] and "One rupture" not in seen["too_far"] and " m " in seen["too_far"]


def test_the_model_tab_edits_the_qra_model(seen):
    """Half of the pinholes ignite."""
    assert all(status.endswith(": valid.") for status in (seen["model_status"], *seen["products"]))
    assert column(seen["edited"], "p_pin_fire") == approx(column(seen["edited"], "p_pin_leak"))
    assert column(seen["edited"], "lk_all") == approx(column(seen["sources"]["Risk (qra)"], "lk_all"))
