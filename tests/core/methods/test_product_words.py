"""The words for products, and the model that stands for several."""

import geopandas
import numpy as np
import pytest
import shapely

from pipeline_risk import core
from pipeline_risk.core.base.arrays import objects
from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.base.options import PRODUCTS, PipeOptions
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.methods.model import parse_model
from pipeline_risk.core.methods.network import model_for
from pipeline_risk.core.methods.scoring import scoring_inputs
from pipeline_risk.core.pipe.products import lines_to_assess, propose_product_field
from pipeline_risk.core.pipe.words import ProductWords, product_words

PIPE = PipeOptions(diameter=300, pressure=70, product_field="what")


def lines(*words):
    return Layer("lines", {"what": objects(words), "length_m": np.full(len(words), 100.0)})


@pytest.mark.parametrize(
    ("word", "meaning"),
    [
        *((product.upper().replace(" ", "_"), product) for product in PRODUCTS),
        ("CO₂", "carbon dioxide"),
        ("Petroleo", "crude oil"),
        ("Natural Gas Liquids (NGL)", "propane"),
        ("gasoil", "diesel"),
        ("gas/oil", "natural gas"),
        ("water and oil", "crude oil"),
        ("gas (sour)", "sour gas"),
        ("hot_water", "left out"),
        *((word, "unknown") for word in ("LNG", "gas (liquefied)", "oxygen", "Unknown", ";", "7")),
    ],
)
def test_words(word, meaning):
    assert product_words().meaning(word) == meaning


@pytest.mark.parametrize(
    ("products", "cause"),
    [("{propane: [gas], natural gas: [Gas]}", 'already stands for "propane"'), ("{propan: [lpg]}", 'mean "propane"')],
)
def test_a_wrong_table_is_refused(products, cause):
    with pytest.raises(InputError, match=cause):
        ProductWords(f"version: 1\nmethod: products\nproducts: {products}", "own.yaml")


def test_only_a_plain_product_field_is_proposed():
    assert propose_product_field({"operator": ["Gas", "Acme", "Shell"], "usage": ["transmission"], "n": [1]}) is None
    assert propose_product_field({"kind": ["gas", "oil"], "COMMODITY": ["NG", "xyz", "abc"]}) == "COMMODITY"


def test_measures_stay_with_their_lines_when_water_is_left_out():
    layer = lines("water", "gas")
    layer.measures = {0: ["of water"], 1: ["of gas"]}
    kept = lines_to_assess(layer, PIPE, Issues())
    assert (kept.measures, kept.feature_ids.tolist(), len(layer)) == ({0: ["of gas"]}, [2], 2)


IN_BRACES = """{version: 2, method: qra, unknown_density: 5000, levels: {limits: [1], labels: [a, b]},
death: {probit_constant: -36.38, probit_slope: 2.56, exposure_seconds: 20}}"""


@pytest.mark.parametrize("text", [None, IN_BRACES], ids=["shipped", "in braces"])
def test_the_record_gives_every_tree_back(text, tmp_path):
    if text:
        (tmp_path / "own.yaml").write_text(text)
    pipe = PipeOptions(product_field="what", h2s_share=0.125)
    model = model_for(lines(*PRODUCTS), pipe, None, text and tmp_path / "own.yaml", Issues())
    record = model.recorded()
    again = parse_model(record["text"], record["name"], record["product"])
    assert [tree.product for tree in again.tree.trees] == list(PRODUCTS)
    assert again.tree.effects == model.tree.effects
    assert again.tree.trees[PRODUCTS.index("sour gas")].fluid.h2s_share == 0.125


def test_a_product_that_the_model_lacks_is_refused():
    model = model_for(lines("gas"), PIPE, None, None, Issues())
    with pytest.raises(InputError, match="carry propane"):
        scoring_inputs(lines("gas", "lpg"), model, PIPE, None, Issues())


def test_the_python_api_reads_the_field():
    shapes = [shapely.LineString([(500_000 + 200 * i, 5e6), (500_000 + 200 * i, 5e6 + 90)]) for i in range(3)]
    routes = geopandas.GeoDataFrame({"what": ["water", "gas", "oil"]}, geometry=shapes, crs=32632)
    census = geopandas.GeoDataFrame({"n": [1e5]}, geometry=[shapes[0].buffer(5000)], crs=32632)
    scored = core.assess(routes, census, population_field="n", product_field="what", diameter=300, pressure=70)
    assert scored["carried"].tolist() == ["natural gas", "crude oil"]
    assert any("left out" in line for line in scored.attrs["log"])
