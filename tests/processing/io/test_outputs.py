"""Formats, styles and run records; cancelled and failed runs."""

import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from common import ROOT
from harness import FLAT, GAS, Log, column, even, in_project, layer, north, opened, points, refusal, rows, run
from osgeo import ogr
from pytest import approx
from qgis import processing
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

import pipeline_risk

NAMES = ["Müller & Søn", "中缅管道", "=1+1", None]


def awkward(crs="EPSG:32632"):
    shapes = [[(5e5, 4_983_000 + 2500 * i), (5e5, 4_983_250 + 2500 * i)] for i in range(4)]
    return layer(
        shapes,
        crs,
        fid=[7, 7, 3, None],
        id=[1, 1, 1, 1],
        owner=NAMES,
        wall=[8.25, None, 1e-7, 12.0],
        risk_score_old=1,
        geom="x",
    )


def assessed(output, source=None, **parameters):
    people = even(300, (-90_000, -9000, 0, 4000))
    return run("assess", INPUT=source or awkward(), **people, **GAS, OUTPUT=output, **parameters)["OUTPUT"]


def assert_same(found, expected, renamed=()):
    assert len(found) == len(expected) == 12
    for a, b in zip(found, expected):
        assert a["shape"].equals_exact(b["shape"], 1e-6) or a["shape"].hausdorff_distance(b["shape"]) < 1e-6
        for name in b.keys() - {"shape"}:
            assert a[dict(renamed).get(name, name)] == (
                approx(b[name], rel=1e-7, abs=1e-15) if isinstance(b[name], float) else b[name]
            ), name


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_every_format_keeps_every_row_and_value(suffix, tmp_path):
    expected = rows(assessed("TEMPORARY_OUTPUT"))
    assert [r["owner"] for r in expected[::3]] == NAMES and [r["fid_1"] for r in expected[::3]] == [7, 7, 3, None]
    assert {r["risk_level"] is None for r in expected} == {True, False}
    path = assessed(tmp_path / "größe und 名" / f"risk 1.{suffix}")
    assert_same(rows(path), expected, {"risk_score_old": "risk_sco_1"} if suffix == "shp" else {})


def test_a_geopackage_is_indexed_and_can_be_edited(tmp_path):
    stored = opened(assessed(tmp_path / "risk.gpkg"))
    assert stored.extent().yMinimum() == approx(4_983_000) and stored.featureCount() == 12
    request = QgsFeatureRequest().setFilterRect(QgsRectangle(0, 4_983_110, 1e6, 4_983_120))
    assert [f["seg_id"] for f in stored.getFeatures(request)] == [2]
    assert stored.dataProvider().deleteFeatures([2])
    assert list(opened(tmp_path / "risk.gpkg").getFeatures(request)) == []
    assert sqlite3.connect(tmp_path / "risk.gpkg").execute("SELECT rtreecheck('rtree_risk_geom')").fetchone() == ("ok",)


def test_dates_and_tables_within_one_geopackage(tmp_path):
    formula = {"FIELD_NAME": "laid", "FIELD_TYPE": 3, "FORMULA": "make_date(1971, 3, 4)", "OUTPUT": "memory:"}
    pipes = processing.run("native:fieldcalculator", {"INPUT": awkward(), **formula})["OUTPUT"]
    assert column(assessed(tmp_path / "a.gpkg", pipes), "laid")[0].toString("yyyy-MM-dd") == "1971-03-04"
    both = tmp_path / "both.gpkg"
    assessed(f"ogr:dbname='{both}' table=\"risk\" (geom)", SCENARIOS=f"ogr:dbname='{both}' table=\"tree\"")
    assert opened(f"{both}|layername=risk").renderer().type() == "RuleRenderer"
    assert opened(f"{both}|layername=tree").featureCount() == 24


@pytest.fixture
def postgis():
    """A server of our own, on a socket in a private folder."""
    binaries = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not binaries or not list(Path("/usr/share/postgresql").glob("*/extension/postgis.control")):
        pytest.skip("PostGIS is not installed; scripts/test-postgis installs it")
    folder, user = tempfile.mkdtemp(), "postgres" if os.geteuid() == 0 else None
    if user:
        shutil.chown(folder, user)

    def call(program, *arguments):
        subprocess.run(
            [binaries[-1].with_name(program), *arguments], check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL
        )

    call("initdb", "-D", "db", "-U", "tester", "-A", "trust", "-E", "UTF8")
    call("pg_ctl", "-D", "db", "-l", "log", "-o", f"-k {folder} -c listen_addresses=''", "-w", "start")
    try:
        call("psql", "-h", folder, "-U", "tester", "postgres", "-c", "CREATE EXTENSION postgis")
        yield f"dbname='postgres' host={folder} user='tester' password='secret'"
    finally:
        call("pg_ctl", "-D", "db", "-m", "immediate", "stop")
        shutil.rmtree(folder)


def test_postgis_as_output_and_as_input(postgis):
    expected = rows(assessed("TEMPORARY_OUTPUT"))
    uri = f'{postgis} key=id table="public"."risk" (geom)'
    assessed(f"postgres://{uri}")
    stored = QgsVectorLayer(uri, "stored", "postgres")
    assert_same(sorted(rows(stored), key=lambda r: r["seg_id"]), expected, {"id": "id_1"})
    again = run("score", INPUT=stored, **GAS)["OUTPUT"]
    assert column(again, "risk_score") == [r["risk_score"] for r in rows(stored)]
    assert "secret" not in again.customProperty("pipeline_risk/run")
    assert column(assessed("TEMPORARY_OUTPUT", stored), "length_m") == approx(
        [r["length_m"] for r in expected], abs=1e-3
    )


def legend(styled):
    return [item.label() for item in styled.renderer().legendSymbolItems()]


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "risk.gpkg", "risk.shp"])
def test_the_style_survives_a_headless_run(output, tmp_path):
    styled = opened(assessed(output if output.isupper() else tmp_path / output, MODEL=FLAT))
    assert legend(styled)[0] == "Very high (1e-3 or more)" and legend(styled)[-1] == "No data"
    assert styled.attributeAlias(styled.fields().indexOf("pop_200")) == "People within 200 m"
    context = QgsExpressionContext()
    context.setFields(styled.fields())
    context.setFeature(next(styled.getFeatures()))
    tip = QgsExpression.replaceExpressionText(styled.mapTipTemplate(), context)
    assert "rupture &gt; ignited" in tip and "1.14e-5" in tip and "[%" not in tip


def test_levels_get_darker_and_higher_and_no_data_looks_unlike_any():
    styled = assessed("TEMPORARY_OUTPUT")
    rules = styled.renderer().rootRule().children()
    tops = [rule.symbol().symbolLayer(1) for rule in rules[:5]]
    grey = [np.dot(QColor(top.color()).getRgb()[:3], (0.299, 0.587, 0.114)) for top in tops]
    assert (np.diff(grey) > 40).all()
    assert [top.renderingPass() for top in tops] == [5, 4, 3, 2, 1]
    context, renderer = QgsRenderContext(), styled.renderer().clone()
    renderer.startRender(context, styled.fields())
    for feature, row in zip(styled.getFeatures(), rows(styled)):
        context.expressionContext().setFeature(feature)
        colours = [symbol.color().name() for symbol in renderer.symbolsForFeature(feature, context)]
        assert colours and (colours == [rules[-1].symbol().color().name()]) == (row["risk_level"] is None)
    renderer.stopRender(context)


def test_a_loaded_output_is_styled_and_a_saved_project_keeps_it(tmp_path):
    project = QgsProject.instance()
    given = {"INPUT": north(300), **even(100), **GAS, "OUTPUT": str(tmp_path / "risk.geojson")}
    processing.runAndLoadResults("pipelinerisk:assess", given, feedback=Log())
    project.write(str(tmp_path / "p.qgs"))
    project.clear()
    project.read(str(tmp_path / "p.qgs"))
    (styled,) = project.mapLayers().values()
    assert len(legend(styled)) == 7 and "DIAMETER: 30" in styled.metadata().abstract()
    context = QgsProcessingContext()
    processing.run(
        "pipelinerisk:assess",
        {**given, "OUTPUT": QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)},
        context=context,
        is_child_algorithm=True,
    )
    assert all(details.postProcessor() for details in context.layersToLoadOnCompletion().values())


def test_the_style_can_be_applied_again_to_a_bare_copy():
    scored = run("score", INPUT=points([(0, 0)], I11=2), METHOD=5)["OUTPUT"]
    bare = scored.materialize(QgsFeatureRequest())
    in_project(bare)
    run("style", INPUT=bare)
    assert legend(bare)[:2] == ["Extremely poor", "Poor"]
    assert "no scored features" in refusal("style", INPUT=north(9))


def test_an_output_records_its_steps_model_and_version(tmp_path):
    exposed = run("exposure", INPUT=north(100), **even(5), ZONES="70", OUTPUT=tmp_path / "a.shp")["OUTPUT"]
    dataset = ogr.Open(run("score", INPUT=exposed, **GAS, OUTPUT=tmp_path / "b.gpkg")["OUTPUT"])
    record = json.loads(dataset.GetLayer(0).GetMetadataItem("PIPELINE_RISK_RUN"))
    first, second = record["steps"]
    assert (first["settings"]["ZONES"], second["settings"]["DIAMETER_UNIT"], second["plugin_version"]) == (
        "70",
        "inch",
        pipeline_risk.__version__,
    )
    assert "probit_constant: -36.38" in record["model"]["text"]
    assert {"what": "Jet fire constants", "source": "Stephens (2000)", "status": "recalled"} in record["sources"]


@pytest.mark.parametrize("method", ["qra", "interval"])
def test_what_format_version_1_stored_still_opens(method, tmp_path):
    """The files in stored/ are never made again: they stand for what users keep."""
    stored = ROOT / "tests" / "stored"
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    path = str(tmp_path / f"{method}_v1.geojson")
    again = run("score", INPUT=path, MODEL=tmp_path / f"{method}_v1.yaml", **GAS)["OUTPUT"]
    assert column(again, "risk_score") == approx(column(path, "risk_score"))
    styled = opened(path)
    run("style", INPUT=in_project(styled)[0])
    assert len(legend(styled)) == 7 and "shipped model is taken" not in styled.metadata().abstract()


@pytest.mark.parametrize("at", [3, 30, 85])
def test_a_cancelled_run_leaves_the_old_output_and_nothing_else(at, example, tmp_path):
    old = tmp_path / "risk.gpkg"
    old.write_bytes(b"earlier result")
    log = Log(cancel_at=at)
    assert "cancelled" in refusal(
        "assess", **example[0], OUTPUT=old, SUMMARY=tmp_path / "s.csv", SEGMENT_LENGTH=5, feedback=log
    )
    assert (list(tmp_path.iterdir()), old.read_bytes()) == ([old], b"earlier result")
    assert log.steps[-1] < 100


def test_progress_rises_to_the_end(example):
    log = Log()
    run("assess", **example[0], SEGMENT_LENGTH=5, feedback=log)
    assert log.steps == sorted(log.steps) and log.steps[-1] == approx(100) and len(log.steps) > 5


def test_an_output_may_not_be_an_input_or_another_output(tmp_path):
    source = run("segment", INPUT=north(300), OUTPUT=tmp_path / "pipes.gpkg")["OUTPUT"]
    before = Path(source).read_bytes()
    (tmp_path / "link.gpkg").symlink_to(source)
    for output in (source, tmp_path / "link.gpkg", f"ogr:dbname='{source}' table=\"pipes\" (geom)"):
        assert "also an input" in refusal("segment", INPUT=source, OUTPUT=output)
    assert "also the output" in refusal("segment", INPUT=source, OUTPUT=tmp_path / "a.gpkg", ISSUES=tmp_path / "a.gpkg")
    assert Path(source).read_bytes() == before


def test_an_unwritable_or_locked_output_fails_before_the_work(tmp_path):
    (tmp_path / "file").write_text("")
    assert "could not be written" in refusal("segment", INPUT=north(300), OUTPUT=tmp_path / "file" / "out.gpkg")
    held = run("segment", INPUT=north(300), OUTPUT=tmp_path / "held.gpkg")["OUTPUT"]
    other = sqlite3.connect(held)
    other.execute("BEGIN EXCLUSIVE")
    assert "locked" in refusal("segment", INPUT=north(900), OUTPUT=held)
    other.close()
    assert opened(held).featureCount() == 3
    assert "254 bytes" in refusal("segment", INPUT=north(9, note="x" * 300), OUTPUT=tmp_path / "long.shp")
