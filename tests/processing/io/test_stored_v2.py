"""What model format 2 stored still gives its scores. The files in stored/ are never made again."""

import shutil

import pytest
from common import ROOT
from harness import GAS, column, opened, run
from pytest import approx
from qgis.core import QgsFeatureRequest

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.methods.stored import scoring_of
from pipeline_risk.processing.io.provenance import record_of
from pipeline_risk.processing.io.reading import read_features


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests" / "stored", tmp_path / "stored")


def test_the_model_file_gives_the_scores_of_its_layer(stored):
    path = str(stored / "qra_v2.geojson")
    again = run("score", INPUT=path, MODEL=stored / "qra_v2.yaml", **GAS)["OUTPUT"]
    assert column(again, "risk_score") == approx(column(path, "risk_score"), rel=1e-5)


def test_the_record_of_a_mixed_network_holds_its_trees_and_its_wind(stored):
    layer = opened(str(stored / "mixed_v2.geojson"))
    rows = read_features(layer, "risk", None, QgsFeatureRequest(), SILENT)
    scoring = scoring_of(rows, record_of(layer), Issues())
    scores = scoring.model.method.score(scoring.inputs(rows, Issues()))
    assert scores.score == approx(column(layer, "risk_score"), rel=1e-3)
