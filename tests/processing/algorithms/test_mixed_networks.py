"""A mixed network gives on each line what a run of that line's product alone gives."""

import harness as h
import numpy as np
import packs
import pytest
import shapely
import yaml
from networks import PEOPLE, SIZE, alone, by_word, mixed, network
from osgeo import gdal
from qgis.core import QgsExpression, QgsExpressionContext

#: A word, and the number of its product.
WORDS = {"gas": 0, "Crude Oil": 1, "LPG": 4, "CO2": 3}


@pytest.mark.parametrize("model", [{}, {"MODEL": h.FLAT}], ids=["local rates", "flat rates beside local ones"])
def test_each_line_scores_as_its_product_alone(model):
    people = h.even(2000, PEOPLE)
    result = mixed("assess", WORDS, "SCENARIOS", **people, **model)
    found = by_word(result["OUTPUT"])
    for place, (word, product) in enumerate(WORDS.items()):
        own, row = h.rows(alone("assess", place, product, **people, **model)["OUTPUT"])[-1], found[word]
        names = [name for name in own if name.startswith(("p_", "lk_", "score_", "level_", "plevel"))]
        names += ["risk_score", "risk_level", "hazard_m", "deaths_max", "data_cover"]
        assert {name: row[name] for name in names} == pytest.approx({name: own[name] for name in names}, rel=1e-6)
        assert model or row["driver"] == own["driver"]
        assert "carried" not in own
        assert sum(value for name, value in row.items() if name.startswith("p_")) == pytest.approx(row["lk_all"])
    assert [row["carried"] for row in found.values()] == ["natural gas", "crude oil", "propane", "carbon dioxide"]
    scenarios = h.rows(result["SCENARIOS"])
    for row in found.values():
        own = [s for s in scenarios if s["carried"] == row["carried"]]
        assert {s["route_id"] for s in own} == {row["route_id"]}
        assert sum(s["freq_km_yr"] for s in own) == pytest.approx(row["lk_all"])
    assert all(words in result["log"] for words in ('"LPG" as propane', "flat ground", "not validated"))


def test_a_cloud_follows_the_wind_as_it_does_alone(tmp_path):
    (weather := tmp_path / "west.csv").write_text("wind_speed,wind_direction,stability\n" + "3,270,D\n" * 48)
    town = np.zeros((120, 120))
    town[:, 65:] = 20
    given = {"POPULATION_RASTER": h.raster(tmp_path / "town.tif", town, west=-6000), "WEATHER": weather}
    found = by_word(mixed("assess", ["gas", "lpg"], **given)["OUTPUT"])["lpg"]["risk_score"]
    assert found == pytest.approx(h.column(alone("assess", 1, 4, **given)["OUTPUT"], "risk_score")[-1], rel=1e-6)
    assert found > 0


def test_water_is_left_out_and_an_unknown_word_has_no_score():
    words = ["oil;gas", "water", "chlorine", None, "gas"]
    result = mixed("assess", words, "ISSUES", "SCENARIOS", "SUMMARY", PRODUCT=2, **h.even(2000))
    found = by_word(result["OUTPUT"])
    assert {word: row["carried"] for word, row in found.items()} == {
        "oil;gas": "natural gas",
        "chlorine": "unknown",
        None: "hydrogen",
        "gas": "natural gas",
    }
    unknown = ("risk_score", "score_lo", "score_hi", "risk_level", "hazard_m", "lk_all", "p_rup_fire", "threat")
    assert [found["chlorine"][name] for name in unknown] == [None] * len(unknown)
    listed = {row["kind"]: row["feature"] for row in h.rows(result["ISSUES"])}
    assert listed == {"several products": 1, "left out": 2, "unknown product": 3, "no product": 4}
    assert "On this one crude oil may be worse, and the result too low." in result["log"]
    assert h.rows(result["SUMMARY"])[-1]["km_nodata"] == pytest.approx(0.3, rel=1e-3)


@pytest.mark.parametrize("more", [{"HAZARD_DISTANCE": 200}, {"METHOD": 1}, {"METHOD": 2}])
def test_nothing_gives_an_unknown_product_a_score(more):
    lines = network(["gas", "chlorine"], k_leak=3, k_third=50)
    found = by_word(mixed("assess", [], INPUT=lines, **h.even(2000), **more)["OUTPUT"])
    assert found["gas"]["risk_score"] > 0
    assert (found["chlorine"]["risk_score"], found["chlorine"]["hazard_m"]) == (None, None)


def test_lines_that_are_all_unknown_or_all_water():
    assert set(h.column(mixed("assess", ["chlorine"], **h.even(2000))["OUTPUT"], "risk_label")) == {"No data"}
    water = {"INPUT": network(["water"]), "PRODUCT_FIELD": "product", **SIZE, **h.even(2000)}
    assert "neither flammable nor toxic" in h.refusal("assess", **water)


def test_a_missing_pressure_is_refused_though_oil_needs_none():
    given = {"INPUT": network(["oil", "gas"]), "PRODUCT_FIELD": "product", "DIAMETER": 300, **h.even(2000)}
    assert "has a pressure" in h.refusal("assess", **given)


def test_the_hazard_of_an_index_method_follows_the_row():
    lines = network(["gas", "oil"], k_leak=3, k_third=50)
    found = by_word(mixed("assess", [], INPUT=lines, METHOD=2, **h.even(2000))["OUTPUT"])
    assert found["gas"]["risk_score"] / found["oil"]["risk_score"] == pytest.approx(10 / 7)


def test_a_product_field_that_is_not_chosen_is_named():
    result = h.run("assess", "ISSUES", INPUT=network(["gas", "ngl"]), **SIZE, **h.even(2000))
    assert [(row["kind"], row["field"]) for row in h.rows(result["ISSUES"])] == [
        ("product field not chosen", "product")
    ]
    assert not h.kinds(h.run("assess", "ISSUES", INPUT=network(["gas", "Erdgas"]), **SIZE, **h.even(2000)))


def test_own_words_and_an_own_tree(tmp_path):
    words = tmp_path / "words.yaml"
    words.write_text("version: 1\nmethod: products\nproducts: {natural gas: [A1], crude oil: B2}\n")
    h.run("exportmodel", OUTPUT=(model := tmp_path / "own.yaml"))
    model.write_text(model.read_text("utf-8").replace("radius_factor: 0.69", "radius_factor: 1.38"), "utf-8")
    result = mixed("assess", ["a1", "B2"], PRODUCT_WORDS=words, MODEL=model, PRODUCT=1, **h.even(2000))
    found = by_word(result["OUTPUT"])
    assert found["a1"]["hazard_m"] == pytest.approx(1.38 * 300 / 25.4 * (70 * 14.5038) ** 0.5 * 0.3048, rel=1e-4)
    assert found["B2"]["p_theta12"] > 0
    assert "used for natural gas only. The shipped trees are used for crude oil" in result["log"]


def test_the_share_of_h2s_sets_the_reach():
    people = h.even(2000, PEOPLE)
    low, high = (mixed("assess", ["sour gas"], H2S_SHARE=share, **people) for share in (0.02, 0.2))
    assert h.column(high["OUTPUT"], "hazard_m")[0] > 2 * h.column(low["OUTPUT"], "hazard_m")[0]
    assert "holds 20 % of H₂S" in high["log"]
    assert h.kinds(mixed("assess", ["gas"], "ISSUES", H2S_SHARE=0.1, **people)) == ["share not used"]
    assert "give 0.05" in h.refusal("assess", INPUT=h.north(100), PRODUCT=8, H2S_SHARE=5, **SIZE, **people)


def test_individual_risk_adds_up(tmp_path):
    def risk_at(result, x=75, y=150):
        raster = gdal.Open(result["RASTER"])
        place = shapely.get_coordinates(h.rows(_moved(h.points([(x, y)]), raster.GetProjection()))[0]["shape"])[0]
        west, cell, _, top, _, _ = raster.GetGeoTransform()
        column, row = (place[0] - west) / cell - 0.5, (top - place[1]) / cell - 0.5
        around = raster.ReadAsArray(int(column), int(row), 2, 2)
        return np.array([1 - row % 1, row % 1]) @ around @ np.array([1 - column % 1, column % 1])

    both = mixed("individualrisk", ["gas", "lpg"], RASTER=tmp_path / "both.tif", CELL_SIZE=10)
    each = [alone("individualrisk", i, p, RASTER=tmp_path / f"{i}.tif", CELL_SIZE=10) for i, p in enumerate((0, 4))]
    assert min(map(risk_at, each)) > 0
    assert risk_at(both) == pytest.approx(sum(map(risk_at, each)), rel=0.02)


def _moved(points, crs):
    import processing

    return processing.run("native:reprojectlayer", {"INPUT": points, "TARGET_CRS": f"WKT:{crs}", "OUTPUT": "memory:"})[
        "OUTPUT"
    ]


def test_societal_risk_is_that_of_each_product_and_an_unknown_one_has_no_verdict():
    people = h.even(3000, PEOPLE)
    both = mixed("fncurve", ["gas", "lpg", "chlorine"], "SECTIONS", **people)
    sections = h.rows(both["SECTIONS"])
    for place, product in enumerate((0, 4)):
        (own,) = h.rows(alone("fncurve", place, product, "SECTIONS", **people)["SECTIONS"])
        names = [name for name, value in own.items() if isinstance(value, float)]
        assert [sections[place][name] for name in names] == pytest.approx([own[name] for name in names], rel=1e-3)
    assert sections[2]["verdict"] in (None, "no data", "unknown")


def test_areas_are_judged_on_gas_lines_only():
    in_a_row = [[(0, 1000 * i), (0, 1000 * i + 1000)] for i in range(3)]
    lines = h.layer(in_a_row, product=["gas", "lpg", "chlorine"])
    houses = h.points([(20, y) for y in range(0, 3000, 5)])
    for method in (0, 1):
        result = mixed("hca", [], INPUT=lines, BUILDINGS=houses, HCA_METHOD=method)
        found = h.rows(result["OUTPUT"])
        assert result["HCA_LENGTH"] == pytest.approx(1000, abs=1)
        assert {row["kind"] for row in found if row["to_m"] > 1001} == {None}
        assert sum(row["to_m"] - row["from_m"] for row in found) == pytest.approx(3000, abs=1)


def test_setback_rules_fit_each_lines_product():
    houses = h.points([(5, 100), (155, 100), (305, 100)])
    result = mixed("setback", ["gas", "oil", "chlorine"], "ISSUES", FEATURES=houses, RULE=1)
    assert [(row["src_fid"], row["need_m"]) for row in h.rows(result["OUTPUT"])] == [(2, pytest.approx(15.24))]
    assert h.kinds(result).count("not checked") == 2
    for rule in (2, 3):
        more = {"FEATURES": houses, "RULE": rule, "RISK_LEVEL": "1e-8"}
        needs = h.column(mixed("setback", ["gas", "chlorine"], **more)["OUTPUT"], "need_m")
        assert needs == pytest.approx(h.column(alone("setback", 0, 0, **more)["OUTPUT"], "need_m"))


def test_the_other_algorithms_take_a_mixed_network():
    words, people = ["gas", "oil", "chlorine"], h.even(2000)
    assert "Products: crude oil 0.30 km" in mixed("checkinputs", words, **people)["REPORT"]
    scored = mixed("assess", words, **people)["OUTPUT"]
    again = mixed("score", [], INPUT=scored, PRODUCT_FIELD="carried")["OUTPUT"]
    assert h.column(again, "risk_score") == pytest.approx(h.column(scored, "risk_score"))
    assert "carried" not in h.rows(h.run("score", INPUT=scored, **SIZE)["OUTPUT"])[0]
    assert "wall_mm" in str(h.rows(mixed("sensitivity", [], INPUT=scored)["OUTPUT"]))
    history = mixed("failurehistory", words, "ROUTES", INCIDENTS=h.points([(0, 100)]), YEARS=10)
    gas, oil, unknown = h.column(history["ROUTES"], "leak_freq")
    assert (gas > 0, oil > 0, unknown) == (True, True, None)


def test_the_shipped_words_are_in_the_order_of_expected_deaths():
    ranked = list(yaml.safe_load((h.ROOT / "core/pipe/words.yaml").read_text("utf-8"))["products"])
    scores = [row["risk_score"] for row in by_word(mixed("assess", ranked, **h.even(1000, PEOPLE))["OUTPUT"]).values()]
    assert len(scores) == 12
    assert scores == sorted(scores, reverse=True)


def test_the_pack_and_the_map_tip_show_each_products_own_tree(tmp_path):
    path = mixed("assess", ["gas", "lpg", "chlorine"], OUTPUT=tmp_path / "risk.gpkg", **h.even(2000, PEOPLE))["OUTPUT"]
    pages = packs.pack(path, tmp_path)
    gas, propane = ("".join(p for p in pages if f"Event tree: {name}," in p) for name in ("natural gas", "propane"))
    assert ("after drifting" in gas, "after drifting" in propane) == (False, True)
    assert f"{by_word(path)['lpg']['p_rup_flsh']:.2e}".replace("e-0", "e-") in propane
    assert sum("Bars point to where the wind comes from" in page for page in pages) == 1
    assert "(natural gas, propane)" in pages[1] and "(unknown) 0.30 No score" in pages[1]
    layer, tips = h.opened(path), {}
    for feature in layer.getFeatures():
        context = QgsExpressionContext()
        context.setFeature(feature)
        tips[feature["product"]] = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    assert {word: tip.count("<td>") for word, tip in tips.items()} == {"gas": 6, "lpg": 9, "chlorine": 0}
    assert ", propane" in tips["lpg"]
    assert "[%" not in tips["lpg"]


def test_a_scored_layer_outlives_its_files_and_its_record(tmp_path):
    words, weather = tmp_path / "words.yaml", tmp_path / "rose.csv"
    words.write_text("version: 1\nmethod: products\nproducts: {propane: A1, crude oil: B2}\n")
    weather.write_text("wind_speed,wind_direction,stability\n" + "3,270,D\n" * 48)
    more = {"PRODUCT_WORDS": words, "WEATHER": weather, "OUTPUT": tmp_path / "risk.gpkg", **h.even(2000, PEOPLE)}
    path = mixed("assess", ["A1", "B2"], **more)["OUTPUT"]
    words.unlink()
    weather.unlink()
    slabs = h.table(route_id=[by_word(path)["A1"]["route_id"]], from_m=[0.0], to_m=[300.0], protection=["slab"])
    after = by_word(h.run("whatif", INPUT=path, MEASURES=slabs)["OUTPUT"])
    assert after["A1"]["risk_score"] < after["A1"]["score_was"]
    pages = "".join(packs.pack(h.saved(path, tmp_path / "copy.gpkg"), tmp_path, NO_SHEETS=True))
    assert "Event tree: propane" in pages
    assert "Event tree: crude oil" in pages
