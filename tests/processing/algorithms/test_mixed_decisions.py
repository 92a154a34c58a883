"""Footprints, site checks, measures and comparisons on a mixed network. The oracle is each product alone."""

import harness as h
import pytest
from networks import PEOPLE, SIZE, alone, by_word, mixed, network
from qgis.core import QgsFeatureRequest

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.methods.stored import scoring_of
from pipeline_risk.plugin.carried import product_fields
from pipeline_risk.plugin.explain import explain
from pipeline_risk.plugin.explain_pipe import LayerPipe
from pipeline_risk.plugin.standing import Standing
from pipeline_risk.processing.io.provenance import record_of
from pipeline_risk.processing.io.reading import read_features


@pytest.mark.parametrize("more", [{}, {"RELEASE_RATE": 100}])
def test_a_footprint_is_of_the_line_at_the_point(more):
    for place, product in enumerate((0, 4)):
        at = {"POINT": f"{150 * place},100", **more}
        both, own = mixed("footprint", ["gas", "lpg", "chlorine"], **at), alone("footprint", place, product, **at)
        assert h.column(both["OUTPUT"], "reach_m") == pytest.approx(h.column(own["OUTPUT"], "reach_m"))
    lines = h.north(300, product="chlorine")
    assert "is not known" in h.refusal("footprint", INPUT=lines, PRODUCT_FIELD="product", POINT="0,9", **SIZE)


def test_a_site_has_the_risk_of_every_product(tmp_path):
    site = {"POINT": "140,150", "PEOPLE": 100, "BUILDINGS": h.points([(0, 900)]), **h.even(500, PEOPLE)}
    (both,) = h.rows(mixed("sitecheck", ["gas", "oil", "lpg"], REPORT=tmp_path / "site.pdf", **site)["OUTPUT"])
    each = [h.rows(alone("sitecheck", i, product, **site)["OUTPUT"])[0] for i, product in enumerate((0, 1, 4))]
    assert both["ir"] == pytest.approx(sum(row["ir"] for row in each), rel=1e-3)
    assert both["breaches"] == each[1]["breaches"] != "none"
    far = {**site, "POINT": "3000,150"}
    assert h.column(mixed("sitecheck", ["gas", "chlorine"], **far)["OUTPUT"], "advice") == [None]


def test_a_measure_and_its_comparison(tmp_path):
    people = h.even(2000, PEOPLE)
    before = mixed("assess", ["gas", "lpg", "chlorine"], OUTPUT=tmp_path / "before.gpkg", **people)["OUTPUT"]
    slabs = h.table(route_id=[by_word(before)["lpg"]["route_id"]], from_m=[0.0], to_m=[300.0], protection=["slab"])
    after = h.run("whatif", INPUT=before, MEASURES=slabs, OUTPUT=tmp_path / "after.gpkg")["OUTPUT"]
    built = h.run("assess", INPUT=h.north(300, protection="slab"), PRODUCT=4, **SIZE, **people)["OUTPUT"]
    found = by_word(after)
    assert found["lpg"]["risk_score"] == pytest.approx(h.column(built, "risk_score")[0], rel=2e-3)
    assert (found["gas"]["risk_score"], found["chlorine"]["risk_score"]) == (found["gas"]["score_was"], None)
    as_gas = mixed("assess", ["gas", "lpg", "chlorine"], PRODUCT_FIELD=None, OUTPUT=tmp_path / "gas.gpkg", **people)
    for other in (after, as_gas["OUTPUT"]):
        assert "change not split" not in h.run("compare", INPUT=before, LAYERS=[other])["log"]
    ranked = h.run("compare", INPUT=before, METHODS=[0, 1], PRODUCT_FIELD="product", **SIZE)
    assert '"lpg" as propane' in ranked["log"]


def test_inspect_shows_the_tree_of_the_segment(tmp_path):
    path = mixed("assess", ["gas", "lpg", "chlorine"], OUTPUT=tmp_path / "risk.gpkg", **h.even(2000, PEOPLE))["OUTPUT"]
    layer = h.opened(path)
    rows = read_features(layer, "risk", None, QgsFeatureRequest(), SILENT)
    scoring = scoring_of(rows, record_of(layer), Issues())
    pipe = LayerPipe.read(layer, rows, scoring.pipe)
    gas, propane, unknown = (explain(rows.take([row]), scoring.model, pipe, Standing.read(layer)) for row in (0, 3, 6))
    assert ["after drifting" in text for text in (gas, propane, unknown)] == [False, True, False]
    assert "Event tree" not in unknown


def test_the_panel_proposes_the_field():
    assert [product_fields(layer)[0] for layer in (network(["gas", None, "ngl"]), h.north(9), None)] == [
        "product",
        "",
        "",
    ]


def test_the_words_are_exported_and_given_back(tmp_path):
    h.run("exportmodel", WORDS=True, OUTPUT=(path := tmp_path / "words.yaml"))
    path.write_text(path.read_text("utf-8").replace("[nh3,", "[r717, nh3,"), "utf-8")
    result = mixed("assess", ["R717"], PRODUCT_WORDS=path, **h.even(2000, PEOPLE))
    assert set(h.column(result["OUTPUT"], "carried")) == {"ammonia"}


def test_a_budget_goes_to_the_product_with_most_risk(tmp_path):
    path = mixed("assess", ["gas", "lpg", "chlorine"], OUTPUT=tmp_path / "risk.gpkg", **h.even(2000, PEOPLE))["OUTPUT"]
    costs = h.table(measure=["slabs"], cost_km=[1e5], protection=["slab"])
    plan = h.run("prioritise", INPUT=path, COSTS=costs, BUDGET=3.1e4)["OUTPUT"]
    assert h.column(plan, "route_id") == [by_word(path)["lpg"]["route_id"]]
